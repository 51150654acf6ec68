// Events wait here, and are handled one to a turn of the event loop. The sockets are read between any two,
// so a reply's arrival is noted before the slow work of verifying others.
import type { Event } from "../clock/protocol.ts";

/** More of one socket's packets than this are dropped, so that a flood cannot hold back the deadline. */
const MAX_WAITING_PER_SOCKET = 16;

type Post = (event: Event) => void;

interface Inbox {
  readonly post: Post;
  /** For the events of one request's socket. */
  readonly expect: () => Post;
  readonly close: () => void;
}

/** With `holdsReplies`, replies wait until every socket has been heard from, or the next wake. */
export function createInbox(handle: Post, holdsReplies: boolean): Inbox {
  const waiting: { event: Event; from?: object }[] = [];
  const unheard = new Set<object>();
  let turn: NodeJS.Immediate | undefined;
  let closed = false;

  const handleNext = (): void => {
    turn = undefined;
    const holding = holdsReplies && unheard.size > 0;
    const index = waiting.findIndex(({ event }) => !(holding && event.kind === "received"));
    const [next] = index < 0 ? [] : waiting.splice(index, 1);
    if (next === undefined) return;
    turn = setImmediate(handleNext);
    handle(next.event);
  };

  const add = (event: Event, from?: object): void => {
    if (closed) return;
    if (event.kind === "woke") unheard.clear();
    waiting.push({ event, from });
    turn ??= setImmediate(handleNext);
  };

  return {
    post: (event) => add(event),
    expect: () => {
      const socket = {};
      unheard.add(socket);
      return (event) => {
        unheard.delete(socket);
        if (waiting.filter(({ from }) => from === socket).length < MAX_WAITING_PER_SOCKET) add(event, socket);
      };
    },
    close: () => {
      closed = true;
      clearImmediate(turn);
    },
  };
}
