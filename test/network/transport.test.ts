import { setTimeout as delay } from "node:timers/promises";
import { expect, it, vi } from "vitest";
import { SEND } from "../../src/network/transport.ts";
import { parseAddress } from "../../src/trust/address.ts";
import { silentServer } from "../support/servers.ts";

it("sends nothing, and throws nothing, on a socket that a sibling closes as it connects", async () => {
  const to = parseAddress((await silentServer()).entry.address);
  const receiver = { sending: vi.fn(), received: vi.fn(), failed: vi.fn() };
  const closeFirst = SEND.udp(Buffer.of(1), to, { ...receiver, sending: () => closeSecond() });
  const closeSecond = SEND.udp(Buffer.of(2), to, receiver);
  await delay(50);
  closeFirst();
  expect(receiver.sending).not.toHaveBeenCalled();
});
