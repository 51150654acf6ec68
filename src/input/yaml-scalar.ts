// The type that Concourse gives to a scalar.
import {
  boolYaml11Tag,
  floatCoreTag,
  getScalarValue,
  intCoreTag,
  intYaml11Tag,
  NOT_RESOLVED,
  nullYaml11Tag,
  SCALAR_STYLE,
  type ScalarEvent,
} from "js-yaml";

const SCALAR_TAGS = [nullYaml11Tag, boolYaml11Tag, intYaml11Tag, intCoreTag, floatCoreTag];

/** Concourse reads YAML 1.1, in which 0700 is a number, but leaves 19:00 and dates as text. */
export function scalarOf(text: string, event: ScalarEvent): unknown {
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
