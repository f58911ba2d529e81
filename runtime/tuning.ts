/**
 * The runtime's tuning constants. They decide how fast a search is and when it gives up, and no proof rests on any of
 * them: the rounding margins are in `numeric/rounding.ts`. A comment gives the arithmetic behind a number where there
 * is any. Judge a change by `bench/solvers.ts` and `bench/constrained.ts`.
 *
 * The groups are enums, because the build then puts each number in its place, and leaves the names out of the bundle.
 * An *operation* is one interval operation of a kernel, as in `Model.costs`.
 */
// biome-ignore-all lint/suspicious/noDuplicateEnumValues: The members are constants, and not cases to tell apart.

/** How many nodes are examined in one step. Kernels take two at a time; more only blunt the best-first order. */
export enum BATCH {
  nodes = 16,
  /** A step cannot be interrupted, so a model whose gradient takes this many operations gets fewer nodes. */
  largeModel = 20000,
  nodesOfLargeModel = 4,
  /** Beyond the first two nodes, a batch takes one for every so many that wait, so a short queue keeps its order. */
  waitingPerNode = 4,
}

/** The steps that a long search takes without a break. Going to native code and back takes as long as 50 nodes. */
export enum BURST {
  /** About a few milliseconds, if every stage ran on every node. */
  operations = 2e7,
  /** It is at most this share of the nodes so far, and is not worth while for fewer than so many. */
  share = 1 / 8,
  leastNodes = 600,
}

/** The second machine of a long search. */
export enum TWIN {
  /** Each reserves gigabytes of addresses, so only so many parts of a problem get one. */
  most = 4,
  /** The bytes that are kept free for a new page in each heap, and for the matrices of the second-order tests by entry. */
  slack = 3 * 2 ** 20,
  bytesPerEntry = 128,
}

/** See `RecordHeap`. */
export enum HEAP {
  /** The entries that are kept in order: about this many, which fit the cache, but at least one in `mostSamples`. */
  front = 2048,
  mostSamples = 16,
  /** About the doubles in a page of records, and the factor by which the first page grows to that. */
  page = 2 ** 16,
  growth = 4,
}

/** Which boxes go without an evaluation at their centre. */
export enum CENTRES {
  /** None among the first so many, and of every `period` not the first batch, since a centre may be a new incumbent. */
  always = 1000,
  period = 512,
  /** Those where width × the lesser end of the partial's magnitude, summed, is this many times the width of F. */
  fall = 1.5,
}

export enum BRANCHING {
  /** Where a side is cut. It is off the middle: a minimizer at a round number, on k cuts, would lie in 2^k boxes. */
  ratio = 0.4871,
  /** A node that was contracted to less than this share of its volume is examined again before it is cut. */
  reexamineBelow = 0.3,
  /** A hole that takes more than this share of a side becomes the node's cut. A later one needs more to replace it. */
  hole = 0.3,
  laterHole = 0.6,
  /** Where sides are compared by width, one with an unbounded partial counts this many times: it may hold a pole. */
  unboundedWeight = 4,
  /** A side at least this wide is not searched for a pole. It keeps out sides that reach the largest doubles. */
  widestAtPole = 1e300,
  /**
   * A node is set aside once its lower bound is within this share of the width of F at its centre, a rounding error.
   */
  roundingShare = 1 / 4,
}

/** Running an expensive contractor only where it is effective. See `Throttle`. A gain of 1 is a node disposed of. */
export enum THROTTLE {
  /** The plain examinations that disposing of a node is taken to save: its 2 children and their 4. */
  savedNodes = 6,
  /** The work on a node outside kernels, in operations: a fixed part, and a part for each variable in each pass. */
  nodeOverhead = 100,
  variableOverhead = 20,
  /** The most gain that is ever required of one run, so that the most expensive contractor can still qualify. */
  mostRequired = 0.6,
  /** The runs without gain that are allowed at first, and after a long series of successes. */
  trialRuns = 3,
  mostRuns = 24,
  /** A contractor that has been turned off is tried again on one node in this many. */
  retryPeriod = 60,
  /** That grows by this much for each node that is skipped, up to a limit. */
  periodStep = 1 / 256,
  longestPeriod = 1000,
  /** The share of its volume that a node with a hole is taken to keep, which is 1 - `BRANCHING.hole`. */
  keptWithHole = 0.7,
}

