package mean

import (
	"fmt"
	"slices"
	"strings"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/result"
	"ergolab/internal/settings"
)

// minESS is the effective sample size below which an average is unreliable.
const minESS = 100

func (q *Question) observableNames() string {
	var names []string
	for _, f := range q.Observables[:min(q.Declared, 4)] {
		names = append(names, f.Name)
	}
	if q.Declared > len(names) {
		return strings.Join(names, ", ") + " and the others"
	}
	return strings.Join(names, ", ")
}

func (q *Question) lossWarning(lost int) result.Warning {
	w := result.Warning{Code: "diverged"}
	if q.Run.Cause != nil {
		w = result.Warning{Code: q.Run.Cause.Code, Message: q.Run.Cause.Message + " ", Line: q.Run.Cause.Line}
		if line := q.Run.Cause.Append; line != "" {
			w.Remedy = &result.Remedy{Label: "Add " + line, Append: line}
		} else if w.Code == "scheme-exploded" && q.Method == nil {
			w.Remedy = useAuto()
		}
	}
	if lost > 0 {
		w.Message += fmt.Sprintf("%d of %d chains lost, so there is no estimate of %s.", lost, q.Run.Chains, q.observableNames())
	}
	w.Message = strings.TrimSpace(w.Message)
	return w
}

func useAuto() *result.Remedy {
	return &result.Remedy{Label: "Use auto", Settings: &settings.Experiment{Scheme: "auto"}}
}

// commonDoubt returns what speaks against every average, if anything does.
func (q *Question) commonDoubt(w estimate.Window, n int64) *result.Warning {
	switch {
	case n <= q.Run.Plan.Burn:
		return &result.Warning{Code: "warming-up", Message: fmt.Sprintf(
			"The first %d steps are a warm-up and will be dropped. Until then, the estimates are provisional.", q.Run.Plan.Burn)}
	case q.WantedBurn > 0:
		longer := &result.Remedy{Label: "Run for longer", Settings: &settings.Experiment{Steps: min(10*q.WantedBurn, settings.MaxSteps)}}
		return &result.Warning{Code: "short-run", Remedy: longer, Message: fmt.Sprintf(
			"The model needs about %d steps to forget its start, so %d are too few to trust %s. Give at least %d.",
			q.WantedBurn, q.Run.Plan.Steps, q.observableNames(), 10*q.WantedBurn)}
	}
	share := 0.0
	for chain := range q.Run.Chains {
		share = max(share, w.CappedShare(chain))
	}
	// Weights by the schedule overcount every capped step. Weights by step do not, so there
	// the cap is a fault only if it has taken over.
	switch {
	case share > 0.5:
		return &result.Warning{Code: "cap-bound", Message: fmt.Sprintf(
			"The cap has not let go: it shortened %.0f%% of the latest steps of a chain, so %s cannot be trusted. "+
				"The chain may be stuck where the drift is huge; try a smaller gamma0 or another cap.", 100*share, q.observableNames())}
	case share > 0.005 && !q.Run.Options.ByStep:
		return &result.Warning{Code: "cap-bound", Message: fmt.Sprintf(
			"The cap has not let go: it shortened %.2g%% of the latest steps of a chain, and the weights count those steps in full, which biases %s. "+
				"Run for longer, or weight by step.", 100*share, q.observableNames())}
	}
	return nil
}

// plainDoubt covers the faults that need no diagnostics to see.
func (q *Question) plainDoubt(k int, o result.Observable) *result.Warning {
	switch {
	case !numeric.Finite(float64(o.Mean)):
		return result.Warn("undefined-observable", "%s is undefined or overflows at some state that a chain visited. Check its logarithms, roots and divisions.", o.Name)
	case !numeric.Finite(float64(o.Low)):
		return result.Warn("short-run", "There are too few samples to give %s an interval. Use more steps or more chains.", o.Name)
	case o.Low == o.High && pilot.IsIndicator(q.Observables[k].Value):
		return result.Warn("rare-event", "The event in %s has %s, so its probability is not resolved. Run for longer, or move the threshold.",
			o.Name, map[bool]string{true: "never happened", false: "always held"}[o.Mean < 0.5])
	}
	return nil
}

