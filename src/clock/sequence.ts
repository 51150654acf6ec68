// The RFC's chained measurement (§8.2): servers in turn, twice, each nonce made from the reply before.

import { systemResolver } from "../network/resolver.ts";
import { after, tick } from "../time/host.ts";
import { type Duration, min, SECOND } from "../time/instant.ts";
import type { Sample } from "./exchange.ts";
import { type InquiryOptions, inquire } from "./inquiry.ts";
import type { Hearing } from "./survey.ts";

const PASSES = 2;

/** One try for a server that has a stand-in, and three for one that has none. */
const PATIENCE = { replaceable: SECOND, needed: 3n * SECOND } as const;

interface SequenceOptions {
  /** In order of preference. Those after the first `size` stand in for any that fail. */
  readonly candidates: readonly Hearing[];
  readonly size: number;
  readonly timeout: Duration;
  /** What the first nonce follows from. Without it, that nonce is random. */
  readonly seed?: Uint8Array;
  /** A reply that is turned down is left out, as if the server had failed. */
  readonly admits?: (sample: Sample, chain: readonly Sample[]) => boolean;
  readonly debug?: ((line: string) => void) | undefined;
}

function askOnce(
  { server, sample }: Hearing,
  limit: Duration,
  options: Omit<InquiryOptions, "changed">,
): Promise<Sample | undefined> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      inquiry.stop();
      resolve(inquiry.sample);
    };
    const changed = (): void => {
      if (inquiry.sample !== undefined || inquiry.refused) finish();
    };
    const timer = after(limit, finish);
    const inquiry = inquire(server, { ...options, route: sample?.route, changed });
  });
}

/** Gives as much of the chain as could be had by the deadline. */
export async function measureSequence(options: SequenceOptions): Promise<Sample[]> {
  const { size, seed, admits = () => true, debug } = options;
  const deadline = tick() + options.timeout;
  const resolver = systemResolver();
  const queue = [...options.candidates];
  const passedOver = new Set<Hearing>();
  const chain: Sample[] = [];
  const passesOf = ({ server }: Hearing): number => chain.filter((link) => link.server === server).length;

  while (tick() < deadline) {
    const [next] = queue.slice(0, size).sort((a, b) => passesOf(a) - passesOf(b));
    if (next === undefined || passesOf(next) >= PASSES) break;
    const hasStandIn = queue.length > size && !passedOver.has(next);
    const limit = min(PATIENCE[hasStandIn ? "replaceable" : "needed"], deadline - tick());
    const sample = await askOnce(next, limit, {
      resolver,
      debug,
      previous: chain.at(-1)?.link.reply ?? seed,
    });
    if (sample !== undefined && admits(sample, chain)) {
      chain.push(sample);
      continue;
    }
    queue.splice(queue.indexOf(next), 1);
    // A server that lost its place after one try waits at the back, in case the stand-ins fail too.
    if (hasStandIn) queue.push(next);
    passedOver.add(next);
  }
  resolver.close();
  return chain;
}
