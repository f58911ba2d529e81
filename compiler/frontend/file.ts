/** Reads an objective from a file of any kind. Only the front end that it needs is loaded. */
import type { Reading, ReadOptions } from "./typescript/index.js";

export const isNl = (path: string): boolean => /\.nl$/i.test(path);

export async function readObjective(path: string, options?: ReadOptions): Promise<Reading> {
  if (isNl(path)) return (await import("./nl/index.js")).readNl(path, options);
  return (await import("./typescript/file.js")).readFile(path, options);
}
