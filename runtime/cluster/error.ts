/** A cluster cannot be used. The message has the fix, and never a password. */
export class ClusterError extends Error {
  override readonly name = "ClusterError";
  readonly code = "IGOC_CLUSTER";
}
