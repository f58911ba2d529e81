import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { preview } from "vite";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { findChromium, NO_CHROMIUM } from "./executable.js";

/** Starts a browser for this file. A page that it opens fails its test if it throws, or asks another site for anything. */
export function useChromium() {
  let browser: Browser;
  beforeAll(async () => {
    const executablePath = findChromium();
    if (!executablePath) throw new Error(NO_CHROMIUM);
    browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
  });
  afterAll(() => browser?.close());

  return async (url: string, options: BrowserContextOptions = {}) => {
    const page = await browser.newPage(options);
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

/** Serves a folder of static files on the loopback address. */
export async function serve(folder: string) {
  const server = await preview({
    configFile: false,
    build: { outDir: folder },
    preview: { host: "127.0.0.1", port: 0 },
  });
  return { url: server.resolvedUrls?.local[0] as string, close: () => server.close() };
}

export const PHONE = { viewport: { width: 360, height: 720 } };

export const pageWidth = (page: Page) => page.evaluate(() => document.documentElement.scrollWidth);
