import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** A real Redis: the server that REDIS_SERVER names, or else the first on the PATH. */
export function findRedis(): string | undefined {
  const candidates = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "redis-server"));
  return process.env.REDIS_SERVER || candidates.find((candidate) => existsSync(candidate));
}

export const NO_REDIS =
  "The tests of clusters need Redis. Install it (apt install redis-server), or set REDIS_SERVER to its path.";
