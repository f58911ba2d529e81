/** The functions of `Math` and `Number`, and the methods of typed arrays. */
import { COMPARISONS, type Element, MEMORY_COPY, Op, SATURATE_TO_LONG, TYPES } from "./code.js";
import { join, type Scope, type Value } from "./scope.js";

/** These treat NaN and -0 as JavaScript does. */
const MATH: Readonly<Record<string, number | undefined>> = {
  "Math.abs": Op.ABSOLUTE,
  "Math.ceil": 0x9b,
  "Math.floor": 0x9c,
  "Math.sqrt": 0x9f,
  "Math.min": 0xa4,
  "Math.max": 0xa5,
};

export function builtIn(scope: Scope, name: string, given: readonly Value[]): Value | undefined {
  const { code } = scope;
  const [first, ...others] = given;
  if (name === "Number") return first;
  if (name === "Math.clz32")
    return scope.computed("i32", () => [
      first.push("f64"),
      code.op(...SATURATE_TO_LONG, Op.LOW_WORD, Op.LEADING_ZEROS),
    ]);
  if (name === "Number.isNaN") {
    return scope.computed("i32", () => {
      const x = scope.hold(first, "f64");
      code
        .with(Op.GET, x)
        .with(Op.GET, x)
        .op(COMPARISONS["!=="].f64 as number);
    });
  }
  const opcode = MATH[name];
  if (opcode === undefined) return undefined;
  const inDoubles = scope.computed("f64", () => {
    first.push("f64");
    if (others.length === 0) code.op(opcode);
    for (const other of others) {
      other.push("f64");
      code.op(opcode);
    }
  });
  if (others.length !== 1 || join(...given) === "f64") return inDoubles;
  const inIntegers = (): void => {
    const both = given.map((value) => scope.hold(value));
    for (const local of [...both, ...both]) code.with(Op.GET, local);
    code.op(COMPARISONS[name === "Math.min" ? "<" : ">"].i32 as number, Op.SELECT);
  };
  return { type: "i32", push: (wanted) => (wanted === "i32" ? inIntegers() : inDoubles.push(wanted)) };
}

/** `fill(value)`, `set(array)` from one of the same kind, and `copyWithin(to, from, end)`. They give no value. */
export function arrayMethod(
  scope: Scope,
  name: string,
  owner: Value,
  element: Element,
  given: readonly Value[],
): Value | undefined {
  const { code } = scope;
  const lengthOf = (array: number): Value => scope.computed("i32", () => scope.pushLength(array));

  function fill(): void {
    const array = scope.hold(owner);
    const [value, at] = [scope.hold(given[0], element.type), scope.hold(lengthOf(array))];
    code.op(Op.LOOP, TYPES.none).with(Op.GET, at).op(Op.IF, TYPES.none);
    code.with(Op.GET, at).constant("i32", 1).op(Op.SUBTRACT).with(Op.TEE, at);
    scope.address(array, element);
    code.with(Op.GET, value).access(element.store).with(Op.BRANCH, 1).op(Op.END, Op.END);
  }

  function copy(): void {
    const array = scope.hold(owner);
    const source = name === "set" ? scope.hold(given[0]) : array;
    const range = name === "set" ? [scope.number(0), scope.number(0), lengthOf(source)] : given;
    const [to, from, count] = range.map((value) => scope.hold(value, "i32"));
    code.with(Op.GET, count).with(Op.GET, from).op(Op.SUBTRACT).with(Op.SET, count);
    // Both the start and the end must lie within the array.
    code.with(Op.GET, to);
    scope.pushLength(array);
    code.op(Op.UNSIGNED_ABOVE).trapIf().with(Op.GET, count);
    scope.pushLength(array);
    code.with(Op.GET, to).op(Op.SUBTRACT, Op.UNSIGNED_ABOVE).trapIf().with(Op.GET, to);
    scope.address(array, element);
    code.with(Op.GET, from);
    scope.address(source, element);
    code
      .with(Op.GET, count)
      .constant("i32", element.shift)
      .op(Op.SHIFT, ...MEMORY_COPY);
  }

  const forms: Record<string, (() => void) | undefined> = { "fill/1": fill, "set/1": copy, "copyWithin/3": copy };
  const emit = forms[`${name}/${given.length}`];
  return emit && scope.computed(undefined, emit);
}
