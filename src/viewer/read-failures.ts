/** Why bytes could not be had, in the same words from the page and from a worker. */
export const READ_FAILURES = {
  blob: "the file has changed or gone since it was opened; open it again",
  server: "pekit view is no longer running",
} as const;
