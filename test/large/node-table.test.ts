import { expect, test } from "vitest";
import { type Node, NodeTable } from "../../compiler/graph/node.js";
import { Random } from "../functions/doubles.js";

const numbered = (id: number): Node => ({ id }) as Node;

test.each([100, 20_000, 5_000_000])("a table keeps its entries as it fills, with ids below %i", (limit) => {
  const random = new Random(limit);
  const [table, expected] = [new NodeTable<number>(), new Map<number, number>()];
  for (let k = 0; k < 20_000; k++) {
    const id = random.below(limit);
    if (table.get(numbered(id)) !== expected.get(id)) expect.fail(`The entry for ${id} is wrong after ${k} others.`);
    table.set(numbered(id), k);
    expected.set(id, k);
  }
  expect([...expected].filter(([id, value]) => table.get(numbered(id)) !== value)).toEqual([]);
});
