import { dirname } from "node:path";
import type { Options } from "../../../runtime/options.js";
import type { Result } from "../../../runtime/result.js";
import { buildProblem } from "../../driver/build.js";
import type { Objective } from "../../graph/objective.js";
import { printable } from "../../support/printable.js";
import { buildProblems, measureKernels, samplesFor, TARGETS } from "../measure/kernels.js";
import { PEER, peerEngine } from "../measure/peer.js";
import { measureSolves } from "../measure/solves.js";
import { formatInterval } from "../text/decimal.js";
import { count, duration, figure, plural, ratio, table } from "../text/layout.js";
import { UsageError } from "./errors.js";
import type { InputFlags } from "./input.js";
import { type ParameterFlags, readWithValues } from "./parameters.js";
import { print, printJson } from "./terminal.js";

interface BenchFlags extends InputFlags, ParameterFlags, Omit<Options, "bounds" | "parameters"> {
  readonly rules?: boolean;
  readonly json?: boolean;
}

/** The same figures, for programs and for people. */
interface Findings {
  readonly data: object;
  readonly paragraphs: readonly string[];
}

const LABELS = { peer: PEER, interpreter: "interpreter", js: "JavaScript", wasm: "WebAssembly" };
const RULES = ["A", "B", "C", "D"] as const;
const KERNEL_SECONDS = 0.15;

/** Engines that differ by less than this differ by rounding alone. */
const ROUNDING = 1e-9;

const outcome = ({ status, reason }: Result): string => (reason ? `${status} (${reason})` : status);

/** Searches that were cut short did different work, so they have no ratio. */
const comparable = (a: Result, b: Result): boolean => a.status !== "stopped" && b.status !== "stopped";

/** A result without the points and boxes. */
const brief = ({ status, reason, optimum, stats }: Result): object => ({ status, reason, optimum, stats });

function compareEngines(
  objective: Objective,
  { parameters, ...options }: Options,
  folders: readonly string[],
): Findings {
  const problems = buildProblems(objective, options.method ?? "auto", parameters);
  const peer = peerEngine(objective, folders, problems.wasm.values);
  const absence = typeof peer === "string" ? peer : undefined;
  const report = measureKernels(
    problems,
    samplesFor(objective),
    KERNEL_SECONDS,
    typeof peer === "string" ? undefined : peer,
  );
  const solves = measureSolves(TARGETS.map((target) => [problems[target], options]));

  const base = report.engines.interpreter;
  const rows = (["peer", ...TARGETS] as const).flatMap((engine) => {
    const figures = report.engines[engine];
    if (figures === undefined) return [];
    const result = engine === "peer" ? undefined : solves[TARGETS.indexOf(engine)];
    const speedup = {
      value: base.valueNs / figures.valueNs,
      gradient: base.gradientNs / figures.gradientNs,
      solve: result && comparable(result, solves[0]) ? solves[0].stats.seconds / result.stats.seconds : undefined,
    };
    return [{ engine, ...figures, result, speedup }];
  });

  const width = (x?: number): string => (x === undefined ? "none" : figure(x));
  const kernelRows = rows.map(({ engine, valueNs, gradientNs, boxWidth, pointWidth, speedup }) => [
    LABELS[engine],
    ...[figure(valueNs), ratio(speedup.value), figure(gradientNs), ratio(speedup.gradient)],
    ...[width(boxWidth), width(pointWidth)],
  ]);
  const solveRows = rows.flatMap(({ engine, result, speedup }) =>
    result
      ? [
          [
            LABELS[engine],
            duration(result.stats.seconds),
            ratio(speedup.solve),
            count(result.stats.boxes),
            outcome(result),
          ],
        ]
      : [],
  );
  const interpreter =
    report.deviation <= ROUNDING
      ? "agrees within rounding"
      : `overlaps them, but differs by up to ${figure(report.deviation)} (relative)`;
  const engines = rows.map(({ engine, result, ...figures }) => [
    engine === "peer" ? PEER : engine,
    { ...figures, solve: result && brief(result) },
  ]);
  return {
    data: {
      boxes: report.boxes,
      deviation: report.deviation,
      engines: Object.fromEntries(engines),
      skipped: absence && { [PEER]: absence },
    },
    paragraphs: [
      `On ${report.boxes} random boxes, JavaScript and WebAssembly give the same bits,\nand the interpreter ${interpreter}.`,
      table([["ns a box", "F", "speed", "F, gradient", "speed", "width", "on points"], ...kernelRows]),
      table([["whole solve", "time", "speed", "boxes", "status"], ...solveRows]),
      `Speeds are against the interpreter. Widths are geometric means, of F.${absence ? `\n${PEER} is left out: ${absence}.` : ""}`,
    ],
  };
}

function compareRules(objective: Objective, given: Options): Findings {
  const options: Options = { method: "csendes-ratz", tolerance: 0.01, ...given };
  const problem = buildProblem(objective, { method: options.method });
  const results = measureSolves(RULES.map((rule) => [problem, { ...options, rule }]));
  const rows = results.map((result, k) => {
    const cells = (["seconds", "nfe", "nde", "maxList"] as const).flatMap((name) => {
      const [x, base] = [result.stats[name], results[0].stats[name]];
      const share = comparable(result, results[0]) && base > 0 ? `${count((100 * x) / base)}%` : "";
      return [name === "seconds" ? duration(x) : count(x), share];
    });
    return [RULES[k], ...cells];
  });
  const { method, tolerance } = options;
  return {
    data: { method, tolerance, rules: Object.fromEntries(RULES.map((rule, k) => [rule, brief(results[k])])) },
    paragraphs: [
      `Method ${method} at tolerance ${tolerance}. Percentages are of rule A.`,
      table([["rule", "time", "", "NFE", "", "NDE", "", "list", ""], ...rows]),
      table([
        ["rule", "optimum", "status"],
        ...results.map((r, k) => [RULES[k], formatInterval(r.optimum), outcome(r)]),
      ]),
    ],
  };
}

export async function bench(file: string | undefined, flags: BenchFlags): Promise<void> {
  const { expression, bounds, export: name, subjectTo, integer, set, parameters, rules, json, ...given } = flags;
  const { objective, values } = await readWithValues(file, flags);
  if (objective.constraints && rules) {
    throw new UsageError(
      "--rules compares the rules of Csendes and Ratz, which are for bounds alone, and this problem has constraints.",
    );
  }
  const options = { timeLimit: 5, ...given, parameters: values };
  const folders = [dirname(file ?? "."), "."];
  const { data, paragraphs } = rules ? compareRules(objective, options) : compareEngines(objective, options, folders);
  const variables = objective.variables.map((variable) => variable.name);
  if (json) printJson({ name: objective.name, variables, ...data });
  else print([`${printable(objective.name)}, in ${plural(variables.length, "variable")}`, ...paragraphs].join("\n\n"));
}
