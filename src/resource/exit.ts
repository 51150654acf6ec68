export const EXIT = {
  fine: 0,
  failed: 1,
  usage: 2,
  /** A contradiction, or too much skew, was shown. */
  alarm: 3,
  /** As a shell reports SIGTERM. */
  terminated: 143,
} as const;
