// An error page or a sheet's title may repeat the request, and what the log says of a body quotes some of it.
import { unescape as decode } from "node:querystring";
import { basicCredentials } from "../../network/http.ts";
import type { Feed } from "./keys.ts";

/** A shorter run of letters and digits could be any word or number. */
const SECRET_WORD = /[A-Za-z\d]{4,}/g;
/** Paths are mostly made of these, as in /policy/freezes-2027.yml, and so are the titles that a message must name. */
const PLAIN_WORD = /^(?:[A-Za-z][a-z]{3,11}|\d{4})$/;
const QUOTED = /"(?:[^"\\]|\\.)*"/g;
const SLASH = /\/|%2f/i;

function wordsIn(parts: readonly string[]): string[] {
  return [...parts, ...parts.map((part) => decode(part))].join(" ").match(SECRET_WORD) ?? [];
}

/**
 * Hides each quotation in `message` that has a word of the URL or of a header's value, however it is escaped.
 * A plain word of the path counts only in a quotation that may be a path.
 */
export function hideSecrets(message: string, { url: text, headers }: Feed): string {
  const url = new URL(text);
  const credentials = [url.username, url.password, basicCredentials(url) ?? "", ...Object.values(headers)];
  const [path, others] = [wordsIn([url.pathname]), wordsIn([url.search, ...credentials])];
  const repeatsRequest = (quoted: string): boolean =>
    [...others, ...path.filter((word) => SLASH.test(quoted) || !PLAIN_WORD.test(word))]
      // A long quotation is cut off, perhaps within a word.
      .some((word) => quoted.includes(word.slice(0, 6)));
  return message.replace(QUOTED, (quoted) =>
    repeatsRequest(quoted) ? "(text that repeats a part of the request)" : quoted,
  );
}
