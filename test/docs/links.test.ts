import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../support/data.ts";
import { PAGES, readProse } from "./pages.ts";

/** As GitHub makes them. */
const listAnchors = (page) =>
  [...readProse(page).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

const listLinks = (page) =>
  [...readProse(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].map(([link, path, anchor]) => ({
    link,
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));

const DOCUMENTS = [...PAGES, "CHANGELOG.md"];

it.each(DOCUMENTS)("every link in %s leads to a file, and to a heading in it", (page) => {
  const broken = listLinks(page).filter(
    ({ target, anchor }) =>
      !existsSync(join(ROOT, target)) || (anchor && !listAnchors(target).includes(anchor)),
  );
  expect(broken.map(({ link }) => link)).toEqual([]);
});

it("the README links to every page", () => {
  const linked = ["README.md", ...listLinks("README.md").map(({ target }) => target)];
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual([]);
});
