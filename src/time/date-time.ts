// luxon's DateTime, for formats and cron. The other modules need only its zones, and so load a tenth of it.
import { DateTime, Settings, type Zone } from "luxon";
import { type Instant, toMillis } from "./instant.ts";

// Without a locale luxon asks Intl for the host's, which costs 20 ms and would vary by worker.
Settings.defaultLocale = "en-US";

export function dateTimeIn(zone: Zone, instant: Instant): DateTime {
  return DateTime.fromMillis(toMillis(instant), { zone });
}
