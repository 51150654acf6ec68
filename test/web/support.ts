import { hostWallTime, tick } from "../../src/time/host.ts";
import { SECOND } from "../../src/time/instant.ts";
import { download } from "../../src/web/download.ts";

export const MIB = 2 ** 20;

export function get(url, { time = hostWallTime(), earlier = undefined, ...more } = {}) {
  const reading = {
    at: tick(),
    earliest: time - SECOND,
    estimate: time,
    latest: time + SECOND,
    signers: ["s"],
  };
  return download(
    { url, headers: {}, caCerts: [], maxBytes: MIB, timeout: 30n * SECOND, ...more },
    reading,
    earlier,
  );
}
export const text = async (...args) => String((await get(...args)).bytes);
