/** The version numbers on the wire. Drafts 12 to 19 share one. */
export const VERSION = {
  rfc10049: 1,
  draft07: 0x80000007,
  draft08: 0x80000008,
  draft11: 0x8000000b,
  draft12: 0x8000000c,
} as const;
