/**
 * Runs the code blocks of a Markdown page, in order, in an empty folder where igoc is installed. A block's opening line
 * says what becomes of it:
 *
 *   ```ts camel.ts    a file name: it is saved under that name
 *   ```ts  or  ```js  is run as a program
 *   ```sh             is run by the shell, where every command must succeed
 *   ```text output    is what the block before it printed
 *   ```console        is a transcript: each command after "$ " must succeed, and print what follows it on either stream
 *   ```console stops  is the same, with exit status 2
 *   ```sh clone       is run in the checkout, but for `npm ci` and `npm test`, which are already running
 *   ```console clone  likewise
 *   ```sh setup       has made the project: see install.ts
 *   ```sh skip        is not run, nor is a block in any other language
 *
 * Output is compared up to white space. "…" stands for more digits where it follows one, and elsewhere for anything.
 */
import { expect } from "vitest";
import { ROOT, write } from "../cli/harness.js";
import { shell, tool } from "./install.js";

export const blocksOf = (markdown: string) =>
  [...markdown.matchAll(/^```(\w*) *(.*)\n([\s\S]*?)^```$/gm)].map(([, language, word, code]) => ({
    language,
    word,
    code,
  }));

/** Times differ from run to run, and so do their units. */
const comparable = (text: string) => text.replace(/in (?:[\d.,]+|…) m?s$/gm, "in some time").replace(/\s+/g, "");

export function isShown(printed: string, shown: string) {
  const pattern = comparable(shown.replace(/(?<=\d)…/g, "⋯"))
    .replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    .replaceAll("⋯", "\\d*")
    .replaceAll("…", ".*");
  return new RegExp(`^${pattern}$`).test(comparable(printed));
}

function expectOutput(printed: string, shown: string) {
  expect.soft(isShown(printed, shown), `The page shows\n${shown}\nbut this was printed:\n${printed}`).toBe(true);
}

/** Returns the number of commands and programs that it ran. `bin` is the project's folder of commands. */
export function runBlocks(markdown: string, folder: string, bin: string) {
  // npx would find the same command, but takes longer than most of them do.
  const direct = `PATH=${JSON.stringify(bin)}:$PATH; npx() { "$@"; }`;
  let ran = 0;
  let printed = "";
  const run = (commands: string, cwd = folder, status = 0) => {
    printed = shell(commands, cwd, status);
    ran++;
  };
  for (const { language, word, code } of blocksOf(markdown)) {
    if (language === "console") {
      expect(["", "stops", "clone"]).toContain(word);
      expect(code).toMatch(/^\$ /);
      for (const [, command, shown] of code.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
        run(`${direct}; exec 2>&1; ${command}`, word === "clone" ? ROOT : folder, word === "stops" ? 2 : 0);
        expectOutput(printed, shown);
      }
    } else if (word.includes(".")) write(folder, { [word]: code });
    else if (word === "output") expectOutput(printed, code);
    else if (word === "clone") run(code.replace(/\bnpm (ci|test)\b/g, "true"), ROOT);
    else if (word !== "") expect(["skip", "setup"]).toContain(word);
    else if (language === "sh") run(`${direct}; ${code}`);
    else if (language === "ts" || language === "js") {
      write(folder, { [`block.m${language}`]: code });
      run(`${language === "ts" ? tool("tsx") : "node"} block.m${language}`);
    }
  }
  return ran;
}
