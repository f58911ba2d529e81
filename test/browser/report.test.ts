import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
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
