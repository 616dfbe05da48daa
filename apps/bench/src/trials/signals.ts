/** For a trial that starts servers: exit handlers end them, and a signal alone would skip those. */
export function exitOnSignals(): void {
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
}
