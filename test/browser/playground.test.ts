import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compile } from "igoc";
import { minimize, type Options } from "igoc/runtime";
import type { Page } from "playwright-core";
import { build, resolveConfig } from "vite";
import { beforeAll, expect, test } from "vitest";
import { PRESETS, type Preset } from "../../examples/playground/presets.js";
import { ROOT } from "../cli/harness.js";
import { PHONE, pageWidth, serve, useChromium } from "./chromium.js";

const root = join(ROOT, "examples/playground");
const open = useChromium();
const PATIENCE = { timeout: 30_000 };
/** With this, the playground goes straight to each result. */
const STILL = { reducedMotion: "reduce" } as const;
let url: string;

beforeAll(async () => {
  const outDir = mkdtempSync(join(tmpdir(), "igoc-"));
  await build({ root, logLevel: "error", build: { outDir } });
  const server = await serve(outDir);
  url = server.url;
  return () => server.close().then(() => rmSync(outDir, { recursive: true }));
});

/** JSON spells each double exactly. */
async function expectNodesResult(page: Page, { text, bounds, subjectTo }: Omit<Preset, "name">, options: Options = {}) {
  const result = minimize(await compile(text || undefined, { bounds, subjectTo }), {
    method: subjectTo ? "auto" : "csendes-ratz",
    tolerance: 1e-4,
    ...options,
  });
  expect(result.status).toBe("solved");
  const expected = JSON.parse(JSON.stringify({ ...result, stats: { ...result.stats, seconds: undefined } }));
  await expect.poll(async () => JSON.parse((await page.textContent("#result")) || "{}"), PATIENCE).toEqual(expected);
}

test("its server listens on the loopback address alone", async () => {
  const { server, preview } = await resolveConfig({ root }, "serve");
  expect([server.host, preview.host]).toEqual(["127.0.0.1", "127.0.0.1"]);
});

test("every preset gives the same bits as Node, and fits a phone", async () => {
  const page = await open(url, { ...STILL, ...PHONE });
  for (const [method, options] of [
    ["auto", { method: "auto" }],
    ["csendes-ratz", {}],
  ] as const) {
    await page.getByRole("button", { name: PRESETS[0].name }).press("Enter");
    await page.selectOption("#method", method);
    for (const preset of PRESETS.filter(({ subjectTo }) => method === "auto" || !subjectTo)) {
      await page.getByRole("button", { name: preset.name }).press("Enter");
      await expectNodesResult(page, preset, options);
      expect(await pageWidth(page)).toBe(PHONE.viewport.width);
    }
  }
});

test("the arrow keys switch rules, and each run is listed", async () => {
  const page = await open(url, STILL);
  await expectNodesResult(page, PRESETS[0]);
  await page.focus("[name=rule]:checked");
  for (const rule of ["D", "A", "B"] as const) {
    await page.keyboard.press("ArrowRight");
    await expectNodesResult(page, PRESETS[0], { rule });
  }
  expect(await page.locator("#runs tbody tr").count()).toBe(4);
});

test("a typed function is solved, and mistakes show under their field", async () => {
  const page = await open(url, STILL);
  await page.fill("#function", "x + sinn(y) /* <b>bold</b> */");
  await expect.poll(() => page.textContent("#function-notes"), PATIENCE).toMatch(/<b>bold<\/b>.*Did you mean/s);
  expect(await page.textContent("#function-notes mark")).toBe("sinn");
  expect(await page.getAttribute("#function", "aria-invalid")).toBe("true");

  const typed = { text: "x * sin(x)", bounds: "x=0..9" };
  await page.fill("#function", typed.text);
  await page.fill("#bounds", "x=9..0");
  await page.waitForSelector("#bounds-notes .error");
  await page.fill("#bounds", typed.bounds);
  await expectNodesResult(page, typed);
  expect(await page.locator(".error").count()).toBe(0);
  await page.selectOption("#method", "prune");
  await page.check("#maximize");
  await expectNodesResult(page, typed, { method: "prune", maximize: true });
});

test("typed constraints switch to auto, are drawn and listed, and have their own mistakes", async () => {
  const page = await open(url, STILL);
  await page.fill("#constraints", "x + y >= 1\n\nx - y");
  await expect.poll(() => page.textContent("#constraints-notes"), PATIENCE).toMatch(/must be a condition/);
  const subjectTo = ["x + y >= 1", "x <= 3.9"];
  await page.fill("#constraints", subjectTo.join("\n"));
  await expectNodesResult(page, { ...PRESETS[0], subjectTo });
  expect(await page.inputValue("#method")).toBe("auto");
  expect(await page.locator("#landscape .chart .veil").count()).toBe(1);
  expect(await page.innerText("#binding")).toMatch(/x \+ y >= 1.*x <= 3.9/s);
});

test("its address keeps the whole form, and a bad one gets a message", async () => {
  const page = await open(url, { ...STILL, ...PHONE });
  const typed = { text: "x * sin(x) /* </textarea><img src=x> 100% & é# */\n + 1", bounds: "x=0..9" };
  await page.fill("#function", typed.text);
  await page.fill("#bounds", typed.bounds);
  await page.selectOption("#tolerance", "1e-8");
  await page.check("[name=rule][value=A]");
  await page.check("#maximize");
  await page.reload();
  await expectNodesResult(page, typed, { tolerance: 1e-8, rule: "A", maximize: true });
  expect(await page.inputValue("#function")).toBe(typed.text);

  await page.goto(`${url}#function=x&method=<img src=x>`);
  await expect.poll(() => page.textContent("#link-notes"), PATIENCE).toMatch(/could not be opened.*<img src=x>.*auto/);
  expect(await page.inputValue("#function")).toBe(typed.text);
  expect(await page.locator("img").count()).toBe(0);

  await page.goto(`${url}#function=1/(x-0.3)&bounds=x=-1..1&method=auto`);
  await expect.poll(() => page.textContent("#verdict"), PATIENCE).toMatch(/bounded below near x = 0.3/);
  expect(await page.textContent("#advice")).toMatch(/may have a pole/);
  expect(await page.textContent("#link-notes")).toBe("");
  expect(await pageWidth(page)).toBe(PHONE.viewport.width);
});

test("it plays, pauses and steps, and the boxes change", async () => {
  const page = await open(url);
  await page.getByRole("button", { name: "Finish" }).click();
  await page.getByRole("button", { name: "Replay" }).waitFor();
  const drawings = new Set();
  for (let k = 0; k < 3; k++) {
    await page.getByRole("button", { name: "Step" }).click();
    drawings.add(await page.getAttribute("#landscape path.boxes", "d"));
  }
  expect(drawings.size).toBe(3);
  expect(await page.textContent("#verdict")).toBe("Paused.");
  await page.getByRole("button", { name: "Play", exact: true }).click();
  await expectNodesResult(page, PRESETS[0]);
});

test("it times the three engines, in the dark", async () => {
  const page = await open(url, { ...STILL, colorScheme: "dark" });
  await page.getByRole("button", { name: "Measure" }).click();
  await page.waitForSelector("#speed table");
  expect(await page.innerText("#speed")).toMatch(/Interpreter.*1\.00×.*JavaScript.*\d×.*WebAssembly.*\d×/s);
  const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect(Math.max(...(background.match(/\d+/g) ?? []).map(Number))).toBeLessThan(64);
});
