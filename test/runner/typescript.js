/**
 * Node's hooks for loading TypeScript as the build translates it. Vitest's own runner turns each use of an import into
 * a getter's call, and it and tsx name each closure as it is made. The evaluator then runs up to eight times slower.
 */
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { transform } from "esbuild";

export function resolve(specifier, context, next) {
  const isLocal = specifier.startsWith(".") && specifier.endsWith(".js") && context.parentURL?.startsWith("file:");
  const source = isLocal && new URL(specifier.replace(/js$/, "ts"), context.parentURL);
  return source && existsSync(source) ? { url: source.href, shortCircuit: true } : next(specifier, context);
}

export async function load(url, context, next) {
  if (!/^file:[^?]*\.ts(\?|$)/.test(url)) return next(url, context);
  const file = fileURLToPath(url);
  const { code } = await transform(readFileSync(file, "utf8"), {
    loader: "ts",
    sourcefile: file,
    sourcemap: "inline",
    sourcesContent: false,
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false, verbatimModuleSyntax: true } },
  });
  return { format: "module", source: code, shortCircuit: true };
}
