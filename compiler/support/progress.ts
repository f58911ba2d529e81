/** How far a compile has come. It never yields, so whoever wants to show that is called from within it. */

export type Stage = "reading" | "analysing" | "generating code" | "checking";

export interface Observer {
  begin?(stage: Stage): void;
  /** Called every few milliseconds of work. `operations` is the size of the graph, where that has grown. */
  pulse(operations?: number): void;
  end?(): void;
}

let observers: readonly Observer[] = [];

/** These observe all compiles of the process from now on. */
export function observe(...all: Observer[]): void {
  observers = all;
}

export function during<T>(stage: Stage, work: () => T): T {
  for (const observer of observers) observer.begin?.(stage);
  try {
    return work();
  } finally {
    for (const observer of observers) observer.end?.();
  }
}

export function pulse(operations?: number): void {
  for (const observer of observers) observer.pulse(operations);
}