func (q *Question) mixingDoubt(k int, o result.Observable, m estimate.Mixing) *result.Warning {
	if plain := q.plainDoubt(k, o); plain != nil {
		return plain
	}
	mixed := m.Mixed()
	switch {
	case m.Spreading && (!mixed || m.Drifting):
		return result.Warn("drifting", "%s is not settling: it keeps spreading, and averaged %.4g early in the run and %.4g late. "+
			"Perhaps %s has no stationary law, or needs a far longer run.", o.Name, m.Early, m.Late, q.statesBehind(k))
	case m.Drifting:
		reason, remedy := "The start has not been forgotten: run for longer, or drop more with burn.", (*result.Remedy)(nil)
		if !q.Run.Options.Method.Constant && q.Run.Plan.Ratio == 0 && q.Method == nil {
			reason, remedy = "With a decreasing step this is usually the step's bias, still shrinking. The auto scheme removes it.", useAuto()
		}
		early, late := apart(m.Early, m.Late)
		w := result.Warn("drifting", "%s is still drifting: it averaged %s in the first half of the run and %s in the second. %s", o.Name, early, late, reason)
		w.Remedy = remedy
		return w
	case !mixed && q.Run.Chains > 1:
		lowest, highest := apart(m.Lowest, m.Highest)
		return result.Warn("not-mixed", "The chains disagree about %s: their own averages run from %s to %s (R̂ = %.3g). "+
			"They may be held in different wells, or %s may move too slowly for this run or have no stationary law.",
			o.Name, lowest, highest, m.RHat, q.statesBehind(k))
	case !mixed || o.ESS < minESS:
		return result.Warn("short-run", "%s rests on only about %.0f independent samples. Run for longer.", o.Name, o.ESS)
	case m.Dominated:
		return result.Warn("heavy-tails", "One chain holds most of the variance of %s, so rare excursions decide it and its interval may be too narrow. "+
			"Its mean or variance may be infinite.", o.Name)
	}
	return nil
}

// apart writes two numbers with enough digits to tell them apart.
func apart(a, b float64) (first, second string) {
	for digits := 4; digits < 16 && first == second; digits++ {
		first, second = fmt.Sprintf("%.*g", digits, a), fmt.Sprintf("%.*g", digits, b)
	}
	return first, second
}

// statesBehind names the states that an observable depends on.
func (q *Question) statesBehind(k int) string {
	states := expr.Vars(q.Observables[k].Value)
	if len(states) == 0 || len(states) > 3 {
		return "the model"
	}
	return q.nameList(states, " or ")
}

func (q *Question) nameList(states []int, separator string) string {
	var names []string
	for _, i := range states[:min(len(states), 6)] {
		names = append(names, q.Model.States[i].Name)
	}
	return strings.Join(names, separator)
}

// shortfalls names the observables that the run ended without knowing to its tolerance.
func (q *Question) shortfalls(observables []result.Observable) (warnings []result.Warning) {
	for k, o := range observables {
		width, tolerance := q.relativeWidth(k, o, 0), q.Settings.Tolerance
		if o.Residual || !(width > tolerance) || q.OwnTolerance && !o.Reliable || q.Doubts[k] != nil {
			continue
		}
		digits := 2
		for digits < 6 && numeric.Rounded(width, digits) <= tolerance {
			digits++
		}
		w := result.Warning{Code: "tolerance-not-met", Observable: o.Name, Message: fmt.Sprintf(
			"The budget of %d steps ran out with %s known to %.*g%%, not %.2g%%. Give more steps or more chains.", q.Run.Step, o.Name, digits, 100*width, 100*tolerance)}
		// The error falls at least like n^(−1/3).
		if steps := pilot.Round(2 * float64(q.Run.Step) * min(width*width*width/(tolerance*tolerance*tolerance), 8)); steps < settings.MaxSteps {
			w.Remedy = &result.Remedy{Label: "Run for longer", Settings: &settings.Experiment{Steps: int64(steps), Tolerance: tolerance}}
		}
		warnings = append(warnings, w)
	}
	return warnings
}

// absorbed points out a noisy state that has never left its start. Starts default to 0,
// which is just where multiplicative noise vanishes.
func (q *Question) absorbed() []result.Warning {
	const patience = 16 // steps, in which noise reaches any state that it is going to
	for i, s := range q.Model.States {
		if x := *q.Run.Records.At(0, i); q.Run.Step >= patience && x == q.Run.Plan.Origin[i] &&
			slices.ContainsFunc(s.Noise, func(term model.Term) bool { return slices.Contains(expr.Vars(term.Coefficient), i) }) {
			w := result.Warn("absorbing-start",
				"%s starts at %g, where its drift and its noise both vanish, so it never leaves. Start it elsewhere, with a line such as `%[1]s(0) = %[3]g`.",
				s.Name, x, x+0.5)
			w.Remedy = &result.Remedy{Label: "Start it elsewhere", Settings: &settings.Experiment{Start: map[string]float64{s.Name: x + 0.5}}}
			return []result.Warning{*w}
		}
	}
	return []result.Warning{}
}
