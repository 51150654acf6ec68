// The parts of the cluster's benchmark: the timers of each, and how their slots are judged. Times are in seconds.
import { judged, median } from "../bench/measure.ts";
import type { Outcome, Timer } from "./observe.ts";

export interface Part {
  /** Timers that have at least `count` slots between them, from `first` on. */
  readonly timers: (first: number, count: number) => Timer[];
  /** How long after a slot its build has ended, at worst. */
  readonly coolDown: number;
  readonly report: (outcomes: readonly Outcome[]) => void;
}

const SERVER_RADIUS = 3;
const VERSION_LIMIT = SERVER_RADIUS + 2;
const TASK_LIMIT = SERVER_RADIUS + 5;
const LEAST_JUDGED = 30;
/** What `punctual: true` stands for. */
const PUNCTUAL = 100;
const MIN_AGE = 120;
const DAY = 86_400;

/** 121, 123, 127, 129, 131 and so on. None shares a factor with the scheduler's 10 s, so each slot meets it elsewhere. */
const PERIODS = Array.from({ length: 50 }, (_, index) => 121 + index).filter((n) => n % 2 > 0 && n % 5 > 0);

/** For each period, its slots from `first` on, counted from midnight, until there are `count` in all. */
function slotsByPeriod(periods: readonly number[], first: number, count: number): number[][] {
  const slots = periods.map((): number[] => []);
  for (let second = first; slots.flat().length < count; second++) {
    for (const [index, period] of periods.entries())
      if ((second % DAY) % period === 0) slots[index].push(second);
  }
  return slots;
}

function movingTimers(prefix: string, keys: object, plan: (name: string) => object[]): Part["timers"] {
  return (first, count) => {
    const start_after = new Date(first * 1000).toISOString().replace(".000", "");
    return slotsByPeriod(PERIODS, first, count).map((slots, index) => {
      const name = `${prefix}-${PERIODS[index]}`;
      const source = { interval: `${PERIODS[index]}s`, align: true, start_after, ...keys };
      return { name, source, plan: plan(name), slots };
    });
  };
}

function everyMinute(prefix: string, keys: object, first: number, count: number): Timer[] {
  return slotsByPeriod([60, 60, 60, 60, 60], first, count).map((slots, index) => {
    const name = `${prefix}-${index}`;
    const source = { cron: "* * * * *", label: name, ...keys };
    return { name, source, plan: [{ get: name, trigger: true, version: "every" }], slots };
  });
}

/** How long after `slot + offset` each event came. A slot without one is left out. */
function delays(outcomes: readonly Outcome[], event: "version" | "build" | "task", offset = 0): number[] {
  return outcomes.flatMap(({ slot, [event]: time }) => (time === undefined ? [] : [time - slot - offset]));
}

function show(label: string, values: readonly number[], digits = 1): void {
  const [least, middle, most] = [Math.min(...values), median(values), Math.max(...values)];
  const range = `${least.toFixed(digits)} to ${most.toFixed(digits)}`;
  console.log(`  ${label.padEnd(24)} ${middle.toFixed(digits)} s (${range}), of ${values.length}`);
}

function judge(limit: string, isMet: boolean): void {
  console.log(`  ${judged(isMet)}: ${limit}`);
}

function showSlots(title: string, outcomes: readonly Outcome[]): void {
  console.log(`\n${title}: ${delays(outcomes, "build").length} of ${outcomes.length} slots built`);
  show("the version is out", delays(outcomes, "version"));
  show("the build starts", delays(outcomes, "build"), 0);
}

function judgeNoneLost(outcomes: readonly Outcome[]): void {
  judge("every slot is built", delays(outcomes, "build").length === outcomes.length);
  judge("no version is early", Math.min(...delays(outcomes, "version")) >= 0);
}