/** When a search that cannot reach its goal stops trying. */
export enum GIVING_UP {
  /**
   * Once a node that cannot be resolved holds the gap open, the rest get as many nodes again as so far, and this many.
   */
  extraNodes = 20000,
  /** Depth first, progress is reviewed after this many nodes plus twice the queue's capacity. */
  reviewPeriod = 1e6,
  /** The share of the queue that has to be disposed of between two reviews. */
  leastProgress = 1 / 256,
}

/** The default absolute tolerance, for an f whose *scale* is far from 1. See search/tolerance.ts. */
export enum SCALE {
  /** The scale is the change of f over a step of between one and two times this share of each variable's size. */
  step = 0.1,
  /** The golden ratio spreads the steps evenly between those. */
  stagger = 0.618034,
  /** Between these scales, f is taken to be in ordinary units. */
  small = 1e-4,
  large = 1e6,
  /** Otherwise the tolerance is this share of the scale. Most test problems have scales of 0.01 to 10. */
  share = 1e-9,
  /** A small scale is at least this many times the rounding in f, so that its tolerance is 100 roundings or more. */
  roundings = 1e11,
  /** A step that is this much shorter stands for the rounding of a point. */
  roundingStep = 1e-15,
  /** No more than this many times the rounding in f is put down to rounding. */
  stuckRoundings = 1e3,
  /** A best value within this share of the scale is taken for 0. A fit to data of six digits lies above it. */
  zeroShare = 1e-12,
  /** An f that is 0 to within its looser tolerance gets as many nodes again, and this many, to reach the stricter. */
  extraNodes = 2000,
}

/** The second phase, which leaves a small cluster of boxes around each minimizer. */
export enum NARROWING {
  /**
   * Sides are cut to this share of `xTolerance`: the hull of the few boxes that meet at a minimizer must be within it.
   */
  widthShare = 1 / 8,
  /** A variable with a narrower range than this is cut that much finer. */
  ordinaryRange = 0.01,
  /** A side's width is measured against its magnitude, or against its range divided by this, whichever gives more. */
  rangeParts = 5,
  /** It stops when the queue has grown by this much. Only a continuum or a very flat minimum keeps so many nodes. */
  mostNodes = 50000,
  /** The same, once every node is narrower than `fineWidth`. */
  mostFineNodes = 4000,
  fineWidth = 0.01,
  /** It also stops at this many times the nodes that the first phase examined, plus a fixed number. */
  workFactor = 20,
  extraWork = 2e6,
}

/** Sharing the time and the tolerance among the parts of a separable objective. */
export enum PARTS {
  /** The most steps that a part takes in one turn. In round k it takes up to k, so that every part soon has bounds. */
  stepsPerTurn = 16,
  /** The parts' gaps add up to this share of the tolerance, which leaves room for rounding their sum. */
  firstShare = 0.9,
  /** If every part meets its gap and the sum does not, the share is divided by this, down to `leastShare`. */
  reduction = 16,
  leastShare = 1e-4,
}

/** How `maxMemory` is divided. */
export enum MEMORY {
  /** What is kept back for going on depth first: a share of the rest, up to so many bytes. */
  reserveShare = 1 / 8,
  mostReserve = 2 ** 28,
  /** The records that a heap holds without counting, so that every part can start, whatever the others have used. */
  freeRecords = 64,
}

/** A box that reaches this far counts as unbounded. A product of six such numbers is still a double. */
export const UNBOUNDED_FROM = 1e50;

export enum TAYLOR {
  /** A Hessian that is not definite is shifted, by this share of the largest useful shift at first. */
  firstShift = 1 / 32,
  /** The growth of the shift, and the number of shifts. Two growths of 6 take 1/32 just past the largest useful one. */
  shiftGrowth = 6,
  shifts = 3,
  /** One run takes about as many operations as this many factorings have multiplications. */
  factorings = 16,
}

