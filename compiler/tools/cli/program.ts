/** The commands and their flags. Each command is loaded when it is run, so that none pays for the others. */
import { Command, InvalidArgumentError, Option } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { printable } from "../../support/printable.js";
import { withoutPasswords } from "./passwords.js";
import { stderr, stdout } from "./terminal.js";

function amount(text: string): number {
  if (/^\+?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|Infinity)$/i.test(text) && Number(text) >= 0) return Number(text);
  throw new InvalidArgumentError("It must be a number from 0 up, such as 10 or 1e-6.");
}

function finiteAmount(text: string): number {
  if (amount(text) < Infinity) return Number(text);
  throw new InvalidArgumentError("It must be finite.");
}

const wholeFrom =
  (least: number) =>
  (text: string): number => {
    if (/^\d+(\.\d+)?(e\d+)?$/i.test(text) && Number.isInteger(Number(text)) && Number(text) >= least)
      return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} up.`);
  };

function path(text: string): string {
  if (text === "") throw new InvalidArgumentError("It must name a file.");
  return text;
}

const repeated = (text: string, earlier: readonly string[] = []): string[] => [...earlier, text];

const joined = (text: string, earlier?: string): string => (earlier === undefined ? text : `${earlier},${text}`);

const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

const target = (): Option => choice("--target <target>", "wasm (default) or js", ["wasm", "js"]);

const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;

function withObjective(command: Command, files: string): Command {
  return command
    .argument("[file]", files, path)
    .optionsGroup("The objective:")
    .option("-e, --expression <text>", "an expression in place of a file; Math. may be left off")
    .option("--bounds <bounds>", "by name (x=0..1,y=0..Infinity,z=2), or for all variables (-5..5)", joined)
    .option("--subject-to <condition>", "a constraint, such as 'x + y = 1'; alone, a system to solve", repeated)
    .option("--integer <names>", "the variables that are integers (n,k)", repeated)
    .option("--export <name>", "the export that is the objective, or one of an .nl model's objectives");
}

function withParameters(command: Command): Command {
  return command
    .optionsGroup("Run-time parameters:")
    .option("--set <values>", "by name (step=0.1,y=[1,2,3]); each decimal is exact", repeated)
    .option("--parameters <file>", "JSON, or a table whose columns are vectors", (text: string, earlier?: string[]) =>
      repeated(path(text), earlier),
    );
}

const start = (): Option =>
  new Option("--start <point>", "a known point (x=1,y=2) to start from, and to compare with").argParser(joined);

/** `own` are the flags of the search that not every command has. */
function withSearch(command: Command, ...own: Option[]): Command {
  withParameters(command).optionsGroup("The search:");
  for (const option of own) command.addOption(option);
  command.option(
    "--tolerance <width>",
    "solved at this width of the optimum (default 1e-8, scaled if f is tiny or huge)",
    amount,
  );
  return withPrecision(command);
}

const maximize = (): Option => new Option("--maximize", "find the maximum");

function withPrecision(command: Command): Command {
  return command
    .option("--rel-tolerance <ratio>", "or at this width relative to it (default 1e-8)", amount)
    .option("--x-tolerance <ratio>", "narrow the optimizers to this relative width (default 1e-6)", amount)
    .option("--equality-tolerance <T>", "take each equation a = b as |a - b| <= T (default 0: exact)", finiteAmount)
    .option("--value-only", "stop once the optimum is proved, and list no optimizers")
    .addOption(
      choice("--method <method>", "auto (default) or csendes-ratz; for one variable also prune or bisect", [
        "auto",
        "csendes-ratz",
        "prune",
        "bisect",
      ]),
    )
    .addOption(choice("--rule <rule>", "the direction of subdivision: A, B, C (default) or D", ["A", "B", "C", "D"]))
    .option("--assume-interior", "assume that no optimizer lies on the boundary")
    .optionsGroup("Limits, at which the result is still a valid enclosure:")
    .option("--time-limit <seconds>", "stop after this long", amount)
    .option("--max-boxes <count>", "stop after this many boxes", wholeFrom(0))
    .option("--max-memory <MiB>", "the most memory for waiting boxes (default 2048)", amount);
}

function withThreads(command: Command): Command {
  return command
    .optionsGroup("Running:")
    .option("--verify", "prove the result a second time, with only the simplest tests")
    .addOption(target())
    .option("--threads <count>", "the number of threads (default: every core, once a search proves long)", wholeFrom(1))
    .option("--cluster <url>", "share the search with the workers on this Redis (redis://host:6379)");
}

function withRunning(command: Command): Command {
  return withThreads(command)
    .option("--checkpoint <file>", "save the search there, at intervals and on Ctrl-C", path)
    .option("--resume <file>", "go on from a checkpoint", path)
    .optionsGroup("Output:")
    .option("--json", "print the result as JSON")
    .option("--report <file.html>", "also write the result as a page, with pictures", path);
}

const EXIT_STATUS = `Exit status: 0 solved; 1 bad input; 2 stopped or infeasible, with the result printed;
3 igoc has contradicted itself, and prints no result.`;

const ANY_OBJECTIVE = "an objective in TypeScript or JavaScript, an .nl model, or a compiled module";

function addSolve(igoc: Command): void {
  const command = igoc.command("solve").description("find the global minimum, and prove it");
  withRunning(withSearch(withObjective(command, ANY_OBJECTIVE), maximize(), start()))
    .addHelpText(
      "after",
      `${examples(
        "igoc solve camel.ts",
        "igoc solve -e 'x * sin(y)' --bounds x=-1..1,y=0..3 --maximize",
        "igoc solve -e 'x + n' --subject-to 'x * n = 7' --integer n --bounds 1..9",
        "igoc solve --subject-to 'x*x + y*y = 4' --subject-to 'y = exp(x)' --bounds -3..3",
        "igoc solve camel.igoc.mjs --bounds x=0..1 --time-limit 10 --json",
      )}\n\n${EXIT_STATUS}`,
    )
    .action(async (file, flags) => (await import("./solve.js")).solve(file, flags));
}

function addRange(igoc: Command): void {
  const command = igoc.command("range").description("bound a function from both sides, and prove its sign");
  withThreads(withSearch(withObjective(command, ANY_OBJECTIVE)))
    .optionsGroup("Output:")
    .option("--json", "print the range and both results as JSON")
    .addHelpText(
      "after",
      `${examples("igoc range -e 'x*x - x' --bounds 0..2", "igoc range -e 'exp(x) - (1 + x)' --bounds 0.001..5")}

