// Stands in for `vitest` in the tests that mutants face. It only lists them, and `runner.js` runs them.
import { format } from "node:util";

// By a variable, so that the bundler does not point this import back at this file.
const real = "vitest";
export const { expect } = await import(real);
// Some matchers ask for the test's path, which only vitest's own runner knows.
Object.defineProperty(expect.getState(), "testPath", { value: undefined });

export const tests = [];

function withTables(declare) {
  const each = (rows) => (title, body) => {
    for (const row of rows)
      declare(format("%s %o", title, row), () => body(...(Array.isArray(row) ? row : [row])));
  };
  return Object.assign(declare, { each });
}

export const it = withTables((name, run) => tests.push({ id: String(tests.length), name, run }));
export const describe = withTables((_, declareTests) => declareTests());
