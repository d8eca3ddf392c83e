package auto2

import (
	"context"
	"fmt"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/noise"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/recipe/events"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// study is a plan in the making.
type study struct {
	*recipe.Plan
	pilot *pilot.Pilot
	// options are those of the pilot's program, and last is its latest round.
	options scheme.Options
	last    pilot.Batch

	// tuner is the pilot's, if the model has events. smallThresholds are among its features, and were found with
	// firstScales, the states' first moves.
	tuner           *events.Tuner
	smallThresholds []scheme.Feature
	firstScales     []float64

	// journey is what the first settling took.
	journey pilot.Journey

	method *method
	// reasons are the sentences that explain the method.
	reasons []string
	// mixing is about how many of the pilot's steps a chain needs to forget where it was.
	mixing float64
	// cooling is the time in which friction renews the energy, if the method is BAOAB.
	cooling float64
	// sharp says that some feature is not smooth, or is in an observable too.
	sharp bool
	// filters says, by state, that it only smooths what it reads of the others.
	filters []bool
	// strays counts the scouts that did not come home.
	strays int
	// effort is that of the fit of controls in hand.
	effort effort
	// shortening is the part of the pilot's step that the run takes, or 0 for all of it.
	shortening float64
	// stiffest is the fastest rate in the model, which the method may not resolve.
	stiffest float64
}

func (s *study) explain(format string, arguments ...any) {
	s.reasons = append(s.reasons, fmt.Sprintf(format, arguments...))
}

// settle compiles the explicit step, and lets chains settle from the model's start.
func (s *study) settle(ctx context.Context) error {
	s.method, s.filters = explicit, filtersOf(s.Model)
	if asked := s.Settings.Method; asked == plainNoise.name || asked != explicit.name && s.denseNoise() {
		s.method = plainNoise
	}
	s.options = s.Options(s.method.step)
	s.options.ByStep, s.options.Levels, s.options.Law, s.options.Truncated = true, true, noise.Gaussian, s.softWalls()
	if s.Settings.Cap != "scaled" {
		s.options.Caps = []scheme.Cap{scheme.Scaled}
	}
	s.options.Sketched = s.sketched()
	s.leaveSingularStart()
	s.spreadPhases()
	return s.start(ctx)
}

// sketched lists the variables that get sketches: the states, and then the observables.
func (s *study) sketched() (variables []int) {
	d := len(s.Model.States)
	for i := 0; d <= sim.MaxWatched && i < d && !s.Model.HasEvents(); i++ {
		variables = append(variables, i)
	}
	for k, f := range s.Observables[:min(len(s.Observables), sim.MaxValueHistograms)] {
		if !pilot.IsIndicator(f.Value) {
			variables = append(variables, d+k)
		}
	}
	return variables
}

// start compiles the options, and settles afresh.
func (s *study) start(ctx context.Context) error {
	machine, err := s.Compile(ctx, s.options)
	if err != nil {
		return err
	}
	s.pilot = pilot.New(machine, s.Chains.Origin)
	s.pilot.Phases = s.Chains.Phases
	for i, filter := range s.filters {
		if !filter {
			s.pilot.Driving = append(s.pilot.Driving, i)
		}
	}
	if slices.Contains(s.Model.Values(), 0) && !s.Model.HasEvents() { // a parameter may have switched the drift off
		frozen := numeric.Freeze(s.Model)
		s.pilot.Scaleless = len(expr.Vars(append(frozen.Drift(), frozen.Coefficients()...)...)) == 0
	}
	if len(s.options.Features) > 0 {
		s.pilot.Knobs.Grain, s.pilot.Tuner = scheme.CoarsestGrain, s.featureTuner()
		s.pilot.ByTime = true
		for range 3 { // most steps will be spent near the features
			if 8*s.pilot.Length <= s.pilot.Affordable(pilot.HomeChains) {
				s.pilot.Length *= 2
			}
		}
	}
	if s.Model.HasEvents() {
		s.tuner, s.firstScales = events.NewTuner(s.pilot, s.Chains.Origin), s.pilot.Scales()
	}
	s.last, err = s.pilot.Settle(ctx, slices.Repeat([][]float64{s.Chains.Origin}, pilot.HomeChains))
	s.journey = s.pilot.Journey()
	return err
}

// respectStructure starts again, if the steps must keep to features or invariants.
func (s *study) respectStructure(ctx context.Context) error {
	if s.options.Method == scheme.Exact {
		return nil
	}
	points := append(s.samples(128), s.Chains.Origin)
	settled, strayed := s.pilot, !s.last.Alive
	for _, end := range s.last.Ends {
		if pole := s.pilot.Poles.Crossed(end); pole != nil {
			points, strayed = append(points, numeric.Between(s.Chains.Origin, pole.At, 0.99)), true
		}
	}
	if strayed { // the rounds may have measured only the way to infinity
		s.pilot = pilot.New(s.pilot.Machine, s.Chains.Origin)
		s.pilot.Knobs.Gamma0 *= 16 // as one round can lengthen it
	}
	found := s.findFeatures(points)
	if s.options.Features = slices.Concat(s.smallThresholds, found); !s.Model.HasEvents() {
		s.options.Invariants = s.findInvariants(points)
	}
	if s.pilot = settled; len(found)+len(s.options.Invariants) > 0 {
		s.wallEdges()
		if err := s.start(ctx); err != nil {
			return err
		}
	}
	if !s.Model.HasEvents() { // an event may take a state off its edge
		s.examineEdges()
	}
	return nil
}

// samples returns up to count states of the last round, from its end backwards. The model's start
// stands in if every chain was lost at once.
func (s *study) samples(count int) (points [][]float64) {
	rows, chains := s.last.Rows, len(s.last.Ends)
	count = min(count, max(1<<20/s.pilot.Cost, chains))
	every := max(len(rows)*chains/(2*count), 1)
	for i := len(rows) - 1; i >= 0 && len(points) < count; i -= every {
		for chain := range chains {
			if !s.pilot.Lost(rows[i], chain) {
				points = append(points, s.pilot.State(rows[i], chain))
			}
		}
	}
	if len(points) == 0 {
		return [][]float64{s.Chains.Origin}
	}
	return points
}

// denseNoise reports whether the terms of order two in the noise would cost far more than the rest
// of a step. Each column of σ is evaluated twice for every noise that moves what it reads.
func (s *study) denseNoise() bool {
	const dearer = 16 // at which four times the bias is the better bargain
	entries, probes := 0, 0
	for _, column := range s.Model.Columns() {
		var coefficients []*expr.Node
		for _, entry := range column {
			coefficients = append(coefficients, entry.Coefficient)
		}
		sources := map[int]bool{}
		for _, i := range expr.Vars(coefficients...) {
			for _, term := range s.Model.States[i].Noise {
				sources[term.Source] = true
			}
		}
		entries, probes = entries+len(column), probes+2*len(sources)*len(column)
	}
	return probes > dearer*entries
}

// leaveSingularStart moves states off a zero at which the equations are undefined, as x/√(x² + y²)
// is, unless the solution would depend on the side that was chosen.
func (s *study) leaveSingularStart() {
	const offset = 1e-12 // far inside any scale that is written in SI units
	m, origin := s.Model, s.Chains.Origin
	tape := expr.NewTape(append(m.Drift(), m.Coefficients()...)...)
	size := func(by float64) (x []float64, size float64) {
		x = slices.Clone(origin)
		for i := range x {
			if x[i] == 0 {
				x[i] = by * (1 + float64(i)/float64(len(x)))
			}
		}
		return x, numeric.Norm(tape.Eval(&expr.Point{Params: m.Values(), Vars: x}))
	}
	if _, here := size(0); numeric.Finite(here) {
		return
	}
	x, near := size(offset)
	_, nearer := size(offset / 1024)
	_, across := size(-offset)
	oneSided := slices.ContainsFunc(m.States, func(s model.State) bool { return s.Positive || s.Low != nil })
	if numeric.Finite(near) && (nearer < 2*near && numeric.Finite(across) || oneSided) {
		s.Chains.Origin = x
		s.explain("The equations are undefined exactly at the start, so the chains start %g from it.", offset)
	}
}