The time limit is for the minimum and the maximum together.

${EXIT_STATUS}`,
    )
    .action(async (file, flags) => (await import("./ask.js")).range(file, flags));
}

function addEval(igoc: Command): void {
  const command = igoc.command("eval").description("enclose a function and its constraints, at a point or on a box");
  withParameters(withObjective(command, ANY_OBJECTIVE))
    .optionsGroup("The place:")
    .option("--at <place>", "numbers or intervals (x=1,y=0..2,v=[1,2,3]); other variables keep their bounds", joined)
    .addOption(target())
    .optionsGroup("Output:")
    .option("--json", "print the enclosures as JSON")
    .addHelpText(
      "after",
      examples(
        "igoc eval camel.ts --at x=0.09,y=-0.71",
        "igoc eval -e 'x * y' --subject-to 'x + y <= 4' --at x=2,y=0..3",
      ),
    )
    .action(async (file, flags) => (await import("./ask.js")).evaluateAt(file, flags));
}

function addFit(igoc: Command): void {
  const command = igoc
    .command("fit")
    .description("fit a model to a table by least squares, and prove the fit")
    .argument("<table>", "CSV or TSV with a line of column names, or - for standard input", path)
    .argument("[model]", "a function in TypeScript or JavaScript", path)
    .optionsGroup("The model (names that are columns are data, and the others are fitted):")
    .option("-e, --expression <text>", "an equation in place of a file: 'y = a * exp(-k * t)'")
    .option("--bounds <bounds>", "by name (a=0..10,k=0..5); most proofs need them", joined)
    .option("--set <values>", "hold variables at these values (c=0,R=8.314)", repeated)
    .option("--sigma <column>", "divide each difference by this column, or expression of columns")
    .option("--subject-to <condition>", "a constraint, such as 'a + b = 1'", repeated)
    .option("--integer <names>", "the variables that are integers (n,k)", repeated)
    .option("--export <name>", "the export that is the model")
    .addOption(choice("--decimal <mark>", "the table's decimal mark, . or , if its numbers do not show it", [".", ","]))
    .optionsGroup("The search:")
    .addOption(start())
    .option("--tolerance <width>", "solved at this width of the sum of squares (default 1e-20 of the data's)", amount);
  withRunning(withPrecision(command))
    .addHelpText(
      "after",
      `${examples(
        "igoc fit data.csv -e 'y = a * exp(-k * t) + c'",
        "igoc fit data.csv -e 'y = a * exp(-k * t) + c' --bounds a=0..10,k=0..5,c=-1..1 --report fit.html",
        "igoc fit data.csv -e 'log(Rate) = b - E / Temp' --sigma 'Error / Rate'",
        "igoc fit data.csv model.ts",
      )}\n\n${EXIT_STATUS}`,
    )
    .action(async (data, file, flags) => (await import("./fit.js")).fit(data, file, flags));
}

function addCompile(igoc: Command): void {
  const command = igoc.command("compile").description("write the objective as a module of interval code");
  withObjective(command, "an objective in TypeScript or JavaScript, or an .nl model")
    .optionsGroup("Output:")
    .option("-o, --output <file>", "where to write (default NAME.igoc.mjs, beside the file)", path)
    .addOption(target())
    .addOption(
      choice("--emit <form>", "print formulas (f, its partials, the constraints) or wat (the WebAssembly) instead", [
        "formulas",
        "wat",
      ]),
    )
    .addOption(new Option("--watch", "compile again when the file or its imports change").conflicts("expression"))
    .addHelpText(
      "after",
      examples(
        "igoc compile camel.ts",
        "igoc compile camel.ts --target js -o build/camel.mjs --watch",
        "igoc compile -e 'x * exp(-y)' --emit formulas",
      ),
    )
    .action(async (file, flags) => (await import("./compile.js")).compile(file, flags));
}

function addBench(igoc: Command): void {
  const command = igoc.command("bench").description("time compiled code against the interpreter");
  withSearch(withObjective(command, "an objective in TypeScript or JavaScript"), maximize())
    .optionsGroup("Output:")
    .addOption(new Option("--rules", "compare the subdivision rules A to D instead").conflicts("rule"))
    .option("--json", "print the figures as JSON")
    .addHelpText(
      "after",
      `${examples("igoc bench camel.ts", "igoc bench camel.ts --rules --tolerance 1e-4")}

