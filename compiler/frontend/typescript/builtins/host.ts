/** What code needs of the host for logging and timing. All that it reads there is unknown. */
import { type Diagnostic, diagnose, type Place } from "../../diagnostic.js";
import { cellOf, OUTSIDE } from "../effects/things.js";
import type { Context } from "../evaluate/context.js";
import { checkConversion } from "../evaluate/text.js";
import { causeOf, mayBeObject, Unknown } from "../evaluate/unknown.js";
import { Choice, type Native, type Struct, type Value } from "../evaluate/values.js";
import { type Body, builtin, unsupported } from "./natives.js";

export const HOST_FIX = "Compute from the parameters and from constants. Data can come from an imported JSON file.";

function reading(c: Context, name: string, traits?: Unknown["traits"]): Unknown {
  const { at } = c;
  const message = `\`${name}\` is not a function of the variables, and the objective depends on it.`;
  return new Unknown(
    c,
    causeOf(() => diagnose(at, message, "Use it for timing alone.")),
    traits,
  );
}

const clock = (c: Context, name: string, parts?: Native["parts"]): Native =>
  builtin(c, name, { now: (c) => reading(c, `${name}.now()`) }, parts);

const newDate: Body = (c, args) =>
  args.length > 0 ? unsupported("Date")(c, args) : reading(c, "new Date()", { isDate: true, things: cellOf(OUTSIDE) });

const isFormat = (value: Value): boolean =>
  value instanceof Choice
    ? value.alternatives.some((each) => isFormat(each.value))
    : typeof value === "string" && /%[sdifj]/.test(value);

/** A table's cells and a timer's label are read in a way that runs an object's own code. */
const show: Body = (c, args) => {
  for (const arg of args) checkConversion(c, arg, true);
  return undefined;
};

/** So is what follows a format such as `%s`. */
const log: Body = (c, [format, ...args]) => (isFormat(format) ? show(c, args) : undefined);

const each = (names: string, body: Body): [string, Body][] => names.split(" ").map((name) => [name, body]);

const write: Body = (c, args) => {
  if (args.some(mayBeObject)) c.fail("`write` is supported only for text.", "Give it a string alone.");
  return reading(c, "write()");
};

/** Every property that the object does not have yet is unknown, and none can be assigned. */
function unread(c: Context, struct: Struct, name: string, traits?: Unknown["traits"]): Struct {
  const explain = (read: Place): Diagnostic =>
    diagnose(read, `\`${name}\` is not available: an objective can reach nothing outside its own source.`, HOST_FIX);
  const unknown = new Unknown(c, causeOf(explain), { ...traits, mayBeAbsent: true });
  [struct.others, struct.unlisted] = [unknown, unknown];
  struct.lock = c.refusal(`\`${name}\` cannot be changed.`, HOST_FIX);
  return struct;
}

function processObject(c: Context): Native {
  const time: Body = (c) => reading(c, "process.hrtime()");
  const process = builtin(c, "process", {
    env: unread(c, c.struct(), "process.env"),
    hrtime: builtin(c, "process.hrtime", { bigint: time }, { call: (c) => c.list([time(c, []), time(c, [])]) }),
    stderr: builtin(c, "process.stderr", { write }),
    stdout: builtin(c, "process.stdout", { write }),
  });
  unread(c, process.parts.members as Struct, "process", { things: cellOf(OUTSIDE) });
  return process;
}

export const hostObjects = (c: Context): Native[] => [
  builtin(c, "console", {
    ...Object.fromEntries(each("debug dir error group groupEnd info log trace warn", log)),
    ...Object.fromEntries(each("count table time timeEnd timeLog", show)),
    assert: (c, args) => log(c, args.slice(1)),
  }),
  clock(c, "performance"),
  clock(c, "Date", { construct: newDate }),
  processObject(c),
];
