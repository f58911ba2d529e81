import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { compile } from "../../compiler/index.js";
import { Report } from "../../compiler/tools/report/page.js";
import { minimize } from "../../runtime/index.js";
import { igoc, scratch } from "../cli/harness.js";
import { PHONE, pageWidth, useChromium } from "./chromium.js";

const open = useChromium();

function report(expression: string, bounds: string, ...flags: string[]) {
  const folder = scratch();
  expect(igoc(["solve", "-e", expression, "--bounds", bounds, ...flags, "--report", "out.html"], folder).status).toBe(
    0,
  );
  return open(pathToFileURL(join(folder, "out.html")).href, { ...PHONE, javaScriptEnabled: false });
}

test("with scripts off, a phone shows the minimizer in its place, on the deepest colour", async () => {
  const page = await report("(x - 1)**2 + (y - 3)**2", "0..4");
  await page.locator(".map").scrollIntoViewIfNeeded();
  const { place, shade } = await page.evaluate(() => {
    const [frame, dot] = [".map .frame", ".map .best"].map(
      (name) => document.querySelector(name)?.getBoundingClientRect() as DOMRect,
    );
    const [x, y] = [dot.x + dot.width / 2, dot.y + dot.height / 2];
    const level = document.elementsFromPoint(x, y).find((element) => element.matches(".level"));
    return {
      place: [(x - frame.x) / frame.width, (frame.bottom - y) / frame.height],
      shade: level?.getAttribute("style"),
    };
  });
  expect(place).toEqual([expect.closeTo(1 / 4, 1), expect.closeTo(3 / 4, 1)]);
  expect(shade).toBe("--shade:0%");
  expect(await pageWidth(page)).toBe(PHONE.viewport.width);
});

test("the veil covers what is infeasible, and an equation's curve is in its place", async () => {
  const conditions = ["x*x + y*y <= 9", "x <= 1 || y <= 1", "y = 4 - 2*x"].flatMap((text) => ["--subject-to", text]);
  const page = await report("x + y", "0..4", ...conditions);
  const isOn = (selector: string, method: string, points: number[][]) =>
    page.evaluate(
      ({ selector, method, points }) =>
        points.map(([x, y]) =>
          [...document.querySelectorAll(selector)].some((path) => path[method](new DOMPoint(250 * x, 1000 - 250 * y))),
        ),
      { selector, method, points },
    );
  const places = [
    [0.5, 2.5],
    [2.5, 0.5],
    [1.5, 1.5],
    [0.5, 3.5],
  ];
  expect(await isOn(".veil path", "isPointInFill", places)).toEqual([false, false, true, true]);
  expect(
    await isOn("path.equation", "isPointInStroke", [
      [0.51, 2.98],
      [1.5, 1.5],
    ]),
  ).toEqual([true, false]);
  expect(await pageWidth(page)).toBe(PHONE.viewport.width);
});

test("markup in an expression stays text, and long numbers fit", async () => {
  const expression = `(a - 0.1)**2 + sin(b) * c /* </title><script>alert("&amp;")</script><img src=x> */`;
  const page = await report(expression, "-1.23456e-7..3");
  expect(await page.textContent("h1")).toBe(expression);
  expect(await page.locator("script, img").count()).toBe(0);
  expect(await pageWidth(page)).toBe(PHONE.viewport.width);
});

/** Runs in the page. Text that leaves its card, labels that overlap, and short names that are broken across lines. */
function faultsOfLayout() {
  for (const details of document.querySelectorAll("details")) details.open = true;
  const rectsOf = (node: Node) => {
    const range = document.createRange();
    range.selectNodeContents(node);
    return [...range.getClientRects()];
  };
  const outside = [...document.querySelectorAll(".card")].flatMap((card) => {
    const { left, right } = card.getBoundingClientRect();
    return [...card.querySelectorAll("p, td, dd, text")].filter((part) =>
      rectsOf(part).some((rect) => rect.left < left || rect.right > right),
    );
  });
  const overlapping = [...document.querySelectorAll(".chart")].flatMap((chart) => {
    const labels = [...chart.querySelectorAll(".tick + text")].filter((label) => rectsOf(label).length > 0);
    return labels.filter((label, k) => k > 0 && rectsOf(label)[0].left < rectsOf(labels[k - 1])[0].right);
  });
  const broken = [...document.querySelectorAll(".word:not(:has(wbr))")].filter((word) => rectsOf(word).length > 1);
  return [...outside, ...overlapping, ...broken].map(({ textContent }) => textContent);
}

test("on a phone, no kind of report overflows, crowds its labels or breaks a name", async () => {
  const page = await open("about:blank", { viewport: { width: 375, height: 720 } });
  const [shell, head] = ["the_thickness_of_the_shell_in_millimetres", "innerRadiusOfTheHeadAtItsWorkingTemperature"];
  const kinds: [string, string, string[]?][] = [
    [
      "(alpha + 1/3e7)**2 + sin(3*beta) + (gamma + 10/3)**2 + delta**2 - exp(-1e9 * (epsilon - 1234.5)**2)",
      "-12345.6..12345.6",
    ],
    [`(${shell} - 1/3)**2 + sin(${head}) + z*z`, "-1e-7..5", [`${shell} + ${head} <= 5`, "Number.isInteger(z)"]],
    [`1 / ${head} - ${shell}`, `${head}=0..1,${shell}=0..Infinity`],
    [Array.from({ length: 50 }, (_, i) => `(x${i} - ${i}/7)**2`).join(" + "), "-600..600"],
    ["0", "-3..3", ["x*x + y*y + z*z = 4", "y = x*z + 1", "x + y + z = 1"]],
  ];
  for (const [source, bounds, subjectTo] of kinds) {
    const problem = await compile(source, { bounds, subjectTo });
    const options = { maxBoxes: 300 };
    await page.setContent(new Report({ problem, source, options }).render(minimize(problem, options)));
    expect(await page.evaluate(faultsOfLayout), source).toEqual([]);
    expect(await pageWidth(page), source).toBe(375);
  }
});
