// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are programs
/**
 * Random programs of several files. Each file declares data, classes and closures, and changes its own and those of the
 * files that it imports: by name, as a namespace, through `export *` or in a cycle. Some statements cannot be evaluated:
 * they wait, draw a random number or call a package. They all do the same thing at each run, so Node's values are
 * the right ones.
 */
import { seeded } from "./generator.js";

/** The package that the programs may import. It changes what it is given, at once or later. */
export const PACKAGE = `
const kept = [];
export const touch = (a) => { a[0] += 1; };
export const keep = (a) => { kept.push(a); };
export const flush = () => { for (const a of kept.splice(0)) typeof a === "function" ? a() : (a[1] += 2); };
export const same = (v) => v;`;

type Kind =
  | "array"
  | "record"
  | "class"
  | "instance"
  | "counter"
  | "changer"
  | "action"
  | "map"
  | "set"
  | "iterator"
  | "variable"
  | "typed"
  | "view"
  | "rows";

export interface Project {
  /** The last is the entry. */
  readonly files: Record<string, string>;
  /** Every statement can be evaluated, or changes nothing, and the objective has no memory. */
  readonly isPlain: boolean;
}

export function randomProject(seed: number): Project {
  const { next, pick } = seeded(seed);
  const chance = (p: number) => next() < p;
  // Each program draws on its own part of the grammar, so that rare forms meet, and one refusal hides nothing else.
  const [share, enabled] = [pick([0.15, 0.3, 1]), new Map<string, boolean>()];
  const isEnabled = (maker: () => string) => {
    if (!enabled.has(String(maker))) enabled.set(String(maker), chance(share));
    return enabled.get(String(maker));
  };
  const one = (...makers: (() => string)[]) => (pick(makers.filter(isEnabled)) ?? makers[0])();
  const digit = () => String(1 + Math.floor(9 * next()));
  const index = () => pick(["0", "1", "2"]);
  const names: { name: string; kind: Kind; file: number }[] = [];
  const disturbance = pick([0, 0.1, 0.3]),
    noise = pick([0, 0.2]);
  let [file, lines, used, isPlain] = [0, [] as string[], new Set<(typeof names)[number]>(), true];

  /** A name of that kind, which is declared first if there is none yet. */
  function any(kind: Kind): string {
    const found = names.filter((each) => each.kind === kind);
    const chosen = found.length > 0 ? pick(found) : declare(kind);
    used.add(chosen);
    return chosen.name;
  }

  const array = (): string =>
    one(
      () => any("array"),
      () => any("array"),
      () => `${any("record")}.list`,
      () => `${any("rows")}[${pick(["0", "1"])}]`,
      () => `${any("instance")}.items`,
    );

  /** A number that is read without any effect. */
  const reading = (): string =>
    one(
      () => `${array()}[${index()}]`,
      () => `${array()}.reduce((s, v, i) => s + v * (i + 1), 0)`,
      () => `${any("record")}.${pick(["k", "twice"])}`,
      () => `(${any("record")}.extra ?? 0)`,
      () => `${any("instance")}.${pick(["total()", "id", "secret", "inner()"])}`,
      () => `Object.keys(${pick([any("instance"), any("record")])}).length`,
      () => `${any("class")}.made`,
      () => `${any("counter")}.peek()`,
      () => `(${any("map")}.get(${pick(["0.5", '"a"', "2"])}) ?? 0)`,
      () => `[...${any("map")}.values()].reduce((s, v) => 2 * s + v, 0)`,
      () => `${any("set")}.size`,
      () => any("variable"),
      () => `${any("typed")}[${index()}]`,
      () => `${any("view")}[0]`,
    );

  const number = (): string =>
    one(
      digit,
      digit,
      () => `(${reading()} % 7)`,
      () => `(${any("counter")}.next() % 7)`,
      () => `(${any("iterator")}.next().value ?? 0)`,
    );

  const effect = (): string =>
    one(
      () => `${array()}[${index()}] ${pick(["=", "+="])} ${number()};`,
      () =>
        `${array()}.${pick([`push(${number()})`, "reverse()", "sort((a, b) => b - a)", `fill(${digit()}, 1)`, `unshift(${digit()})`])};`,
      () => `${array()}[${pick(['"reverse"', '"rev" + "erse"'])}]();`,
      () => `${any("array")}.push.${pick([`call(${array()}, 4)`, `apply(${array()}, [5])`, `bind(${array()})(6)`])};`,
      () => `${any("record")}.${pick(["k", "twice", "extra"])} = 2 * ${number()};`,
      () => `${any("record")}.list = ${array()};`,
      () => `Object.assign(${any("record")}, { k: ${number()} });`,
      () => `({ k: ${array()}[0], other: ${any("record")}.k = 3 } = { k: ${number()} });`,
      () =>
        `{ const { list: [, ...rest], ...others } = { ...${any("record")}, z: ${array()} }; others.z[1] = rest[0]; }`,
      () => `${any("instance")}.${pick([`add(${number()})`, `hide(${number()})`, `secret = ${number()}`])};`,
      () => `new ${any("class")}(${array()}).add(${digit()});`,
      () => `${any("class")}.skip(${digit()});`,
      () => `${any("counter")}.next();`,
      () => `${any("changer")}(${array()});`,
      () =>
        `${any("rows")}.${pick(["forEach", "map", "some", "slice(1).forEach", "filter((r) => r).forEach", "concat([]).findIndex"])}(${any("changer")});`,
      () =>
        `for (const [i, row] of ${pick([`${any("rows")}.entries()`, `new Map([[1, ${array()}]])`])}) row[i % 3] += 1;`,
      () =>
        `${pick([`${any("rows")}.at(0)`, `${any("rows")}.find((r) => r)`, `${any("rows")}.reduce((a, b) => b)`, `Object.values({ a: ${array()} })[0]`, `Array.from(new Set([${array()}]))[0]`, `[[${array()}]].flat()[0]`])}[2] = ${number()};`,
      () => `${any("rows")}[0] = ${array()};`,
      () => `${any("action")}();`,
      () => `${pick([any("typed"), any("view"), `${any("typed")}.subarray(1)`])}[${pick(["0", "1"])}] = ${number()};`,
      () => `${any("view")}.${pick([`fill(${digit()})`, `set([${digit()}], 1)`, "reverse()"])};`,
      () => `{ class Local { static v = ${array()}; static { this.v[1] += 1; } } }`,
      () => `${any("map")}.set(${pick(["0.5", '"a"', "2"])}, ${number()});`,
      () => `[${digit()}, ${digit()}].forEach(${any("set")}.add, ${any("set")});`,
      () => `{ const [, skipped = 0] = ${any("iterator")}; ${array()}[0] += skipped; }`,
      () => `for (const v of ${any("iterator")}) { ${array()}[1] += v; break; }`,
      () => {
        const name = any("variable");
        return `${setterOf(name)}(${number()});`;
      },
      () => `try { throw ${array()}; } catch (thrown) { thrown[0] = ${digit()}; }`,
      () => `{ class Local { v = ${array()}; #w = 2; get w() { return (this.v[2] += this.#w); } } new Local().w; }`,
      () => `(() => { const box = { set to(a) { a[0] += 1; } }; box.to = ${array()}; })();`,
    );

  function setterOf(name: string): string {
    const variable = names.find((each) => each.name === name) as (typeof names)[number];
    used.add({ ...variable, name: `set_${name}` });
    return `set_${name}`;
  }

  const classText = (): string => {
    const parent = names.some(({ kind }) => kind === "class") && chance(0.6) ? any("class") : undefined;
    if (parent) {
      return `class extends ${parent} { #k = ${digit()}; extra = this.id + 1; constructor(a) { super(a); this.add(1); } total() { return super.total() + this.#k; } hide(v) { this.#k += v; } }`;
    }
    return `class Base { static made = 0; static #step = 1; #k = ${digit()}; id = (Base.made += Base.#step); constructor(items = [1, 2, 3]) { this.items = items; } static skip(n) { Base.#step = n; } add(v) { this.items.push(v); return this; } #twice() { return 2 * this.#k; } inner() { return this.#twice(); } hide(v) { this.#k = v; } get secret() { return this.#k; } set secret(v) { this.#k = v + 1; } total() { return this.items.reduce((s, v) => s + v, this.#k); } }`;
  };

  const fresh = () => `[${digit()}, ${digit()}, ${digit()}]`;
  const has = (kind: Kind) => names.some((each) => each.kind === kind);
  const VALUES: Record<Kind, () => string> = {
    array: () =>
      !has("array")
        ? fresh()
        : one(
            fresh,
            fresh,
            () => any("array"),
            () => `${any("array")}.map((v) => v + 1)`,
            () =>
              disturbed(fresh, () =>
                pick([`Math.random() < 2 ? ${any("array")} : ${fresh()}`, `same(${any("array")})`]),
              ),
          ),
    record: () =>
      `{ k: ${digit()}, list: ${chance(0.5) ? fresh() : any("array")}, get twice() { return 2 * this.k; }, set twice(v) { this.k = v / 2; } }`,
    rows: () => `[${any("array")}, ${fresh()}]`,
    class: classText,
    instance: () => `new ${any("class")}(${chance(0.3) ? any("array") : ""})`,
    counter: () => `((n) => ({ next: () => ++n, peek() { return n; } }))(${digit()})`,
    changer: () =>
      pick([
        `(a) => { a[${index()}] += ${digit()}; }`,
        "function (...all) { all[0][1] += 1; }",
        "function () { arguments[0].reverse(); }",
      ]),
    action: () => `() => { ${array()}[${index()}] += 1; }`,
    map: () => `new Map([["a", ${digit()}]])`,
    set: () => `new Set([${digit()}])`,
    iterator: () => `${any("array")}.${pick(["values", "keys"])}()`,
    variable: digit,
    typed: () => `Float64Array.from(${fresh()})`,
    view: () =>
      `${any("typed")}.subarray(${disturbed(
        () => "1",
        () => "Math.random() < 2 ? 1 : 0",
      )})`,
  };

  function declare(kind: Kind) {
    const value = VALUES[kind]();
    const entry = { name: `${kind}${names.length}`, kind, file };
    lines.push(`export ${kind === "variable" ? "let" : "const"} ${entry.name} = ${value};`);
    if (kind === "variable") lines.push(`export function set_${entry.name}(v) { ${entry.name} = v; }`);
    names.push(entry);
    return entry;
  }

  function disturbed(plain: () => string, other: () => string): string {
    if (!chance(disturbance)) return plain();
    isPlain = false;
    return other();
  }

  const unevaluable = (): string =>
    one(
      () =>
        `if (${pick(["Math.random() < 2", "Math.random() > 2", "Date.now() > 0", "process.pid"])}) { ${effect()} ${effect()} }`,
      () => `{ ${effect()} Math.random(); ${effect()} }`,
      () => `${pick(["setTimeout", "queueMicrotask", "Promise.resolve().then", "keep"])}(() => { ${effect()} });`,
      () => `(async () => { ${effect()} await null; ${effect()} })();`,
      () => `[...(function* () { ${effect()} yield 1; })()];`,
      () => `try { ${effect()} } finally { new WeakMap(); ${effect()} }`,
      () => `String({ toString() { ${effect()} return ""; } });`,
      () => `${pick(["touch", "keep"])}(${array()});`,
      () => "flush();",
      () => `Reflect.set(${any("record")}, "k", ${digit()});`,
      () => `await null;`,
    );

  const harmless = (): string =>
    one(
      () => `console.log(${reading()}, performance.now(), Math.random());`,
      () => `if (process.env.LOUD) console.log(String(${reading()}).padStart(5), new Date().toISOString());`,
      () => `console.log(JSON.stringify(${pick([any("record"), any("rows")])}), new Date());`,
      () => `{ const copy = [...${array()}]; copy[0] = Math.random(); copy.sort(); console.log(copy); }`,
    );

  const files: Record<string, string> = {};
  const count = 2 + Math.floor(3 * next());
  for (; file < count; file++) {
    [lines, used] = [[], new Set()];
    for (let left = 3 + Math.floor(6 * next()); left > 0; left--) {
      if (chance(0.35)) declare(pick(Object.keys(VALUES) as Kind[]));
      else
        lines.push(
          chance(noise)
            ? harmless()
            : chance(0.02)
              ? `for (let i = 0; i < 9000; i++) if (i === 8999) { ${effect()} }`
              : disturbed(effect, unevaluable),
        );
    }
    if (file === count - 1) {
      const terms = Array.from({ length: 3 }, (_, i) => `(${i % 2 ? "y" : "x"} - ${reading()}) ** 2 / ${i + 1}`);
      const scratch = pick([
        "",
        "calls++;",
        "work[0] = x; work[1] = y; x = work[1] - work[0];",
        "if (x < least) least = x; seen.push([x, y]);",
      ]);
      const memory = disturbed(
        () => "",
        () => (chance(0.5) ? effect() : `if (x > 0) { ${effect()} }`),
      );
      lines.push("var bumps; export function bump(n) { bumps = 2 * (bumps ?? 0) + n; }");
      terms.push("(bumps ?? 0)");
      lines.push("let calls = 0, least = Infinity; const work = new Float64Array(2), seen = [];");
      lines.push(`export default function f(x, y) { ${scratch} ${memory} return ${terms.join(" + ")}; }`);
      lines.push(pick(["", "console.log(f(1, 2));", "for (let i = 0; i < 3; i++) console.log(f(Math.random(), i));"]));
    }
    let text = lines.join("\n");
    const imports = Array.from({ length: file }, (_, other) => {
      const list = [...new Set([...used].filter((each) => each.file === other).map(({ name }) => name))];
      const from = `"./${other}${pick(["", "", "-index"])}.js"`;
      if (list.length === 0) return chance(0.6) ? `import ${from};` : "";
      if (chance(0.7)) return `import { ${list.join(", ")} } from ${from};`;
      text = text.replace(new RegExp(`\\b(${list.join("|")})\\b`, "g"), `file${other}.$1`);
      return `import * as file${other} from ${from};`;
    });
    if (chance(0.5)) imports.reverse();
    // A cycle. The entry has not run yet, but its functions are hoisted.
    if (file < count - 1 && chance(0.3)) {
      imports.push(`import { bump } from "./${count - 1}.js";`);
      text += `\nbump(${digit()});`;
    }
    if (file < count - 1) files[`${file}-index.js`] = `export * from "./${file}.js";`;
    files[`${file}.js`] = ['import { flush, keep, same, touch } from "tools";', ...imports, text].join("\n");
  }
  return { files, isPlain };
}
