/** The code of the target `js`, from the text that a bundler has left of it. */
import type { Code } from "../module/problem.js";

/** Under `keepNames`, a bundler adds `helper(f, "name")`. The generated code has no string of its own. */
const NAMING = /([\w$]+)\(\s*[\w$]+,\s*["'`][\w$]+["'`]\s*\)/g;

/** A minifier may turn the property `link: function link(memory) {…}` into a method. */
const METHOD = /^(?!function\b)[\w$]+\s*\(/;

/** Any other reference to the bundle throws when it is reached. To guess its meaning could change a result. */
export function linkFrom(text: string): Code {
  const helpers = [...new Set(Array.from(text.matchAll(NAMING), ([, name]) => name))];
  const make = new Function(...helpers, `return ${METHOD.test(text) ? "function " : ""}${text}`);
  return { link: make(...helpers.map(() => (named: unknown) => named)) };
}
