/** The package as a user gets it: packed, and installed outside the checkout. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { PLAIN, ROOT, write } from "../cli/harness.js";

/** Without the variables by which `npm test` would point another npm at the checkout. */
const env = Object.fromEntries(
  Object.entries(PLAIN).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
);

/** Runs shell commands up to the first that fails, and returns their standard output. Throws on any other exit status. */
export function shell(commands: string, cwd: string, expected = 0) {
  const { status, stdout, stderr } = spawnSync("bash", ["-ec", commands], { cwd, env, encoding: "utf8" });
  if (status !== expected) throw new Error(`${commands}\nexited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** The path of a command among the checkout's tools, quoted for the shell. */
export const tool = (name: string) => JSON.stringify(join(ROOT, "node_modules/.bin", name));

/** `commands` are run beside a clone named igoc that holds the tarball, and end in the project that they make. */
export function install(commands: string) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "igoc-")));
  // Each installation caches its own copy of the TypeScript parser's code, which should go when it does.
  env.XDG_CACHE_HOME = join(root, "cache");
  const staged = join(root, "igoc");
  // Packing the checkout itself would rebuild dist/ under the other tests.
  for (const path of [...manifest.files, "README.md", "LICENSE"]) {
    cpSync(join(ROOT, path), join(staged, path), { recursive: true });
  }
  write(staged, { "package.json": JSON.stringify({ ...manifest, scripts: {} }) });
  const tarball = join(staged, shell("npm pack --silent", staged).trim());
  const quick = "export npm_config_prefer_offline=true npm_config_audit=false npm_config_fund=false";
  const project = shell(`${quick}\n{ ${commands} } >&2; pwd`, root).trim();
  return { tarball, project, remove: () => rmSync(root, { recursive: true, force: true }) };
}
