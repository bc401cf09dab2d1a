/** For an interface whose result has no place for warnings. `node --no-warnings` silences them. */
export function emitWarning(code: string, message: string): void {
  process.emitWarning(message, { type: "PekitWarning", code });
}
