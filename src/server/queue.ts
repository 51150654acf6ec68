import type { Responder } from "./responder.ts";

/** A tree of 64 leaves keeps the largest reply, Google's, under the 1024 bytes of a request. */
const MAX_BATCH = 64;
const MAX_WAITING = 1024;

/** Called once for each request, with nothing where the request was ignored or shed. */
type Answer = (reply: Uint8Array | undefined) => void;

export type Submit = (packet: Uint8Array, answer: Answer) => void;

/** Collects requests for as long as each turn of the event loop brings more, so that they share a signature. */
export function createQueue(respond: Responder, onError: (error: unknown) => void): Submit {
  const waiting: { packet: Uint8Array; answer: Answer }[] = [];

  const answerBatch = (): void => {
    const batch = waiting.splice(0, MAX_BATCH);
    if (waiting.length > 0) setImmediate(gather, 0);
    let replies: ReturnType<Responder> = [];
    try {
      replies = respond(batch.map(({ packet }) => packet));
    } catch (error) {
      onError(error);
    }
    for (const [index, { answer }] of batch.entries()) answer(replies[index]);
  };

  // A turn reads at most 32 datagrams, and in a flood few of those are requests.
  const gather = (seen: number): void => {
    if (waiting.length > seen && waiting.length < MAX_BATCH) setImmediate(gather, waiting.length);
    else answerBatch();
  };

  return (packet, answer) => {
    if (waiting.length >= MAX_WAITING) {
      answer(undefined);
      return;
    }
    if (waiting.length === 0) setImmediate(gather, 0);
    waiting.push({ packet, answer });
  };
}
