/**
 * The compiler's tuning constants. Each trades the time to compile, or the size of the code, against the tightness or
 * the speed of the kernels. No proof rests on any of them. The limits on what a source may do are in
 * `frontend/limits.ts`, and rounding errors are bounded in `interval/`.
 */

/** Narrowing each side of a branch by its condition. These keep the pass linear in the size of the graph. */
export const GUARDS = {
  /** A node with no more operations than this, written out as a tree, is copied for each region that uses it. */
  smallNode: 40,
  /** A larger node has at most this many copies. */
  copies: 4,
  /** The conditions that one assumption looks at, so that a long conjunction costs no more than a short one. */
  conditions: 64,
  /** The disjunctions that are remembered, in case a later assumption says which part holds. */
  disjunctions: 6,
  /** How many operations deep a limit on an expression is passed on to its operands. */
  depth: 3,
} as const;

/** Proving that the two sides of a branch meet. */
export const SEAMS = {
  /** The nodes nearest the sides' roots that are compared. What lies deeper must be the same on both. */
  nodes: 120,
  /** The operations that are undone to solve a condition. Each `abs` doubles the cases. */
  depth: 6,
} as const;

/** A sum of more terms than this is added in pairs, which keeps its depth and its rounding error logarithmic. */
export const LONGEST_SERIAL_SUM = 12;

/** Rolling a sum over data into one formula and a table. Its terms then escape propagation and exact ranges. */
export const ROWS = {
  /** The shortest sum that is looked into. One of this length takes about a second to compile term by term. */
  terms: 1000,
  /** Terms that are alike are rolled if they are at least this share of that number. */
  share: 0.1,
  /** The largest formula, and the most operands that it may have. */
  nodes: 400,
  operands: 48,
} as const;

export const DERIVATIVES = {
  /** A node of up to this many variables is differentiated in forward mode, which is tighter; the rest in reverse. */
  forward: 2,
  /**
   * The same for a branch, where reverse mode would blend the two sides. Forward mode costs a copy for each variable.
   */
  forwardBranch: 16,
  /** The same for the kernels of separate partials, which are then the formulas that one would write by hand. */
  forwardAlone: 64,
  /** The operations that all separate partials may add to the joint gradient's. Past it, `dF[i]` reads that one. */
  separateOperations: 16000,
  /** Constant factors are multiplied exactly up to this many bits. */
  weightBits: 256,
} as const;

/** Telling apart the directions in which f may jump. Past these, a jump in one makes every partial unbounded. */
export const JUMPS = {
  /** The variables that one jumping operation may depend on. */
  variables: 64,
  /** The pairs of a node and a variable that are tracked: a fixed number, and so many more for each node. */
  entries: 20000,
  entriesPerNode: 16,
} as const;

/** Which kernels a model gets. Past these sizes, one costs more to compile and to run than it saves. */
export const MODELS = {
  /** The operations in the gradient, for each of the three kernels. */
  stationary: 600,
  narrow: 40000,
  hessian: 200000,
  /** The nodes that a Hessian may add: a fixed number, and so many more for each operation of the gradient. */
  hessianNodes: 60000,
  hessianGrowth: 4,
  /** The multiplications that factoring a Hessian may take, which a full one reaches at about 230 variables. */
  factorization: 2e6,
  /** The variables that make a tree decomposition worthwhile, by the most that meet in one of its steps. */
  leastVariables: [0, 0, 3, 7, 11, 15],
  /** The different terms of a tree decomposition, if each is to have a Hessian of its own. */
  curvedTerms: 500,
  /** The variables of a sum of squares. Its Jacobian is dense. */
  fitted: 16,
  /** Variables are reordered from this many on. One that is used so many times more than the median goes last. */
  reordered: 17,
  hubUses: 8,
  /** In the costs that the runtime is told, an elementary function counts as this many plain operations. */
  routineCost: 12,
} as const;

/** The linear underestimator. */
export const UNDERESTIMATOR = {
  /** With fewer variables than this, searches are too short to repay the time that it takes to compile. */
  variables: 5,
  /** The most operations in f. The kernel has about six times as many. */
  operations: 300,
} as const;

