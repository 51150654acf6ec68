// Stands in for `vitest` in the tests that mutants face. It only lists them, and `runner.js` runs them.
import { format } from "node:util";

export const { expect } = await import(`${"vitest"}`);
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
