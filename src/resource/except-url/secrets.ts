// An error page may repeat the request, and a complaint about a body quotes some of it.
import { unescape as decode } from "node:querystring";
import { basicCredentials } from "../../network/http.ts";
import type { Feed } from "./keys.ts";

/** A shorter run of letters and digits could be any word or number. */
const SECRET_WORD = /[A-Za-z\d]{4,}/g;
const QUOTED = /"(?:[^"\\]|\\.)*"/g;

/** Hides each quotation in `message` that has a word of the URL or of a header's value, however it is escaped. */
export function hideSecrets(message: string, { url: text, headers }: Feed): string {
  const url = new URL(text);
  const parts = [url.username, url.password, url.pathname, url.search].flatMap((part) => [
    part,
    decode(part),
  ]);
  const words =
    [...parts, basicCredentials(url), ...Object.values(headers)].join(" ").match(SECRET_WORD) ?? [];
  // A long quotation is cut off, perhaps within a word.
  const starts = words.map((word) => word.slice(0, 6));
  return message.replace(QUOTED, (quoted) =>
    starts.some((start) => quoted.includes(start)) ? "(text that repeats a part of the request)" : quoted,
  );
}
