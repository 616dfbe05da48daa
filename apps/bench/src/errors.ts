/** A failure that the command explains in its message, without a stack. */
export class BenchError extends Error {
  override readonly name = "BenchError";
}
