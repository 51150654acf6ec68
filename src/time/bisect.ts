/** How many of `count` sorted items lie before a point. It asks `isBefore` of log n of them. */
export function countBefore(count: number, isBefore: (index: number) => boolean): number {
  let before = 0;
  for (let limit = count; before < limit; ) {
    const middle = (before + limit) >>> 1;
    if (isBefore(middle)) before = middle + 1;
    else limit = middle;
  }
  return before;
}
