/**
 * Loads a CommonJS file with V8's compiled code kept in the user's cache folder, since compiling would be most of a
 * short run. The cache only ever saves time: if anything is wrong with it, it is passed over. Its files are
 * code that this user will run, so that includes any way for another user to have written them.
 */
import { isAscii } from "node:buffer";
import fs from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { Script } from "node:vm";

/** The bytes of a cached file that are compared at a time. */
const PIECE = 2 ** 16;
/** The folder keeps this many files, the newest. */
const MOST_FILES = 12;

/** Bits of a file's mode. */
const GROUP_WRITES = 0o020;
const OTHERS_WRITE = 0o002;
const STICKY = 0o1000;

export interface Loaded<T> {
  readonly exports: T;
  /** Present if the cache did not serve. V8 compiles a function at its first call, so save after the work is done. */
  readonly save?: () => void;
}

/** Two 32-bit hashes, against accidents. Loading `node:crypto` would take longer than this does. */
function digest(text: string): string {
  let [a, b] = [0, 0];
  for (const byte of Buffer.from(text)) {
    a = Math.imul(a ^ byte, 0x9e3779b1);
    a ^= a >>> 15;
    b = (b + a) | 0;
  }
  return Buffer.from(Int32Array.of(a, b).buffer).toString("hex");
}

/** `purpose` tells apart uses of one file that run different functions. `load` is its `require`. */
export function loadCached<T>(path: string, purpose: string, load = createRequire(path)): Loaded<T> {
  // V8 itself checks only the source's length. An installer may set the date of a file, but not that of its last change.
  const { size, mtimeMs, ctimeMs } = fs.statSync(path);
  const name = `${purpose}-${digest(`${[path, size, mtimeMs, ctimeMs, process.version, process.arch]}`)}.bin`;
  const bytes = readAsFunction(path, size);
  const source = bytes.toString(isAscii(bytes) ? "latin1" : "utf8");
  const cachedData = readCache(name, bytes);
  const script = new Script(source, { filename: path, cachedData });
  const module = { exports: {} as T };
  script.runInThisContext()(module, module.exports, load, path, dirname(path));
  const served = cachedData !== undefined && !script.cachedDataRejected;
  return { exports: module.exports, save: served ? undefined : () => writeCache(name, script) };
}

/** The file in its wrapper. Decoding as UTF-8 and then joining strings would take twice as long. */
function readAsFunction(path: string, size: number): Buffer {
  const [head, tail] = ["(function (module, exports, require, __filename, __dirname) {", "\n})"];
  const bytes = Buffer.allocUnsafeSlow(head.length + size + tail.length);
  const descriptor = fs.openSync(path, "r");
  try {
    if (fs.readSync(descriptor, bytes, bytes.write(head), size, 0) < size) throw new Error(`${path} is being written.`);
  } finally {
    fs.closeSync(descriptor);
  }
  bytes.write(tail, head.length + size);
  return bytes;
}

/** A relative path would make it a part of whatever folder the command is run in. */
function cacheFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const base =
    [XDG_CACHE_HOME, LOCALAPPDATA].find((path) => path && isAbsolute(path)) ??
    join(HOME ?? homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  if (!isAbsolute(base)) throw new Error("There is no home folder.");
  return join(base, "igoc");
}

/** Absent on Windows, whose files have no such owner or mode. There the cache lies in the user's own profile. */
const USER = process.geteuid?.();

const isPrivate = ({ uid, mode }: fs.Stats): boolean =>
  USER === undefined || (uid === USER && (mode & (GROUP_WRITES | OTHERS_WRITE)) === 0);

/**
 * Whether no other user can replace what this one has in the folder. In a sticky folder, as /tmp is, only an entry's
 * owner can. A group that bears the user's own number is taken for the user's alone, as many systems arrange.
 */
function keepsEntries({ uid, gid, mode }: fs.Stats): boolean {
  const shared = gid === USER ? OTHERS_WRITE : GROUP_WRITES | OTHERS_WRITE;
  return USER === undefined || ((uid === USER || uid === 0) && ((mode & shared) === 0 || (mode & STICKY) !== 0));
}

/**
 * Throws unless a path with no links leads through folders that keep their entries. It goes from the root down, so
 * nobody else can change a step that has been checked, and the path still means the same folder when it is used.
 */
function checkWayTo(folder: string): fs.Stats {
  if (folder !== dirname(folder)) checkWayTo(dirname(folder));
  const stats = fs.lstatSync(folder);
  if (!(stats.isDirectory() && keepsEntries(stats))) throw new Error(`Others can change ${folder}.`);
  return stats;
}

/** The real path of the cache's folder. Throws if that is missing, or not the user's alone. */
function privateFolder(): string {
  const folder = fs.realpathSync.native(cacheFolder());
  if (!isPrivate(checkWayTo(folder))) throw new Error(`Others can write in ${folder}.`);
  return folder;
}

/** Makes nothing in another user's folder, where a run under sudo would leave that user a cache it cannot write. */
function makeFolder(folder: string): void {
  if (fs.existsSync(folder) || folder === dirname(folder)) return;
  makeFolder(dirname(folder));
  checkWayTo(fs.realpathSync.native(dirname(folder)));
  fs.mkdirSync(folder, 0o700);
}

/**
 * V8 does not check the body of its cached code, and crashes on a damaged one. So the file has the code twice, which is
 * quicker to check than any digest. Fresh memory is slow to touch, so it goes into `spare` if it fits.
 */
function readTwice(descriptor: number, size: number, spare: Buffer): Buffer | undefined {
  const length = size >> 1;
  const code = length <= spare.length ? spare.subarray(0, length) : Buffer.allocUnsafeSlow(length);
  const piece = Buffer.allocUnsafeSlow(PIECE);
  let isWhole = fs.readSync(descriptor, code, 0, length, 0) === length;
  for (let at = 0; isWhole && at < length; at += PIECE) {
    const count = fs.readSync(descriptor, piece, 0, PIECE, length + at);
    isWhole = piece.compare(code, at, Math.min(at + PIECE, length), 0, count) === 0;
  }
  return isWhole ? code : undefined;
}

/** It is the opened file that is checked. A link is not followed, and a pipe is not waited for. */
function readCache(name: string, spare: Buffer): Buffer | undefined {
  const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(join(privateFolder(), name), O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    const stats = fs.fstatSync(descriptor);
    return stats.isFile() && isPrivate(stats) ? readTwice(descriptor, stats.size, spare) : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

function writeCache(name: string, script: Script): void {
  try {
    makeFolder(cacheFolder());
    const folder = privateFolder();
    const draft = join(folder, `${name}.${process.pid}`);
    const code = script.createCachedData();
    try {
      fs.writeFileSync(draft, Buffer.concat([code, code]), { mode: 0o600, flag: "wx" });
      fs.renameSync(draft, join(folder, name));
    } finally {
      fs.rmSync(draft, { force: true });
    }
    const own = fs.readdirSync(folder).filter((file) => /^\w+-[\da-f]{16}\.bin$/.test(file));
    const dated = own.map((file) => ({ path: join(folder, file), time: fs.statSync(join(folder, file)).mtimeMs }));
    for (const { path } of dated.sort((a, b) => b.time - a.time).slice(MOST_FILES)) fs.rmSync(path);
  } catch {
    // The folder is read-only, full or not private, and the next run will be as slow as this one.
  }
}
