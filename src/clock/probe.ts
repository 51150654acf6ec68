// In an outage, a few requests to see whether it is over. A probe never gives a time.
import type { Now, Tick } from "../time/host.ts";
import { type Duration, min, SECOND } from "../time/instant.ts";
import type { Trust } from "../trust/trust.ts";
import { fallbackOf, tallyOf, type Verdict } from "./agreement.ts";
import { endpointsOf, hear, inquire } from "./asking.ts";
import { type Inquiry, isAbsent, repliesOf } from "./inquiry.ts";
import type { Action, Event, Start, Tools } from "./protocol.ts";

const MAX_REQUESTS = 3;

/** From the first request. It is under 3 s on a slow clock too. */
const PATIENCE: Duration = (5n * SECOND) / 2n;

type Target = Pick<Inquiry, "server" | "endpoints">;

interface Probe {
  readonly trust: Trust;
  readonly tools: Tools;
  readonly targets: readonly Target[];
  readonly inquiries: readonly Inquiry[];
  readonly deadline: Tick;
}

/**
 * Every probe has each transport in it, so that it finds whichever was opened. Within a transport, probe after
 * probe takes the next addresses, and on each round of them the next shape.
 */
function targetsOf({ servers }: Trust, number: number, tools: Tools): Target[] {
  // The servers' first addresses come before their second ones, so that one probe asks several servers.
  const all = servers
    .flatMap((server) => endpointsOf(server, tools).map((endpoint, rank) => ({ server, endpoint, rank })))
    .sort((a, b) => a.rank - b.rank);
  const transports = ["udp", "tcp", "proxy"]
    .map((protocol) => all.filter(({ endpoint }) => endpoint.protocol === protocol))
    .filter((addresses) => addresses.length > 0);

  return transports.flatMap((addresses, index) => {
    const share = Math.min(addresses.length, index === 0 ? MAX_REQUESTS + 1 - transports.length : 1);
    // Each transport starts further down the list than the one before, and so with another server.
    const from = number * share + index * (MAX_REQUESTS + 1 - transports.length);
    return Array.from({ length: share }, (_, offset) => from + offset).flatMap((turn): Target[] => {
      const { server, endpoint } = addresses[turn % addresses.length] ?? {};
      const shape = endpoint?.shapes[Math.floor(turn / addresses.length) % endpoint.shapes.length];
      return server && endpoint && shape ? [{ server, endpoints: [{ ...endpoint, shapes: [shape] }] }] : [];
    });
  });
}

function react(before: Probe, event: Event, now: Now): [Probe, Action<Verdict>[]] {
  const { trust, tools, targets } = before;
  const isFirst = before.inquiries.length === 0;
  const steps = isFirst
    ? targets.map((target, id) => inquire({ ...target, id, once: true }, now.tick, tools))
    : before.inquiries.map((inquiry) => hear(inquiry, event, now.tick, tools));
  const inquiries = steps.map(([inquiry]) => inquiry);
  const ends = inquiries.flatMap(({ attempts }) => attempts.map(({ at }) => at + PATIENCE));
  const after = { ...before, inquiries, deadline: min(before.deadline, ...ends) };

  const replies = repliesOf(inquiries);
  const isLate = !isFirst && event.kind === "woke" && now.tick >= after.deadline;
  if (replies.length === 0 && !isLate && !inquiries.every(isAbsent))
    return [after, [...steps.flatMap(([, actions]) => actions), { kind: "wake", at: after.deadline }]];
  const [tally, fallback] = [tallyOf(replies, trust.maxRadius), fallbackOf(replies, now)];
  return [
    after,
    [{ kind: "finish", result: { kind: "refused", reason: "outage", fallback, inquiries, tally } }],
  ];
}

/** `number` counts the probes of this outage, from 0. */
export function probe(trust: Trust, number: number): Start<Probe, Verdict> {
  return (tools, { tick }) => ({
    react,
    initial: {
      trust,
      tools,
      targets: targetsOf(trust, number, tools),
      inquiries: [],
      deadline: tick + trust.timeout,
    },
  });
}
