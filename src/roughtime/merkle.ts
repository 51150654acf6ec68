// The tree that lets one signature answer many requests (RFC 10049 §5.3).
import { equal } from "./bytes.ts";
import { malformed } from "./fault.ts";
import type { Wire } from "./wire.ts";

const MAX_PATH_NODES = 32;
const LEAF_PREFIX = Uint8Array.of(0);
const NODE_PREFIX = Uint8Array.of(1);

interface Inclusion {
  readonly leaf: Uint8Array;
  readonly index: number;
  /** The siblings from the leaf up, end to end. */
  readonly path: Uint8Array;
  readonly root: Uint8Array;
}

interface Tree {
  readonly root: Uint8Array;
  readonly buildPath: (index: number) => Uint8Array;
}

function leafHash(wire: Wire, leaf: Uint8Array): Uint8Array {
  return wire.hash(Buffer.concat([LEAF_PREFIX, leaf]));
}

function nodeHash(wire: Wire, left: Uint8Array, right: Uint8Array): Uint8Array {
  return wire.hash(Buffer.concat([NODE_PREFIX, left, right]));
}

export function buildTree(wire: Wire, leaves: readonly Uint8Array[]): Tree {
  const filler = new Uint8Array(wire.hashSize);
  const levels: Uint8Array[][] = [];
  let level = leaves.map((leaf) => leafHash(wire, leaf));
  while (level.length > 1) {
    const below = level;
    levels.push(below);
    level = below.flatMap((left, index) =>
      index % 2 === 0 ? [nodeHash(wire, left, below[index + 1] ?? filler)] : [],
    );
  }
  return {
    root: level[0] ?? filler,
    buildPath: (index) =>
      Buffer.concat(levels.map((nodes, height) => nodes[(index >> height) ^ 1] ?? filler)),
  };
}

export function isIncluded(wire: Wire, { leaf, index, path, root }: Inclusion): boolean {
  const height = path.length / wire.hashSize;
  if (!Number.isInteger(height) || height > MAX_PATH_NODES) throw malformed(`PATH has ${path.length} bytes`);
  if (index >= 2 ** height) return false;

  const walk = (bitOfLeftChild: number): Uint8Array => {
    let hash = leafHash(wire, leaf);
    for (let level = 0; level < height; level++) {
      const sibling = path.subarray(level * wire.hashSize, (level + 1) * wire.hashSize);
      const isLeft = ((index >>> level) & 1) === bitOfLeftChild;
      hash = isLeft ? nodeHash(wire, hash, sibling) : nodeHash(wire, sibling, hash);
    }
    return hash;
  };
  return equal(walk(0), root) || (wire.acceptsMirroredPath && equal(walk(1), root));
}