/** Which models get the kernel `minorant`. They also need as many curved functions of several variables as variables. */
export const MINORANT = {
  /** With fewer variables than this, the boxes around a minimizer are too few to repay the time that it takes to compile. */
  variables: 7,
  /** The most operations in f. The kernel has about ten times as many. */
  operations: 600,
  /** Towards the least point of each outer function. From the side of a pair potential's well, fewer leave much of the bound. */
  newtonSteps: 3,
  /** The share θ of a square that pays for the remainder: this many times the remainder's width over the quantity's, within limits. */
  shareFactor: 3,
  leastShare: 1e-9,
  mostShare: 0.3,
} as const;

/** Exact ranges of functions of one quantity. Each function costs a compile and a search of its own. */
export const UNIVARIATE = {
  /** The largest function that is looked into, and how many different ones are. */
  nodes: 80,
  functions: 24,
  /** The operations that all the tables of a model may add to its kernels. */
  entries: 1200,
  /** The pieces that the search for critical points may look at, and how often one may be divided. */
  pieces: 6000,
  depth: 60,
  /** A Newton step replaces a bisection if it leaves less than this share of the piece. */
  newtonShare: 0.7,
  /** A piece is done when the values on it span no more than a few times the rounding at its centre, plus these. */
  roundings: 4,
  relativeWidth: 1e-14,
  /** For a function whose range is narrower than 1, it is this share of that. */
  absoluteWidth: 1e-18,
  /** So many of the lowest critical regions, and of the highest, stay apart. A kernel reads the whole table. */
  extremes: 10,
} as const;

/** Series at singular ends. */
export const ENDS = {
  /** The orders of Taylor's formula that are tried in turn, and how many more a node gets if it has a finite limit. */
  orders: [0, 1, 2, 3, 4, 6, 8],
  furtherTerms: 2,
  /** A series has this many terms more than its order. */
  terms: 4,
  /** The tallest scale: 3 is exp(exp(t)). */
  height: 3,
  /** The nodes and terms that all the series of a function may make or look at: so many, and so many for each of its nodes. */
  work: 20_000,
  workPerNode: 40,
  /** No more than this, or a long recurrence that may overflow would spend most of its compile time here. */
  mostWork: 500_000,
  /**
   * The steps of a recurrence all cost about the same. So once an expansion has this many nodes behind it, it is given
   * up if at that pace it would need so many times the work that is left.
   */
  sample: 1000,
  overrun: 2,
  /** Each order costs about twice the one before, so none is tried after one that costs more than this. */
  workPerOrder: 2000,
  /** The most unbounded variables that are each taken to infinity, and the most that are taken there together. */
  open: 6,
  together: 3,
  /** The cells into which their ratios may be divided, to find the sign of a coefficient, and the work of a look at one. */
  cells: 200,
  workPerCell: 8,
  /** An exponent that can pass this counts as far out: a few such exponentials multiplied overflow. */
  overflow: 100,
  /** So does a power that can pass this, and one that can be below its reciprocal counts as near 0. */
  extreme: 1e150,
  /** The most nodes in such a coefficient, or in a divisor whose zeros are searched for. */
  smallNodes: 40,
  /** That search: the pieces that are looked at, and the zeros that are kept. */
  pieces: 100,
  zeros: 4,
  /** How many different divisors are searched. */
  searches: 24,
  /** A node is judged from this far out, or this near to 0, or this near to another point as a share of that. */
  far: 1e20,
  nearZero: 1e-20,
  nearShare: 1e-9,
  /** Other variables are then within this of 0, or of the bound nearest to it. */
  ordinary: 2,
} as const;

/** The operations that copies of f may add, to enclose the two sides of its steps apart. */
export const CASES_OPERATIONS = 600;

/** Bounds across kinks. */
export const RELAXATION = {
  /** The kernel sets them one at a time, which fails for more than a few. Those objectives are searched as programs. */
  multipliers: 4,
  /** The largest f. The kernel holds several copies of its gradient. */
  operations: 400,
  /** The widest side. The choice of multipliers squares the widths, which must not overflow. */
  width: 1e100,
} as const;

