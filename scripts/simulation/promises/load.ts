// Promise 4: a timer is gentle in every state, and soon works again.
import { HOUR, type Instant, MINUTE } from "../../../src/time/instant.ts";
import type { Check } from "../checks.ts";
import { isCutOff } from "../replies.ts";
import { isSameList, type Scenario } from "../scenario.ts";
import { isAsking } from "../worker.ts";
import { type Hold, hasSureQuorum, listedServers } from "./conditions.ts";

const MAX_REQUESTS = 400;
const GRACE = 15n * MINUTE;

/** Due at most hourly, with seven servers, the default settings, and a cache file that survives. */
function isCovered(scenario: Scenario): boolean {
  const { timer, settings, changes = [], steps, pauses, losses } = scenario;
  return (
    timer.isAtMostHourly &&
    listedServers(scenario).length === 7 &&
    Object.values(settings).every((value) => value === undefined) &&
    changes.every(({ servers }) => isSameList(scenario, { ...scenario, servers })) &&
    !(steps || pauses || losses)
  );
}

/** Gives the judge of one timer's checks, which it must see in order. */
export function loadJudge(first: Scenario, hold: Hold): (check: Check) => void {
  if (!isCovered(first)) return () => {};
  const counted = first.start + GRACE;
  let lastHour: Instant[] = [];
  let isDown = false;
  let checksWithQuorum = 0;
  return ({ scenario, began, ended, story, failure }) => {
    const sent = story.filter(isAsking).flatMap(({ requests }) => requests.map(({ truth }) => truth));
    lastHour = [...lastHour, ...sent].filter((at) => at >= counted && at > ended.truth - HOUR);
    if (ended.truth >= counted + HOUR || lastHour.length > MAX_REQUESTS)
      hold("4. a timer sends at most 400 requests in any hour", lastHour.length <= MAX_REQUESTS);

    const hasQuorum = hasSureQuorum(scenario) && !isCutOff(scenario, began.truth, ended.truth);
    checksWithQuorum = hasQuorum ? checksWithQuorum + 1 : 0;
    if (isDown && hasQuorum && (!failure || checksWithQuorum >= 3))
      hold("4. a timer works again within three checks of a quorum's return", !failure);
    isDown = failure !== undefined;
  };
}
