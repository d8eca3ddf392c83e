package diagnose

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

const (
	// The referee moves no state by more than this part of its size in a step, so it cannot
	// gain a factor of refereeGrowth by its own error in refereeSteps steps.
	refereeDelta  = 0.02
	refereeSteps  = 1 << 15
	refereeGrowth = 1e4
)

// takeOff returns the first replayed state that is clearly on its way out.
func (rp *replay) takeOff() (x []float64, t float64) {
	least := cmp.Or(rp.earlySize, math.Inf(1))
	for _, r := range rp.past {
		if s := size(rp.State(r, 0)); s > 0 {
			least = min(least, s)
		}
	}
	for _, r := range rp.past {
		if x, t = rp.State(r, 0), *r.At(0, rp.Layout.Time); size(x) > 100*least {
			break
		}
	}
	return x, t
}

// referee tells a solution that blows up from a scheme that does.
func (rp *replay) referee(ctx context.Context, lostAt float64) (Cause, error) {
	cause := Cause{Code: "diverged", Diverged: true, Message: fmt.Sprintf("Chain %d went to infinity at t = %.3g.", rp.chain, lostAt)}
	careful := scheme.Options{Method: scheme.Weak2, Caps: []scheme.Cap{scheme.Scaled}, ByStep: true}
	careful.Locate = true
	built, err := scheme.Build(rp.Model, careful)
	if err != nil {
		return cause, nil //nolint:nilerr // a model too large for the referee gets the plain message
	}
	m := sim.NewMachine(built, rp.Seed, 1)
	x, t := rp.takeOff()
	from := max(size(x), 1e-150)
	knobs := scheme.Knobs{
		Gamma0: max(rp.plan.Knobs.Gamma0, rp.time()/256), Delay: 1, Delta: refereeDelta,
		Centre: make([]float64, len(x)), Spread: slices.Repeat([]float64{from}, len(x)),
	}
	g := m.NewGroup(sim.ForReferee, rp.chain, []sim.Start{{State: x, Level: 1}})
	*g.Records.At(0, m.Layout.Time) = t
	rows, err := m.Sample(ctx, g, knobs, refereeSteps/256, 256)
	if err != nil {
		return cause, err
	}
	reached, end, step := from, t, knobs.Gamma0
	field, outward := pilot.NewField(m), 0
	for _, r := range rows {
		if !m.Lost(r, 0) {
			reached, end, step = size(m.State(r, 0)), *r.At(0, m.Layout.Time), *r.At(0, m.Layout.Taken)
			if field.At.Time = end; reached > from {
				outward += int(math.Copysign(1, growthRate(field, m.State(r, 0))))
			}
		}
	}
	switch escaped, lost := reached > refereeGrowth*from, m.Lost(g.Records, 0); {
	case rp.pastEdge(field, rp.State(rp.last(), 0)):
		cause.Code, cause.Message = "scheme-exploded", fmt.Sprintf(
			"The scheme is at fault, not the solution: chain %d stepped past an edge at which the noise vanishes, where the solution never goes, "+
				"and was lost at t = %.3g. %s", rp.chain, lostAt, rp.advice())
	case escaped && outward < 0 && !rp.Model.HasEvents():
		cause.Code, cause.Message = "excursion", fmt.Sprintf(
			"Chain %d passed %g at t = %.3g. Out there paths tend to shrink, so this was a rare excursion or too long a step, and no sign that the model has no law. %s",
			rp.chain, scheme.Infinite, lostAt, rp.advice())
	case (escaped || lost && reached > 2*from) && step < 1e-7*end:
		cause.Code, cause.Message = "blow-up", fmt.Sprintf(
			"The solution itself appears to blow up, at about t = %.3g in chain %d: however small the steps, it reaches infinity. "+
				"There is no invariant measure; check the signs in the drift.", end, rp.chain)
	case escaped:
		cause.Code, cause.Message = "blow-up", fmt.Sprintf(
			"The solution itself appears to grow without bound: chain %d overflowed at about t = %.3g, and smaller steps do the same. "+
				"There is no invariant measure; check the signs in the drift.", rp.chain, lostAt)
	case lost: // the model broke down under the referee, so there is no verdict
	default:
		cause.Code, cause.Message = "scheme-exploded", fmt.Sprintf(
			"The scheme exploded, not the solution: chain %d went to infinity at step %d (t = %.3g), but smaller steps from the same place stay finite. %s",
			rp.chain, rp.step, lostAt, rp.advice())
	}
	return cause, nil
}

// growthRate returns the drift of log|x|.
func growthRate(f *pilot.Field, x []float64) float64 {
	length, unit := numeric.Norm(x), slices.Clone(x)
	numeric.Scale(1/length, unit)
	rate := numeric.Dot(unit, f.Drift(x)) / length
	for source := range min(f.Model.Noises, 64) {
		u := make([]float64, f.Model.Noises)
		u[source] = 1 / length
		kick := f.Kick(x, u)
		rate += float64(numeric.Dot(kick, kick)/2) - numeric.Square(numeric.Dot(unit, kick))
	}
	return rate
}

// pastEdge reports whether a state has no noise at x, though it has at its start, and the drift
// where the noise ends points back. Only a step of finite length can have got there.
func (rp *replay) pastEdge(f *pilot.Field, x []float64) bool {
	origin := rp.plan.Origin
	there, here := f.Variances(x), f.Variances(origin)
	for i := range x {
		if there[i] != 0 || !(here[i] > 0) {
			continue
		}
		y, inside, outside := slices.Clone(origin), origin[i], x[i]
		for range 400 { // enough to come back from Infinite
			if y[i] = (inside + outside) / 2; f.Variances(y)[i] > 0 {
				inside = y[i]
			} else {
				outside = y[i]
			}
		}
		return f.Drift(y)[i]*(origin[i]-x[i]) >= 0
	}
	return false
}

func (rp *replay) advice() string {
	switch method := rp.Options.Method; {
	case rp.Options.Levels:
		return "Use a smaller gamma0 or delta."
	case method.Constant:
		return "Use a smaller h, or the adaptive or auto scheme."
	case method.Capped:
		return "Use a stricter cap, a smaller gamma0, or the auto scheme."
	}
	return "Use a smaller gamma0, or the adaptive or auto scheme."
}