/** The check of the rewritten kernels. `npm run bench:checks` measures what it costs. */
export const VALIDATION = {
  /** Each trial has two points and a box. */
  trials: 16,
  /** The trials that share one set of values for the run-time parameters. */
  trialsPerValues: 4,
  /** The rows of each shape of a fit that one trial takes. */
  rowsOfShape: 2,
  /** The branches nearest the root whose sides are searched for. Further ones tend to repeat a pattern. */
  branches: 24,
  /** The evaluations that those searches may take together, and how often one halves its step before it gives up. */
  evaluations: 300,
  halvings: 7,
  /** The levels of `&&` and `||` that they look into. */
  depth: 4,
} as const;

/** Writing kernels out, or rolling them into loops. */
export const LOWERING = {
  /** The most interval operations that are written out in a kernel. A larger one is rolled. */
  kernelOperations: 1500,
  /** The same for all the kernels of a module together. */
  moduleOperations: 12000,
  /** A variable used more often than this is a parameter of every term, and a kind of its own. */
  usesInPattern: 24,
  /** The sums over rows that one loop computes, and the intervals that it writes at a time: 32 kB in WebAssembly. */
  sumsTogether: 32,
  strip: 1024,
  /** A caller of a routine with operands beyond this gets its own copy, so that it does not slow the others. */
  moderateOperand: 1e6,
  /** The most independent calls of a routine that follow one another, with all their operands computed first. */
  callsTogether: 8,
} as const;

/** See `emit/wasm/pins.ts`. Chosen by the spills in V8's code, and by `npm run bench:kernels`. */
export const PINS = {
  /** A value is pinned once this many instructions would drift with it, or they would hold this many registers. */
  instructions: 16,
  registers: 4,
  /** Idle loads after each pin. With none, V8 spills 70% more. With many, too little is left to overlap. */
  spacers: 2,
} as const;

/** Powers whose exponent is a whole number. */
export const POWERS = {
  /** Repeated squaring loses about n·u, so past this exponent the logarithm is the more accurate way. */
  squared: 1024,
  /** Up to this many exponents are taken one by one, each as a power that is smooth at 0 and exact in its sign. */
  cases: 12,
  /** How many levels of branches in an exponent are taken apart. */
  branchDepth: 3,
} as const;

/** Tables that are read or searched at a place that a variable decides. */
export const TABLES = {
  /** The entries that folding computes in all. Each takes a few microseconds, and may add a constant to the graph. */
  foldedEntries: 400_000,
  /** An index that may take this many more values than twice its longest table has entries is left as it is. */
  spareIndices: 1000,
  /** A condition that changes this often or less is written with comparisons, from which guards can learn. */
  changes: 2,
  /** How many levels of a formula are compared. What lies deeper must be the very same node. */
  formulaDepth: 24,
  /**
   * A smaller tree of branches stays as it is, unless it is an index: it costs little, and may be proved continuous.
   */
  fewestBranches: 24,
  /** A branch on `a <= x && x <= b` counts as this many: across a knot neither side is decided, so no box is tight. */
  compoundWeight: 12,
  /** Each formula is evaluated on every box, so with more than this a tree is left as it is. */
  formulas: 64,
  /** Steps of work for the trees on one quantity: about a second. */
  rollingSteps: 1e7,
  /** The indices whose cells are split in one piece of the graph: 2³ copies suit a table in three dimensions. */
  splitTogether: 3,
  /** The nodes that those copies may add: a fixed number, and so many more for each node of the function. */
  splitNodes: 4000,
  splitGrowth: 8,
} as const;

/** Problems with constraints. */
export const PROGRAMS = {
  /** The switches, roundings and kinks of one part. Each is a variable that the search may have to branch on. */
  hidden: 96,
  /** The operations that rows may repeat of each other. Past that, no more are split off, and none is rewritten. */
  repeats: 20_000,
  /** The finest lattice of values that is used. Its gaps have to be far wider than rounding errors. */
  denominator: 1_000_000,
  /** Up to so many for each variable, conditions on one variable alone and plain kinks are taken for penalties. */
  switchesPerVariable: 2,
  /** The same for the pieces of one kink that has a constant among them. */
  piecesPerVariable: 50,
  /** From this many variables on, a sum that is not convex goes to tree dynamic programming if it can, kinks and all. */
  longChain: 8,
} as const;

