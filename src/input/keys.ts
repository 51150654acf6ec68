import { distance } from "fastest-levenshtein";
import { isMapping } from "./schema.ts";
import { nearest, quote } from "./words.ts";

const MAX_WARNINGS = 10;

/** What other schedulers call the keys of `source` and `params`, without `_` or `-`. */
const OTHER_WORDS: Readonly<Record<string, string>> = {
  location: "timezone tz zone crontz crontimezone timezoneid tzid locale",
  cron: "schedule schedules crontab cronexpression scheduleexpression spec oncalendar",
  interval: "every period frequency rate repeat",
  start: "begin from starttime startat after",
  stop: "end to finish endtime stoptime endat stopat before",
  days: "weekday weekdays dayofweek daysofweek dow",
  start_after: "startdate startsat notbefore since",
  stop_after: "enddate endsat endafter stopdate notafter until expires",
  except: "exclude excludes exclusions exceptions skip blackout blackouts freeze freezes",
  except_url: "url urls calendar calendars calendarurl freezeurl ical ics",
  except_holidays: "holiday holidays skipholidays excludeholidays",
  ignore_holidays: "ignoredholidays allowholidays workingholidays",
  working_days: "workdays workweek businessdays",
  catch_up: "grace startingdeadlineseconds misfiregracetime catchupwindow",
  backlog: "backfill",
  spread: "jitter splay randomdelay randomizeddelaysec",
  initial_version: "immediate immediately runonstart runoninit",
  label: "dummy id name unique comment description",
  debug: "verbose",
  roughtime_servers: "server servers",
  roughtime_quorum: "quorum",
  except_file: "except freezefile exceptionsfile",
  override: "force bypass",
  min_age: "age delay soak",
  formats: "layout",
};

interface PartitionedKeys {
  /** The values of the known keys, under their lower-case names. */
  readonly known: Record<string, unknown>;
  readonly unknown: readonly string[];
}

/** Matches keys in any letter case. Of two spellings the later one counts, as in Go's JSON decoder. */
export function partitionKeys(typed: Record<string, unknown>, names: readonly string[]): PartitionedKeys {
  const known: Record<string, unknown> = {};
  const unknown: string[] = [];
  for (const key of Object.keys(typed)) {
    if (names.includes(key.toLowerCase())) known[key.toLowerCase()] = typed[key];
    else if (typed[key] !== null) unknown.push(key);
  }
  return { known, unknown };
}

export function hasAnyKey(value: unknown, names: readonly string[]): boolean {
  return isMapping(value) && Object.keys(value).some((key) => names.includes(key.toLowerCase()));
}

function bare(key: string): string {
  return key.toLowerCase().replace(/[\s\u200b_.-]/g, "");
}

/** One slip in a short word, or two in a longer one. A first letter is seldom mistyped. */
function isMisspelling(word: string, name: string): boolean {
  if (word[0] !== name[0] || Math.abs(word.length - name.length) > 2) return false;
  const isShuffled = [...word].sort().join("") === [...name].sort().join("");
  return distance(word, name) <= (name.length > 6 || isShuffled ? 2 : 1);
}

/** The one of `names` that `key` may stand for, by its meaning or a close spelling. */
export function likelyKey(key: string, names: readonly string[]): string | undefined {
  const word = bare(key);
  const alike = names.filter((name) => isMisspelling(word, bare(name)));
  return names.find((name) => OTHER_WORDS[name]?.split(" ").includes(word)) ?? nearest(key, alike);
}

/** Unknown keys are no error, since users add dummy keys to part version histories. */
export function unknownKeyWarnings(
  section: string,
  unknown: readonly string[],
  names: readonly string[],
): string[] {
  const warnings = unknown.slice(0, MAX_WARNINGS).map((key) => {
    const likely = likelyKey(key, names);
    const advice = likely === undefined ? "" : ` The nearest known key is ${likely}.`;
    return `${section} has the unknown key ${quote(key)}, which is ignored.${advice}`;
  });
  const more = unknown.length - warnings.length;
  return more > 0 ? [...warnings, `${section} has ${more} more unknown keys.`] : warnings;
}
