package auto2

import (
	"context"
	"math"
	"strconv"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/scheme"
)

const (
	// maxEntries bounds the Jacobian that is looked at, and maxElimination the work of one solve.
	// Both keep the step's graph well inside its limit.
	maxEntries     = 20_000
	maxElimination = 30_000
	// mild is the part of the fastest rate below which an entry may be left to the explicit stages.
	mild = 0.01
	// maxDefect is the largest second iteration of a coarse step, as a part of its first. At 0.04
	// a double well gets about the step that the explicit method would give it.
	maxDefect = 0.04
	// slowMove is how far, in spreads, the slowest state may move in a coarse step. A mode of rate λ
	// moves that far at hλ = ½.
	slowMove = 0.9
	// implicitPays is how many times more time an operation must buy, to make up for a bias that is
	// less well known than the explicit step's.
	implicitPays = 6
	// endless is how many explicit steps an implicit one grows to only if the slowest state is free. The others would freeze for its sake.
	endless = 1e13
	// dampedSteps, of backward Euler, bring a far start's fast modes down by at least 2⁻⁶⁴.
	dampedSteps = 64
)

// tryImplicit lengthens the linearly implicit step for as long as its iteration converges quickly.
func (s *study) tryImplicit(ctx context.Context, asked bool) (bool, error) {
	options := s.options
	if len(options.Features)+len(options.Invariants) > 0 {
		return false, nil
	}
	// The scaled cap bounds the drift, which in a stiff model is huge at every ordinary state.
	options.Method, options.Caps, options.Monitored = scheme.Rosenbrock, nil, true
	if options.Stiff = s.stiffEntries(); options.Stiff == nil {
		return false, nil
	}
	p, err := s.succeed(ctx, options)
	if err != nil {
		return false, err
	}
	p.Tuner = implicitTuner(p)
	batch, err := p.Settle(ctx, s.last.Ends)
	longer := p.Knobs.Gamma0 / s.pilot.Knobs.Gamma0
	if err != nil || !asked && (!batch.Alive || longer > endless || longer*float64(s.pilot.Cost) < implicitPays*float64(p.Cost)) {
		return false, err
	}
	s.pilot, s.options, s.last = p, options, batch
	s.explain("These steps keep the variance of the fast modes without resolving them, and are %s times as long as explicit ones.", roughly(longer))
	return true, nil
}

// roughly writes a ratio to two digits.
func roughly(ratio float64) string {
	return strconv.FormatFloat(numeric.Rounded(ratio, 2), 'f', -1, 64)
}

func implicitTuner(p *pilot.Pilot) pilot.Tuner {
	return func(rows []kernel.Records, chains int, _ []float64) float64 {
		defect, move := 0.0, math.Inf(1)
		for i := range p.Layout.States {
			spread := pilot.Summarise(rows, 0, chains, i).Spread
			var change, correction float64
			for _, r := range rows {
				for chain := range chains {
					change += numeric.Square(*r.At(chain, p.Layout.Changes+i))
					correction += numeric.Square(*r.At(chain, p.Layout.Corrections+i))
				}
			}
			if size := math.Sqrt(change/float64(len(rows)*chains)) / spread; size > 1e-9 { // not at rest
				defect, move = max(defect, math.Sqrt(correction/change)), min(move, size)
			}
		}
		if !numeric.Finite(move) {
			return p.Knobs.Gamma0
		}
		// The defect grows like the step or its root, and the move like its root. Far from the goal, hurry.
		headroom := min(maxDefect/defect, numeric.Square(slowMove/move))
		if headroom >= 4 {
			return 4 * p.Knobs.Gamma0
		}
		return p.Knobs.Gamma0 * math.Sqrt(headroom)
	}
}

// stiffEntries returns the entries of the Jacobian to solve with, by row: all of them if that is
// affordable, or else those that are not mild. It returns nil if even those are too many.
func (s *study) stiffEntries() (pattern [][]int) {
	count := 0
	for _, drift := range s.Model.Drift() {
		pattern = append(pattern, expr.Vars(drift))
		if count += len(pattern[len(pattern)-1]); count > maxEntries {
			return nil
		}
	}
	if scheme.EliminationWork(pattern, maxElimination) <= min(maxElimination, 4*s.pilot.Cost) {
		return pattern
	}
	spread, at := s.pilot.Scales(), s.pilot.Place(s.last.Ends[0])
	for i, drift := range s.Model.Drift() {
		pattern[i] = nil
		for _, partial := range s.Model.Graph.Gradient(drift) {
			if math.Abs(expr.Eval(partial.Value, at))*spread[partial.Var]/spread[i] > mild*s.stiffest {
				pattern[i] = append(pattern[i], partial.Var)
			}
		}
	}
	if scheme.EliminationWork(pattern, maxElimination) > maxElimination {
		return nil
	}
	return pattern
}

// adjustImplicit lengthens the burn-in. A mode of rate λ, once damped, regains its variance in
// hλ/8 steps, so this is sixteen times what a fine chain needs.
func (s *study) adjustImplicit() {
	plan := &s.Chains
	plan.Knobs.Damped = dampedSteps
	plan.Burn += int64(numeric.Rounded(min(2*plan.Knobs.Gamma0*s.stiffest, float64(plan.Steps)/16), 2))
}
