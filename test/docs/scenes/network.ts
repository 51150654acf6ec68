// Too few servers agree, for each of the causes.
import { EventEmitter, once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import builtIn from "../../../assets/servers.json" with { type: "json" };
import { decodeRequest } from "../../../src/roughtime/request.ts";
import { WIRES } from "../../../src/roughtime/wire.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../../src/time/instant.ts";
import { proxyServer } from "../../support/calendar-server.ts";
import { scratchFile } from "../../support/cleanup.ts";
import { nameServer, usingDns } from "../../support/dns.ts";
import { exchangeIn, MIDPOINT, rootSecretKey } from "../../support/packets.ts";
import { cli, preloading, serve } from "../../support/run.ts";
import { closedServer, server, silentServer, tcpServer, udpServer } from "../../support/servers.ts";
import { honest, NAMES, stage } from "../stage.ts";

/** Long enough for a retry, which is the first request to go over TCP or through a proxy. */
const BRIEFLY = { interval: "1h", roughtime_timeout: "5s" };
/** For faults that the first request meets. */
const AT_ONCE = { interval: "1h", roughtime_timeout: "2s" };

/** It has the name and the protocols of a built-in server, and never answers. */
async function blockedLike({ name, addresses }) {
  const listen = ({ protocol }) => (protocol === "udp" ? silentServer() : tcpServer(() => {}));
  const entries = (await Promise.all(addresses.map(listen))).map(({ entry }) => entry);
  return { entry: { name, publicKey: entries[0].public_key, addresses: entries } };
}

const blocked = () => builtIn.servers.map(blockedLike);

/** Its address is a name, which only the tests' own name server is asked for. */
async function atName(name) {
  const { public_key } = (await closedServer()).entry;
  return { entry: { name, public_key, address: `${name}:5319` } };
}

const named = () => ["time1.example.test", "time2.example.test", "time3.example.test"].map(atName);

export async function firewall() {
  const { check } = await stage({ servers: blocked });
  return check(BRIEFLY);
}

export async function outage() {
  const { check } = await stage({ servers: () => NAMES.map(closedServer) });
  return (await check(BRIEFLY)) + (await check(BRIEFLY));
}

async function checkWithDns(answer, env = {}) {
  const dns = usingDns(await nameServer(() => answer));
  return (await stage({ servers: named, env: { ...dns, ...env } })).check(BRIEFLY);
}

export const silentDns = () => checkWithDns(undefined);
export const proxyForbids = async () =>
  checkWithDns(null, { https_proxy: (await proxyServer({ status: 403 })).address });
export const proxyWantsPassword = async () =>
  checkWithDns(null, { https_proxy: (await proxyServer({ status: 407 })).address });
export const proxyDown = async () =>
  checkWithDns(null, { https_proxy: (await closedServer()).entry.address });

/** On a worker where every socket fails with `code`. */
async function checkFailingWith(code) {
  const env = preloading(`require("node:dgram").Socket.prototype.connect = function () {
    process.nextTick(() => this.emit("error", Object.assign(new Error(), { code: "${code}" })));
  };`);
  return (await stage({ servers: () => [closedServer()], env })).check(AT_ONCE);
}

export const noRoute = () => checkFailingWith("ENETUNREACH");
export const smallMtu = () => checkFailingWith("EMSGSIZE");

const signing = async (name, reply, key) => {
  const { entry } = await udpServer(
    ({ request, send }) => send(exchangeIn(WIRES.rfc10049, reply, decodeRequest(request)).reply),
    { name, rootSecretKey: key },
  );
  return { entry: { ...entry, version: 1 } };
};

export async function badReplies() {
  const servers = (now) => [
    server({ name: "good", now }),
    server({ name: "vague", now, radius: MINUTE }),
    signing("impostor", {}),
    signing("stale", { notAfter: MIDPOINT - SECOND }, rootSecretKey),
  ];
  return (await stage({ servers })).check(BRIEFLY);
}

const liars = (names, now) => names.map((name) => server({ name, now: () => now() + DAY }));

export async function split() {
  const servers = (now) => [...honest(3)(now), ...liars(NAMES.slice(3, 6), now)];
  return (await stage({ servers, skew: -HOUR })).check(BRIEFLY);
}

/** The honest servers hold their replies until the liar has answered, so that it is always heard. */
export async function wrongClocks() {
  const events = new EventEmitter();
  const lied = once(events, "lie");
  const lie = ({ reply, send }) => {
    send(reply);
    events.emit("lie");
  };
  const answerLate = ({ reply, send }) => lied.then(() => delay(200)).then(() => send(reply));
  const servers = (now) => [
    ...NAMES.slice(0, 3).map((name) => udpServer(answerLate, { name, now })),
    udpServer(lie, { name: "liar", now: () => now() + DAY }),
  ];
  return (await stage({ servers, skew: -5n * HOUR })).check({ interval: "1h" });
}

export async function fallback() {
  const { check } = await stage({ servers: () => NAMES.map(closedServer) });
  return check({ ...BRIEFLY, roughtime_fallback: "host" });
}

export async function fallbackRefused() {
  const servers = (now) => [...honest(1)(now), ...NAMES.slice(1).map(closedServer)];
  return (await stage({ servers, skew: HOUR })).check({ ...BRIEFLY, roughtime_fallback: "host" });
}

export async function wrongClockRemembered() {
  let isUp = true;
  const servers = (now) =>
    NAMES.slice(0, 3).map((name) => udpServer(({ reply, send }) => isUp && send(reply), { name, now }));
  const { check } = await stage({ servers, skew: DAY });
  const source = { ...BRIEFLY, roughtime_fallback: "host" };
  await check({ ...source, roughtime_timeout: "20s" });
  isUp = false;
  return check(source);
}

export async function ownServer() {
  const { list } = await serve();
  return (await cli("now", "--servers", scratchFile(list))).stdout;
}

export async function gateWithoutServers() {
  const { put } = await stage({ servers: () => NAMES.map(closedServer) });
  const source = { roughtime_timeout: "2s" };
  const logs = [put(source, { gate: "wait" }), put(source, { gate: "fail", override: "INC-1234" })];
  return (await Promise.all(logs)).join("");
}

export async function now() {
  return (await stage({ servers: honest(7) })).shell("roughtime-resource now");
}

export async function nowBlocked() {
  return (await stage({ servers: blocked })).shell("roughtime-resource now --timeout 5s");
}
