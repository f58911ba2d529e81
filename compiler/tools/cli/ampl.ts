/** `igoc STUB -AMPL key=value …`, by which Pyomo, JuMP and AMPL call a solver. */
import type { Command, Option } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { didYouMean } from "../../frontend/diagnostic.js";
import { type NlReading, readNl } from "../../frontend/nl/index.js";
import { UsageError, warn } from "./errors.js";
import { writeFiles } from "./files.js";
import { checkInput } from "./input.js";
import { withoutPasswords } from "./passwords.js";
import { type Answer, answerOf, failure, messageOf, solutionText } from "./solution.js";
import { compiled, type SolveFlags, search } from "./solve.js";
import { print } from "./terminal.js";

const SOLVER = `igoc ${manifest.version}`;

/** Every solver takes these, and they change nothing here. */
const CUSTOMARY = ["wantsol", "outlev"];
/** A model states all of these itself, and its answer is a file. */
const LEFT_OUT = ["expression", "subject_to", "integer", "set", "parameters", "maximize", "json"];

const YES = /^(1|true|yes)$/i;
const NO = /^(0|false|no)$/i;

const unquoted = (text: string): string => text.replace(/^(["'])(.*)\1$/s, "$2");

/** The words of the variable igoc_options. Spaces may surround an equals sign, and stand within quotes. */
const wordsOf = (text: string): string[] =>
  (text.match(/[^\s=]+\s*=\s*(?:"[^"]*"|'[^']*'|\S*)|"[^"]*"|'[^']*'|\S+/g) ?? []).map((word) =>
    word.replace(/^([^\s="']+)\s*=\s*/, "$1="),
  );

/** For each key among the words, the arguments of `solve` that it stands for. */
function argumentsOf(words: readonly string[], options: ReadonlyMap<string, Option>): Map<string, string[]> {
  const isKey = (key: string): boolean => options.has(key) || CUSTOMARY.includes(key);
  const found = new Map<string, string[]>();
  for (let k = 0; k < words.length; k++) {
    const [key] = words[k].split("=", 1);
    if (!isKey(key)) {
      const hint = didYouMean(key, options.keys()) ?? `The options are ${[...options.keys()].join(", ")}.`;
      throw new UsageError(`There is no option ${key}. ${hint}`);
    }
    const option = options.get(key);
    const isSwitch = option?.isBoolean() === true;
    const next = words[k + 1] ?? "";
    let value: string;
    if (key !== words[k]) value = unquoted(words[k].slice(key.length + 1));
    // AMPL also writes `key value`.
    else if (isSwitch ? YES.test(next) || NO.test(next) : next !== "" && !isKey(next.split("=", 1)[0]))
      value = unquoted(words[++k]);
    else if (isSwitch) value = "1";
    else throw new UsageError(`The option ${key} needs a value.`);

    if (option === undefined) continue;
    if (!isSwitch) found.set(key, [...(found.get(key) ?? []), `${option.long}=${value}`]);
    else if (YES.test(value) || NO.test(value)) found.set(key, YES.test(value) ? [`${option.long}`] : []);
    else throw new UsageError(`The option ${key} must be 0 or 1, not ${value}.`);
  }
  return found;
}

/** The flags of `solve` that the words stand for. Pyomo sends each key in both ways, and the command line wins. */
function flagsOf(words: readonly string[], command: Command): SolveFlags {
  const options = new Map<string, Option>();
  for (const option of command.options) {
    const key = option.name().replaceAll("-", "_");
    if (!LEFT_OUT.includes(key)) options.set(key === "export" ? "objno" : key, option);
  }
  // The protocol has room for one point, so by default the others are not looked for.
  const sources = [["value_only"], wordsOf(process.env.igoc_options ?? ""), words];
  const given = new Map(sources.flatMap((source) => [...argumentsOf(source, options)]));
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
  let reading: NlReading | undefined;
  let isAnswered = false;
  const write = (answer: Answer): void =>
    writeFiles(new Map().set(output, solutionText(answer, SOLVER, reading?.header, reading?.chosen)), [file]);
  // This stands if the process is killed, as Ctrl-C does before the search has begun.
  write(failure("igoc was ended before it had an answer."));
  try {
    const flags = flagsOf(words, command);
    reading = await readNl(file, { bounds: flags.bounds, export: flags.export });
    await warn(reading.warnings);
    const problem = await compiled(reading.objective, flags);
    // No report or checkpoint may replace the answer.
    await search(problem, [...reading.files, output], undefined, flags, (result, question) => {
      const answer = answerOf(result, question, problem.bounds);
      write(answer);
      print(messageOf(answer, SOLVER));
      isAnswered = true;
    });
  } catch (error) {
    if (!isAnswered) write(failure(withoutPasswords(error instanceof Error ? error.message : `${error}`)));
    throw error;
  }
}