/** The search for a λ that the Hessian exceeds. It starts at half the largest entry. */
export enum COERCIVITY {
  /** λ is divided by this, up to so many times: down to 16^-10, or about 10^-12, of the first. */
  reduction = 16,
  reductions = 10,
}

/** AᵀA may be singular, so least squares shifts it by this many times its rounding error, for Cholesky to succeed. */
export const LEAST_SQUARES_SHIFT = 8;

/** Interval Newton has full matrices and takes n³ steps, so it is left out past this many variables. */
export const MOST_NEWTON_VARIABLES = 100;

/** The box QP changes its active set at most this often. Any guess gives a valid bound, so it need not converge. */
export const MOST_ACTIVE_SET_CHANGES = 5;

/** Tree dynamic programming. Its work is counted in about the time of one term on one cell. */
export enum TREE {
  /** It starts after this many nodes, so that a short search does without it. */
  delay = 100,
  /** Its work for each node and variable: about half of the time, or nearly all while it has the better lower bound. */
  workBehind = 2,
  workAhead = 64,
  /** That share grows by 1 in so many nodes, so a search that bisection soon ends loses little. */
  rampNodes = 32,
  /** The most work between two looks at the clock: some tens of milliseconds. */
  mostWork = 50_000,
  /** The rows that are swept together, the work of starting on them, and that of one corner of a row in one grid. */
  block = 512,
  blockCost = 16,
  cornerCost = 1 / 32,
  /**
   * A row is divided if its floor is within this many of its errors of the lowest. From 3 to 6 the time is about the
   * same, on chains, rings and bands. With less there are many more rounds, and with more, more rows.
   */
  reach = 4,
  /** It is not if its error is below this share of a bag's part of the gap. */
  leastErrorShare = 1 / 8,
  /** It ends at this relative gap, or after so many rounds. No row is divided more often than `levels`. */
  leastGap = 1e-12,
  rounds = 300,
  levels = 60,
  /** It ends rather than leave the queue less than so many times its reserve. Past `mostBytes`, 32 bits would not do. */
  reservesLeft = 3,
  mostBytes = 2 ** 32,
  /** The factor by which a full grid grows. */
  growth = 1.5,
  /** The fewest bags in a thread's segment. */
  leastBags = 3,
  /** Another thread may grow by so many times its bytes, and some more. All together may by this share of what is free. */
  grantFactor = 3,
  leastGrant = 2 ** 20,
  grantShare = 1 / 8,
  /** It starts again, for the sake of new threads, only after a round that has multiplied its rows by this. */
  multiplying = 1.1,
  /** A side that spans more cells than this is only trimmed at its ends, which takes two binary searches. */
  mostScanned = 256,
}

/** The small form of tree dynamic programming. */
export enum PAIRS {
  /** The pairs of cells that it bounds at a time, and the work that each counts for. */
  block = 64,
  cost = 1 / 4,
  /** Its share of the memory, up to so many bytes, and about the most that a pair takes. */
  memoryShare = 1 / 8,
  mostBytes = 2 ** 28,
  bytesPerPair = 64,
  /** Each round halves the cells, so after this many they are about 10^-12 of the bounds. */
  rounds = 40,
}

/** When local searches start. */
export enum MULTISTART {
  /**
   * A local step takes as long as a few nodes. So all of them are held to a fixed number, plus one for so many nodes.
   */
  freeSteps = 100,
  nodesPerStep = 8,
  /** A relative improvement of the incumbent below this is rounding, and starts no search. */
  leastImprovement = 1e-13,
  /** The next start from the leading node is due after so many nodes, and this share of those so far. */
  leastPeriod = 40,
  periodShare = 0.25,
  /** In a long search, that share is at most this many times the root of their number. */
  periodRoots = 3,
}

