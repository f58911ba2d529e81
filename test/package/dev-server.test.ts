/** Vite's dev server shows an objective only where it would show the same file without `?igoc`. */
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import igoc from "igoc/vite";
import { createServer } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { objective, scratch } from "../cli/harness.js";

const SECRET = "271828";
const importing = (path: string) => objective("x + k", `import { k } from "${path}";\n`);

const FILES = {
  "app/f.js": objective("x"),
  "app/.env": `TOKEN: ${SECRET} and more\n`,
  "app/private/f.js": objective(`x + ${SECRET}`),
  "app/private/k.js": `export const k = ${SECRET};\n`,
  "app/private/broken.js": `export const k = ${SECRET} oops;\n`,
  "app/uses-private.js": importing("./private/k.js"),
  "app/uses-broken.js": importing("./private/broken.js"),
  "app/uses-link.js": importing("./link-to-k.js"),
  "app/uses-shared.js": importing("../outside/k.js"),
  "app/main.js": 'export { F } from "../outside/imported.js?igoc";\n',
  "outside/f.js": objective(`x + ${SECRET}`),
  "outside/notes.txt": `the code is ${SECRET}\n`,
  "outside/k.js": "export const k = 2;\n",
  "outside/imported.js": objective("x"),
};

async function serve(fs = {}, more = {}) {
  const folder = scratch(FILES);
  const root = join(folder, "app");
  symlinkSync("../outside/f.js", join(root, "link-out.js"));
  symlinkSync("private/f.js", join(root, "link-in.js"));
  symlinkSync("private/k.js", join(root, "link-to-k.js"));
  const server = await createServer({
    root,
    configFile: false,
    logLevel: "silent",
    plugins: [igoc({ target: "js" })],
    server: { host: "127.0.0.1", port: 0, ws: false, fs: { allow: [root], deny: [".env", "**/private/**"], ...fs } },
    ...more,
  });
  onTestFinished(() => server.close());
  await server.listen();
  const { origin } = new URL(server.resolvedUrls?.local[0] as string);
  const get = async (path: string) => {
    const response = await fetch(origin + path.replace("FOLDER", folder));
    return { status: response.status, text: await response.text() };
  };
  return { get, server, folder };
}

const isModule = ({ status, text }) => status === 200 && text.includes("compiled by igoc");

test("what server.fs forbids is neither compiled nor quoted", async () => {
  const { get } = await serve();
  expect(isModule(await get("/f.js?igoc"))).toBe(true);
  const forbidden = [
    "/@fs/FOLDER/outside/f.js",
    "/@fs/FOLDER/outside/notes.txt",
    "/@fs/FOLDER/app/..%2foutside/f.js",
    "/@id/FOLDER/outside/f.js",
    "FOLDER/outside/f.js",
    "/.env",
    "/@fs/FOLDER/app/.env",
    "/private/f.js",
    "/link-out.js",
    "/link-in.js",
  ];
  for (const path of forbidden) {
    for (const query of ["?igoc", "?import&igoc"]) {
      const response = await get(path + query);
      // Vite's static files follow a link that lies in the root, with or without a plugin.
      if (!path.startsWith("/link")) expect(response.text, path + query).not.toContain(SECRET);
      expect(isModule(response), path + query).toBe(false);
    }
  }
  expect((await get("/@fs/FOLDER/outside/f.js?igoc")).status).toBe(403);
});

test.each([false, true])(
  "an objective may not import what is denied (links preserved: %s)",
  async (preserveSymlinks) => {
    const { server } = await serve({}, { resolve: { preserveSymlinks } });
    for (const name of ["uses-private", "uses-broken", "uses-link"]) {
      const error = await server.transformRequest(`/${name}.js?igoc`).catch((error) => error);
      expect(error.message).toMatch(/server\.fs\.deny forbids/);
      expect(JSON.stringify(error, Object.getOwnPropertyNames(error))).not.toContain(SECRET);
    }
  },
);

test("what served code imports may lie outside the allowed folders, as elsewhere in Vite", async () => {
  const { get } = await serve();
  expect(isModule(await get("/uses-shared.js?igoc"))).toBe(true);
  expect((await get("/@fs/FOLDER/outside/imported.js?igoc")).status).toBe(403);
  await get("/main.js");
  expect(isModule(await get("/@fs/FOLDER/outside/imported.js?igoc"))).toBe(true);
});

test("nothing is forbidden without server.fs.strict, or to code that runs on the server", async () => {
  expect(isModule(await (await serve({ strict: false })).get("/@fs/FOLDER/outside/f.js?igoc"))).toBe(true);
  const { server, folder } = await serve();
  expect((await server.ssrLoadModule(`${folder}/outside/f.js?igoc`)).variables).toEqual(["x"]);
});
