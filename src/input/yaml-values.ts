// From a parser's events to the values that Concourse would store.
import {
  boolYaml11Tag,
  EVENT_ID,
  type Event,
  floatCoreTag,
  getScalarValue,
  intCoreTag,
  intYaml11Tag,
  NOT_RESOLVED,
  nullYaml11Tag,
  SCALAR_STYLE,
  type ScalarEvent,
} from "js-yaml";
import { type Document, refuseDeepNesting } from "./document.ts";
import { Failure } from "./failure.ts";
import { isMapping } from "./schema.ts";
import { quote } from "./words.ts";

/** A document's text, and the events that point into it. */
export interface Yaml extends Document {
  readonly events: readonly Event[];
}

/** Where a value stands in the text. A collection starts at its key, and a root after the document before. */
export interface Place {
  readonly key: string | undefined;
  readonly start: number;
  /** Of its last scalar or alias. An empty value starts and ends where the one before it ends. */
  readonly end: number;
}

export interface RepeatedKey {
  readonly key: string;
  readonly first: number;
  readonly second: number;
}

/** A document's value. */
export interface Root {
  readonly value: unknown;
  readonly start: number;
}

interface Composition {
  readonly roots: readonly Root[];
  readonly repeats: readonly RepeatedKey[];
}

/** Above what `fly` takes, and far below what an alias bomb needs. */
const MAX_ALIASED_VALUES = 5_000_000;

const SCALAR_TAGS = [nullYaml11Tag, boolYaml11Tag, intYaml11Tag, intCoreTag, floatCoreTag];

/** Concourse reads YAML 1.1, in which 0700 is a number, but leaves 19:00 and dates as text. */
function parseScalar(text: string, event: ScalarEvent): unknown {
  const typed = getScalarValue(text, event);
  const isText =
    event.tagStart < 0
      ? event.style !== SCALAR_STYLE.PLAIN
      : !/^!!(null|bool|int|float)$/.test(text.slice(event.tagStart, event.tagEnd));
  if (isText || typed.includes(":")) return typed;
  for (const tag of SCALAR_TAGS) {
    const value = tag.resolve(typed, false, tag.tagName);
    if (value !== NOT_RESOLVED) return value;
  }
  return typed;
}

/** What a `<<` brings, the earlier of a list last so that it wins. Nothing if it is not keys and values. */
function mergedEntries(value: unknown): [string, unknown][] | undefined {
  const parts: unknown[] = Array.isArray(value) ? value.toReversed() : [value];
  return parts.every(isMapping) ? parts.flatMap((part) => Object.entries(part)) : undefined;
}

/** `revise` may replace each value, before an alias or a merge can copy it. */
export function compose(
  { name, text, events }: Yaml,
  revise: (value: unknown, place: Place) => unknown = (value) => value,
): Composition {
  const anchors = new Map<string, { value: unknown; size: number }>();
  const repeats: RepeatedKey[] = [];
  let [index, end, aliased] = [0, 0, 0];

  /** Steps over the end of a collection, if that comes next. */
  function closes(): boolean {
    if (events[index]?.type !== EVENT_ID.POP) return false;
    index++;
    return true;
  }

  function follow(anchor: string): unknown {
    const target = anchors.get(anchor);
    if (target === undefined) {
      throw new Failure(
        `${name} is not valid YAML: the alias ${quote(`*${anchor}`)} has no finished anchor above it. Add one, or quote values that start with *.`,
      );
    }
    aliased += target.size;
    if (aliased > MAX_ALIASED_VALUES)
      throw new Failure(`${name} has aliases for over ${MAX_ALIASED_VALUES} values, the limit. Use fewer.`);
    return target.value;
  }

  function list(): unknown[] {
    const items: unknown[] = [];
    while (!closes()) items.push(node());
    return items;
  }

  /** Each key overrides those above it, and so does each key that a `<<` brings. */
  function mapping(): Record<string, unknown> {
    const entries: [string, unknown][] = [];
    const seen = new Map<string, number>();
    while (!closes()) {
      const event = events[index] as Event;
      const isScalar = event.type === EVENT_ID.SCALAR;
      const typed = node();
      const key = isScalar ? getScalarValue(text, event) : JSON.stringify(typed).replace(/^"|"$/g, "");
      const first = seen.get(key);
      if (first !== undefined) repeats.push({ key, first, second: end });
      seen.set(key, end);
      const value = node(key, end);
      const merges = key === "<<" && isScalar && event.style === SCALAR_STYLE.PLAIN;
      for (const entry of (merges && mergedEntries(value)) || [[key, value]]) entries.push(entry);
    }
    return Object.fromEntries(entries);
  }

  function node(key?: string, from?: number): unknown {
    const before = index + aliased;
    const event = events[index++] as Exclude<Event, { type: typeof EVENT_ID.DOCUMENT | typeof EVENT_ID.POP }>;
    if (event.type === EVENT_ID.ALIAS) {
      end = event.anchorEnd;
      return revise(follow(text.slice(event.anchorStart, end)), { key, start: event.anchorStart, end });
    }
    let value: unknown;
    if (event.type === EVENT_ID.SCALAR) {
      end = Math.max(end, event.valueEnd);
      value = revise(parseScalar(text, event), {
        key,
        start: event.valueStart < 0 ? end : event.valueStart,
        end,
      });
    } else {
      const collection = event.type === EVENT_ID.MAPPING ? mapping() : list();
      value = revise(collection, { key, start: from ?? event.start, end });
    }
    if (event.anchorStart >= 0)
      anchors.set(text.slice(event.anchorStart, event.anchorEnd), { value, size: index + aliased - before });
    return value;
  }

  const roots: Root[] = [];
  // Each document's events are its opening, one node and its close.
  for (; index++ < events.length; index++) {
    const start = end;
    const value = node(undefined, start);
    refuseDeepNesting(value, name);
    roots.push({ value, start });
  }
  return { roots, repeats };
}
