/** The six-hump camel back: six local minima, of which two are global. */
export const bounds = { x: [-2, 2], y: [-2, 2] };

export default function camel(x: number, y: number): number {
  return 4 * x ** 2 - 2.1 * x ** 4 + x ** 6 / 3 + x * y - 4 * y ** 2 + 4 * y ** 4;
}
