// What came of each server, in words.

import { readingOfGroup, readingOfReply } from "../clock/agreement.ts";
import type { Sample } from "../clock/exchange.ts";
import { mostTelling, type ProblemCode } from "../clock/problem.ts";
import { formatOffset } from "../clock/reading.ts";
import type { Hearing, Survey } from "../clock/survey.ts";
import { listed } from "../input/words.ts";
import { UTC } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { type Duration, SECOND } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import { formatAddress } from "../trust/address.ts";

export interface Verdict {
  readonly code: "agrees" | "disagrees" | "radius-too-wide" | "not-asked" | ProblemCode;
  readonly words: string;
}

/** What a server signs when it has lost its own clock. */
const LOST_CLOCK_RADIUS: Duration = 0xffff_ffffn * SECOND;

/** How far a reply is from the group; positive when it is ahead. */
export function offsetFromGroup(sample: Sample, { group }: Survey): Duration {
  return readingOfReply(sample, 0n).estimate - readingOfGroup(group, 0n).estimate;
}

function verdictOfSample(sample: Sample, survey: Survey): Verdict {
  const disagrees = survey.dissenters.includes(sample);
  if (!disagrees && !survey.votes.includes(sample)) {
    const width =
      sample.radius === LOST_CLOCK_RADIUS
        ? "the server has lost its own clock"
        : `±${formatDuration(sample.radius)}`;
    return { code: "radius-too-wide", words: `radius too wide: ${width}` };
  }
  const code = disagrees ? "disagrees" : "agrees";
  if (survey.reading)
    return {
      code,
      words: disagrees ? `disagrees: ${formatOffset(offsetFromGroup(sample, survey))}` : "agrees",
    };
  // With no agreement nobody is known to be right, so each side is shown with its own time.
  const others = (disagrees ? survey.group : survey.dissenters).map(({ server }) => server.name);
  const signed = formatForPeople(sample.midpoint, UTC);
  return {
    code,
    words:
      others.length === 0 ? `valid reply: ${signed}` : `disagrees: signs ${signed}, unlike ${listed(others)}`,
  };
}

export function verdictOf({ sample, problems }: Hearing, survey: Survey): Verdict {
  if (sample !== undefined) return verdictOfSample(sample, survey);
  const chief = mostTelling([...problems.values()]);
  if (chief === undefined) return { code: "not-asked", words: "not asked before the deadline" };
  const where = (message: string): string =>
    [...problems]
      .filter(([, problem]) => problem.message === message)
      .map(([endpoint]) => `${endpoint.protocol} ${formatAddress(endpoint)}`)
      .join(", ");
  const messages = new Set([chief, ...problems.values()].map(({ message }) => message));
  return {
    code: chief.code,
    words: [...messages].map((message) => `${message} (${where(message)})`).join("; "),
  };
}
