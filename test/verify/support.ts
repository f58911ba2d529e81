/** Problems whose kernels are wrong on purpose. */
import { compile } from "igoc";
import type { Problem } from "igoc/runtime";

export const problemOf = (expression: string, bounds: string) => compile(expression, { bounds, target: "js" });

export const linkOf = ({ code }: Problem) => (code as Extract<Problem["code"], { link }>).link;

/** `spoil(memory, input, output)` runs after each call of the kernels whose names match. */
export function corrupted(problem: Problem, names: RegExp, spoil): Problem {
  const link = (memory) => {
    const wrap = (kernel) => (inputA, outputA, inputB, outputB) => {
      kernel(inputA, outputA, inputB, outputB);
      spoil(memory, inputA, outputA);
      if (outputB !== outputA) spoil(memory, inputB, outputB);
    };
    const kernels = Object.entries(linkOf(problem)(memory));
    return Object.fromEntries(kernels.map(([name, kernel]) => [name, names.test(name) ? wrap(kernel) : kernel]));
  };
  return { ...problem, code: { link } };
}

/** A module for `written`, whose analysis has turned it into `analysed`. Its code can go to a worker. */
export async function mistranslated(written: string, analysed: string, bounds: string): Promise<Problem> {
  const [plain, wrong] = [await problemOf(written, bounds), await problemOf(analysed, bounds)];
  const text = `(memory) => {
    const { value, gradient } = (${linkOf(plain)})(memory);
    return { ...(${linkOf(wrong)})(memory), value, gradient };
  }`;
  return { ...wrong, code: { link: new Function(`return ${text}`)() } };
}
