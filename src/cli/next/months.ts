// Months drawn as `cal` draws them, two abreast so that marks fit in 80 columns.
import { type Day, dayOfWeek, MONTH_NAMES } from "../../time/calendar.ts";
import { DAY, END_OF_TIME, toMillis } from "../../time/instant.ts";

export interface Month {
  readonly title: string;
  readonly first: Day;
  readonly length: number;
}

/** Two digits, two marks and a space. */
const CELL = 5;
const WIDTH = 7 * CELL;
const ABREAST = 2;
const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
const DAY_MS = toMillis(DAY);

/** "2027-01-04". */
export function formatDay(day: Day): string {
  return new Date(day * DAY_MS).toISOString().slice(0, 10);
}

/** `count` months, from the one that holds `day`. */
export function monthsFrom(day: Day, count: number): Month[] {
  const months: Month[] = [];
  const date = new Date(day * DAY_MS);
  date.setUTCDate(1);
  while (months.length < count && date.getTime() < toMillis(END_OF_TIME)) {
    const title = `${MONTH_NAMES[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
    const first = date.getTime() / DAY_MS;
    months.push({ title, first, length: date.setUTCMonth(date.getUTCMonth() + 1) / DAY_MS - first });
  }
  return months;
}

function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** `marksOn` gives nothing for a day that is past, which is drawn as a dot. */
export function drawMonths(months: readonly Month[], marksOn: (day: Day) => string | undefined): string[] {
  const draw = ({ title, first, length }: Month): string[] => {
    const blanks: string[] = Array((dayOfWeek(first) + 6) % 7).fill("");
    const days = Array.from({ length }, (_, index) => {
      const marks = marksOn(first + index);
      return marks === undefined ? " ." : String(index + 1).padStart(2) + marks;
    });
    const cells = [...WEEKDAYS, ...blanks, ...days].map((cell) => cell.padEnd(CELL));
    return [title.padStart((WIDTH - 3 + title.length) / 2), ...chunks(cells, 7).map((week) => week.join(""))];
  };
  return chunks(months.map(draw), ABREAST).flatMap((row) => {
    const height = Math.max(...row.map(({ length }) => length));
    const line = (index: number): string =>
      row.map((lines) => (lines[index] ?? "").padEnd(WIDTH)).join("    ");
    return ["", ...Array.from({ length: height }, (_, index) => line(index).trimEnd())];
  });
}
