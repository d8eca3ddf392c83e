package transient

import (
	"math"
	"slices"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/question/trial"
)

const (
	// The forcing is looked at so many times, if that takes at most scanWork operations.
	scanPoints, scanWork = 1 << 13, 1 << 23
	// maxMiss is the part of a coefficient's variation that straight lines between the steps may miss.
	maxMiss = 0.02
)

// stepsFor returns how many steps resolve what the coefficients do in time, at the model's start. The
// pilot saw only the long run, and both levels could step over an early pulse.
func stepsFor(a *trial.Asked, end float64) int {
	timed := append(a.Model.Drift(), a.Model.Coefficients()...)
	for _, e := range a.Model.Events {
		if e.Rate != nil {
			timed = append(timed, e.Rate)
		}
	}
	timed = slices.DeleteFunc(timed, func(n *expr.Node) bool { return n.Depends&expr.OnTime == 0 })
	steps, at := leastSteps, &expr.Point{Params: a.Model.Values(), Vars: a.Chains.Origin}
	values := make([]float64, scanPoints+1)
	for _, n := range timed[:min(len(timed), 1+scanWork/scanPoints*len(timed)/a.Machine.Cost)] {
		tape := expr.NewTape(n)
		for i := range values {
			at.Time = end * float64(i) / scanPoints
			values[i] = tape.Eval(at)[0]
		}
		for variation := miss(values, scanPoints); steps < scanPoints && miss(values, scanPoints/steps) > maxMiss*variation; {
			steps *= 2
		}
	}
	return steps
}

// miss returns the total distance of some values from straight lines through every stride-th one,
// beyond what rounding explains.
func miss(values []float64, stride int) (total float64) {
	for i, v := range values[:len(values)-1] {
		from := i - i%stride
		line := values[from] + float64((values[from+stride]-values[from])*float64(i-from)/float64(stride))
		total += max(math.Abs(v-line)-float64(1e-12*math.Abs(v)), 0)
	}
	return total
}
