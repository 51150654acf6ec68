// Advice on a source that is valid, and keeps its meaning, but seldom does what its author wants.
import { type Duration, SECOND } from "../../time/instant.ts";

export interface Hint {
  /** Names the kind of hint, for code that picks among them. The wording may change. */
  readonly code: string;
  readonly text: string;
}

/** The longest that Concourse was seen to leave between two checks. */
export const CHECK_GAP: Duration = 87n * SECOND;
