import { setTimeout as delay } from "node:timers/promises";
import { expect, it, vi } from "vitest";
import { sendUdp, toFault } from "../../src/network/transport.ts";
import { parseAddress } from "../../src/trust/address.ts";
import { silentServer } from "../support/servers.ts";

it("sends nothing, and throws nothing, on a socket that a sibling closes as it connects", async () => {
  const to = parseAddress((await silentServer()).entry.address);
  const receiver = { sending: vi.fn(), received: vi.fn(), failed: vi.fn() };
  const closeFirst = sendUdp(Buffer.of(1), to, { ...receiver, sending: () => closeSecond() });
  const closeSecond = sendUdp(Buffer.of(2), to, receiver);
  await delay(50);
  closeFirst();
  expect(receiver.sending).not.toHaveBeenCalled();
});

it.each([
  ["ECONNREFUSED", "port-closed"],
  ["EHOSTUNREACH", "unreachable"],
  ["ECONNRESET", "hung-up"],
  ["EMSGSIZE", "not-sent"],
  ["ENOBUFS", "not-sent"],
])("calls %s %s", (code, called) => expect(toFault(Object.assign(new Error(), { code })).code).toBe(called));
