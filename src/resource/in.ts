import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { advance, isVerified } from "../clock/reading.ts";
import { unwritable } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { partitionKeys } from "../input/keys.ts";
import { type Fields, flag, mapping } from "../input/schema.ts";
import { warnOf } from "../output/log.ts";
import { tick } from "../time/host.ts";
import { floorDiv, SECOND } from "../time/instant.ts";
import { formatStockTimestamp } from "../time/rfc3339.ts";
import { freshTime, logTime } from "./fresh-time.ts";
import { guardGet } from "./gate/mistakes.ts";
import { SOAK_FIELDS } from "./gate/params.ts";
import { buildResponse, parseParams, type Request, type Response } from "./request.ts";
import type { Source } from "./source.ts";
import { isUnverified, newVersion, UNVERIFIED, type Version } from "./version.ts";

const OWN_FILES = ["input", "timestamp", "epoch", "rfc3339", "proof.json"];

/** A get's metadata becomes build variables, whose names must be identifiers. */
const IDENTIFIER = /^[A-Za-z_]\w*$/;

export const GET_PARAMS = {
  formats: () => mapping('Write file names and patterns, such as {tag: "%Y%m%d-%H%M"}.'),
  proof: flag,
  ...SOAK_FIELDS,
} satisfies Fields;

/** Concourse replays a failed put as a success without a version, if its web node restarts during the build. */
const LOST_VERSION =
  "this get was given no version, so the put before it did not succeed: Concourse shows a failed put as a success when a web node restarts during the build. Read that put's log, and start a new build.";

/** For a get that is run by hand. In a build, a made-up version would let the job past a gate that failed. */
async function currentVersion(source: Source): Promise<Version> {
  if (process.env.BUILD_ID) throw new Failure(LOST_VERSION);
  const time = await freshTime(source);
  logTime(time, source.schedule.zone);
  const marks = isVerified(time) ? {} : UNVERIFIED;
  return newVersion(advance(time, tick()).estimate, source.schedule.zone, marks);
}

function writeFiles(folder: string, files: Iterable<readonly [string, string]>): void {
  let path = folder;
  try {
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of files) {
      path = join(folder, name);
      writeFileSync(path, text);
    }
  } catch (error) {
    throw unwritable(path, error, "Give a folder that this user can write to.");
  }
}

export async function get(request: Request, folder: string): Promise<Response> {
  const { raw, source, version: wanted, params } = request;
  guardGet(request, Object.keys(GET_PARAMS));
  warnOf(source.warnings);
  const { formats: patterns, proof, min_age: minAge } = parseParams(GET_PARAMS, params);
  const formats = patterns ? (await import("./formats.ts")).parseFormats(patterns, OWN_FILES) : [];
  const version = wanted ?? (await currentVersion(source));
  if (minAge !== undefined) await (await import("./gate/hold.ts")).soak(source, version, minAge);

  // A blank location means UTC here too.
  const hasLocationKey = typeof partitionKeys(source.typed, ["location"]).known.location === "string";
  const local = {
    instant: version.instant,
    zone: hasLocationKey ? source.schedule.zone : version.zone,
  };
  const values = new Map([
    ["timestamp", formatStockTimestamp(version)],
    ["epoch", String(floorDiv(version.instant, SECOND))],
    ...Array.from(formats, ([name, format]) => [name, format(local)] as const),
  ]);
  const files = new Map([...values, ["rfc3339", version.fields.time], ["input", `${JSON.stringify(raw)}\n`]]);
  const isStamped = version.fields.sha512 !== undefined;
  if (proof ?? isStamped) {
    const { prove } = await import("./prove.ts");
    files.set("proof.json", await prove(version, source));
  }
  writeFiles(folder, files);
  const variables = [...values].filter(([name]) => IDENTIFIER.test(name));
  // A get's metadata replaces a put's. These come last, so that a format of the same name cannot hide them.
  const cautions = {
    ...(isUnverified(version.fields) && UNVERIFIED),
    ...(version.fields.override !== undefined && { gate: "overridden" }),
  };
  return buildResponse(version, new Map([...variables, ...Object.entries(cautions)]));
}