export const NORMAL_FORM = {
  /** The largest row that is put in normal form, and how deep into it that goes. */
  nodes: 4000,
  depth: 40,
  /** The monomials that multiplying out one product may make. */
  terms: 32,
  /** A product of this many real powers is written with logarithms. */
  signomial: 4,
  /** The kernels take the normal form of a row if it has less than this share of the operations that were written. */
  gain: 0.8,
} as const;

export const LIFTING = {
  /** The simplex is dense, and a pivot costs the square of the columns. Further rows are each one atom. */
  atoms: 500,
  /**
   * A row with more than this for each of its variables, as a fit to data has, is bounded better by its derivatives.
   */
  atomsPerVariable: 24,
  /** About how many nodes of a row make one atom. The others are sums and constant factors. */
  nodesPerAtom: 2,
  depth: 40,
  /**
   * Products of a linear equation with a variable: the longest equation, the share of its products that may be new, and
   * the new atoms in all.
   */
  impliedTerms: 32,
  impliedShare: 0.7,
  impliedAtoms: 80,
  /** The terms in all the forms of operands from which an equation has eliminated a variable. */
  eliminatedTerms: 4000,
} as const;

/** The kernel `comparisons`. */
export const COMPARISONS = {
  /**
   * About the most alternatives within `||` and `?:` that get a gradient. Leaving one out only slows the second proof.
   */
  implied: 200,
} as const;

/** `igoc fit`: its local searches, and what it tries without bounds. Chosen on NIST's regressions with no bounds. */
export const FITS = {
  /** Levenberg-Marquardt: the first damping, the tries for one step, and the share of a scale that the next step keeps. */
  firstDamping: 1e-3,
  mostTries: 8,
  scaleMemory: 0.5,
  polishSteps: 200,
  /** A start is first given these steps, while each gains this share. It goes on if it is within this factor of the best. */
  firstSteps: 20,
  firstGain: 1e-3,
  laterSteps: 60,
  promising: 3,
  /** A round starts from the best of so many draws. */
  draws: [1, 4, 16, 48],
  negativeShare: 0.25,
  peerShare: 0.25,
  /** The most cycles of a frequency, and the narrowest peak, that are drawn for the span of a column. */
  mostCycles: 400,
  /** The search ends after this many rounds without a gain for each nonlinear variable, or this many steps of a tape. */
  patience: 200,
  work: 1.5e8,
  /** The event loop gets a turn after this many, which take about 40 ms. */
  workPerSlice: 3e6,
  /** The rows that it is run on, the fits that it keeps, and how many of those are polished on all rows. */
  sampleRows: 200,
  kept: 12,
  finalists: 3,
  /** Sums of squares within this share are equal. A minus sign, or a factor e in sensitivity, costs the second share. */
  tie: 1e-8,
  plainness: 1e-6,
  /** The seconds for a proof without bounds, and for each with suggested ones. So many rows add as much again. */
  unboundedSeconds: 0.5,
  boundedSeconds: 1.5,
  rowsPerDoubling: 5000,
  /** What is kept of a given time limit, for the local search and those proofs. */
  keptSeconds: 5,
  /** A sum of squares below this share of the data's is rounding alone. */
  exactShare: 1e-29,
  /** Narrow suggested bounds reach this many standard errors from a value, and at least this share of it. */
  narrowErrors: 10,
  narrowShare: 0.01,
  /** A standard error counts for at most this multiple of the value, or of 1. */
  mostError: 100,
  /** The boxes allowed for proving the value at one point. */
  pointBoxes: 10,
} as const;

/** The kernels for variable projection. */
export const SEPARABLE = {
  /** The most shapes, and the fewest rows that they must have on average. Other sums of squares are no fits. */
  shapes: 24,
  rowsPerShape: 2,
  /** The highest order of derivative. The runtime's rounding margins allow no more than 4. */
  order: 4,
  /** Past order 1, the most derivatives of all columns together. A node takes time in their square. */
  terms: 32,
  /** The most operations of all shapes together. */
  operations: 3000,
} as const;
