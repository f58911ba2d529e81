import { CLUSTER } from "../tuning.js";

export interface ConnectionOptions {
  /** Told of workers that come and go, and of trouble that is got over. By default it goes to standard error. */
  onNotice?(text: string): void;
  /** After this many seconds of silence, Redis, a worker or a job is taken for lost. Default 10. */
  timeout?: number;
}

export interface ClusterOptions extends ConnectionOptions {
  /** How long a job lasts, once the search has run for ten times that. Default 1. */
  jobSeconds?: number;
}

export interface WorkOptions extends ConnectionOptions {
  /** Default: one for each core. */
  threads?: number;
  /** Aborting hands back the jobs in hand, and ends the work. */
  signal?: AbortSignal;
}

/** The periods that follow from `timeout`, in seconds. */
export interface Periods {
  readonly timeout: number;
  /** How often a worker says that it is there, a coordinator renews its keys, and either tries Redis again. */
  readonly beat: number;
  /** How long the keys outlive their last renewal. */
  readonly lease: number;
}

export const periodsOf = ({ timeout = CLUSTER.timeout }: ConnectionOptions): Periods => ({
  timeout,
  beat: timeout / CLUSTER.beatsPerTimeout,
  lease: timeout * CLUSTER.timeoutsPerLease,
});

/** A day. A timer cannot wait much longer. */
const MOST_SECONDS = 86_400;

const SECONDS = [
  `a number of seconds above 0, up to ${MOST_SECONDS}`,
  (value: unknown) => typeof value === "number" && value > 0 && value <= MOST_SECONDS,
] as const;

const RULES = {
  onNotice: ["a function", (value: unknown) => typeof value === "function"],
  timeout: SECONDS,
  jobSeconds: SECONDS,
  threads: ["a whole number from 1 up", (value: unknown) => Number.isInteger(value) && (value as number) >= 1],
  signal: ["an AbortSignal", (value: unknown) => value instanceof AbortSignal],
} as const;

export function checkOptions(options: object, known: readonly (keyof typeof RULES)[]): void {
  for (const [given, value] of Object.entries(options)) {
    const name = known.find((each) => each === given);
    if (name === undefined) throw new RangeError(`There is no option ${given}. The options are ${known.join(", ")}.`);
    const [expected, accepts] = RULES[name];
    if (value !== undefined && !accepts(value)) throw new RangeError(`The option ${name} must be ${expected}.`);
  }
}

/** Parts of a notice come from Redis, and so from anyone. The same one is not given again for a while. */
export function notifier({
  onNotice = (text) => console.warn(`igoc: ${text}`),
}: ConnectionOptions): (text: string) => void {
  const recent = new Map<string, number>();
  return (text) => {
    const now = performance.now() / 1000;
    for (const [old, time] of recent) if (now > time + CLUSTER.quietSeconds) recent.delete(old);
    if (recent.has(text)) return;
    recent.set(text, now);
    onNotice(text.replace(/\p{Cc}/gu, " ").slice(0, CLUSTER.longestNotice));
  };
}
