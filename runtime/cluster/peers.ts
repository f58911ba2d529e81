/** BullMQ and ioredis, which are loaded only when a cluster is used. */
import { createRequire } from "node:module";
import { join } from "node:path";
import { ClusterError } from "./error.js";

export interface Peers {
  readonly bullmq: typeof import("bullmq");
  readonly ioredis: typeof import("ioredis");
}

/** As in `peerDependencies`. */
const MAJORS = { bullmq: 6, ioredis: 6 };

/** Looks from igoc's own folder, then from the current one: igoc may be installed globally, or run by npx. */
function load(name: keyof Peers): unknown {
  let found = "is not installed";
  for (const from of [import.meta.url, join(process.cwd(), "/")]) {
    const require = createRequire(from);
    let version: string;
    try {
      ({ version } = require(`${name}/package.json`));
    } catch {
      continue;
    }
    if (Number.parseInt(version, 10) === MAJORS[name]) return require(name);
    found = `has version ${version}`;
  }
  const wanted = Object.entries(MAJORS).map((entry) => entry.join("@"));
  throw new ClusterError(
    `A cluster needs the packages bullmq and ioredis, and ${name} ${found}. In this folder, run: npm install ${wanted.join(" ")}`,
  );
}

export const loadPeers = (): Peers => ({ bullmq: load("bullmq"), ioredis: load("ioredis") }) as Peers;
