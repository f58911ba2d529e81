/** The locals of a method under translation, and its ways to reach a variable, a field or an element. */
import ts from "typescript";
import { Code, ELEMENTS, Op, type Scalar } from "./code.js";
import { type ArrayField, type Effects, type Field, refuse, type ScalarField, type Unit } from "./unit.js";

/** Local 0 is the address of the object's frame. */
export const FRAME = 0;

/** Something that holds a number. To store in it: `address`, then the value, then `store`. */
export interface Place {
  readonly type: Scalar;
  address(): void;
  store(): void;
  /** After `address`. It leaves the address for `store`. */
  reload(): void;
}

export class Scope implements Effects {
  /** What runs first: it loads the address and the length of each array that the method uses. */
  readonly prologue = new Code();
  readonly code = new Code();
  readonly types: Scalar[] = ["i32"];
  /** A local's number, or the object or array that the name stands for. */
  readonly names = new Map<ts.Symbol | undefined, number | Field>();
  readonly uses = new Set<ScalarField>();
  readonly writes = new Set<ScalarField>();
  private readonly loaded = new Map<number, number>();

  constructor(
    readonly unit: Unit,
    private readonly receiver: Field,
  ) {}

  local(type: Scalar): number {
    return this.types.push(type) - 1;
  }

  symbolOf(node: ts.Node): ts.Symbol | undefined {
    return this.unit.checker.getSymbolAtLocation(node);
  }

  localOf(node: ts.Node): number | undefined {
    const meaning = ts.isIdentifier(node) ? this.names.get(this.symbolOf(node)) : undefined;
    return typeof meaning === "number" ? meaning : undefined;
  }

  fieldOf(node: ts.Node): Field | undefined {
    if (node.kind === ts.SyntaxKind.ThisKeyword) return this.receiver;
    if (ts.isPropertyAccessExpression(node)) {
      const owner = this.fieldOf(node.expression);
      return owner?.kind === "object" ? this.unit.field(owner, this.symbolOf(node) ?? refuse(node)) : undefined;
    }
    const meaning = ts.isIdentifier(node) ? this.names.get(this.symbolOf(node)) : undefined;
    return typeof meaning === "object" ? meaning : undefined;
  }

  arrayOf(node: ts.Node): ArrayField {
    const field = this.fieldOf(node);
    return field?.kind === "array" ? field : refuse(node, "this is not a typed array in a field");
  }

  length(array: ArrayField): void {
    this.pushWord(8 * array.slot + 4);
  }

  /** Turns the index on the stack into the element's address. */
  address(array: ArrayField): void {
    this.code.constant("i32", array.element.shift).op(Op.SHIFT);
    this.pushWord(8 * array.slot);
    this.code.op(Op.ADD);
  }

  private pushWord(offset: number): void {
    if (!this.loaded.has(offset)) {
      const local = this.local("i32");
      this.prologue.with(Op.GET, FRAME).access(ELEMENTS.Int32Array.load, offset).with(Op.SET, local);
      this.loaded.set(offset, local);
    }
    this.code.with(Op.GET, this.loaded.get(offset) as number);
  }

  loadField(field: ScalarField): void {
    this.uses.add(field);
    this.code.with(Op.GET, FRAME).access(elementOf(field).load, 8 * field.slot);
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

  fieldPlace(field: ScalarField): Place {
    const { code } = this;
    // A write may be skipped, so the frame needs the old value too.
    this.uses.add(field);
    this.writes.add(field);
    return {
      type: field.type,
      address: () => code.with(Op.GET, FRAME),
      store: () => code.access(elementOf(field).store, 8 * field.slot),
      reload: () => this.loadField(field),
    };
  }

  /** Every store is checked against its array's length, so a method cannot touch the memory on which proofs rest. */
  elementPlace(array: ArrayField, pushIndex: () => void): Place {
    const { code } = this;
    const at = this.local("i32");
    return {
      type: array.element.type,
      address: () => {
        pushIndex();
        code.with(Op.TEE, at);
        this.length(array);
        code.op(Op.UNSIGNED_AT_LEAST).trapIf().with(Op.GET, at);
        this.address(array);
        code.with(Op.TEE, at);
      },
      store: () => code.access(array.element.store),
      reload: () => code.with(Op.GET, at).access(array.element.load),
    };
  }
}

const elementOf = ({ type }: ScalarField) => (type === "i32" ? ELEMENTS.Int32Array : ELEMENTS.Float64Array);
