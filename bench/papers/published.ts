/** Published figures that examples/problems/reference.json does not hold. */

/** Csendes and Ratz, Table 1: CPU seconds on an IBM RISC 6000-580, for rules A to D. */
export const SECONDS: Readonly<Record<string, readonly number[]>> = {
  "csendes-ratz/shekel-5": [0.17, 0.16, 0.17, 0.17],
  "csendes-ratz/shekel-7": [0.25, 0.24, 0.24, 0.25],
  "csendes-ratz/shekel-10": [0.35, 0.35, 0.35, 0.36],
  "csendes-ratz/hartman-3": [0.48, 0.22, 0.21, 1.07],
  "csendes-ratz/hartman-6": [5.84, 3.66, 3.09, 16.3],
  "csendes-ratz/goldstein-price": [558.57, 449.94, 474.15, 182203.62],
  "csendes-ratz/six-hump-camel": [0.07, 0.07, 0.06, 0.09],
  "csendes-ratz/branin": [0.04, 0.03, 0.03, 0.05],
  "csendes-ratz/rosenbrock": [0.01, 0.01, 0.01, 0.01],
  "csendes-ratz/three-hump-camel": [0.06, 0.05, 0.05, 0.07],
  "csendes-ratz/levy-1": [0.05, 0.05, 0.05, 0.05],
  "csendes-ratz/levy-3": [6.91, 4.76, 4.76, 7.21],
  "csendes-ratz/levy-5": [2.71, 2.09, 2.09, 2.77],
  "csendes-ratz/levy-8": [0.04, 0.04, 0.04, 0.04],
  "csendes-ratz/levy-9": [0.06, 0.06, 0.06, 0.06],
  "csendes-ratz/levy-10": [0.09, 0.09, 0.09, 0.09],
  "csendes-ratz/levy-11": [0.22, 0.22, 0.22, 0.22],
  "csendes-ratz/levy-12": [0.34, 0.34, 0.34, 0.34],
  "csendes-ratz/levy-13": [0.02, 0.02, 0.02, 0.02],
  "csendes-ratz/levy-14": [0.04, 0.03, 0.03, 0.04],
  "csendes-ratz/levy-15": [0.06, 0.05, 0.06, 0.06],
  "csendes-ratz/levy-16": [0.08, 0.08, 0.08, 0.08],
  "csendes-ratz/levy-18": [0.15, 0.14, 0.14, 0.16],
  "csendes-ratz/schwefel-1-2": [105.14, 114.6, 116.14, 105.56],
  "csendes-ratz/beale": [0.11, 0.16, 0.17, 0.1],
  "csendes-ratz/schwefel-3-1": [0.04, 0.04, 0.04, 0.04],
  "csendes-ratz/schwefel-3-1-perturbed": [0.04, 0.04, 0.04, 0.04],
  "csendes-ratz/booth": [0.02, 0.02, 0.02, 0.02],
  "csendes-ratz/box-3d": [0.15, 0.29, 0.29, 0.15],
  "csendes-ratz/kowalik": [0.72, 0.31, 0.31, 0.14],
  "csendes-ratz/powell": [0.17, 0.17, 0.18, 0.16],
  "csendes-ratz/matyas": [0.09, 0.09, 0.09, 0.09],
  "csendes-ratz/schwefel-3-7-n5": [0.02, 0.02, 0.02, 0.02],
  "csendes-ratz/schwefel-3-7-n10": [0.04, 0.04, 0.04, 0.04],
  "csendes-ratz/schwefel-3-7-n30": [0.21, 0.21, 0.21, 0.21],
  "csendes-ratz/schwefel-3-2": [0.02, 0.02, 0.02, 0.02],
  "csendes-ratz/ex1": [0.02, 0.02, 0.02, 0.02],
  "csendes-ratz/ex2": [18343.47, 1379.06, 1080.0, 30842.71],
  "csendes-ratz/ex3": [0.07, 0.07, 0.07, 0.07],
};

/** Their problems "with significant complexity". */
export const HARD: readonly string[] = ["H6", "GP", "L3", "L5", "SC12", "EX2"];

/** How many boxes their Figure 1 shows, for rules A to D. */
export const FIGURE_1_BOXES: readonly number[] = [38, 31, 32, 42];

/** Sotiropoulos and Grapsa, Table 1: the sums for M and for P, and the average of P/M, in each group of columns. */
export const PRUNING = {
  nfe: { bisect: 5089, prune: 2953, average: 0.51 },
  nde: { bisect: 2910, prune: 1624, average: 0.47 },
  bisections: { bisect: 1445, prune: 120, average: 0.15 },
} as const;
