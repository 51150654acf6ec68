// Promise 4: a timer is gentle in every state, and soon works again.
import { HOUR, type Instant, MINUTE, max } from "../../../src/time/instant.ts";
import type { Check } from "../checks.ts";
import { isCutOff } from "../replies.ts";
import { isSameList, type Scenario } from "../scenario.ts";
import { isAsking } from "../worker.ts";
import { census, listedServers } from "./census.ts";
import { type Hold, hasSureQuorum } from "./conditions.ts";

const STEADY = { limit: 400, promise: "4. a timer sends at most 400 requests in an hour" };
const UNSTEADY = { limit: 600, promise: "4. at most 600 in an hour in which the servers come and go" };
const GRACE = 15n * MINUTE;

/** An hour of the slowest worker's clock. */
const SLOW_HOUR = (HOUR * 10n) / 9n;

type Judge = (check: Check) => void;

/** Due at most hourly, with seven servers, the default settings, and a cache file that survives. */
function isCovered(scenario: Scenario): boolean {
  const { timer, settings, changes = [], steps, pauses, losses } = scenario;
  return (
    timer.isAtMostHourly &&
    listedServers(scenario).length === 7 &&
    Object.values(settings).every((value) => value === undefined) &&
    changes.every(({ servers }) => isSameList(scenario, { ...scenario, servers })) &&
    !(steps || pauses || losses)
  );
}

/** A lying quorum that is believed can make the timer due at every check. A clock that is merely wrong cannot. */
function mayBeLedOn(scenario: Scenario): boolean {
  const { servers, liars, quorum, able, majority } = census(scenario);
  return servers.some(({ lie }) => lie === "cunning") && liars.size >= quorum && able < majority;
}

function requestJudge({ start, changes = [] }: Scenario, hold: Hold): Judge {
  let countFrom = start + GRACE;
  let lastHour: Instant[] = [];
  return ({ scenario, ended, story }) => {
    if (mayBeLedOn(scenario)) countFrom = max(countFrom, ended.truth);
    const sent = story.filter(isAsking).flatMap(({ requests }) => requests.map(({ truth }) => truth));
    lastHour = [...lastHour, ...sent].filter((at) => at > max(countFrom, ended.truth - HOUR));
    const recent = changes.filter(({ at }) => ended.truth - HOUR < at && at <= ended.truth);
    const { limit, promise } = recent.length <= 1 ? STEADY : UNSTEADY;
    const isGentle = lastHour.length <= limit;
    if (ended.truth >= countFrom + HOUR || !isGentle) hold(promise, isGentle);
  };
}

function recoveryJudge(hold: Hold): Judge {
  let isDown = false;
  let checksWithPromptQuorum = 0;
  let returned: Instant | undefined;
  return ({ scenario, began, ended, failure }) => {
    const hasQuorum = hasSureQuorum(scenario) && !isCutOff(scenario, began.truth, ended.truth);
    const isPrompt = hasQuorum && hasSureQuorum(scenario, census(scenario).ableAtOnce);
    checksWithPromptQuorum = isPrompt ? checksWithPromptQuorum + 1 : 0;
    returned = hasQuorum ? (returned ?? began.truth) : undefined;
    if (isDown && isPrompt && (!failure || checksWithPromptQuorum >= 3))
      hold("4. it works again within three checks, once a quorum answers at the first try", !failure);
    if (isDown && returned !== undefined && (!failure || began.truth > returned + SLOW_HOUR))
      hold("4. it works again within the hour, once a quorum can be heard at all", !failure);
    isDown = failure !== undefined;
  };
}

/** Gives the judges of one timer's checks, which they must see in order. */
export function loadJudges(scenario: Scenario, hold: Hold): Judge[] {
  return isCovered(scenario) ? [requestJudge(scenario, hold), recoveryJudge(hold)] : [];
}
