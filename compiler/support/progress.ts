/** How far a compile has come. It never yields, so whoever wants to show that is called from within it. */

export type Stage = "reading" | "analysing" | "generating code" | "checking";

export interface Observer {
  begin(stage: Stage): void;
  /** Called every few milliseconds of work. `operations` is the size of the graph, where that has grown. */
  pulse(operations?: number): void;
  end(): void;
}

let observer: Observer | undefined;

/** There is one observer at most, for all compiles of the process. */
export function observe(next: Observer | undefined): void {
  observer = next;
}

export function during<T>(stage: Stage, work: () => T): T {
  observer?.begin(stage);
  try {
    return work();
  } finally {
    observer?.end();
  }
}

export const pulse = (operations?: number): void => observer?.pulse(operations);
