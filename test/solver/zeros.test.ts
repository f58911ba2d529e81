import { expect, test } from "vitest";
import { zeros } from "../../runtime/numeric/zeros.js";

test("arrays that share a buffer start as zeros, and do not overlap", () => {
  const arrays = Array.from({ length: 300 }, (_, length) => {
    const array = zeros(length);
    expect([...array]).toEqual(Array(length).fill(0));
    return array.fill(length);
  });
  expect(arrays.filter((array) => array.some((x) => x !== array.length))).toEqual([]);
  expect(arrays[20].buffer === arrays[21].buffer || arrays[21].buffer === arrays[22].buffer).toBe(true);
});
