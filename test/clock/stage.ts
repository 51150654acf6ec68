// A scripted network in virtual time, with no chance in it, so that a test can name every request and its moment.
import { Fault } from "../../src/roughtime/fault.ts";
import { fromMillis, MILLISECOND, max, SECOND, toMillis } from "../../src/time/instant.ts";
import { inlineList } from "../../src/trust/settings.ts";
import { buildTrust } from "../../src/trust/trust.ts";

/** The true time at the stage's tick 0, which is not the start, so that a sum and a difference of ticks differ. */
export const EPOCH = 1_800_000_000n * SECOND;
const START = 1000n * SECOND;

/** What a server does with a request. Times are in milliseconds, and each may be a function of the request. */
export const honest = (more = {}) => ({ answer: () => ({}), ...more });
export const answering = (answer, more = {}) => ({
  answer: typeof answer === "function" ? answer : () => answer,
  ...more,
});
export const silent = answering(() => undefined);
export const closed = answering({ fault: "port-closed" });
export const YEAR = 365 * 86_400_000;
export const liar = answering({ off: YEAR });
/** The key of the server of that number, by which memory knows it. */
export const id = (number) => Buffer.alloc(32, number).toString("base64");
export const times = (count, server) => Array(count).fill(server);

/**
 * `servers` are named s1, s2, … Each has list keys and an `answer`, which gives nothing, or `{after, off, radius}`,
 * or `{after, fault}`, or `{after, invalid}`, or a list of those. `dns` gives a list of `[after, found]`.
 */
export function stage(servers, { dns = () => [], hasProxy = false, random = () => 0, ...options } = {}) {
  const entries = servers.map(({ answer: _, ...keys }, index) => ({
    name: `s${index + 1}`,
    public_key: id(index + 1),
    address: `192.0.2.${index + 1}`,
    protocol: "udp",
    version: 1,
    ...keys,
  }));
  const world = {
    servers,
    entries,
    trust: buildTrust({ list: inlineList("list", entries), ...options }, "quorum"),
    tick: START,
    hostOff: 0,
    /** Once the run reaches `at`, the process stands still until `until`. */
    stall: undefined,
    now: () => ({ tick: world.tick, wall: EPOCH + world.tick + fromMillis(world.hostOff) }),
    pass: (millis) => {
      world.tick += fromMillis(millis);
    },
    play,
  };
  const tools = {
    random,
    hasProxy: () => hasProxy,
    request: (_, previous) => ({ request: { packet: previous }, rand: undefined }),
    verify: (_, { reply }) => reply.content,
  };

  function play(start) {
    const began = world.tick;
    const { initial, react } = start(tools, world.now());
    const [log, sent, pending] = [[], [], []];
    const elapsed = () => toMillis(world.tick - began);
    const expect = (after, event) => pending.push({ at: world.tick + fromMillis(after), event });

    const send = ({ inquiry, attempt, route: { server, endpoint, host, shape }, packet }) => {
      const { name } = server;
      const index = sent.filter((each) => each.name === name).length;
      const request = {
        at: elapsed(),
        name,
        protocol: endpoint.protocol,
        host,
        size: shape.size,
        index,
        packet,
      };
      sent.push(request);
      log.push(`${request.at} ${name}`);
      const { answer } = world.servers[server.publicKey[0] - 1];
      for (const { after = 10, off = 0, radius = 3000, fault, invalid } of [answer(request) ?? []].flat()) {
        const [now, arrived] = [world.tick, world.tick + fromMillis(after)];
        const time = {
          midpoint: EPOCH + arrived + fromMillis(off),
          radius: fromMillis(radius),
          wire: { time: { radiusUnit: SECOND } },
        };
        const bytes = { name, content: invalid ? new Fault(invalid, invalid) : time };
        const event = fault
          ? { kind: "failed", fault: new Fault(fault, fault) }
          : { kind: "received", bytes, sent: now, arrived };
        expect(after, { ...event, inquiry, attempt });
      }
    };

    let [state, event, wake] = [initial, { kind: "woke" }, began];
    for (let turns = 0; turns < 500; turns++) {
      const [next, actions] = react(state, event, world.now());
      state = next;
      for (const action of actions) {
        if (action.kind === "finish") return { result: action.result, took: elapsed(), log, sent };
        if (action.kind === "send") send(action);
        else if (action.kind === "wake") wake = action.at;
        else if (action.kind === "close") log.push(`${elapsed()} close ${action.inquiry}`);
        else if (action.kind === "look-up") {
          log.push(`${elapsed()} ${action.name}?`);
          for (const [after, found] of dns(action.name, elapsed()))
            expect(after, { ...action, kind: "resolved", found });
        } else throw new Error(`no such action: ${action.kind}`);
      }
      pending.sort((a, b) => Number(a.at - b.at));
      const due = pending[0]?.at <= wake ? pending.shift() : { at: wake, event: { kind: "woke" } };
      const isStalled = world.stall && due.at > began + fromMillis(world.stall.at);
      const resumed = isStalled ? began + fromMillis(world.stall.until) : world.tick;
      world.tick = max(due.at, resumed, world.tick);
      event = due.event;
    }
    throw new Error("the protocol never ends");
  }
  return world;
}

/** How far each bound is from the true time, in milliseconds. */
export function errors({ at, earliest, estimate, latest }) {
  return [earliest, estimate, latest].map((bound) => Number((bound - EPOCH - at) / MILLISECOND));
}

/** The requests of a run, as "moment name", without its look-ups and closes. */
export const requests = ({ sent }) => sent.map(({ at, name }) => `${at} ${name}`);
