// Whom to ask, as it was given. The list stays text here, since an idle check need not parse it.
import { existsSync } from "node:fs";
import builtIn from "../../assets/servers.json" with { type: "json" };
import { type Document, readFile } from "../input/document.ts";
import type { Schema } from "../input/schema.ts";
import { quote } from "../input/words.ts";
import { durationSchema } from "../time/duration.ts";
import { type Duration, HOUR, SECOND } from "../time/instant.ts";

export interface ClockOptions {
  readonly list?: Document | undefined;
  readonly quorum?: number | undefined;
  readonly maxRadius?: Duration | undefined;
  readonly timeout?: Duration | undefined;
}

export interface ClockSettings {
  readonly list: Document;
  /** Its default depends on the list. */
  readonly quorum: number | undefined;
  readonly maxRadius: Duration;
  readonly timeout: Duration;
}

const SYSTEM_LIST = "/etc/roughtime/servers.json";
const DEFAULT_MAX_RADIUS: Duration = 10n * SECOND;
const DEFAULT_TIMEOUT: Duration = 10n * SECOND;

export function maxRadiusSchema(): Schema<Duration> {
  return durationSchema({
    least: 1n,
    fix: 'No server knows the time that exactly. Write more than zero, such as "10s".',
  });
}

export function timeoutSchema(): Schema<Duration> {
  const fix = 'Write more than zero and at most the hour that Concourse gives a check, such as "10s".';
  return durationSchema({ least: 1n, most: HOUR, fix });
}

/** A server list that was given as a value, or as its JSON text. */
export function inlineList(name: string, value: unknown): Document {
  return { name, text: typeof value === "string" ? value.trim() : JSON.stringify(value) };
}

/** The file that `ROUGHTIME_SERVERS` names, else the system's list, else the built-in one. */
function defaultList(): Document {
  const named = process.env.ROUGHTIME_SERVERS;
  if (named) return readFile(named, `${quote(named)} (ROUGHTIME_SERVERS)`);
  return existsSync(SYSTEM_LIST) ? readFile(SYSTEM_LIST) : inlineList("the built-in list", builtIn);
}

export function withDefaults({ list, quorum, maxRadius, timeout }: ClockOptions): ClockSettings {
  return {
    list: list ?? defaultList(),
    quorum,
    maxRadius: maxRadius ?? DEFAULT_MAX_RADIUS,
    timeout: timeout ?? DEFAULT_TIMEOUT,
  };
}

export function smallestMajority(count: number): number {
  return Math.floor(count / 2) + 1;
}
