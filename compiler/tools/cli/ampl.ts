/** `igoc STUB -AMPL key=value …`, by which Pyomo, JuMP and AMPL call a solver. */
import type { Command } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { didYouMean } from "../../frontend/diagnostic.js";
import { type NlReading, readNl } from "../../frontend/nl/index.js";
import { UsageError, warn } from "./errors.js";
import { checkOutput, writeFiles } from "./files.js";
import { checkInput } from "./input.js";
import { type Answer, answerOf, failure, messageOf, solutionText } from "./solution.js";
import { compiled, type SolveFlags, search } from "./solve.js";
import { print } from "./terminal.js";

const SOLVER = `igoc ${manifest.version}`;

/** Every solver takes these, and they change nothing here. */
const CUSTOMARY = ["wantsol", "outlev"];
/** A model states all of these itself, and its answer is a file. */
const LEFT_OUT = ["expression", "subject_to", "integer", "set", "parameters", "export", "maximize", "json"];

const YES = /^(1|true|yes)$/i;
const NO = /^(0|false|no)$/i;

const unquoted = (text: string): string => text.replace(/^(["'])(.*)\1$/s, "$2");

/** The words of the variable igoc_options, where a quoted value may hold spaces. */
const wordsOf = (text: string): string[] =>
  text.replace(/\s*=\s*(?=(?:[^"]*"[^"]*")*[^"]*$)/g, "=").match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];

/** The flags of `solve` that the words stand for. Of a key that comes twice, as Pyomo sends each, the last counts. */
function flagsOf(words: readonly string[], command: Command): SolveFlags {
  const keyed = command.options.map((option) => [option.name().replaceAll("-", "_"), option] as const);
  const options = new Map(keyed.filter(([key]) => !LEFT_OUT.includes(key)));
  options.set("objno", new Map(keyed).get("export") as (typeof keyed)[number][1]);
  // The protocol has room for one point, so by default the others are not looked for.
  const given = new Map([["value_only", ["--value-only"]]]);
  for (let k = 0; k < words.length; k++) {
    const [key] = words[k].split("=", 1);
    const written = key === words[k] ? undefined : words[k].slice(key.length + 1);
    const option = options.get(key);
    if (option === undefined && !CUSTOMARY.includes(key)) {
      const hint = didYouMean(key, options.keys()) ?? `The options are ${[...options.keys()].join(", ")}.`;
      throw new UsageError(`There is no option ${key}. ${hint}`);
    }
    // AMPL also writes `key value`.
    const isSwitch = option?.isBoolean() === true;
    const takesNext = written === undefined && (!isSwitch || /^[01]$/.test(words[k + 1] ?? ""));
    const value = unquoted((takesNext ? words[++k] : written) ?? (isSwitch ? "1" : ""));
    if (isSwitch && !YES.test(value) && !NO.test(value))
      throw new UsageError(`The option ${key} must be 0 or 1, not ${value}.`);
    if (option) given.set(key, isSwitch ? (YES.test(value) ? [`${option.long}`] : []) : [`${option.long}=${value}`]);
  }
  command.exitOverride(({ message }) => {
    const [, flag = "", fault = message] = /^error: option '--([\w-]+)[^']*' (.*)/s.exec(message) ?? [];
    throw new UsageError(`For the option ${flag.replaceAll("-", "_")}, the ${fault}`);
  });
  command.configureOutput({ outputError() {} }).parseOptions([...given.values()].flat());
  return command.opts();
}

/**
 * `command` has the flags of `solve`. The exit status is 0 whatever the search finds, or the caller would ignore the
 * answer. A failure is an answer too, so that none from an earlier call is left in its place.
 */
export async function ampl(stub: string, words: readonly string[], command: Command): Promise<void> {
  const base = stub.replace(/\.nl$/i, "");
  const [file, output] = [base === stub ? `${stub}.nl` : stub, `${base}.sol`];
  checkInput(file, {});
  checkOutput(output, [file]);
  let reading: NlReading | undefined;
  let isAnswered = false;
  const write = (answer: Answer): void =>
    writeFiles(new Map().set(output, solutionText(answer, SOLVER, reading?.header, reading?.chosen)), [file]);
  try {
    const flags = flagsOf([...wordsOf(process.env.igoc_options ?? ""), ...words], command);
    reading = await readNl(file, { bounds: flags.bounds, export: flags.export });
    await warn(reading.warnings);
    const problem = await compiled(reading.objective, flags);
    await search(problem, reading.files, undefined, flags, (result, question) => {
      const answer = answerOf(result, question);
      write(answer);
      print(messageOf(answer, SOLVER));
      isAnswered = true;
    });
  } catch (error) {
    if (!isAnswered) write(failure(error instanceof Error ? error.message : `${error}`));
    throw error;
  }
}
