// What a gate goes by: its source's windows and closed time, and the freezes of its file.
import { Failure } from "../../input/failure.ts";
import type { ClosureList } from "../../schedule/closed/closures.ts";
import { describeRule, gateHints } from "../../schedule/hints/gate.ts";
import { buildOpenTime } from "../../schedule/open.ts";
import type { Source } from "../source.ts";
import type { Worker } from "../worker.ts";
import type { GateParams } from "./params.ts";
import { judgeGate, judgeUnread } from "./ruling.ts";
import type { Look } from "./waiting.ts";

export async function prepareGate(
  { schedule }: Source,
  { runway = 0n, except_file: path, override }: GateParams,
  folder: string,
  { log }: Worker,
): Promise<Look> {
  log("gate", `the rule is: ${describeRule(schedule)}`);
  let extra: ClosureList = [];
  try {
    if (path !== undefined)
      extra = await (await import("./except-file.ts")).readExceptFile(path, folder, schedule.zone);
    const gate = { openTime: await buildOpenTime(schedule, extra), zone: schedule.zone, runway, override };
    let isFirstLook = true;
    return async ({ estimate }) => {
      for (const { code, text } of isFirstLook ? gateHints(gate.openTime, estimate) : [])
        log(code === "interval-without-duration" ? "warning" : "hint", text);
      isFirstLook = false;
      return { judge: (reading) => judgeGate(gate, reading) };
    };
  } catch (error) {
    if (override === undefined || path === undefined || !(error instanceof Failure)) throw error;
    return async () => ({ judge: () => judgeUnread(error, override) });
  }
}
