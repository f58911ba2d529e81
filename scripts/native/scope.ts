/** The locals of a function under translation, and its ways to reach a variable, a field or an element. */
import type ts from "typescript";
import { UNDEFINED } from "../../runtime/native/format.js";
import { CELLS, Code, type Element, Op, type Scalar } from "./code.js";
import type { Field } from "./layouts.js";
import type { Callee, Unit } from "./unit.js";

/** The local that holds `this`, or the object with the constants that a function has captured. */
export const SELF = 0;

/** A double was assigned to a local that had been taken for an integer. */
export class NeedsDouble {
  constructor(readonly local: ts.Symbol | Callee | undefined) {}
}

/** An expression's own type, and what pushes its value as the type that is wanted. A call may have no value. */
export interface Value {
  readonly type: Scalar | undefined;
  push(wanted: Scalar | undefined): void;
}

/** Something that can be assigned. To store in it: `address`, then the value, then `store`. */
export interface Place {
  readonly type: Scalar;
  address(): void;
  store(): void;
  /** After `address`. It leaves the address for `store`. */
  reload(): void;
}

export class Scope {
  readonly code = new Code();
  readonly types: Scalar[] = [];
  readonly names = new Map<ts.Symbol | undefined, number>();

  constructor(
    readonly unit: Unit,
    readonly callee: Callee,
  ) {}

  local(type: Scalar): number {
    return this.types.push(type) - 1;
  }

  /** Puts the value in a new local. */
  hold(value: Value, type = value.type as Scalar): number {
    const local = this.local(type);
    value.push(type);
    this.code.with(Op.SET, local);
    return local;
  }

  /** A value that can only be computed in its own type. A double that stands for an integer has to be one. */
  computed(type: Scalar | undefined, compute: () => unknown): Value {
    const push = (wanted: Scalar | undefined): void => {
      compute();
      if (wanted !== type)
        this.code.op(wanted === undefined ? Op.DROP : wanted === "f64" ? Op.TO_DOUBLE : Op.TO_INTEGER);
    };
    return { type, push };
  }

  read(local: number): Value {
    return this.computed(this.types[local], () => this.code.with(Op.GET, local));
  }

  number(x: number): Value {
    const push = (wanted: Scalar | undefined): unknown => wanted && this.code.constant(wanted, x);
    return { type: Object.is(x, x | 0) ? "i32" : "f64", push };
  }

  readonly undefined: Value = { type: undefined, push: (wanted) => this.pushUndefined(wanted) };

  pushUndefined(type: Scalar | undefined): void {
    if (type) this.code.constant(type === "f64" ? "i64" : type, type === "f64" ? UNDEFINED : 0);
    if (type === "f64") this.code.op(Op.FROM_BITS);
  }

  /** Replaces the value on the stack by whether it is `undefined`. */
  testUndefined(type: Scalar): void {
    if (type === "f64") this.code.op(Op.BITS_OF).constant("i64", UNDEFINED).op(Op.LONG_EQUALS);
    else this.code.op(type === "i32" ? Op.IS_ZERO : Op.LONG_IS_ZERO);
  }

  field(owner: Value, { type, cell }: Field): Value {
    return this.computed(type, () => {
      owner.push("i32");
      this.code.access(CELLS[type].load, 8 * cell);
    });
  }

  pushLength(array: number): void {
    this.code.with(Op.GET, array).constant("i64", 32).op(Op.LONG_SHIFT_RIGHT, Op.LOW_WORD);
  }

  /** Turns the index on the stack into the address of that element, of the array in a local. */
  address(array: number, { shift }: Element): void {
    this.code.constant("i32", shift).op(Op.SHIFT).with(Op.GET, array).op(Op.LOW_WORD, Op.ADD);
  }

  element(array: Value, element: Element, index: Value): Value {
    return this.computed(element.type, () => {
      const local = this.hold(array);
      index.push("i32");
      this.address(local, element);
      this.code.access(element.load);
    });
  }

  localPlace(local: number): Place {
    const { code } = this;
    return {
      type: this.types[local],
      address() {},
      store: () => code.with(Op.SET, local),
      reload: () => code.with(Op.GET, local),
    };
  }

  fieldPlace(owner: Value, field: Field): Place {
    field.isWritten = true;
    return this.memoryPlace(CELLS[field.type], 8 * field.cell, () => owner.push("i32"));
  }

  /** Every store is checked against its array's length, so a slip cannot spoil anything else. */
  elementPlace(array: Value, element: Element, index: Value): Place {
    const { code } = this;
    return this.memoryPlace(element, 0, () => {
      const [local, at] = [this.hold(array), this.hold(index, "i32")];
      code.with(Op.GET, at);
      this.pushLength(local);
      code.op(Op.UNSIGNED_AT_LEAST).trapIf().with(Op.GET, at);
      this.address(local, element);
    });
  }

  private memoryPlace({ type, load, store }: Element, offset: number, pushAddress: () => void): Place {
    const { code } = this;
    const at = this.local("i32");
    return {
      type,
      address() {
        pushAddress();
        code.with(Op.TEE, at);
      },
      store: () => code.access(store, offset),
      reload: () => code.with(Op.GET, at).access(load, offset),
    };
  }
}

/** The type that can hold each of these. */
export const join = (...values: readonly Value[]): Scalar | undefined =>
  (["i64", "f64", "i32"] as const).find((wide) => values.some(({ type }) => type === wide));
