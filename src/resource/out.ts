import * as z from "zod/mini";
import { advance, formatOffset, hostSkew, isVerified, uncertaintyOf } from "../clock/reading.ts";
import type { Fields } from "../input/schema.ts";
import { warnOf } from "../output/log.ts";
import { formatDuration } from "../time/duration.ts";
import { hostNow, tick } from "../time/host.ts";
import { freshTime, logTime } from "./fresh-time.ts";
import type { Passage } from "./gate/hold.ts";
import { guardPut } from "./gate/mistakes.ts";
import { GATE_FIELDS } from "./gate/params.ts";
import { buildResponse, parseParams, type Request, type Response } from "./request.ts";
import type { Source } from "./source.ts";
import { newVersion, UNVERIFIED } from "./version.ts";

const STAMP_FIX = 'Write the path of one file, such as "build/app.tgz".';

export const PUT_PARAMS = {
  stamp: () => z.string({ error: STAMP_FIX }).check(z.minLength(1, { error: STAMP_FIX })),
  ...GATE_FIELDS,
} satisfies Fields;

async function passAtOnce(source: Source): Promise<Passage> {
  const time = await freshTime(source);
  logTime(time, source.schedule.zone);
  return { reading: advance(time, tick()), override: undefined };
}

export async function put(request: Request, folder: string): Promise<Response> {
  const { source, params } = request;
  guardPut(request, Object.keys(PUT_PARAMS));
  warnOf(source.warnings);
  const { stamp, ...gateParams } = parseParams(PUT_PARAMS, params);
  const isGated = gateParams.gate !== undefined;
  // The file is hashed first, so that the version's time is one at which it existed whole.
  const sha512 = stamp && (await (await import("./stamp.ts")).hashBuildFile(stamp, folder));
  const { reading, override } = isGated
    ? await (await import("./gate/hold.ts")).passGate(source, gateParams, folder)
    : await passAtOnce(source);

  const verified = isVerified(reading);
  const marks = { ...(sha512 && { sha512 }), ...(override && { override }), ...(!verified && UNVERIFIED) };
  const metadata = {
    verified: String(verified),
    uncertainty: verified ? formatDuration(uncertaintyOf(reading)) : "unknown",
    servers: verified ? reading.signers.join(", ") : "none",
    host_skew: verified ? formatOffset(hostSkew(reading, hostNow()).offset) : "unknown",
    ...(isGated && { gate: override === undefined ? "open" : "overridden" }),
  };
  return buildResponse(newVersion(reading.estimate, source.schedule.zone, marks), Object.entries(metadata));
}
