// One measurement: whom to ask next, and when to stop.

import { systemResolver } from "../network/resolver.ts";
import { prepareToVerify } from "../roughtime/signature.ts";
import { after, tick } from "../time/host.ts";
import { SECOND } from "../time/instant.ts";
import type { Endpoint, Server } from "../trust/server-entry.ts";
import type { Trust } from "../trust/trust.ts";
import { isAgreed, readingOfGroup, type Tally, tallyOf } from "./agreement.ts";
import type { Sample } from "./exchange.ts";
import { type Inquiry, inquire } from "./inquiry.ts";
import type { Problem, ProblemCode } from "./problem.ts";
import { hostSkew, type Reading, SKEW_LIMIT } from "./reading.ts";

/** One more server is asked each time this passes without agreement. */
const STAGGER_MS = 300;

/** In doubt, how long a silent server is waited for: one try, or two if a reply has disagreed. */
const PATIENCE = { skew: SECOND, dissent: (5n * SECOND) / 2n } as const;

const ABSENCE: readonly ProblemCode[] = ["port-closed", "unreachable", "name-not-found"];

interface SurveyOptions {
  /** Ask every server at once, and wait for each that is there. */
  readonly everyone?: boolean;
  readonly debug?: ((line: string) => void) | undefined;
}

/** What came of one server. With no sample and no problem, it was not asked. */
export interface Hearing {
  readonly server: Server;
  readonly sample: Sample | undefined;
  readonly problems: ReadonlyMap<Endpoint, Problem>;
}

export interface Survey extends Tally<Sample> {
  /** In the order of the list. */
  readonly hearings: readonly Hearing[];
  /** Undefined without agreement. */
  readonly reading: Reading | undefined;
}

export function samplesOf(hearings: readonly Pick<Hearing, "sample">[]): Sample[] {
  return hearings.flatMap(({ sample }) => sample ?? []);
}

function shuffled<T>(items: readonly T[]): T[] {
  return items
    .map((item) => ({ item, place: Math.random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);
}

function looksWrong({ group, dissenters }: Tally<Sample>, quorum: number): boolean {
  return (
    dissenters.length > 0 ||
    (group.length >= quorum && hostSkew(readingOfGroup(group, tick())).excess > SKEW_LIMIT)
  );
}

function hadItsTry({ sample, refused, askedAt }: Inquiry, dissent: boolean, outOfTime: boolean): boolean {
  if (sample !== undefined || refused) return true;
  // A look-up that took the whole deadline counts as a try, unless there is a dispute that it might have settled.
  if (askedAt === undefined) return outOfTime && !dissent;
  return outOfTime || tick() - askedAt >= PATIENCE[dissent ? "dissent" : "skew"];
}

/** Nothing listens there. One that hangs up is not absent, since it may take another shape of request. */
function isAbsent({ refused, problems }: Inquiry): boolean {
  return refused && [...problems().values()].every(({ code }) => ABSENCE.includes(code));
}

/** Settles by the deadline, and leaves no socket, timer or look-up behind. */
export function survey(trust: Trust, { everyone = false, debug }: SurveyOptions): Promise<Survey> {
  const { servers, quorum } = trust;
  const resolver = systemResolver();
  const order = shuffled(servers);
  const inquiries = new Map<Server, Inquiry>();
  let staggered = 0;
  let inDoubt = everyone;
  // Prepared first, the round trips that are shown hold none of our own work.
  if (everyone) prepareToVerify();
  let prepared = everyone;
  let finished = false;

  return new Promise((resolve) => {
    const finish = (tally: Tally<Sample>, agreed: boolean): void => {
      finished = true;
      clearInterval(stagger);
      clearTimeout(deadline);
      for (const inquiry of inquiries.values()) inquiry.stop();
      resolver.close();
      const hearings = servers.map((server) => {
        const inquiry = inquiries.get(server);
        return { server, sample: inquiry?.sample, problems: inquiry?.problems() ?? new Map() };
      });
      resolve({ ...tally, hearings, reading: agreed ? readingOfGroup(tally.group, tick()) : undefined });
    };

    const review = (outOfTime = false): void => {
      if (finished) return;
      const asked = servers.flatMap((server) => inquiries.get(server) ?? []);
      const samples = samplesOf(asked);
      const tally = tallyOf(samples, trust.maxRadius);
      inDoubt ||= looksWrong(tally, quorum);
      const everyoneTried =
        asked.length === servers.length &&
        asked.every((inquiry) => hadItsTry(inquiry, tally.dissenters.length > 0, outOfTime));
      const agreed = isAgreed(tally, { quorum, listSize: servers.length, inDoubt, everyoneTried });
      const settled = asked.filter(
        (inquiry) => inquiry.sample !== undefined || (everyone && isAbsent(inquiry)),
      );
      if (outOfTime || settled.length === servers.length || (agreed && !everyone)) {
        finish(tally, agreed);
        return;
      }

      const failures = asked.filter(
        ({ troubled, sample }) => troubled || (sample && !tally.votes.includes(sample)),
      );
      const wanted = inDoubt ? servers.length : quorum + failures.length + staggered;
      for (const server of order.slice(inquiries.size, wanted)) {
        inquiries.set(server, inquire(server, { resolver, debug, changed: review }));
      }
      if (!prepared && asked.filter(({ askedAt }) => askedAt !== undefined).length >= quorum) {
        prepared = true;
        setImmediate(prepareToVerify);
      }
    };

    // The timers let the sockets be read first, or a stalled process would judge without replies that have come.
    const stagger = setInterval(() => {
      staggered++;
      setImmediate(review);
    }, STAGGER_MS);
    const deadline = after(trust.timeout, () => setImmediate(review, true));
    review();
  });
}
