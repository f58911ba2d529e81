/** What cannot be honoured, and what is damaged, is refused with its place. */
import { symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { CompileError } from "../../compiler/frontend/diagnostic.js";
import { LIMITS } from "../../compiler/frontend/limits.js";
import { compileFile } from "../../compiler/node.js";
import { minimize } from "../../runtime/index.js";
import { scratch } from "../cli/harness.js";
import { Random } from "../functions/doubles.js";
import { SEED, scaled } from "../kernels/terms.js";
import { exampleBytes, nlText, OPTIMA, read } from "./files.js";

const FILES = Object.keys(OPTIMA).flatMap((name) => [name, `binary/${name}`]);

test.each([
  ["F0_1_2_bessel O0_0 v0 b 3", /m\.nl:11:\d+: The imported function `bessel`/],
  ["O0_0 f0_1 v0 b 3", /:12:1: .* imported function/],
  ...["sosno", "ref", "sos", "sosref"].map((name) => [
    `S0_1_${name} 0_1 O0_0 v0 b 3`,
    new RegExp(`:11:.*suffix \`${name}\``),
  ]),
  ["O0_0 o57 v0 n0 b 3", /:12:1: The operator `round`/],
  ["O0_0 o99 v0 b 3", /:12:1: There is no operator o99/],
  ["O0_0 v1 b 3", /:12:2: There is no variable 1/],
  ["O0_0 n1.5x b 3", /:12:2: `1.5x` is not a number/],
  ["O0_0 nInfinity b 3", /:12:2: Infinity is not a real number/],
  ["O0_0 v0 b 2_1_5", /:14:5: `5` is more than/],
  ["O0_0 nNaN b 3", /:12:2: NaN is not a real number/],
  ["O0_0 v0 b 2_nan", /:14:3: NaN is not a bound/],
  ["O0_0 v0 O0_0 v0 b 3", /:13:2: The segment O0 comes twice/],
  ["O0_0 o54 2000000000 v0", /ends too soon/],
  ["O0_0 o64 3 n1 n2 n1 n1 n3 v0 b 3", /:12:1: The breakpoints/],
  ["O0_0 v0", /ends without the bounds/],
])("%s is refused", async (segments, message) => {
  await expect(read(nlText(segments))).rejects.toThrow(message);
});

test("a variable cannot be defined by itself, or by nothing", async () => {
  await expect(read(nlText("V1_0_0 v2 V2_0_0 v1 O0_0 v1 b 3", { defined: 2 }))).rejects.toThrow(/in terms of itself/);
  await expect(read(nlText("V1_1_0 1_2 n0 O0_0 v1 b 3", { defined: 1 }))).rejects.toThrow(/in terms of itself/);
  await expect(read(nlText("O0_0 v1 b 3", { defined: 1 }))).rejects.toThrow(/:12:1: No segment defines v1/);
});

test("a hint is passed over", async () => {
  const hints = "S4_1_scaling 0_0.5 S0_1_priority 0_2.0 S5_1_old 0_nan d1 0_nan x3 0_nan 1_-Inf 2_5";
  expect((await read(nlText(`${hints} O0_0 v0 b 3 3 3`, { n: 3 }))).objective.start).toEqual([0, 0, 5]);
});

describe("limits", () => {
  test("a stated count allocates nothing", async () => {
    await expect(read(nlText("b 3", { n: 2e9 }))).rejects.toThrow(/:2:1: .*limit of 100,000 variables/);
    await expect(read(nlText("O0_0 v0 b 3 x2000000000", { defined: 2e9 }))).rejects.toThrow(/ends too soon/);
  });

  test("a large file is not read", async () => {
    const file = join(scratch({ "m.nl": "g" }), "m.nl");
    truncateSync(file, LIMITS.nlBytes + 1);
    await expect(compileFile(file)).rejects.toThrow(/limit of 32 MiB/);
  });

  test("nor is a device, whose size is not known", async () => {
    const file = join(scratch(), "m.nl");
    symlinkSync("/dev/null", file);
    await expect(compileFile(file)).rejects.toThrow(/not a regular file/);
  });

  const repeated = (times, segment) => Array.from({ length: times }, (_, k) => segment(k)).join(" ");
  const WIDE = `o74 30 ${repeated(30, (k) => `v${k}`)}`;

  // Lower limits keep these quick. All but the last leave the graph small.
  test.each([
    ["records that are passed over", "nlRecords", `k9000 ${repeated(9000, () => "0")}`, "5,000 records"],
    ["bounds that are replaced", "nlRecords", repeated(200, () => `b ${repeated(30, () => "3")}`), "5,000 records"],
    ["pairs that were met before", "nlSteps", `O0_0 o54 20 ${repeated(20, () => WIDE)}`, "5,000 steps"],
    ["long fractions", "nlSteps", `O0_0 o54 30 ${repeated(30, () => "o3 n1e-300 n3e-300")}`, "5,000 steps"],
    ["linear terms", "graphNodes", `V30_3000_0 ${repeated(3000, (k) => `0_${k}`)} n0 O0_0 v30`, "5,000 operations"],
  ])("%s count", async (_, limit, segments, message) => {
    const old = LIMITS[limit];
    onTestFinished(() => void Object.assign(LIMITS, { [limit]: old }));
    Object.assign(LIMITS, { [limit]: 5000 });
    const text = nlText(`${segments} b ${repeated(30, () => "3")}`, { n: 30, defined: 1 });
    await expect(read(text)).rejects.toThrow(`limit of ${message}`);
  });

  test("depth needs no stack", async () => {
    const chain = Array.from({ length: 20_000 }, (_, k) => `V${k + 1}_0_0 o16 v${k}`).reverse();
    const text = nlText(`O0_0 ${"o16 ".repeat(50_000)}v20000 ${chain.join(" ")} b 0_1_2`, { defined: 20_000 });
    const { root, variables } = (await read(text)).objective;
    expect(root).toBe(variables[0].node);
  });
});

test.each(FILES)("%s is refused wherever it is cut", async (name) => {
  const bytes = exampleBytes(name);
  for (let length = 0; length < bytes.length; length++)
    await expect(read(bytes.subarray(0, length)), `${length} bytes`).rejects.toThrow(CompileError);
});

test("a damaged file is refused, or is another model that can be searched", async () => {
  const random = new Random(SEED + 15);
  const WORDS = ["0", "1", "2", "3", "5", "-1", "54", "64", "35", "1e308", "5e-324", "inf", "nan", "4294967296", ""];
  const counts = { refused: 0, read: 0 };
  for (let round = 0; round < scaled(4000); round++) {
    const name = random.pick(FILES);
    let text = exampleBytes(name).toString("latin1");
    for (let changes = 1 + random.below(3); changes > 0; changes--) {
      const [at, other] = [random.below(text.length), random.below(text.length)];
      const [before, after] = [text.slice(0, at), text.slice(at)];
      text = random.pick([
        () => before + String.fromCharCode(random.below(256)) + after.slice(1),
        () => before + after.replace(/-?[\d.]+/, random.pick(WORDS)),
        () => before + after.replace(/\n.*/, ""),
        () => before + after.replace(/\no\d+/, `\no${random.below(83)}`),
        () => before + text.slice(other, other + random.below(40)) + after,
      ])();
    }
    const outcome = await read(Buffer.from(text, "latin1")).catch((error) => error);
    if (outcome instanceof Error) expect(outcome, JSON.stringify(text)).toBeInstanceOf(CompileError);
    else if (counts.read % 16 === 0) minimize(buildProblem(outcome.objective), { maxBoxes: 10 });
    counts[outcome instanceof Error ? "refused" : "read"]++;
  }
  expect(Math.min(counts.refused, counts.read)).toBeGreaterThan(scaled(200));
});
