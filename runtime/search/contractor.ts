import type { Landscape } from "./context.js";
import type { Batch, Frame } from "./node.js";

/**
 * One way of ruling out a box or a part of it. It may raise a frame's lower bound, shrink it or kill it, and must
 * never lose a global minimiser. Each device gives its argument for that.
 */
export interface Device {
  /** Its work on one box, in interval operations. A device with no cost runs on every box; the rest have to pay. */
  readonly cost?: number;
  /** Whether its argument holds on this box. */
  admits?(frame: Frame): boolean;
  apply(batch: Batch): void;
}

/** Makes a device for a landscape, or nothing if the landscape lacks what it needs. */
export type DeviceMaker = (landscape: Landscape) => Device | undefined;
