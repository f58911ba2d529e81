/** npm run bench:kernels [seconds for each kernel]: F with its gradient on five problems, on every engine and in C. */
import { fileURLToPath } from "node:url";
import { readFile } from "../compiler/frontend/typescript/file.js";
import {
  buildProblems,
  type KernelFigures,
  type KernelReport,
  measureKernels,
  samplesFor,
} from "../compiler/tools/measure/kernels.js";
import { PEER, peerEngine } from "../compiler/tools/measure/peer.js";
import { geometricMean } from "../compiler/tools/measure/timing.js";
import { figure, ratio } from "../compiler/tools/text/layout.js";
import { type Comparison, compareWithC } from "./against-c.js";
import { hasCompiler } from "./c.js";
import { publish, publishClaim, table } from "./markdown.js";

const PROBLEMS = {
  "Goldstein-Price": "../examples/problems/csendes-ratz/goldstein-price.ts",
  "Shekel 10": "../examples/problems/csendes-ratz/shekel-10.ts",
  "Rosenbrock 10": "rosenbrock-10.ts",
  "Hartman 6": "../examples/problems/csendes-ratz/hartman-6.ts",
  "Levy 3": "../examples/problems/csendes-ratz/levy-3.ts",
};

type Engines = Required<KernelReport["engines"]>;

const seconds = Number(process.argv.slice(2).find((arg) => arg !== "--write") ?? 0.3);
if (!(seconds > 0)) throw new RangeError("The argument must be a number of seconds.");

const withC = hasCompiler();
const measured: Engines[] = [];
const compared: Comparison[] = [];
for (const [name, path] of Object.entries(PROBLEMS)) {
  const { objective } = await readFile(fileURLToPath(new URL(path, import.meta.url)), {});
  const peer = peerEngine(objective, []);
  if (typeof peer === "string") throw new Error(`${PEER} cannot run ${name}: ${peer}.`);
  measured.push(measureKernels(buildProblems(objective), samplesFor(objective), seconds, peer).engines as Engines);
  if (withC) compared.push(await compareWithC(objective, seconds));
}

const header = (title: string): string[] => [title, ...Object.keys(PROBLEMS), "geometric mean"];

function cells(label: string, values: readonly number[], format = figure): string[] {
  return [label, ...[...values, geometricMean(values)].map((x) => format(x))];
}

function row(label: string, of: (engines: Engines) => number | undefined, format = figure): string[] {
  const values = measured.map((engines) => of(engines) ?? Number.NaN);
  return cells(label, values, format);
}

const byEngine = (name: keyof KernelFigures): string[][] => [
  row(`npm \`${PEER}\``, ({ peer }) => peer[name]),
  row("interpreter", ({ interpreter }) => interpreter[name]),
  row("JavaScript", ({ js }) => js[name]),
  row("WebAssembly", ({ wasm }) => wasm[name]),
];

const speeds = (name: "valueNs" | "gradientNs"): string[][] => [
  ...byEngine(name),
  row("WebAssembly against the interpreter", ({ interpreter, wasm }) => interpreter[name] / wasm[name], ratio),
  row(`WebAssembly against \`${PEER}\``, ({ peer, wasm }) => peer[name] / wasm[name], ratio),
];

const tables = {
  "F with its gradient, ns a box": speeds("gradientNs"),
  "F alone, ns a box": speeds("valueNs"),
  "Mean width of F on boxes": byEngine("boxWidth"),
  "Mean width of F on points": byEngine("pointWidth"),
};
const texts = Object.entries(tables).map(([title, rows]) => table(header(title), rows));
publish("benchmarks.md", "kernels", texts.join("\n\n"));

const times = measured.map(({ wasm }) => Math.round(wasm.gradientNs));
const [onInterpreter, onPeer] = (["interpreter", "peer"] as const).map((engine) =>
  Number(geometricMean(measured.map((each) => each[engine].gradientNs / each.wasm.gradientNs)).toPrecision(2)),
);
const claim = `- **Kernels.** F with its gradient takes ${Math.min(...times)} to ${Math.max(...times)} ns a box on five standard problems: ${onInterpreter} times as fast as igoc's own interpreter, and ${onPeer} times as fast as npm's \`${PEER}\`. [Benchmarks](docs/benchmarks.md) has the methods.`;
publishClaim("kernels", claim);

function againstC(kernel: keyof Comparison, what: string): string[][] {
  const [c, wasm] = (["c", "wasm"] as const).map((side) => compared.map((each) => each[kernel][side]));
  const ratios = wasm.map((ns, k) => ns / c[k]);
  return [cells(`${what}, in C`, c), cells("by `evaluateBatch`", wasm), cells("times as long", ratios, ratio)];
}

if (withC) {
  const rows = [...againstC("gradient", "F with its gradient"), ...againstC("value", "F alone")];
  publish("benchmarks.md", "against-c", table(header("ns a box"), rows));
} else console.log("There is no `cc` on the PATH, so the comparison with C is left out.");
