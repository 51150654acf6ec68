// The RFC's chained sequence (§8.2): servers in turn, twice, each nonce made from the reply before.
import { contradictionsIn } from "../roughtime/chain.ts";
import type { Now, Tick } from "../time/host.ts";
import { type Duration, min, SECOND } from "../time/instant.ts";
import type { Endpoint } from "../trust/endpoint.ts";
import type { Server } from "../trust/server-entry.ts";
import type { Trust } from "../trust/trust.ts";
import type { Verdict } from "./agreement.ts";
import { hear, inquire, listEndpoints } from "./asking.ts";
import { type Inquiry, isAbsent } from "./inquiry.ts";
import type { Action, Event, Reply, Route, Start, Tools } from "./protocol.ts";
import { contradict } from "./votes.ts";

const PASSES = 2;

/** Signers beyond the quorum, so that a proof outlives a key that is taken off the list. */
const SPARES = 2;

/** Once so many servers have failed, no new spare is looked for. */
const MAX_MISSES = 4;

/** Half a try for a spare, one for a server that has a stand-in, and three for one that has none. */
const PATIENCE = { spare: SECOND / 2n, replaceable: SECOND, needed: 3n * SECOND } as const;

interface Plan {
  /** The measurement that came first. */
  readonly verdict: Verdict;
  /** In order of preference. Those without a seat stand in for any that fail. */
  readonly candidates: readonly Server[];
  /** Servers that give the same answer here share one seat. */
  readonly seatFor: (server: Server) => unknown;
  readonly needed: number;
  readonly spares: number;
  readonly timeout: Duration;
  /** What the first nonce follows from. Without it, that nonce is random. */
  readonly seed?: Uint8Array;
  /** A reply that is turned down is left out, as if the server had failed. */
  readonly admits: (reply: Reply, chain: readonly Reply[]) => boolean;
}

interface Chaining {
  readonly plan: Plan;
  readonly tools: Tools;
  readonly deadline: Tick;
  readonly queue: readonly Server[];
  readonly missed: readonly Server[];
  readonly chain: readonly Reply[];
  /** The routes that have worked, each with the endpoints that it was one of. */
  readonly answered: readonly { readonly route: Route; readonly endpoints: readonly Endpoint[] }[];
  readonly current?: { readonly inquiry: Inquiry; readonly until: Tick; readonly mayReturn: boolean };
}

type Step = [Chaining, Action<readonly Reply[]>[]];

function workingRoutes({ reply, endpoints }: Inquiry): Chaining["answered"] {
  return reply ? [{ route: reply.route, endpoints }] : [];
}

/** A newcomer has no time for a second try, so its first is by a transport that has worked for another. */
function endpointsFor(server: Server, { tools, answered }: Chaining): Endpoint[] {
  const proven = answered.map(({ route }) => route.endpoint.protocol);
  const hasWorked = ({ protocol }: Endpoint): boolean => proven.includes(protocol);
  return listEndpoints(server, tools).sort((a, b) => Number(hasWorked(b)) - Number(hasWorked(a)));
}

function askNext(state: Chaining, now: Tick): Step {
  const { plan, tools, queue, missed, chain, answered, deadline } = state;
  const countPasses = (server: Server): number => chain.filter(({ route }) => route.server === server).length;
  const seats = queue.filter(
    (server, index) => queue.findIndex((other) => plan.seatFor(other) === plan.seatFor(server)) === index,
  );
  const spares = seats
    .slice(plan.needed, plan.needed + plan.spares)
    .filter((server) => !missed.includes(server) && (missed.length < MAX_MISSES || countPasses(server) > 0));
  const [server] = [...seats.slice(0, plan.needed), ...spares].sort(
    (a, b) => countPasses(a) - countPasses(b),
  );
  if (server === undefined || countPasses(server) >= PASSES || now >= deadline)
    return [state, [{ kind: "finish", result: chain }]];

  const mayReturn = queue.length > plan.needed && !missed.includes(server);
  const patience = PATIENCE[spares.includes(server) ? "spare" : mayReturn ? "replaceable" : "needed"];
  const earlier = answered.findLast(({ route }) => route.server === server);
  const endpoints = earlier?.endpoints ?? endpointsFor(server, state);
  const previous = chain.at(-1)?.link.reply ?? plan.seed;
  const id = chain.length + missed.length;
  const [inquiry, actions] = inquire({ id, server, endpoints, known: earlier?.route, previous }, now, tools);
  const until = min(now + patience, deadline);
  return [
    { ...state, current: { inquiry, until, mayReturn } },
    [...actions, { kind: "wake", at: min(until, ...inquiry.dueAt) }],
  ];
}

