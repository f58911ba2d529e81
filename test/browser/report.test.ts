import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { igoc, scratch } from "../cli/harness.js";
import { PHONE, pageWidth, useChromium } from "./chromium.js";

const open = useChromium();

function report(expression: string, bounds: string) {
  const folder = scratch();
  expect(igoc(["solve", "-e", expression, "--bounds", bounds, "--report", "out.html"], folder).status).toBe(0);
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

test("markup in an expression stays text, and long numbers fit", async () => {
  const expression = `(a - 0.1)**2 + sin(b) * c /* </title><script>alert("&amp;")</script><img src=x> */`;
  const page = await report(expression, "-1.23456e-7..3");
  expect(await page.textContent("h1")).toBe(expression);
  expect(await page.locator("script, img").count()).toBe(0);
  expect(await pageWidth(page)).toBe(PHONE.viewport.width);
});
