// What one check leaves of its calendars for the next: not their entries, but when the next turn is. So it costs
// the same for a calendar of any size, and can say no more than that nothing is due yet.
import { sha256 } from "@noble/hashes/sha2.js";
import * as z from "zod/mini";
import { atMost } from "../../clock/reading.ts";
import type { Now } from "../../time/host.ts";
import { type Duration, type Instant, MINUTE, min } from "../../time/instant.ts";
import { integer, readStored, writeStored } from "../memory-file.ts";
import type { PrivateFiles } from "../private-files.ts";
import type { Source } from "../source.ts";

const MAX_AGE: Duration = 5n * MINUTE;

const texts = z.array(z.string());
const keptSchema = z.object({
  key: z.string(),
  /** The host's clocks when the calendars were asked for. */
  asked: z.object({ tick: integer, wall: integer }),
  /** The rest holds after this version, and from this instant on. */
  previous: z.optional(integer),
  from: integer,
  turn: z.optional(integer),
  held: z.optional(z.string()),
  whyNever: z.string(),
  lines: texts,
  warnings: texts,
});

export type Kept = Omit<z.output<typeof keptSchema>, "key">;

/** The source holds secrets, so the private file has only its hash, and the file's name only a little of that. */
function placeFor({ typed }: Source, files: PrivateFiles): { key: string; name: string } {
  const hash = Buffer.from(sha256(Buffer.from(JSON.stringify(typed)))).toString("hex");
  return { key: `${files.bootId()} ${hash}`, name: `calendar-${hash.slice(0, 6)}.json` };
}

/** By both clocks, since a paused machine stops one of them, and a step moves the other. */
export function isYoung({ asked }: Kept, { cache }: Source, now: Now): boolean {
  const ages = [atMost(now.tick - asked.tick), now.wall - asked.wall];
  return ages.every((age) => age >= 0n && age < min(cache, MAX_AGE));
}

export function readKept(
  source: Source,
  previous: Instant | undefined,
  files: PrivateFiles,
): Kept | undefined {
  const { key, name } = placeFor(source, files);
  const kept = readStored(keptSchema, name, files);
  return kept?.key === key && kept.previous === previous ? kept : undefined;
}

export function writeKept(source: Source, kept: Kept, files: PrivateFiles): void {
  const { key, name } = placeFor(source, files);
  if (source.cache > 0n) writeStored({ ...kept, key }, name, files);
}
