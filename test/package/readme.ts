/**
 * Runs the code blocks of a Markdown page, in order, in a project where igoc is installed. A block's opening line
 * says what becomes of it:
 *
 *   ```ts camel.ts   a file name: it is saved under that name
 *   ```ts  or  ```js is run as a program
 *   ```sh            is run by the shell, where every command must succeed
 *   ```sh clone      is run in the checkout, but for `npm ci` and `npm test`, which are already running
 *   ```text output   is what the block before it printed, up to white space; "…" stands for anything
 *   ```sh skip       is not run, nor is a block in any other language
 */
import { expect } from "vitest";
import { ROOT, write } from "../cli/harness.js";
import { shell, tool } from "./install.js";

function expectOutput(printed: string, shown: string) {
  const squeezed = (text: string) => text.replace(/\s+/g, "");
  // Times differ from run to run.
  const pieces = shown.split(/…|[\d.,]+ m?s\b/).map((piece) => squeezed(piece).replace(/[^\w]/g, "\\$&"));
  expect(squeezed(printed), printed).toMatch(new RegExp(`^${pieces.join(".*")}$`));
}

/** Returns the number of blocks that it ran. */
export function runBlocks(markdown: string, project: string) {
  let ran = 0;
  let printed = "";
  const run = (commands: string, cwd = project) => {
    printed = shell(commands, cwd);
    ran++;
  };
  for (const [, language, word, code] of markdown.matchAll(/^```(\w*) *(.*)\n([\s\S]*?)^```$/gm)) {
    if (word.includes(".")) write(project, { [word]: code });
    else if (word === "output") expectOutput(printed, code);
    else if (word === "clone") run(code.replace(/\bnpm (ci|test)\b/g, "true"), ROOT);
    else if (word !== "") expect(word).toBe("skip");
    else if (language === "sh") run(code);
    else if (language === "ts" || language === "js") {
      write(project, { [`block.${language}`]: code });
      run(`${language === "ts" ? tool("tsx") : "node"} block.${language}`);
    }
  }
  return ran;
}
