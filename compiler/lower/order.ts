/** The order in which a straight kernel computes its nodes. No order changes a bit of the results. */
import { type Node, NodeTable } from "../graph/node.js";
import { variable } from "../graph/ops/leaves.js";
import { carrier } from "../graph/schedule.js";
import { append } from "../graph/sums.js";
import { LOWERING } from "../tuning.js";

/** Nodes that are computed one right after another: one alone, or all that take their values from a few calls. */
interface Task {
  readonly nodes: Node[];
  readonly operands: Task[];
  readonly users: Task[];
  /** How many of its users are still to be computed. */
  waiting: number;
  isDone: boolean;
}

/** The same for the nodes that share one call of a routine. */
export const callKey = ({ op, parameter, args }: Node): string =>
  `${op.routine?.[0].name} ${parameter} ${args.map((arg) => arg.id)}`;

const newTask = (): Task => ({ nodes: [], operands: [], users: [], waiting: 0, isDone: false });

/**
 * A routine is one long chain of dependent operations, which leaves most of a processor idle. So calls go in groups that
 * it can overlap. Calls that have equally many calls on their longest path from the inputs cannot depend on each other.
 */
function tasksOf(nodes: readonly Node[]): Task[] {
  const places = new NodeTable<{ readonly task: Task; readonly depth: number }>();
  const calls = new Map<string, Task>();
  const groups = new Map<string, Task[]>();
  const groupOf = (node: Node, depth: number): Task => {
    const [call, kind] = [callKey(node), `${depth} ${node.op.routine?.[0].name} ${node.parameter}`];
    if (!calls.has(call)) {
      const earlier = groups.get(kind) ?? [];
      calls.set(call, earlier.length % LOWERING.callsTogether === 0 ? newTask() : earlier[earlier.length - 1]);
      append(groups, kind, calls.get(call) as Task);
    }
    return calls.get(call) as Task;
  };

  const tasks: Task[] = [];
  for (const node of nodes) {
    const operands = node.args.map((arg) => places.get(carrier(arg))).filter((operand) => operand !== undefined);
    const depth = operands.reduce((most, operand) => Math.max(most, operand.depth), 0);
    const task = node.op.routine ? groupOf(node, depth) : newTask();
    if (task.nodes.push(node) === 1) tasks.push(task);
    places.set(node, { task, depth: node.op.routine ? depth + 1 : depth });
    for (const { task: operand } of operands) {
      if (task.operands.includes(operand)) continue;
      task.operands.push(operand);
      operand.waiting = operand.users.push(task);
    }
  }
  return tasks;
}

const isInput = ({ nodes }: Task): boolean => nodes[0].op === variable;

/** Whether the task can be done now, and takes no register: it is the last user of an operand, or has no user itself. */
function isFree({ operands, users, isDone }: Task): boolean {
  let frees = users.length === 0;
  for (const operand of operands) {
    if (!operand.isDone && !isInput(operand)) return false;
    frees ||= operand.waiting === 1;
  }
  return frees && !isDone;
}

/**
 * The graph's own order has all of f before any partial, so every term's intermediate values outlast the processor's
 * registers. Here a task is brought forward as soon as it `isFree`, and an input is read when it is first needed.
 */
export function inOrder(nodes: readonly Node[]): (readonly Node[])[] {
  const order: Node[][] = [];
  const candidates: Task[] = [];
  const perform = (task: Task): void => {
    for (const operand of task.operands) if (!operand.isDone) perform(operand);
    order.push(task.nodes);
    task.isDone = true;
    for (const operand of task.operands) {
      if (--operand.waiting === 1) candidates.push(operand.users.find(({ isDone }) => !isDone) as Task);
    }
    for (let k = task.users.length - 1; k >= 0; k--) candidates.push(task.users[k]);
  };
  for (const task of tasksOf(nodes)) {
    if (!task.isDone && !(isInput(task) && task.users.length > 0)) perform(task);
    for (let next = candidates.pop(); next !== undefined; next = candidates.pop()) if (isFree(next)) perform(next);
  }
  return order;
}
