export interface Preset {
  readonly name: string;
  readonly text: string;
  readonly bounds: string;
  readonly subjectTo?: readonly string[];
}

export const PRESETS: readonly Preset[] = [
  { name: "Ripples", text: "sin(3*x + y) * cos(2*y - x) + (x**2 + y**2 + x*y) / 12", bounds: "x=-4..4, y=-4..4" },
  { name: "Camel", text: "4*x**2 - 2.1*x**4 + x**6/3 + x*y - 4*y**2 + 4*y**4", bounds: "x=-2..2, y=-1.25..1.25" },
  {
    name: "Needle",
    text: "(x**2 + y**2) / 50 - exp(-1e8 * ((x - 3.1)**2 + (y + 2.3)**2))",
    bounds: "x=-5..5, y=-5..5",
  },
  { name: "Disc", text: "sqrt(4 - x**2 - y**2) * sin(3*x) + y/2", bounds: "x=-2.5..2.5, y=-2.5..2.5" },
  { name: "Waves", text: "sin(x) + sin(10*x/3) + sin(7*x) / 3", bounds: "x=0..15" },
  {
    name: "Chain",
    text: `(x) => {
  let sum = 0;
  for (let i = 1; i < 4; i++)
    sum += (x[i] - x[i-1])**2 + cos(3*x[i] + i);
  return sum + x[0]**2;
}`,
    bounds: "x[0]=-3..3, x[1]=-3..3, x[2]=-3..3, x[3]=-3..3",
  },
  {
    name: "Crescent",
    text: "sin(3*x + y) * cos(2*y - x) + (x + y) / 4",
    bounds: "x=-2.5..2.5, y=-2.5..2.5",
    subjectTo: ["x**2 + y**2 <= 4", "(x + 0.8)**2 + (y + 0.5)**2 >= 2.5"],
  },
  {
    name: "Integers",
    text: "(n - 7.3)**2 + 2 * (k - 6.6)**2 - n*k/4",
    bounds: "n=0..12, k=0..12",
    subjectTo: ["Number.isInteger(n) && Number.isInteger(k)", "n*k <= 30 && k <= n + 4"],
  },
  { name: "System", text: "", bounds: "x=-3..3, y=-3..3", subjectTo: ["x**2 + y**2 = 4", "y = 2.5 * sin(3*x) + x/3"] },
];