/** One local search: Newton's method with Levenberg-Marquardt damping. */
export enum LOCAL_SEARCH {
  /**
   * It cannot be interrupted, so it takes at most `mostSteps`, and beyond `leastSteps` at most `mostWork` operations.
   */
  mostSteps = 200,
  leastSteps = 8,
  mostWork = 3e7,
  /** It ends after this many steps in a row that each gain less than `stallGain` of |f|. */
  stalls = 6,
  stallGain = 1e-9,
  /** It also ends when the predicted gain is below the rounding of f: this share of |f|, plus a floor for f = 0.
   * The floor shrinks with an f that changes by less than 1 over the first step of all. */
  leastGain = 1e-16,
  leastAbsoluteGain = 1e-30,
  /** The second lane of the kernel tries this share of the step. */
  shortStep = 0.25,
  /** A step is at most a variable's range, and at most `reach` times the greater of its magnitude and `leastScale`. */
  reach = 4,
  leastScale = 25,
}

/** The damping of a local search. It starts at 0, which is Newton's method. */
export enum DAMPING {
  /** Until the matrix is definite: from this share of the largest partial, by this factor, at most so many times. */
  first = 1 / 64,
  growth = 8,
  growths = 40,
  /** It is divided by this if the full step was best. */
  afterFullStep = 6,
  /** It is multiplied by these if the short step was best, and if neither lowered f. */
  afterShortStep = 2,
  afterFailure = 16,
  /** After a failure without damping, it is this many times the predicted gain. */
  firstAfterFailure = 8,
}

/** Merging the boxes that are left into the optimizers of a result. */
export enum COVER {
  /** The boxes that may go to tracing the shape of a continuum. */
  pieces = 64,
  /** A connected group up to this relative width is reported as one box. */
  clusterWidth = 0.05,
  /** So is a group that narrow which falls into more parts than this, not all within `xTolerance`: a flat minimum. */
  fragments = 16,
  /** So is a group whose boxes fill this share of their hull: a plateau. */
  filled = 0.8,
  /** Each side is widened by at least this share of `xTolerance` before boxes are tested for touching. */
  touching = 1 / 4,
  /** Past this many intervals, and at least so many boxes, those in one cell of a grid are merged first. */
  mostSides = 16384,
  leastBoxes = 64,
}

/** The cells along each axis of that grid, by its number of axes. It has at most 4,096 inner cells. */
export const COVER_GRID_CELLS = [1, 1024, 64, 16, 8] as const;

/** The box around an optimizer on which it is proved unique. */
export enum UNIQUENESS {
  /** It reaches this share of the optimizer's width from its middle, so that the minimizer is well inside. */
  reach = 0.66,
  /**
   * It also reaches a share of max(1, |x|): first some dozens of doubles, then more by a factor until the proof holds.
   */
  leastShare = 1e-14,
  growth = 100,
  /** That share ends at `xTolerance` over this. It has to exceed 2, for the box to stay within the tolerance. */
  toleranceParts = 2.5,
}

/** Proving `definedEverywhere`, which every search does at its end. */
export enum DEFINEDNESS {
  /** The operations that it may take, counting so many for the work on a box outside its kernel. */
  work = 300000,
  boxOverhead = 200,
  /** The boxes that it examines however large the model is. */
  leastBoxes = 8,
}

/** The check at the end of every search evaluates f in the middle of this many optimizers. */
export const AUDITED_OPTIMIZERS = 8;

/** The second proof, of the option `verify`. */
export enum VERIFICATION {
  /**
   * With no limit on time or boxes it stops after this many operations: it can take exponentially longer than the
   * search.
   */
  work = 2e9,
  /** The work on a box outside its kernels, in operations: a fixed part, and a part for each variable. */
  boxOverhead = 300,
  variableOverhead = 60,
  /** The boxes between readings of the clock. */
  clockPeriod = 16,
  /**
   * A side this narrow, relative to max(1, |x|), is only halved if that may raise a bound that is too low, and only so
   * many times in all. A cusp takes a few hundred such cuts, and no number of them resolves sin(x) / x at 0.
   */
  fineWidth = 1e-12,
  mostFineCuts = 50_000,
  /** A tolerance that follows the scale of f is multiplied by this. At a scale of 0.1 that would give 1e-8. */
  scaledRoom = 100,
  /** One unresolved box fails the proof. It goes on for this many, in case it meets a contradiction. */
  mostUnresolved = 1000,

