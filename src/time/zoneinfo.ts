// The system's zoneinfo files as luxon zones. Node's own rules are frozen at its release.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { FixedOffsetZone, Zone, type ZoneOffsetFormat } from "luxon";
import { readIfThere } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { quote } from "../input/words.ts";
import type { ZoneRules } from "./posix-rule.ts";
import { parseTzif } from "./tzif.ts";

class ZoneinfoZone extends Zone {
  readonly #name: string;
  readonly #rules: ZoneRules;

  constructor(name: string, rules: ZoneRules) {
    super();
    this.#name = name;
    this.#rules = rules;
  }

  override get type(): string {
    return "zoneinfo";
  }

  override get name(): string {
    return this.#name;
  }

  override get isUniversal(): boolean {
    return false;
  }

  override get isValid(): true {
    return true;
  }

  override offset(millis: number): number {
    return this.#rules(Math.floor(millis / 1000)).offset / 60;
  }

  override offsetName(millis: number): string {
    return this.#rules(Math.floor(millis / 1000)).abbreviation;
  }

  override formatOffset(millis: number, format: ZoneOffsetFormat): string {
    return FixedOffsetZone.instance(this.offset(millis)).formatOffset(millis, format);
  }

  override equals(other: Zone): boolean {
    return other.type === this.type && other.name === this.name;
  }
}

function zoneinfoFolder(): string {
  return process.env.TZDIR || "/usr/share/zoneinfo";
}

function listFolder(folder: string, recursive: boolean): string[] {
  try {
    return readdirSync(folder, { recursive, encoding: "utf8" });
  } catch {
    return [];
  }
}

function readContents(name: string): Buffer | undefined {
  return readIfThere(`${zoneinfoFolder()}/${name}`);
}

function inFolderCase(name: string): string {
  return name.split("/").reduce((found, part) => {
    const entries = listFolder(join(zoneinfoFolder(), found), false);
    return join(found, entries.find((entry) => entry.toLowerCase() === part.toLowerCase()) ?? part);
  }, "");
}

/** The zone in the file `name`, in any letter case. The caller has kept `name` inside the folder. */
export function loadZoneinfo(name: string): Zone | undefined {
  const file = readContents(name) ?? readContents(inFolderCase(name));
  if (file?.toString("latin1", 0, 4) !== "TZif") return undefined;
  const rules = parseTzif(file);
  if (rules === undefined)
    throw new Failure(`Its file in ${quote(zoneinfoFolder())} is damaged. Reinstall tzdata.`);
  return new ZoneinfoZone(name, rules);
}

/** The names of the form Area/City. */
export function zoneinfoNames(): string[] {
  return listFolder(zoneinfoFolder(), true).filter((name) => /^[A-Z]\w+\//.test(name));
}
