package interior

// The solver's constants. "WB" is Wächter and Biegler (2006), "On the implementation of
// an interior-point filter line-search algorithm for large-scale nonlinear programming",
// with their symbol. "Ours" marks a rule that the paper lacks: each such rule pays on
// grids that it was not tuned on, as docs/checks.md shows.

// When a solve ends.
const (
	// DefaultTolerance bounds the gradient's imbalance, relative to the multipliers, and
	// the share of the objective that the barrier can cost. It is a thousandth of the
	// five digits to which optima are published.
	DefaultTolerance = 1e-7
	// primalTolerance bounds each row's error. Summed over a large grid, that stays
	// within the 1e-6 that the evaluation allows.
	primalTolerance = 1e-9
	// The final barrier stays within this factor of the tolerance, whatever the objective's size.
	barrierRange = 100
	// complementaritySpread is how far a bound's product may end above the final
	// barrier. It leaves room for the uneven weights.
	complementaritySpread = 4
	// Where rounding keeps a solve from the tolerances, it may miss them by
	// acceptableExcess once it has been within that for acceptableSteps. Ipopt's
	// acceptable_tol is the same factor.
	acceptableExcess, acceptableSteps = 100, 6
	// coarseTolerance is where a Coarse solve ends: near enough to tell which limits bind.
	coarseTolerance = 1e-3
	// The most steps of each method. No PGLib-OPF case that converges needs as many.
	mostCorrectorSteps, mostFilterSteps = 200, 400
)

// The start.
const (
	// The first barrier: of the predictor-corrector method, which sets its own from the
	// second step on; of the line search, near the size of a scaled objective's slopes
	// times a distance; and from a guess, a few decades above the final one.
	correctorBarrier, filterBarrier, guessBarrier = 0.2, 1.0, 1e-4
	// A start is pushed off its bounds by this share of their distance: WB's κ₁ from
	// cold, and the evaluation's tolerance from a guess, which must stay where it is.
	coldPush, guessPush = 1e-2, 1e-6
	// Ours: from a solution, the first barrier lies between two decades above the final one
	// and that of a cold start, and is at least a share of the most by which a row is broken.
	leastWarmBarrier, mostWarmBarrier, barrierPerBreach = 1e-5, correctorBarrier, 0.01
	// Ours: such a start is pushed off its bounds by at most this times the barrier, as a share.
	pushPerBarrier = 0.3
	// steepestRow is WB's g_max. Steeper rows would drown the others in the filter.
	steepestRow = 100
)

// The Newton step.
const (
	// The Hessian's regularisation is WB's δ_w⁰, κ_w⁻ and κ_w⁺, within bounds beyond
	// which it is lost in rounding or leaves no step.
	firstRegularisation, regularisationDecay, regularisationGrowth = 1e-4, 3, 8
	leastRegularisation, mostRegularisation                        = 1e-12, 1e14
	// A step is refined until its residual, relative to the right-hand side, suits its
	// use: a direction to judge by, a step to take, or one that a line search must trust.
	usableResidual, correctorResidual, exactResidual = 1e-3, 1e-6, 1e-10
	// mostRefinements bounds that. Each must halve the residual, so more are rarely tried.
	mostRefinements = 8
	// These keep pivots from zero. Refinement takes their effect out again.
	primalFloor, dualFloor = 1e-10, 1e-12
	// leastBoundaryFraction is WB's τ_min: the share of its way to a bound that a step may go.
	leastBoundaryFraction = 0.99
	// multiplierSpread is WB's κ_Σ: how far a bound's multiplier may stray from its central value.
	multiplierSpread = 1e10
	// longestCondensedRow is the most variables of an inequality that is eliminated
	// beforehand. A branch's flow limit has up to seven.
	longestCondensedRow = 8
)

// The predictor-corrector method.
const (
	// leastCentring bounds Mehrotra's (1992) centring parameter, so that one lucky
	// predictor cannot lower the barrier by more than three decades.
	leastCentring = 1e-3
	// Ours: after regularisation the predictor says little, and the barrier falls slowly.
	regularisedCentring = 0.3
	// Ours: far from feasible, a low barrier would jam the point against its bounds. So
	// the barrier stays above a share of the infeasibility, and of its square below
	// nearlyFeasible, which keeps the last steps quadratic.
	barrierPerInfeasibility, nearlyFeasible = 0.03, 0.1
	// Ours: a problem that is not convex keeps a barrier so much higher, which smooths it.
	nonconvexCaution = 10
	// The method gives up after patience steps that do not bring the error below
	// progress times the least so far.
	patience, progress = 30, 0.9
	// Ours: steps that need no regularisation and make no progress overshoot. After so many,
	// with the barrier and the rows' errors this low, the line search takes over where they are.
	patienceNearTheEnd, resumableBarrier, resumableError = 12, correctorBarrier / 10, 1.0
)

// The filter line search.
const (
	// The barrier is lowered once the error is within WB's κ_ε of it, by their κ_μ or
	// to the power θ_μ = 1.5.
	barrierTolerance, barrierDecay = 10, 0.2
	// WB's θ_min and θ_max, relative to the first violation.
	smallViolation, largeViolation = 1e-4, 1e4
	// WB's γ_θ, γ_φ and η_φ: the least gains in violation and in merit, and Armijo's share.
	violationGain, meritGain, armijoShare = 1e-5, 1e-8, 1e-8
	// WB's s_φ and s_θ, of the switching condition.
	meritPower, violationPower = 2.3, 1.1
	// meritRounding is the relative error of a sum over a large grid.
	meritRounding = 1e-13
	// mostHalvings ends the backtracking at a step too short to matter.
	mostHalvings = 12
	// The method gives up after mostShortSteps in a row that are no longer than shortStep.
	mostShortSteps, shortStep = 25, 0.01
)
