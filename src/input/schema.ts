// Building blocks for zod schemas whose every complaint reads "key: got value. Fix."
import * as z from "zod/mini";
import { Failure } from "./failure.ts";
import { quote, tidy } from "./words.ts";

export type Schema<T> = z.ZodMiniType<T, unknown>;

/** Optional keys. A schema is built only if its key is present, since building them all costs milliseconds. */
export type Fields = Readonly<Record<string, () => Schema<unknown>>>;
export type ValuesOf<F extends Fields> = { readonly [Key in keyof F]?: z.output<ReturnType<F[Key]>> };

const MAX_COMPLAINTS = 10;

/** A URL under the wrong key is as secret as under the right one. */
function withoutUrl(text: string): string {
  return text.replace(/\b((?:https?|webcals?):\/\/).*/is, "$1…");
}

function describe(value: unknown): string {
  if (value === undefined || value === null) return "nothing";
  if (typeof value === "string") return quote(withoutUrl(value));
  if (typeof value === "number") return `the number ${value}`;
  if (Array.isArray(value)) return value.length === 0 ? "an empty list" : "a list";
  return typeof value === "object" ? "an object" : String(value);
}

export function complaint(key: string, value: unknown, fix: string): string {
  return `${key}: got ${describe(value)}. ${fix}`;
}

/** Runs `parse`, and puts the place and the value before the fix that it throws. */
export function parseAt<T>(place: string, value: unknown, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof Failure ? new Failure(complaint(place, value, error.message)) : error;
  }
}

function formatKeyPath(root: string, path: readonly PropertyKey[]): string {
  return path.reduce<string>((key, part) => {
    if (typeof part !== "string") return `${key}[${String(part)}]`;
    if (!/^[\w-]{1,64}$/.test(part)) return `${key}[${quote(part)}]`;
    return key === "" ? part : `${key}.${part}`;
  }, root);
}

/** Parses `value`, or fails with a line for each fault. `root` is the name of the value itself. */
export function parseWith<T>(schema: Schema<T>, value: unknown, root: string): T {
  const result = z.safeParse(schema, value, { reportInput: true });
  if (result.success) return result.data;
  const issues = result.error.issues.slice(0, MAX_COMPLAINTS);
  throw new Failure(
    issues.map(({ path, input, message }) => complaint(formatKeyPath(root, path), input, message)).join("\n"),
  );
}

/** Parses the keys that `fields` knows. `null` means absent. */
export function parseFields<F extends Fields>(
  fields: F,
  value: Readonly<Record<string, unknown>>,
  root: string,
): ValuesOf<F> {
  const present = Object.entries(fields).filter(([key]) => value[key] !== undefined && value[key] !== null);
  const shape = Object.fromEntries(present.map(([key, schema]) => [key, schema()]));
  return present.length === 0 ? {} : (parseWith(z.object(shape), value, root) as ValuesOf<F>);
}

/** Whatever `parse` reads. A `Failure` that it throws holds the fix, and `blamed` picks the value to quote. */
export function parsed<Out, In = unknown>(
  parse: (value: In) => Out,
  blamed = (value: In): unknown => value,
): z.ZodMiniType<Out, In> {
  return z.transform((input: In, context) => {
    try {
      return parse(input);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      context.issues.push({ code: "custom", input: blamed(input), message: error.message });
      return z.NEVER;
    }
  }) as z.ZodMiniType<Out, In>;
}

/** Text that `parse` reads. `fix` answers a value of another type. */
export function parsedText<T>(parse: (text: string) => T, fix: string): Schema<T> {
  return z.pipe(z.string({ error: fix }), parsed(parse));
}

/** One piece of text or a list of them, which `parse` reads as a list. */
export function parsedTexts<T>(parse: (texts: string[]) => T, fix: string): Schema<T> {
  const read = parsed(parse, (texts) => (texts.length === 1 ? texts[0] : texts));
  const list = z.pipe(z.array(z.string({ error: fix }), { error: fix }), read);
  return z.pipe(
    z.transform((value: unknown) => (typeof value === "string" ? [value] : value)),
    list,
  );
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** An object, passed on as it is: zod's own records would drop a key named `__proto__`. */
export function mapping(fix: string): Schema<Record<string, unknown>> {
  return parsed((value) => {
    if (!isMapping(value)) throw new Failure(fix);
    return value;
  });
}

/** An object whose values are all text, passed on as it is. */
export function textMapping(fix: string): Schema<Record<string, string>> {
  const allText = z.transform((fields: Record<string, unknown>, { issues }) => {
    for (const [key, input] of Object.entries(fields)) {
      if (typeof input !== "string") issues.push({ code: "custom", path: [key], input, message: fix });
    }
    return fields as Record<string, string>;
  });
  return z.pipe(mapping(fix), allText);
}

export function flag(): Schema<boolean> {
  return parsed((value) => {
    const word = typeof value === "string" ? tidy(value).toLowerCase() : value;
    if (word === true || word === "true" || word === "yes") return true;
    if (word === false || word === "false" || word === "no") return false;
    throw new Failure("Write true or false.");
  });
}

/** A whole number from 1 up, also as text, which is how a flag or a `((var))` gives it. */
export function count(most = Number.MAX_SAFE_INTEGER): Schema<number> {
  return parsed((value) => {
    const number = typeof value === "string" && /^\d+$/.test(value.trim()) ? Number(value) : value;
    if (typeof number !== "number" || !Number.isInteger(number) || number < 1)
      throw new Failure("Write a whole number, 1 or more.");
    if (number > most) throw new Failure(`Write at most ${most}.`);
    return number;
  });
}