function react(before: Chaining, event: Event, { tick: now }: Now): Step {
  const { plan, tools, queue, missed, chain, current } = before;
  if (current === undefined) return askNext(before, now);
  const { until, mayReturn } = current;
  const [inquiry, actions] = hear(current.inquiry, event, now, tools);
  const { reply, server } = inquiry;
  if (reply === undefined && !isAbsent(inquiry) && !(event.kind === "woke" && now >= until)) {
    const wake = { kind: "wake", at: min(until, ...inquiry.dueAt) } as const;
    return [{ ...before, current: { ...current, inquiry } }, [...actions, wake]];
  }

  // A server that lost its place after one try waits at the back, in case the stand-ins fail too.
  const others = queue.filter((other) => other !== server);
  const rest = mayReturn ? [...others, server] : others;
  const after =
    reply !== undefined && plan.admits(reply, chain)
      ? { ...before, chain: [...chain, reply], answered: [...before.answered, ...workingRoutes(inquiry)] }
      : { ...before, queue: rest, missed: [...missed, server] };
  const [state, next] = askNext(after, now);
  return [state, [{ kind: "close", inquiry: inquiry.id }, ...next]];
}

/** Gives as much of the chain as could be had by the deadline. */
function chaining(plan: Plan): Start<Chaining, readonly Reply[]> {
  return (tools, { tick }) => ({
    react,
    initial: {
      plan,
      tools,
      deadline: tick + plan.timeout,
      queue: plan.candidates,
      missed: [],
      chain: [],
      answered: plan.verdict.inquiries.flatMap(workingRoutes),
    },
  });
}

/** A chain that commits to `seed`, from servers that bear out an agreed measurement. It never holds a contradiction. */
export function proofChain(
  trust: Trust,
  verdict: Verdict,
  seed: Uint8Array,
): Start<Chaining, readonly Reply[]> {
  const agreeing = verdict.tally.group.flatMap(({ replies }) => replies);
  const asked = verdict.inquiries.map(({ server }) => server);
  return chaining({
    verdict,
    candidates: [
      ...agreeing.map(({ route }) => route.server),
      ...trust.servers.filter((server) => !asked.includes(server)),
      ...verdict.inquiries.flatMap(({ server, reply }) => (reply ? [] : [server])),
    ],
    seatFor: ({ operator }) => operator,
    needed: trust.quorum,
    spares: SPARES,
    timeout: trust.timeout,
    seed,
    admits: (reply, chain) =>
      reply.radius <= trust.maxRadius &&
      !agreeing.some((other) => contradict(other, reply)) &&
      contradictionsIn([...chain, reply]).length === 0,
  });
}

/** A chain of every server that answered, dissenters included, in the order of the list. */
export function reportChain(
  { servers, timeout }: Trust,
  verdict: Verdict,
): Start<Chaining, readonly Reply[]> {
  const answered = verdict.tally.replies.map(({ route }) => route.server);
  const candidates = servers.filter((server) => answered.includes(server));
  const everyKey = { seatFor: (server: Server): Server => server, needed: candidates.length, spares: 0 };
  return chaining({ ...everyKey, verdict, candidates, timeout, admits: () => true });
}