Here each search has a time limit of 5 s by default. --rules starts from the
settings of Csendes and Ratz: --method csendes-ratz --tolerance 0.01.`,
    )
    .action(async (file, flags) => (await import("./bench.js")).bench(file, flags));
}

function addWorker(igoc: Command): void {
  igoc
    .command("worker")
    .description("lend this machine's cores to the searches that are run with --cluster")
    .argument("<url>", "the Redis server: redis://[[user]:password@]host[:port][/database], or rediss:// for TLS")
    .option("--threads <count>", "the number of threads (default: every core)", wholeFrom(1))
    .addHelpText(
      "after",
      `${examples("igoc worker redis://host:6379", "igoc solve hard.ts --cluster redis://host:6379")}

Both need the packages bullmq and ioredis, and the same version of igoc. The
password may be given in IGOC_REDIS_PASSWORD. Ctrl-C hands back the work in hand.`,
    )
    .action(async (url, flags) => (await import("./cluster.js")).worker(url, flags));
}

const COMMANDS = {
  solve: addSolve,
  fit: addFit,
  range: addRange,
  eval: addEval,
  compile: addCompile,
  bench: addBench,
  worker: addWorker,
};

/** If the first word names a command, the others are not set up. */
function program(word: string): Command {
  const igoc = new Command("igoc")
    .description("Proved global minima of ordinary TypeScript functions.")
    .version(manifest.version, "-V, --version", "print the version (also -v)")
    .helpOption("-h, --help", "print this help")
    .helpCommand("help [command]", "print the help of a command")
    // Otherwise the expression in `solve -e -V` would be taken for a flag of igoc itself.
    .enablePositionalOptions()
    .configureHelp({ optionDescription: (option) => option.description })
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(text),
      outputError: (text, write) => write(withoutPasswords(text).split("\n").map(printable).join("\n")),
    })
    .addHelpText(
      "after",
      examples(
        "igoc solve -e 'x**2 + sin(5*x)' --bounds -2..2",
        "igoc fit data.csv -e 'y = a * exp(-k * t) + c'",
        "igoc compile camel.ts",
        "igoc model -AMPL time_limit=60",
        "igoc solve --help",
      ),
    );
  for (const [name, add] of Object.entries(COMMANDS)) if (name === word || !Object.hasOwn(COMMANDS, word)) add(igoc);
  return igoc;
}

/** Pyomo, JuMP and AMPL call a solver with `-v`, and with `-AMPL` after the model. */
export async function run(args: readonly string[]): Promise<void> {
  const [first, second, ...words] = args;
  const igoc = program(second === "-AMPL" ? "solve" : first);
  const [solve] = igoc.commands;
  if (second === "-AMPL") await (await import("./ampl.js")).ampl(first, words, solve);
  else await igoc.parseAsync(first === "-v" ? ["--version"] : args, { from: "user" });
}
