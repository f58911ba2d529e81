/** A circular orbit, fitted to a star's speeds by least squares. Every period that half fits is a valley of its own. */
import nights from "./data.json" with { type: "json" };

/** In days, and metres a second. */
export const bounds = { period: [2, 20], sine: [-100, 100], cosine: [-100, 100], drift: [-50, 50] };

export function residuals(period: number, sine: number, cosine: number, drift: number): number[] {
  return nights.map(({ day, speed }) => {
    const angle = (2 * Math.PI * day) / period;
    return drift + sine * Math.sin(angle) + cosine * Math.cos(angle) - speed;
  });
}

export default function misfit(period: number, sine: number, cosine: number, drift: number): number {
  return residuals(period, sine, cosine, drift).reduce((sum, r) => sum + r ** 2, 0);
}
