/** What a headline claims, and what a stop says. */
import { describe, expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { Outlook } from "../../compiler/tools/cli/outlook.js";
import { verdict } from "../../compiler/tools/report/findings.js";
import { questionOf } from "../../compiler/tools/text/question.js";
import { advice, headline, PLAIN, valueClaim } from "../../compiler/tools/text/wording.js";
import { minimize } from "../../runtime/node.js";

test.each([
  [[-1.1e-8, -1e-9], "is negative, and lies in [-1.1e-8, -1e-9]"],
  [[2.5, 3], "is positive, and lies in [2.5, 3]"],
  [[9_060_099, 10_555_039], "is positive, and lies in [9060099, 10555039]"],
  [[-1e-9, 2e-9], "is 0 to within 2.1e-9, and may have either sign"],
  [[0, 0.5], "is 0 to within 0.50, and is not negative"],
  [[-1.0316284541, -1.0316284533], "is -1.03162845, to the digits shown"],
  [[0, 1.23e-40], "is 0 to within 1.3e-40, and is not negative"],
  [[3e-16, 9e-16], "is positive, and lies in [2.99999e-16, 9.00001e-16]"],
  [[7, 7], "is exactly 7"],
  [[-7, -7], "is exactly -7"],
  [[0.123456789012345, 0.123456789012345], "is 0.123456789012345, to the digits shown"],
  [[-Infinity, 1], "lies in [-Infinity, 1]"],
])("%j %s", (interval, text) => expect(valueClaim(interval, PLAIN, true)).toBe(text));

describe("a stop", () => {
  async function said(expression, choices, options = {}) {
    const problem = await compile(expression, choices);
    const result = minimize(problem, options);
    const question = questionOf(problem, options.maximize, result);
    return {
      problem,
      result,
      question,
      cause: headline(result, question, PLAIN).split("\n")[0],
      help: advice(result, question).join(" "),
    };
  }

  test("offers no tolerance that is past the largest double", async () => {
    const { help } = await said("1.79e308 * sin(1e3*x*y) * cos(x + y)", { bounds: [-1, 1] }, { maxBoxes: 1 });
    expect(help).toMatch(/^Try a larger --max-boxes/);
  });

  test.each([
    ["a pole, by a paper's method", "log(1 - x)", "x=-1..1", { method: "csendes-ratz" }, /bounded below near x = 1\.$/],
    ["a pole at a bound", "x*x + log(s)", "x=-1..1,s=0..1", {}, /bounded below near s = 0\.$/],
    [
      "a pole at an upper bound",
      "x*x + 1/(2 - s)",
      "x=-1..1,s=0..2",
      { maximize: true },
      /bounded above near s = 2\.$/,
    ],
    ["a missing bound", "x + y*y", "x=-Infinity..5,y=-1..1", {}, /as x goes to -Infinity\.$/],
  ])("names %s, and the bounds that it offers do help", async (_, expression, bounds, options, cause) => {
    const found = await said(expression, { bounds }, options);
    expect(found.cause).toMatch(cause);
    const [, name, span] = /--bounds (\w)=(\S+)\.$/.exec(found.help);
    const mended = bounds.replace(new RegExp(`${name}=[^,]+`), `${name}=${span}`);
    expect((await said(expression, { bounds: mended }, options)).result.status).toBe("solved");
  });

  test.each([
    ["a jump", "x < 0.1 ? 5 : x > 0.1 ? 5 : 0", {}, {}, /may jump near x = 0\.1,/],
    [
      "an equation",
      "x",
      { subjectTo: "x*x - 2*x + 1 = 0" },
      {},
      /whether `x\*x - 2\*x \+ 1 = 0` can hold near x = 1\./,
    ],
    [
      "rounding",
      "cos(x)",
      {},
      { tolerance: 1e-30, relTolerance: 0 },
      /rounding error in f exceeds the tolerance near x = 3\./,
    ],
  ])("names %s, and the tolerance that it offers is met", async (_, expression, choices, options, cause) => {
    const { problem, cause: line, help } = await said(expression, { bounds: [0, 3], ...choices }, options);
    expect(line).toMatch(cause);
    expect(minimize(problem, { ...options, tolerance: Number(/ --tolerance (\S+)/.exec(help)[1]) }).status).toBe(
      "solved",
    );
  });

  test("at a limit blames no pole that more work would deal with", async () => {
    const { cause, help } = await said("1/(x*y - 1)**2 + sin(9*x*y) + sin(7*x)", { bounds: [0, 3] }, { maxBoxes: 2 });
    expect([cause, help]).toEqual(["Stopped at the limit on boxes.", expect.stringContaining("--max-boxes")]);
  });

  test("blames no limit for a false assumption", async () => {
    const { help } = await said("x * x", { bounds: [1, 2] }, { assumeInterior: true });
    expect(help).toBe("The optimum seems to lie on a bound. Solve again without --assume-interior.");
  });

  test("asks for bounds where a system's solutions reach infinity, and only there", async () => {
    const help = async (bounds) => (await said(undefined, { subjectTo: "sin(x) = 0", bounds })).help;
    expect([await help("0..Infinity"), await help("-1..4")]).toEqual([expect.stringContaining("finite --bounds"), ""]);
  });

  test("keeps a name text on a page", async () => {
    const { problem, result } = await said("log(s)", { bounds: [0, 1] });
    const { source } = verdict(result, questionOf({ ...problem, variables: ["<i>"] }, false, result));
    expect([source.includes("<i>"), source.includes("&#60;i&#62; = 0")]).toEqual([false, true]);
  });
});

test.each([
  ["a gap that hardly falls", (t) => 10 - Math.log2(t) / 9, 1],
  ["no bound", () => Infinity, 1],
  ["a gap that falls well", (t) => 10 - Math.log2(t), 0],
  ["a gap that is closed", () => 1e-9, 0],
])("with %s, the lack of an end in sight is remarked on %#", (_, gapAt, count) => {
  let now = 0;
  const outlook = new Outlook(() => now);
  const remarks = Array.from({ length: 500 }, () =>
    outlook.remark({ optimum: [-gapAt(++now), 0], point: [0], stats: { seconds: now } }),
  );
  expect(remarks.filter(Boolean)).toHaveLength(count);
});

test("on a loaded machine, the outlook waits for as much work as on an idle one", () => {
  const firstRemark = (share: number): number => {
    let work = 0;
    const outlook = new Outlook(() => work);
    const stuck = () => ({ optimum: [-1, 0], point: [0], stats: { seconds: work / share } });
    while (work < 99 && !outlook.remark(stuck())) work += share;
    return work;
  };
  expect([1, 1 / 16].map(firstRemark)).toEqual([10, 10]);
});
