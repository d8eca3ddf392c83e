package auto2

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/recipe/events"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/split"
	"ergolab/internal/settings"
)

const (
	stratified = "stratified"
	// easyCrossing is the work for which a plain chain may wait to change wells. A quick run then
	// sees twenty thousand changes, and knows the wells' weights to about 2%.
	easyCrossing = 2e6
	// seldom is the share of the time below which a condition calls for splitting. Once paths are
	// split in any case, one that is merely uncommon gets a ladder too.
	seldom, uncommon = 1e-4, 1e-2
	// chartWork bounds the search for wells and for the ways between them.
	chartWork = hardWork / 2
)

// stratify hands the means to splitting, if there are wells that plain chains would seldom cross
// between or conditions that they would seldom meet. The plan's own run is then only for show.
func (s *study) stratify(ctx context.Context) error {
	asked := s.Pinned.Method == stratified
	decline := func(reason string) error {
		if !asked {
			return nil
		}
		return settings.Complaint("method", "Leave method out, and auto will choose.", "The stratified method does not fit this model: %s.", reason)
	}
	if reason := s.unfitForSplitting(); reason != "" || !asked && s.steered() {
		return decline(reason)
	}
	seeds, err := s.seeds(ctx)
	switch {
	case err != nil || !asked && len(seeds) == 1 && len(s.tails(seldom)) == 0:
		return err
	case len(seeds) == 0 || len(seeds) > split.MaxWells:
		return decline(fmt.Sprintf("its chains do not settle in %d wells or fewer", split.MaxWells))
	}
	problem := split.Problem{Plain: s.Machine, Knobs: s.Chains.Knobs, Level: 1, Fixed: s.Chains.Ratio == 0, Budget: chartWork, Seeds: seeds, Tails: s.tails(uncommon)}
	problem.Knobs.P, problem.Knobs.Q, problem.Knobs.Delay = 0, 0, 1
	options := s.Machine.Options
	options.Observables, options.Sketched = s.Options(options.Method).Observables, nil
	if problem.Built, err = scheme.Build(s.Model, options); err != nil {
		return decline(err.Error())
	}
	net, err := split.Chart(ctx, problem)
	if uncharted := new(split.Uncharted); errors.As(err, &uncharted) {
		s.Method.Reason += " Splitting was tried and given up, because " + uncharted.Error() + "."
		return decline(uncharted.Error())
	} else if err != nil {
		return err
	}
	var reason string
	switch steps := net.Crossing(); {
	case steps*float64(s.Machine.Cost) > easyCrossing:
		reason = fmt.Sprintf("The model has %d wells, and a plain chain would take about %.0e steps or more to make the rarest move between them. "+
			"So paths are split at %d levels on the ways out, and the wells are weighed by the fluxes between them.", net.Count(), steps, net.Levels())
	case slices.ContainsFunc(s.tails(seldom), net.Reaches):
		reason = fmt.Sprintf("An observable depends on a condition that plain chains would seldom meet, so paths are split at %d levels on the way to it.", net.Levels())
	case asked:
		reason = "Splitting was asked for, though plain chains would do."
	default:
		return nil
	}
	s.Network, s.Controls, s.Settings.Method = net, nil, stratified
	s.Method.Name, s.Method.Title = stratified, strings.TrimSuffix(s.Method.Title, withControls)+", with splitting"
	s.Method.Reason = reason + " The path on view is that of a plain run."
	return nil
}

// seeds returns a state in each well that holds chains of the last round. Long rounds may have emptied the
// start's own well, though it has weight, so that is looked at again.
func (s *study) seeds(ctx context.Context) ([][]float64, error) {
	const brief = 16 * pilot.RoundSamples
	rounds := []pilot.Batch{s.last}
	if s.pilot.Length > brief {
		home, err := s.pilot.Launch(ctx, slices.Repeat([][]float64{s.Chains.Origin}, pilot.HomeChains), brief, pilot.RoundSamples)
		if err != nil {
			return nil, err
		} else if home.Alive {
			rounds = append(rounds, home)
		}
	}
	return split.Seeds(s.pilot.Machine, s.pilot.Scales(), rounds...), nil
}

// steered reports whether the user has set the run's length, steps or method.
func (s *study) steered() bool {
	e := s.Pinned
	return e.Method != "" || e.Steps != 0 || e.Time != 0 || e.Burn != nil || e.Gamma0 != 0 || e.P != nil
}

// unfitForSplitting says what stands in its way, if anything does.
func (s *study) unfitForSplitting() string {
	switch {
	case s.Declared == 0 || s.Settings.Estimator != "average":
		return "no stationary mean is asked for"
	case !split.Suits(s.Model) || !numeric.Autonomous(s.Options(s.Machine.Options.Method).Observables...):
		return "it depends on t"
	case len(events.Thresholds(s.Model)) > 0: // a mean over cycles that resets cut was found to be off by some parts in a thousand
		return "it has thresholds"
	case !s.last.Alive || s.Findings.Escapes || len(s.Findings.Traps) > 0 || len(s.Doubts) > 0:
		return "it may have no stationary law, or no finite means"
	case s.method == linearFlow:
		return "its steps are too long to follow a path"
	}
	return ""
}

// tails returns the observables that are zero unless a condition holds, which it did for less than a share of the last round.
func (s *study) tails(share float64) (tails []split.Tail) {
	layout, end := s.pilot.Layout, s.last.Rows[len(s.last.Rows)-1]
	for k, f := range s.Observables[:s.Declared] {
		condition := gate(s.Model.Graph, f.Value)
		if condition == nil {
			continue
		}
		var time, sum, squares float64
		for chain := range s.last.Ends {
			time, sum, squares = time+*end.At(chain, layout.Weights), sum+*end.At(chain, layout.Sums+k), squares+*end.At(chain, layout.Squares+k)
		}
		if sum*sum <= share*time*squares { // for an indicator, the ratio is its mean
			tails = append(tails, split.Tail{Observable: k, Condition: condition})
		}
	}
	return tails
}

// gate returns a condition without which a function is zero, or nil.
func gate(g *expr.Graph, f *expr.Node) *expr.Node {
	switch {
	case f.Op == expr.Select && f.C.Is(0):
		return f.A
	case f.Op == expr.Select && f.B.Is(0):
		return g.Not(f.A)
	case f.Op == expr.Max && f.A.Is(0):
		return g.Lt(f.A, f.B)
	case f.Op == expr.Max && f.B.Is(0):
		return g.Lt(f.B, f.A)
	case f.Op == expr.Div || f.Op == expr.Neg:
		return gate(g, f.A)
	case f.Op == expr.Mul:
		a, b := gate(g, f.A), gate(g, f.B)
		if a != nil && b != nil {
			return g.And(a, b)
		}
		return cmp.Or(a, b)
	}
	return nil
}
