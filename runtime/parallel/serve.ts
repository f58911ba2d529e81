/** A worker's side. It keeps no box between jobs, but does keep what its throttles have recorded, and its segments. */

import type { Decomposition } from "../module/kernels.js";
import type { Problem } from "../module/problem.js";
import { Auto } from "../search/auto.js";
import { Domain } from "../search/domain.js";
import { FOR_WORKERS } from "../search/extras.js";
import { newStats } from "../search/search.js";
import type { FromSegment } from "../search/tree/mail.js";
import { Segment } from "../search/tree/segment.js";
import { adopt, unitOf } from "../search/unit.js";
import { BUILD } from "./build.js";
import { linkFrom } from "./link.js";
import type { Answer, FromWorker, Job, Setup, ToWorker } from "./messages.js";

function prepare({ build, problem, settings }: Setup, isTrusted: boolean): Auto {
  if (build !== BUILD) throw new Error("The worker is of another build of igoc.");
  // This text is all that a message can have run as JavaScript. WebAssembly is given its memory, and nothing else.
  if (typeof problem.code === "string" && !isTrusted) throw new Error("A worker runs only WebAssembly.");
  const code = typeof problem.code === "string" ? linkFrom(problem.code) : problem.code;
  const whole: Problem = { ...problem, code };
  const auto = new Auto(whole, Domain.of(whole, settings), settings, FOR_WORKERS);
  for (const { queue } of auto.solvers) queue.clear();
  return auto;
}

function perform(auto: Auto, job: Job): Answer {
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  const solver = auto.solvers[job.solver];
  const { queue } = solver;
  Object.assign(auto.stats, newStats());
  solver.gap = job.gap;
  solver.narrowing = job.narrowing;
  adopt(solver, job.unit);
  queue.depthFirst = job.unit.records.length >= job.breadth * queue.width;
  solver.enqueueAll(job.unit.records);
  while (queue.hasWork(solver.threshold) && seconds() < job.seconds && queue.length < job.longest) {
    solver.steps(Math.min(job.longest - queue.length, queue.depthFirst ? Infinity : job.breadth));
    queue.depthFirst ||= queue.length >= job.breadth;
  }

  const records = new Float64Array(queue.length * queue.width);
  let end = 0;
  queue.each((from, at) => {
    for (let k = 0; k < queue.width; k++) records[end++] = from[at + k];
  });
  queue.clear();
  return { id: job.id, unit: unitOf(solver, records), stats: { ...auto.stats, seconds: seconds() } };
}

/** Returns the handler of a worker's messages. An error ends the worker, and its jobs are then done elsewhere. */
export function serve(
  reply: (message: FromWorker, moved: ArrayBuffer[]) => void,
  isTrusted = true,
): (message: ToWorker) => void {
  let auto: Auto;
  /** By solver. */
  const segments = new Map<number, Segment>();

  function deliver({ solver, team, mail }: Extract<ToWorker, { mail: unknown }>): void {
    const { context } = auto.solvers[solver];
    const send = (mail: FromSegment): void =>
      reply({ solver, team, mail }, mail.kind === "letter" ? [mail.data.buffer as ArrayBuffer] : []);
    if (mail.kind === "dismissal") segments.delete(solver);
    else if (mail.kind === "share")
      segments.set(solver, new Segment(context, context.kernels.decomposition as Decomposition, mail, send));
    else {
      const segment = segments.get(solver) as Segment;
      segment.accept(mail);
      while (segment.work() !== undefined);
    }
  }

  return (message) => {
    if ("problem" in message) {
      auto = prepare(message, isTrusted);
      reply(null, []);
    } else if ("mail" in message) deliver(message);
    else {
      const answer = perform(auto, message);
      reply(answer, [answer.unit.records.buffer as ArrayBuffer]);
    }
  };
}