  /** With constraints. A box is tested again while some side shrinks below this share, up to so many times in all. */
  shrinkage = 0.5,
  rounds = 4,
  /** The work on a box for each partial of a row, in operations, as measured on problems of 3 to 10 variables. */
  partialOverhead = 1000,
  /** Past this many rows times variables, dense elimination would hold up the clock, and is left out. */
  mostEntries = 20_000,
  /** In a tableau whose lines are scaled to 1, an entry or an excess below this counts as 0. */
  simplexNoise = 1e-11,
  /** A feasible point is sought from this many boxes at first, and then from one in so many. */
  witnessPeriod = 32,
  /** Each search takes up to so many Newton steps, and each step aims this many times further inside an inequality. */
  newtonSteps = 10,
  marginGrowth = 2,
  /** That is a multiple of its rounding error, or of this if it has none. */
  leastMargin = 1e-307,
  /** The box for Miranda's test is this many times as wide as the Newton step's enclosure. */
  inflation = 2,
  /** With the lower bound proved, and no point to bear out the upper, it gives up after this many more boxes. */
  mostFruitless = 5000,
}

/** What the papers' methods need beyond what is printed. */
export enum PAPERS {
  /** A search gives up after this many boxes that doubles cannot resolve: there may be 2^60 more. */
  mostUnresolved = 10_000,
  /**
   * Csendes and Ratz: a box on which F is narrower than this share of ε, and which still fails Step 9, is set aside.
   */
  flatShare = 1 / 16,
  /**
   * Sotiropoulos and Grapsa: the least share of an interval between its center and an end. The paper asks only for ε,
   * and then the center can creep in from one side, as in regula falsi: on max(x, 0), by ε a step.
   */
  centerShare = 1 / 20,
}

/** Times, in seconds. */
export enum TIMING {
  /** An asynchronous search yields after this long, which is under one frame at 60 Hz. */
  slice = 0.01,
  /** Reading the clock takes as long as a small step, so steps are grouped until a group takes this long. */
  clockPeriod = 2e-5,
  /** Starting workers is slow, so a search runs alone for this long: by default, and with a count of threads given. */
  alone = 0.5,
  aloneWithThreads = 0.03,
}

/** The worker pool. */
export enum POOL {
  /** A job lasts longer than `TIMING.slice`, so a worker's second job covers its wait for a third. */
  jobSeconds = 0.025,
  queuedJobs = 2,
  /** The nodes in a worker's first job. The count then tends to the fewest that fill the time. */
  firstJobNodes = 64,
  /** It is multiplied by one of these, as the last job ended early or did not, and then raised by `leastJobNodes`. */
  jobGrowth = 1.5,
  jobDecay = 0.9,
  leastJobNodes = 4,
  /** The most numbers in a job's records: 1 MiB. */
  largestJob = 2 ** 17,
  /** A cluster's job is best first until its list is this many times as long as it was. */
  remoteBreadth = 4,
  /** It ends once its list has grown by `largestJob` numbers, and by this many nodes. */
  leastRoom = 256,
  /** A search dives once a cluster's jobs need more nodes than this. Jobs that never end early tend to 40. */
  fineJobNodes = 128,
  /** Nodes are lent from the depth-first stack only once it is this long: they hold less work than those that wait. */
  longStack = 2048,
  /** After this many seconds more than a job's with nothing to do but wait, the coordinator takes its nodes back. */
  recallSeconds = 1,
  /** The threads of a tree are given up after a silence of so many seconds, and this share of the run's age. */
  silentSeconds = 5,
  silentShare = 0.75,
  /** A longer time between two polls is taken for a pause of the whole process. */
  longestTick = 1,
  /** The most threads for each core, whatever the option asks. */
  threadsPerCore = 4,
  /** In MiB: about what a worker takes, how much of `maxMemory` allows one more thread, and a worker's least limit. */
  workerMemory = 28,
  memoryPerThread = 64,
  leastWorkerLimit = 16,
  /** The most of the queue's free memory that is counted against one worker. */
  workerMemoryShare = 1 / 8,
}

