/** A wide bowl, and far up its side a well about a ten-thousandth across. */
export const bounds = { x: [-5, 5], y: [-5, 5] };

export default function needle(x: number, y: number): number {
  return (x ** 2 + y ** 2) / 50 - Math.exp(-1e9 * ((x - Math.PI) ** 2 + (y + Math.SQRT2) ** 2));
}
