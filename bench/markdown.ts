/** Tables for the terminal and, with `--write`, for the docs. */
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { markdownTable, type Rows, wrap } from "../compiler/tools/text/layout.js";

const write = process.argv.includes("--write");

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
export const mean = (values: readonly number[]): number => sum(values) / values.length;
export const percent = (ratio: number): string => `${whole(100 * ratio)}%`;
export const whole = (x: number): string => Math.round(x).toLocaleString("en-US");

/** The first column is aligned left, and the others right. */
export const table = (header: readonly string[], rows: Rows): string => markdownTable([header, ...rows]);

const inDocs = (file: string): string => fileURLToPath(new URL(`../docs/${file}`, import.meta.url));

/** With `--write`, replaces a file under docs/. */
export function save(file: string, text: string): void {
  if (!write) return;
  writeFileSync(inDocs(`${file}.new`), text);
  renameSync(inDocs(`${file}.new`), inDocs(file));
}

/** Prints the text. With `--write`, it also replaces what the page has between `<!-- name -->` and `<!-- /name -->`. */
export function publish(page: string, name: string, text: string): void {
  console.log(`${text}\n`);
  if (!write) return;
  const old = readFileSync(inDocs(page), "utf8");
  const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
  const [start, end] = [old.indexOf(open), old.indexOf(close)];
  if (start < 0 || end < start) throw new Error(`docs/${page} needs ${open}, then ${close}.`);
  save(page, `${old.slice(0, start)}${open}\n${text}\n${old.slice(end)}`);
}

/** The same for an item of the README's list of figures. */
export const publishClaim = (name: string, text: string): void =>
  publish("../README.md", name, wrap(text.split(" "), 120, " ").join("\n  "));