/** Why Concourse, by its own record, left no check to sleep until this slot. */
function whyUnwatched({ slot, check, versionBefore = 0 }: Outcome): string | undefined {
  if (check === undefined) return "Concourse had not yet begun a check";
  const { start_time, end_time, log } = check;
  // The resource begins a line with "error:" whenever the failure is its own.
  if (log !== undefined && !/^error: /m.test(log) && end_time <= slot + VERSION_LIMIT)
    return `Concourse stopped the sleeping check ${slot - end_time} s before it`;
  if (versionBefore >= start_time) return "the last check before it had to emit the slot before";
  // The servers give whole seconds, as does Concourse's record.
  if (slot - start_time >= PUNCTUAL - 1) return `the last check began ${slot - start_time} s before it`;
  return undefined;
}

function reportPunctual(outcomes: readonly Outcome[]): void {
  showSlots("With punctual", outcomes);
  const isOnTime = ({ slot, version = Infinity }: Outcome): boolean => version - slot <= VERSION_LIMIT;
  for (const outcome of outcomes.filter((each) => !isOnTime(each))) {
    const why = whyUnwatched(outcome) ?? "a check could have waited for it";
    console.log(`  ${outcome.timer.name} was ${delays([outcome], "version")[0]?.toFixed(1)} s late: ${why}`);
  }
  const ours = outcomes.filter((outcome) => isOnTime(outcome) || whyUnwatched(outcome) === undefined);
  showSlots("Of those, the slots that a check could wait for", ours);
  judgeNoneLost(outcomes);
  judge(`a check could wait for at least ${LEAST_JUDGED}`, ours.length >= LEAST_JUDGED);
  judge(`each of their versions is out within ${VERSION_LIMIT} s`, ours.every(isOnTime));
}

function reportMinAge(outcomes: readonly Outcome[]): void {
  showSlots("Without punctual", outcomes);
  const tasks = delays(outcomes, "task", MIN_AGE);
  const onTime = tasks.filter((late) => late <= TASK_LIMIT).length;
  console.log(
    `\nThe same builds, with min_age: ${onTime} tasks began within ${TASK_LIMIT} s of the wanted time`,
  );
  show("the first task begins", tasks);
  for (const { timer, slot, build = Number.NaN, task = Infinity } of outcomes) {
    const late = task - slot - MIN_AGE;
    if (late > TASK_LIMIT)
      console.log(
        `  ${timer.name} was ${late.toFixed(1)} s late, in a build that started ${build - slot} s after its slot`,
      );
  }
  judgeNoneLost(outcomes);
  judge("no task is early", Math.min(...tasks) >= 0);
  judge(`nineteen tasks in twenty begin within ${TASK_LIMIT} s`, onTime * 20 >= outcomes.length * 19);
}

function reportBacklog(outcomes: readonly Outcome[]): void {
  const named = (prefix: string): Outcome[] => outcomes.filter(({ timer }) => timer.name.startsWith(prefix));
  showSlots("Every minute", named("minute"));
  showSlots("Every minute, with backlog", named("backlog"));
  judgeNoneLost(named("backlog"));
}

const FIRST_TASK = {
  task: "first",
  config: {
    platform: "linux",
    image_resource: { type: "registry", source: { repository: "roughtime-resource" } },
    run: { path: "bash", args: ["-c", "echo began $EPOCHREALTIME"] },
  },
};

/** Runs the task once beforehand, so that the worker has its image, as for any job that has run before. */
const IMAGE_FETCHER: Timer = {
  name: "image",
  source: { interval: "24h" },
  plan: [{ get: "image", trigger: true }, FIRST_TASK],
  slots: [],
};

const earlyTimers = movingTimers("early", {}, (name) => [
  { get: name, trigger: true, params: { min_age: `${MIN_AGE}s` } },
  FIRST_TASK,
]);

export const PARTS: Readonly<Record<string, Part>> = {
  punctual: {
    timers: movingTimers("punctual", { punctual: true }, (name) => [{ get: name, trigger: true }]),
    coolDown: 125,
    report: reportPunctual,
  },
  "min-age": {
    timers: (first, count) => [IMAGE_FETCHER, ...earlyTimers(first, count)],
    coolDown: MIN_AGE + 20,
    report: reportMinAge,
  },
  backlog: {
    timers: (first, count) => [
      ...everyMinute("minute", {}, first, count / 2),
      ...everyMinute("backlog", { backlog: 10 }, first, count / 2),
    ],
    coolDown: 140,
    report: reportBacklog,
  },
};
