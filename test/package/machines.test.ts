/** Machines share a few memories, and no problem can tell. */
import { compile } from "igoc";
import { minimize, minimizeAsync } from "igoc/runtime";
import { afterEach, expect, test, vi } from "vitest";
import { instantiate, lease, vacate } from "../../runtime/module/machine.js";
import { RING_BOUNDS, ring } from "../long-runs/support.js";

afterEach(() => void vi.restoreAllMocks());

const timeless = (result) => ({ ...result, stats: { ...result.stats, seconds: 0 } });

const BOX = [
  [0.5, 0.75],
  [1, 1.25],
];

/** Calls of every kind, on problems with constants, tables, parameters and an arena. */
async function callsOn(target: "wasm" | "js") {
  const options = { bounds: "-2..2", target };
  const plain = await compile("sin(3 * x) * y + 0.3 * x * x", options);
  const constrained = await compile("x * y + exp(x)", { ...options, subjectTo: "x * x + y * y <= 1.7" });
  const parametric = await compile("(x - a) ** 2 + cos(y * exp(a))", { ...options, parameters: { a: [0, 1] } });
  return [
    () => plain.F(BOX),
    () => constrained.gradient(BOX),
    () => timeless(minimize(plain, { method: "csendes-ratz", maxBoxes: 50 })),
    () => timeless(minimize(constrained, { verify: true })),
    async () => timeless(await minimizeAsync(plain)),
    ...[0.25, 0.5].flatMap((a) => [
      () => parametric.dF[1](BOX, { a }),
      () => parametric.F(BOX, { a }),
      () => timeless(minimize(parametric, { parameters: { a } })),
    ]),
  ];
}

test.each(["wasm", "js"] as const)(
  "calls in any order give the same bits, and soon set nothing up, for %s",
  async (target) => {
    const calls = await callsOn(target);
    // JavaScript never shares a memory between problems.
    const expected = [];
    for (const call of await callsOn("js")) expected.push(await call());
    const inEveryOrder = async () => {
      for (const first of calls.keys())
        for (const k of [...calls.keys()].flatMap((second) => [first, second]))
          expect(await calls[k]()).toEqual(expected[k]);
    };
    await inEveryOrder();
    const made = (["Memory", "Instance", "Module"] as const).map((name) => vi.spyOn(WebAssembly, name));
    for (const call of calls) await call();
    for (const spy of made) expect(spy).not.toHaveBeenCalled();
  },
);

test("whatever a machine leaves in its bank, the next search and those in between are the same", async () => {
  const long = await compile(ring(6), { bounds: RING_BOUNDS });
  const short = await compile("x * y + exp(x)", { bounds: "-2..2", subjectTo: "x * x + y * y <= 1.7" });
  const options = { maxBoxes: 30_000, threads: 1 };
  const [alone, first] = [minimize(long, options), minimize(short)].map(timeless);
  const between = [];
  const onProgress = () => {
    const vandal = lease(long);
    const { whole, memory } = instantiate(vandal, 1);
    new Uint8Array((whole as WebAssembly.Memory).buffer, memory.byteOffset, 2 ** 20).fill(0x7f);
    vacate(vandal);
    between.push(timeless(minimize(short)));
    long.F(long.bounds);
  };
  expect(timeless(await minimizeAsync(long, { ...options, onProgress }))).toEqual(alone);
  onProgress();
  for (const each of between) expect(each).toEqual(first);
});

test("a machine too large for a common bank gets one of its own, which grows", async () => {
  const problem = await compile("x / 3", { bounds: "0..9" });
  const memories = [2e6, 3e6].map((size) => {
    const tenant = lease(problem);
    const { memory, kernels, whole } = instantiate(tenant, size);
    memory.set([6, 6], size - 6);
    kernels.value?.(size - 6, size - 4, size - 6, size - 4);
    expect([...memory.subarray(size - 4, size - 2)]).toEqual(problem.F([[6, 6]]));
    vacate(tenant);
    return whole;
  });
  expect(memories[1]).toBe(memories[0]);
});

test("compile() turns to JavaScript if the engine refuses the binary, as a page does a large one", async () => {
  const compiled = (target?: "wasm") => compile("x * sin(x) + y * x", { bounds: "0..9", target });
  const expected = timeless(minimize(await compiled()));
  vi.spyOn(WebAssembly, "Module").mockImplementation(function refuse() {
    throw new RangeError("too large");
  });
  expect(timeless(minimize(await compiled()))).toEqual(expected);
  const asked = await compiled("wasm");
  expect(() => minimize(asked)).toThrow(/too large.*--target js/);
});