/** Many machines. Times are in seconds. */
export enum CLUSTER {
  /** A job costs the coordinator a few milliseconds, so one of this length lets it feed hundreds of threads. */
  jobSeconds = 1,
  /** A job lasts no more than this share of the run's age. */
  jobAgeShare = 0.1,
  /** A worker interrupts a job this often, to pass on best points. Each time costs a copy of the job's list. */
  sliceSeconds = 0.1,
  /** How often a worker looks for searches and best points, and a coordinator reads its inbox. */
  pollSeconds = 0.1,
  collectSeconds = 0.01,
  messagesAtOnce = 128,
  /** The default of the option, and the periods that follow from it. */
  timeout = 10,
  beatsPerTimeout = 10,
  timeoutsPerLease = 6,
  /** A search says that it has no worker after this many beats. */
  beatsAlone = 2,
  /** A job is waited for this many times as long as the last took, or was waited for in vain, if that is over `timeout`. */
  patienceFactor = 2,
  /** The longest waits for Redis at the end: to remove the keys, and to close a socket. */
  closeSeconds = 2,
  disconnectSeconds = 0.1,
  /** The most threads that one worker may claim, and the most MiB that a search may allow one of them. */
  mostThreads = 4096,
  threadMemory = 256,
  /** A notice is not repeated within this long, and has at most this many characters. */
  quietSeconds = 60,
  longestNotice = 500,
}

export enum CHECKPOINTS {
  /** Saves are this share of the run's age apart, which bounds the share of work that a crash loses. */
  ageShare = 1 / 4,
  /** The least and the greatest of those periods, in seconds. */
  shortestPeriod = 1,
  longestPeriod = 60,
  /** Saves are further apart still if they would take more than this share of the time. */
  timeShare = 0.04,
  /** The most numbers in one unit's records: 1 MiB. */
  unitSize = 2 ** 17,
}

/** Searches with constraints. */
export enum CONSTRAINED {
  /** A side counts as wider by this share of its range, or of 1, so that shrinking a tiny one is no great gain. */
  grain = 1e-9,
  /** A node is examined again only if its sides have kept less than this share, in the geometric mean. */
  reexamineSide = 0.3,
  /** A search that comes this near, relatively, to a point that it cannot prove feasible soon gives up. */
  unprovedGap = 1e-6,
  /** A row is reported as active within this share of its change over a step of the variables' own size. */
  active = 1e-8,
  /**
   * The volume that a contractor removes is measured as if there were between this many variables and twice as many.
   */
  gainVariables = 2,
  /** With more switches open than this, they take turns with the variables. */
  fewSwitches = 4,
  /** An integer that is nearer than this to a whole number at the vertex is not branched on for being fractional. */
  leastFraction = 1e-6,
  /** One generation in this many branches by smear, so that no variable is left out for ever. */
  smearPeriod = 19,
  /** The atoms' errors, against their widths, below which they are not worth branching on. */
  leastError = 1e-7,
  /** The weight of the atoms' errors as they are, beside that of their errors times their prices. */
  unpricedShare = 0.01,
  /** Widths are compared up to this. */
  widest = 1e30,
  /** A side whose ends differ by this factor, counting from 1, is cut at their geometric mean. */
  vast = 1e4,
  /** How far a cut moves from the middle of the side to the vertex. */
  vertexShare = 0.5,
}

export enum PROPAGATION {
  /** Sweeps go on while each leaves less than this share of the volume, up to so many. */
  repeatBelow = 0.8,
  passes = 30,
}

export enum SHAVING {
  /** The variables that one run shaves, and the sweeps on each slice. */
  variables = 8,
  passes = 2,
}

export enum RELAXATION {
  /** Rounds of cuts at the vertex: at most so many, while each closes this share of the gap. */
  rounds = 8,
  leastGain = 0.1,
  /** The error, against an atom's width, from which a cut is added. */
  leastCut = 1e-7,
  /** A tangent that rises by more than this many times the atom's width over the box is left out. */
  steepest = 1e7,
  /** An end that a vertex has come this near, as a share of the side, is not tightened. */
  nearEnd = 0.05,
  /** Tightening ends after more than this many ends in a row that it could not move. */
  misses = 8,
  /** It also ends after this many operations, so that one step of a large problem stays short. */
  mostTightening = 2e7,
  /** What solving the relaxation costs for each column, in interval operations. */
  columnCost = 400,
  /** What tightening one variable costs, against solving the relaxation. */
  tighteningCost = 0.12,
}

