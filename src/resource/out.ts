import * as z from "zod/mini";
import { advance, formatOffset, hostSkew, uncertaintyOf } from "../clock/reading.ts";
import type { Fields } from "../input/schema.ts";
import { formatDuration } from "../time/duration.ts";
import { freshTime, logTime } from "./known-time.ts";
import { parseParams, type Request, type Response, responseOf } from "./request.ts";
import { newVersion, UNVERIFIED } from "./version.ts";

const STAMP_FIX = 'Write the path of one file, such as "build/app.tgz".';

const PARAMS = {
  stamp: () => z.string({ error: STAMP_FIX }).check(z.minLength(1, { error: STAMP_FIX })),
} satisfies Fields;

export async function put({ source, params }: Request, folder: string): Promise<Response> {
  const { stamp } = parseParams(PARAMS, params);
  // The file is hashed first, so that the version's time is one at which it existed whole.
  const extra =
    stamp === undefined ? undefined : { sha512: await (await import("./stamp.ts")).stampOf(stamp, folder) };
  const time = await freshTime(source);
  logTime(time, source.schedule.zone);

  const now = advance(time.reading);
  const verified = time.origin !== "host";
  const metadata = {
    verified: String(verified),
    uncertainty: verified ? formatDuration(uncertaintyOf(now)) : "unknown",
    servers: verified ? time.signers.join(", ") : "none",
    host_skew: verified ? formatOffset(hostSkew(now).offset) : "unknown",
  };
  const version = newVersion(now.estimate, source.schedule.zone, { ...extra, ...(!verified && UNVERIFIED) });
  return responseOf(version, Object.entries(metadata));
}
