/** How much faster the compiled code is than an interpreter of the same graph. */

import type { KernelReport } from "../../compiler/tools/measure/kernels.js";
import { percent } from "../../compiler/tools/report/chart.js";
import { table } from "../../compiler/tools/report/findings.js";
import { html, type Markup } from "../../compiler/tools/report/markup.js";
import { figure, ratio } from "../../compiler/tools/text/layout.js";
import { show } from "./dom.js";

/** The form's text. */
export interface Source {
  readonly text: string;
  readonly bounds?: string;
  readonly subjectTo?: readonly string[];
}

const ENGINES = [
  ["interpreter", "Interpreter"],
  ["js", "JavaScript"],
  ["wasm", "WebAssembly"],
] as const;

let worker: Worker | undefined;

const hint = (text: string): Markup => html`<p class="hint">${text}</p>`;

function figures({ engines, boxes }: KernelReport): Markup {
  const least = Math.min(...ENGINES.map(([engine]) => engines[engine].gradientNs));
  const rows = ENGINES.map(([engine, name]) => {
    const time = engines[engine].gradientNs;
    const bar = html`<i class="bar" style="width:${percent(least / time)}"></i>`;
    return [name, figure(time), ratio(engines.interpreter.gradientNs / time), bar];
  });
  const meaning = `F with its gradient, on ${boxes} random boxes. JavaScript and WebAssembly gave the same bits.`;
  return html`${table(["engine", "ns a box", "speed", ""], rows)}${hint(meaning)}`;
}

export function forgetSpeed(): void {
  worker?.terminate();
  show("speed", hint("Time this function and its gradient in an interpreter, as JavaScript and as WebAssembly."));
}

export function measureSpeed(source: Source): void {
  forgetSpeed();
  show("speed", hint("Measuring…"));
  worker = new Worker(new URL("./speed.worker.ts", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }: MessageEvent<KernelReport>): void => show("speed", figures(data));
  worker.onerror = ({ message }): void => show("speed", html`<p class="error">${message}</p>`);
  worker.postMessage(source);
}