/**
 * The dense linear algebra stops at these, so that a step of a large problem takes seconds, or a small share of a long
 * search.
 */
export enum DENSE {
  /** The multiplications in one relaxation, one local search, or one elimination. */
  work = 1e9,
  /** A model with more variables and atoms has no linear relaxation. Its inverse takes 8 bytes times their square. */
  columns = 4000,
  /** The local solver takes no steps if the variables, times the variables and rows, are more than this. */
  entries = 3e7,
}

/** The doubles set aside for the methods that also run as WebAssembly. A search that needs more runs them as JavaScript. */
export enum ARENA {
  /** For the entries that come with one column or row of a relaxation, as their arrays grow. */
  column = 1500,
  most = 3e7,
}

export enum LAGRANGIAN {
  /** Its matrix is full. */
  variables = 400,
  /** Against the size of the model: the curvature across a constraint, and the most that its δ may cost. */
  stiffness = 1e3,
  loss = 0.03,
}

/** The shifts that are tried in turn to make the model convex, against its size for each variable. */
export const LAGRANGIAN_SHIFTS = [1e-9, 1e-3, 1e-2, 0.1] as const;

export enum SQP {
  /** The steps of a descent, and how many in a row may fail. */
  steps = 60,
  failures = 6,
  /** The Gauss-Newton steps to the feasible set from a start, and back to it after a step. */
  projections = 40,
  corrections = 6,
  /**
   * A projection gives up after so many steps in a row that each leave more than this share of the squared violation.
   */
  stalls = 6,
  stallShare = 0.8,
  /** The least share of a violation that a step may aim to remove, and the least share of a step that is taken. */
  leastShare = 0.003,
  /** A row counts as met within its rounding error plus this share of its change over a unit step. */
  feasible = 1e-13,
  /** The share of the way to a bound that one step may go, if a row is undefined there. */
  towardsPole = 0.99,
  /** The least damping, against the objective's gradient. */
  leastDamping = 1e-9,
  /**
   * The curvature across a limit that binds, against the largest entry of the Hessian that could make it indefinite.
   */
  stiffness = 30,
  /** A descent ends once a step promises less than this share of its height above the incumbent. */
  hopeless = 1e-3,
}

export enum FEASIBILITY {
  /** The most equations. Their matrices are full. */
  equations = 1000,
  /** The steps of the last projection. */
  steps = 5,
  /** A margin is at least this share of the row's change over a unit step, for a strict row with no rounding error. */
  leastMargin = 1e-17,
  /** How often the box is widened, and by what factor over what the last test asked for. */
  inflations = 6,
  inflation = 2,
  /** A variable is avoided as a pivot once this many times its distance from a bound is less than its scale. */
  roomShare = 1e6,
  /** A proof's value may be raised by this share of f and its slope, to bound the objective as written at the point. */
  pointShare = 1e-11,
  /** One operation on short fractions, or one step in reducing a long one, in interval operations. */
  fractionCost = 200,
}

/** In order: the plain case; a degenerate vertex; one with an interior; an isolated point; an ill-conditioned one. */
export const FEASIBILITY_ATTEMPTS = [
  { snap: 1e-12, margin: 3 },
  { snap: 1e-9, margin: 3, denominator: 0 },
  { snap: 0, margin: 300 },
  { snap: 1e-6, margin: 300, denominator: 1000 },
  { snap: 0, margin: 1e5, denominator: 0 },
] as const;

export enum HEURISTICS {
  /** A dive solves no more relaxations once it has spent this share of what one may. */
  diveShare = 0.125,
  /** After k runs that gained nothing, the search works this many times k as long as the last took, up to a limit. */
  backOff = 0.7,
  backOffWithoutPoint = 0.2,
  longestWait = 20,
  /** A run has gained if it lowers the incumbent by this share. */
  leastGain = 1e-9,
  /** A vertex whose atoms are this close to their functions is tried out of turn, for up to this share of the work. */
  nearlyFeasible = 1e-4,
  vertexShare = 0.15,
  /** The inside of a wide box is taken to end this many times the vertex's size away from it. */
  reach = 10,
}

