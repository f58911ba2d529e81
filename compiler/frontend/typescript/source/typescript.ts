/** Loads ts-morph's TypeScript parser, 9 MB of JavaScript, as quickly as it can be had. */
import { createRequire } from "node:module";
import type { ts } from "ts-morph";
import { loadCached } from "../../../support/cached.js";

export type TypeScript = typeof ts;

const WARM_UP = `export const a = [[-1, 0.5]].map((b) => ({ b }));
export default function f(x: number[]): number { for (let i = 0; i < 2; i++) if (i) x[i] += g.h(i) ** 2; return 1; }`;

let loaded: TypeScript | undefined;

export function loadTypeScript(): TypeScript {
  loaded ??= load();
  return loaded;
}

function load(): TypeScript {
  const require = createRequire(import.meta.url);
  let path: string;
  try {
    path = createRequire(require.resolve("ts-morph")).resolve("@ts-morph/common/dist/typescript.js");
  } catch {
    return require("ts-morph").ts;
  }
  const { exports, save } = loadCached<TypeScript>(path, "typescript");
  if (save) {
    exports.createSourceFile("warm.ts", WARM_UP, exports.ScriptTarget.Latest);
    save();
  }
  return exports;
}
