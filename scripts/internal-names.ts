/** The names of properties that never leave the runtime, which its build for browsers shortens. No minifier can know them. */
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** These files declare all that passes between the runtime and a user or a generated module, but for the kernels. */
const PUBLIC = ["problem.ts", "options.ts", "result.ts", "async.ts", "evaluators.ts"];

/** A member of a class or an interface, or a parameter that declares one. */
const MEMBER =
  /^(?: {2}| {4}(?=private|protected|readonly))(?:(?:private|protected|readonly|static|override|get) )*(\w+)(?=\??[(:;]| =)/gm;
const BUILT_IN = /^\s+(?:readonly )?(\w+)\??[(:<]/gm;
const QUOTED = /["`](\w+)/g;
const KERNEL = /(?:kernels|costs)\??\.(\w+)/g;
const COMMENT = /\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm;

function matches(folder: string, files: readonly string[], pattern: RegExp): string[] {
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8").replace(COMMENT, ""));
  return texts.flatMap((text) => [...text.matchAll(pattern)].map(([, name]) => name));
}

/** A name is left alone if anything else might bear it: the public interface, the platform, a kernel or a string. */
export function internalNames(runtime: string): RegExp {
  const sources = readdirSync(runtime, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
  const library = dirname(createRequire(import.meta.url).resolve("typescript"));
  const platform = readdirSync(library).filter((file) => /^lib\.(es|webworker)/.test(file));
  const kept = new Set([
    ...matches(runtime, PUBLIC, /(\w+)/g),
    ...matches(runtime, sources, QUOTED),
    ...matches(runtime, sources, KERNEL),
    ...matches(library, platform, BUILT_IN),
  ]);
  const names = new Set(matches(runtime, sources, MEMBER).filter((name) => !kept.has(name)));
  return new RegExp(`^(${[...names].join("|")})$`);
}
