/**
 * Random programs, each written twice: as an objective, and with its arithmetic as calls on `R`. JavaScript runs the
 * second, so the scopes, jumps and mutation that the compiler must imitate are the engine's own.
 */

export interface Code {
  readonly source: string;
  readonly twin: string;
}

export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (Math.imul(state ^ (state >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
  };
  return { next, pick: <T>(items: readonly T[]) => items[Math.floor(next() * items.length)] };
}

/** Text that is the same in both, around parts that may not be. */
function both(texts: TemplateStringsArray, ...parts: (Code | string | number)[]): Code {
  const side = (key: keyof Code) =>
    String.raw({ raw: texts }, ...parts.map((part) => (typeof part === "object" ? part[key] : part)));
  return { source: side("source"), twin: side("twin") };
}

const infix = (operator: string, a: Code, b: Code): Code => ({
  source: `(${a.source} ${operator} ${b.source})`,
  twin: `R["${operator}"](${a.twin}, ${b.twin})`,
});
const math = (name: string, ...args: Code[]): Code => ({
  source: `Math.${name}(${args.map(({ source }) => source).join(", ")})`,
  twin: `R.${name}(${args.map(({ twin }) => twin).join(", ")})`,
});
const number = (text: string): Code => ({ source: `(${text})`, twin: `R.of(String(${text}))` });

export const CONSTANTS = ["0", "0", "1", "1", "2", "-1", "0.5", "0.1", "-0.3", "1.5", "3"];
const UNARY = "abs sqrt sqrt log log exp sin cos atan asin tanh floor".split(" ");

interface Surroundings {
  readonly names: readonly string[];
  readonly counters: readonly string[];
  readonly labels: readonly string[];
  readonly helpers: readonly string[];
}

export function randomProgram(seed: number): Code {
  const { next, pick } = seeded(seed);
  let serial = 0;

  const slot = (s: Surroundings) => pick([...s.names, "v[0]", `v[${pick([...s.counters, "1"])}]`, "o.p", "o.q"]);
  const constant = (s: Surroundings) => number(pick([...CONSTANTS, ...s.counters]));
  const leaf = (s: Surroundings) => both`${pick(["x", "y", "x", slot(s), slot(s)])}`;

  function expression(s: Surroundings, depth: number): Code {
    if (depth <= 0) return next() < 0.2 ? constant(s) : leaf(s);
    const inner = () => expression(s, depth - 1 - Math.floor(2 * next()));
    return pick([
      () => infix(pick(["+", "-", "*", "/"]), inner(), inner()),
      () => infix(pick(["+", "-", "*"]), inner(), inner()),
      () => infix(pick(["+", "-", "*"]), constant(s), inner()),
      () => infix("**", inner(), number(pick(["2", "2", "3", "-1"]))),
      () => math(pick(UNARY), inner()),
      () => math(pick(["min", "max"]), inner(), inner()),
      () => both`(${condition(s, depth - 1)} ? ${inner()} : ${inner()})`,
      () => guarded(s, inner()),
      () => both`w[${condition(s, 0)} ? 2 : 0]`,
      () => (s.helpers.length > 0 ? both`${pick(s.helpers)}(${inner()})` : inner()),
      () => both`v.reduce((total, each) => ${infix("+", both`total`, infix("*", both`each`, leaf(s)))})`,
    ])();
  }

  /** A partial function beside a test of its own argument, which may or may not be the right one. */
  function guarded(s: Surroundings, subject: Code): Code {
    const [limit, t] = [pick([constant, leaf])(s), both`t`];
    const tested = pick([
      t,
      t,
      math("abs", t),
      infix("*", t, t),
      infix("*", constant(s), t),
      infix("-", constant(s), t),
    ]);
    const argument = pick([t, infix("-", t, limit), infix("-", limit, tested), infix("-", tested, limit)]);
    const partial = pick([
      math("log", argument),
      math("sqrt", argument),
      math(pick(["log1p", "atanh"]), t),
      infix("/", number("1"), argument),
      argument,
    ]);
    return both`((t) => (${comparison(tested, limit)} ? ${partial} : ${pick([t, partial, constant(s)])}))(${subject})`;
  }

  const comparison = (a: Code, b: Code) => infix(pick(["<", ">", "<=", ">=", "<", ">", "===", "!=="]), a, b);

  function condition(s: Surroundings, depth: number): Code {
    if (depth <= 0 || next() < 0.6) return comparison(expression(s, depth - 1), pick([constant, constant, leaf])(s));
    return both`${pick(["", "!"])}(${condition(s, depth - 1)} ${pick(["&&", "||"])} ${condition(s, depth - 1)})`;
  }

  function jump(s: Surroundings): Code {
    const loops = s.labels.flatMap((label) => [
      both`break ${label};`,
      both`continue ${label};`,
      both`${pick(["break", "continue"])};`,
    ]);
    if (next() < 0.1) return pick([both`throw R;`, { source: "return NaN;", twin: "return R.undefined;" }]);
    return pick([both`return ${expression(s, 1)};`, ...loops]);
  }

  function block(s: Surroundings, depth: number, mayJump = true): Code {
    const name = `a${serial++}`;
    const inner = { ...s, names: [...s.names, name] };
    let code = both`let ${name} = ${expression(s, 1)};`;
    for (let n = 1 + Math.floor(2.5 * next()); n > 0; n--) code = both`${code}\n${statement(inner, depth)}`;
    return mayJump && next() < 0.4 ? both`${code}\n${jump(inner)}` : code;
  }

  function statement(s: Surroundings, depth: number): Code {
    const assign = () => both`${slot(s)} = ${expression(s, 2)};`;
    const accumulate = (target = slot(s)) => both`${target} = ${infix("+", both`${target}`, expression(s, 1))};`;
    if (depth <= 0) return pick([assign, accumulate])();
    return pick<() => Code>([
      assign,
      accumulate,
      () => both`if (${condition(s, 2)}) { ${block(s, depth - 1)} }`,
      () => both`if (${condition(s, 1)}) { ${block(s, depth - 1)} } else { ${block(s, depth - 1)} }`,
      () => both`if (${condition(s, 1)}) ${jump(s)}`,
      () => both`${condition(s, 0)} ${pick(["&&", "||"])} (${slot(s)} = ${expression(s, 1)});`,
      () =>
        both`if (${condition(s, 0)}) ${pick([both`[v, w] = [w, v];`, both`w = v.slice();`, both`o = { ...o, p: ${leaf(s)} };`, both`w[0] = ${leaf(s)};`])}`,
      () => both`try { ${block(s, depth - 1)} } catch (error) { if (error !== R) throw error; ${assign()} }`,
      () => {
        const [i, label] = [`i${serial++}`, `loop${serial++}`];
        const body = block({ ...s, counters: [...s.counters, i], labels: [...s.labels, label] }, depth - 1, false);
        return both`${label}: for (let ${i} = 0; ${i} < ${pick([2, 3])}; ${i}++) { ${body} }`;
      },
    ])();
  }

  const outer: Surroundings = { names: ["s"], counters: [], labels: [], helpers: [] };
  const helper = both`function g(u) { ${block({ ...outer, names: ["s", "u"] }, 1)} return ${expression({ ...outer, names: ["u"] }, 1)}; }`;
  const main = { ...outer, helpers: ["g"] };
  const total = ["s", "v[0]", "v[1]", "w[0]", "o.p"].reduce(
    (sum, each) => infix("+", sum, both`${each}`),
    expression(main, 2),
  );
  const state = both`let s = ${number("0")}, v = [x, y, ${number("1")}], w = [y, ${number("2")}, x], o = { p: x, q: ${number("0.1")} };`;
  const program = both`function f(x, y) {\n${state}\n${helper}\n${block(main, 3, false)}\nreturn ${total};\n}`;
  return {
    source: program.source.replaceAll("throw R;", "throw new Error();").replaceAll("if (error !== R) throw error;", ""),
    twin: program.twin,
  };
}
