/** The cache holds code that will be run, so it serves only if nobody else could have written it. */
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join, relative } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { loadCached } from "../../compiler/support/cached.js";
import { scratch } from "./harness.js";

const OTHER_USER = 12345;

afterEach(() => void vi.unstubAllEnvs());

function cached() {
  const root = scratch({ "code.cjs": "exports.answer = 42;" });
  const [base, folder] = [join(root, "home/cache"), join(root, "home/cache/igoc")];
  vi.stubEnv("XDG_CACHE_HOME", base);
  /** Loads the code, and returns whether the cache served. */
  const serves = () => {
    const { exports, save } = loadCached(join(root, "code.cjs"), "test");
    expect(exports).toEqual({ answer: 42 });
    save?.();
    return save === undefined;
  };
  expect([serves(), serves()]).toEqual([false, true]);
  return { root, base, folder, file: join(folder, fs.readdirSync(folder)[0]), serves };
}

describe.skipIf(process.platform === "win32")("the code cache", () => {
  /** Only root can give a file away. */
  const givenAway = process.geteuid?.() === 0 ? { "another user's": (path) => fs.chownSync(path, OTHER_USER, 0) } : {};

  test("is made private", () => {
    const { base, folder, file } = cached();
    expect([base, folder, file].map((path) => fs.statSync(path).mode & 0o777)).toEqual([0o700, 0o700, 0o600]);
  });

  test.each(
    Object.entries({
      ...givenAway,
      "writable by all": (path) => fs.chmodSync(path, 0o602),
      "writable by a group": (path) => fs.chmodSync(path, 0o620),
      "a link": (path) => {
        fs.renameSync(path, `${path}.real`);
        fs.symlinkSync(`${path}.real`, path);
      },
      "a pipe": (path) => {
        fs.rmSync(path);
        execFileSync("mkfifo", [path]);
      },
    }),
  )("passes over a file that is %s, and replaces it", (_, spoil) => {
    const { file, serves } = cached();
    spoil(file);
    expect([serves(), serves()]).toEqual([false, true]);
  });

  describe.each(["folder", "base"] as const)("neither reads nor writes if its %s", (which) => {
    test.each(Object.entries({ ...givenAway, "writable by all": (path) => fs.chmodSync(path, 0o777) }))(
      "is %s",
      (_, spoil) => {
        const cache = cached();
        spoil(cache[which]);
        expect(cache.serves()).toBe(false);
        fs.rmSync(cache.file);
        expect(cache.serves()).toBe(false);
        expect(fs.readdirSync(cache.folder)).toEqual([]);
      },
    );
  });

  test("may lie in a sticky folder, but not be one, and may be reached by a link", () => {
    const { root, base, folder, serves } = cached();
    fs.chmodSync(base, 0o1777);
    fs.symlinkSync(base, join(root, "link"));
    vi.stubEnv("XDG_CACHE_HOME", join(root, "link"));
    expect(serves()).toBe(true);
    fs.chmodSync(folder, 0o1777);
    expect(serves()).toBe(false);
  });

  test("ignores a relative path", () => {
    const { root, base, serves } = cached();
    vi.stubEnv("XDG_CACHE_HOME", relative(process.cwd(), base));
    vi.stubEnv("HOME", join(root, "other"));
    expect([serves(), serves()]).toEqual([false, true]);
    expect(fs.existsSync(join(root, "other"))).toBe(true);
  });
});
