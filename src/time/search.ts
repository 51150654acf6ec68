/** In an ascending sequence of `count` times, how many have passed. It takes log n steps. */
export function countPassed(count: number, hasPassed: (index: number) => boolean): number {
  let passed = 0;
  for (let limit = count; passed < limit; ) {
    const middle = (passed + limit) >>> 1;
    if (hasPassed(middle)) passed = middle + 1;
    else limit = middle;
  }
  return passed;
}
