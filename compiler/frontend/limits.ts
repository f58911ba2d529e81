/** Past these, input is refused in seconds and in bounded memory. docs/language.md and docs/ampl.md state them for users. */
export const LIMITS = {
  fileBytes: 8 * 2 ** 20,
  tableBytes: 64 * 2 ** 20,
  nlBytes: 32 * 2 ** 20,
  /** The lines of an .nl file, or in a binary one what would be lines. */
  nlRecords: 2_000_000,
  /** Of building its graph: see `BudgetedGraph`. */
  nlSteps: 8_000_000,
  files: 1000,
  /** One for each expression evaluated and each element touched, and `COSTS` for the rest. */
  steps: 30_000_000,
  /** Of following what the statements that are not evaluated may write: one for each object met at each expression. */
  traceSteps: 60_000_000,
  graphNodes: 1_000_000,
  /** The host's stack may run out first. */
  callDepth: 1000,
  /** Of an array or a string. */
  length: 2_000_000,
  variables: 100_000,
  /** Run-time parameters, each element of a vector counting as one. */
  parameters: 250_000,
  /** The power of ten in a decimal, and the number of its digits. */
  decimalDigits: 1000,
  /** Arrays, objects, functions or strings among which the variables may choose one value. */
  alternatives: 200,
  /** Rounds of a loop that only a branch on a variable can end. */
  openRounds: 1000,
  /** Elements of an array whose order depends on the variables. */
  sortLength: 64,
} as const;

/** In steps, roughly as each takes time or holds memory, so that one limit bounds both. */
export const COSTS = {
  call: 8,
  operation: 12,
  mathFunction: 50,
  array: 12,
  object: 30,
  closure: 12,
  loggedWrite: 6,
  branch: 100,
} as const;

export const isStackOverflow = (error: unknown): boolean =>
  error instanceof Error && /call stack|too much recursion|stack space/i.test(error.message);
