package engine

import (
	"fmt"
	"slices"
	"strings"

	"ergolab/engine/internal/auto"
	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
)

// minESS is the effective sample size below which an average is unreliable.
const minESS = 100

func (l *Lab) observableNames() string {
	var names []string
	for _, f := range l.model.Observables[:min(len(l.model.Observables), 4)] {
		names = append(names, f.Name)
	}
	if len(l.model.Observables) > len(names) {
		return strings.Join(names, ", ") + " and the others"
	}
	return strings.Join(names, ", ")
}

func (l *Lab) lossWarning(lost int) Warning {
	w := Warning{Code: "diverged"}
	if l.cause != nil {
		w = Warning{Code: l.cause.Code, Message: l.cause.Message + " ", Line: l.cause.Line}
	}
	if lost > 0 {
		w.Message += fmt.Sprintf("%d of %d chains lost, so there is no estimate of %s.", lost, l.run.Chains, l.observableNames())
	}
	w.Message = strings.TrimSpace(w.Message)
	return w
}

// commonDoubt returns what speaks against every average, if anything does.
func (l *Lab) commonDoubt(w estimate.Window, n int64) *Warning {
	switch {
	case n <= l.run.Plan.Burn:
		return &Warning{Code: "warming-up", Message: fmt.Sprintf(
			"The first %d steps are a warm-up and will be dropped. Until then, the estimates are provisional.", l.run.Plan.Burn)}
	case l.wantedBurn > 0:
		return &Warning{Code: "short-run", Message: fmt.Sprintf(
			"The model needs about %d steps to forget its start, so %d are too few to trust %s. Give at least %d.",
			l.wantedBurn, l.run.Plan.Steps, l.observableNames(), 10*l.wantedBurn)}
	}
	share := 0.0
	for chain := range l.run.Chains {
		share = max(share, w.CappedShare(chain))
	}
	// Weights by the schedule overcount every capped step. Weights by step do not, so there
	// the cap is a fault only if it has taken over.
	switch {
	case share > 0.5:
		return &Warning{Code: "cap-bound", Message: fmt.Sprintf(
			"The cap has not let go: it shortened %.0f%% of the latest steps of a chain, so %s cannot be trusted. "+
				"The chain may be stuck where the drift is huge; try a smaller gamma0 or another cap.", 100*share, l.observableNames())}
	case share > 0.005 && !l.run.Options.ByStep:
		return &Warning{Code: "cap-bound", Message: fmt.Sprintf(
			"The cap has not let go: it shortened %.2g%% of the latest steps of a chain, and the weights count those steps in full, which biases %s. "+
				"Run for longer, or weight by step.", 100*share, l.observableNames())}
	}
	return nil
}

func doubt(code, format string, arguments ...any) *Warning {
	return &Warning{Code: code, Message: fmt.Sprintf(format, arguments...)}
}

// plainDoubt covers the faults that need no diagnostics to see.
func (l *Lab) plainDoubt(k int, o Observable) *Warning {
	switch {
	case !numeric.Finite(float64(o.Mean)):
		return doubt("undefined-observable", "%s is undefined or overflows at some state that a chain visited. Check its logarithms, roots and divisions.", o.Name)
	case !numeric.Finite(float64(o.Low)):
		return doubt("short-run", "There are too few samples to give %s an interval. Use more steps or more chains.", o.Name)
	case o.Low == o.High && auto.IsIndicator(l.observables[k].Value):
		return doubt("rare-event", "The event in %s has %s, so its probability is not resolved. Run for longer, or move the threshold.",
			o.Name, map[bool]string{true: "never happened", false: "always held"}[o.Mean < 0.5])
	}
	return nil
}

func (l *Lab) mixingDoubt(k int, o Observable, m estimate.Mixing) *Warning {
	if plain := l.plainDoubt(k, o); plain != nil {
		return plain
	}
	mixed := m.Mixed()
	switch {
	case m.Spreading && (!mixed || m.Drifting):
		return doubt("drifting", "%s is not settling: it keeps spreading, and averaged %.4g early in the run and %.4g late. "+
			"Perhaps %s has no stationary law, or needs a far longer run.", o.Name, m.Early, m.Late, l.statesBehind(k))
	case m.Drifting:
		reason := "The start has not been forgotten: run for longer, or drop more with burn."
		if !l.method.Constant && !l.method.Automatic {
			reason = "With a decreasing step this is usually the step's bias, still shrinking. The auto scheme removes it."
		}
		early, late := apart(m.Early, m.Late)
		return doubt("drifting", "%s is still drifting: it averaged %s in the first half of the run and %s in the second. %s", o.Name, early, late, reason)
	case !mixed && l.run.Chains > 1:
		lowest, highest := apart(m.Lowest, m.Highest)
		return doubt("not-mixed", "The chains disagree about %s: their own averages run from %s to %s (R̂ = %.3g). "+
			"They may be held in different wells, or %s may move too slowly for this run or have no stationary law.",
			o.Name, lowest, highest, m.RHat, l.statesBehind(k))
	case !mixed || o.ESS < minESS:
		return doubt("short-run", "%s rests on only about %.0f independent samples. Run for longer.", o.Name, o.ESS)
	case m.Dominated:
		return doubt("heavy-tails", "One chain holds most of the variance of %s, so rare excursions decide it and its interval may be too narrow. "+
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
func (l *Lab) statesBehind(k int) string {
	states := expr.Vars(l.observables[k].Value)
	if len(states) == 0 || len(states) > 3 {
		return "the model"
	}
	return l.nameList(states, " or ")
}

func (l *Lab) nameList(states []int, separator string) string {
	var names []string
	for _, i := range states[:min(len(states), 6)] {
		names = append(names, l.model.States[i].Name)
	}
	return strings.Join(names, separator)
}

func (l *Lab) shortfalls(observables []Observable) (warnings []Warning) {
	for _, o := range observables {
		if width := relativeWidth(o, 0); !o.Residual && width > l.settings.Tolerance {
			warnings = append(warnings, Warning{Code: "tolerance-not-met", Observable: o.Name, Message: fmt.Sprintf(
				"The budget of %d steps ran out with %s known to %.2g%%, not %.2g%%. Give more steps or more chains.",
				l.run.Plan.Steps, o.Name, 100*width, 100*l.settings.Tolerance)})
		}
	}
	return warnings
}

// absorbed points out a noisy state that has never left its start. Starts default to 0,
// which is just where multiplicative noise vanishes.
func (l *Lab) absorbed() []Warning {
	const patience = 16 // steps, in which noise reaches any state that it is going to
	for i, s := range l.model.States {
		if x := *l.run.Records.At(0, i); l.run.Step >= patience && x == l.run.Plan.Origin[i] &&
			slices.ContainsFunc(s.Noise, func(term model.Term) bool { return slices.Contains(expr.Vars(term.Coefficient), i) }) {
			return []Warning{*doubt("absorbing-start",
				"%s starts at %g, where its drift and its noise both vanish, so it never leaves. Start it elsewhere, with a line such as `%[1]s(0) = %[3]g`.",
				s.Name, x, x+0.5)}
		}
	}
	return []Warning{}
}