/** How far the runs start, in turn, from the vertex towards the inside of the box. */
export const HEURISTICS_INWARD = [0.01, 1, 0, 0.3] as const;

export enum OPTIMALITY {
  /** Its matrices are full, with a row for each variable and each multiplier. */
  variables = 60,
  /** Beyond this coupling among the multipliers, their enclosures are too wide to be of use. */
  coupling = 0.9,
}

/** The bound by variable projection. Chosen by the boxes that NIST's regressions take. */
export enum PROJECTION {
  /** The rows of the first sample, the factor from one to the next, and the greatest share of all rows in one. */
  sampleRows = 128,
  sampleGrowth = 8,
  sampleShare = 0.125,
  /** A sample chooses the cut only if some side's gap is this share of its part of the incumbent's sum of squares. */
  sampleGap = 0.1,
  /** The most Newton steps on a node. They end when the duality gap is within this share of the way to the incumbent. */
  newtonSteps = 10,
  dualityGap = 0.3,
  /** They also end when the relaxation is below this share of the incumbent's sum of squares: the node will be cut. */
  hopeless = 0.5,
  /** The line search multiplies the step by this, down to the shortest. */
  shortening = 0.6,
  shortestStep = 1e-3,
  /** The least share of a row's squared denominator that a step leaves. */
  leastSquareShare = 1e-9,
  /** In `Posterior`, an unknown at the end of its range costs this share of the sum of squares. */
  prior = 0.02,
  /** That is capped for a range of 0. The diagonal is also raised by a share of itself, for Cholesky to succeed. */
  mostPrior = 1e200,
  posteriorRidge = 1e-13,
  /** An end of a side is tightened if it is expected to come within this share of the radius from the middle. */
  mostKept = 0.8,
  /** In choosing a cut, each row counts for at least this share of the noise, and each β for this share of its radius. */
  idleRow = 0.05,
  idleColumn = 0.2,
  /** The slopes at the centre are not trusted if the variables that they blame can cause under this share of a remainder. */
  leastExplained = 0.1,
  /** A relaxed product counts for this much, where a remainder counts for 2: its sum over the rows partly cancels. */
  productGap = 0.6,
  /** A side whose gap is under this share of the way to the incumbent is not why the node is left. */
  leastGap = 0.02,
}

export enum CONE_QP {
  /** The most changes of the active set, for each variable. */
  changes = 4,
  /** The diagonal is raised by this share of itself: about the rounding of a normal matrix, which may be singular. */
  ridge = 1e-14,
}

/** Where and how often the local searches of a fit start. */
export enum FIT_STARTS {
  /** Their evaluations are held to `early` times the root of the count of nodes, plus a number for each node. */
  early = 16,
  perNode = 0.05,
  /** A node of variable projection takes as long as five to ten evaluations. */
  perProjectedNode = 0.4,
  /** A new incumbent is descended from if it is better by this share. */
  leastImprovement = 1e-6,
  /** A descent starts from the best of so many draws. */
  candidates = 5,
  /** The chance that a variable of the incumbent is drawn anew, beyond the one that always is. */
  redrawn = 0.25,
  /** The chance that a draw is uniform in the value, and not in its logarithm. */
  uniform = 0.25,
  /** A side that reaches 0 or passes `widest` is drawn from over this factor at that end. */
  span = 1e4,
  widest = 1e30,
}

/** One of those searches. */
export enum FIT_DESCENT {
  steps = 60,
  /** A step as long as a variable's scale costs this share of the sum of squares at first. Past the most, it gives up. */
  firstDamping = 0.1,
  mostDamping = 1e6,
  afterSuccess = 0.2,
  afterFailure = 8,
  /** It ends when a step promises under this share of the sum of squares, plus this of its height above the incumbent. */
  leastGain = 1e-12,
  hopeless = 0.02,
}
