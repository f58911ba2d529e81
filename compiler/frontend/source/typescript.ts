/**
 * Loads ts-morph's TypeScript parser. Compiling its 9 MB of JavaScript would be most of a short run, so V8's code is
 * kept in the user's cache folder. The cache only ever saves time: if anything is wrong with it, it is passed over.
 */
import { isAscii } from "node:buffer";
import { createHash, randomUUID } from "node:crypto";
import {
  closeSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import type { ts } from "ts-morph";

export type TypeScript = typeof ts;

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
  const cachedData = readCache(path);
  const script = new Script(readAsFunction(path), { filename: path, cachedData });
  const module = { exports: {} as TypeScript };
  script.runInThisContext()(module, module.exports, createRequire(path), path, dirname(path));
  if (cachedData === undefined || script.cachedDataRejected) {
    // V8 compiles a function when it is first called, so the parser runs once before its code is saved.
    module.exports.createSourceFile("warm.ts", WARM_UP, module.exports.ScriptTarget.Latest);
    writeCache(path, script.createCachedData());
  }
  return module.exports;
}

/** A CommonJS file in its wrapper. Decoding as UTF-8 and then joining strings would take twice as long. */
function readAsFunction(path: string): string {
  const [head, tail] = ["(function (module, exports, require, __filename, __dirname) {", "\n})"];
  const { size } = statSync(path);
  const bytes = Buffer.alloc(head.length + size + tail.length);
  const descriptor = openSync(path, "r");
  try {
    readSync(descriptor, bytes, bytes.write(head), size, 0);
  } finally {
    closeSync(descriptor);
  }
  bytes.write(tail, head.length + size);
  return bytes.toString(isAscii(bytes) ? "latin1" : "utf8");
}

const WARM_UP = `export const a = [[-1, 0.5]].map((b) => ({ b }));
export default function f(x: number[]): number { for (let i = 0; i < 2; i++) if (i) x[i] += g.h(i) ** 2; return 1; }`;

const digest = (data: Uint8Array | string): Buffer => createHash("sha1").update(data).digest();
const DIGEST_BYTES = 20;

function cacheFile(library: string): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const home =
    XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  const { size, mtimeMs } = statSync(library);
  const key = digest([library, size, mtimeMs, process.version, process.arch].join("\n"));
  return join(home, "igoc", `typescript-${key.toString("hex", 0, 8)}.bin`);
}

/** V8 does not check the body of its cached code, and crashes on a damaged one. So the file opens with a digest. */
function readCache(library: string): Buffer | undefined {
  try {
    const bytes = readFileSync(cacheFile(library));
    const code = bytes.subarray(DIGEST_BYTES);
    return digest(code).equals(bytes.subarray(0, DIGEST_BYTES)) ? code : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(library: string, code: Buffer): void {
  try {
    const file = cacheFile(library);
    const draft = `${file}.${randomUUID()}`;
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    try {
      writeFileSync(draft, Buffer.concat([digest(code), code]), { mode: 0o600 });
      renameSync(draft, file);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // The folder is read-only or full, and the next run will be as slow as this one.
  }
}
