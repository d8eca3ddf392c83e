package rare

import (
	"cmp"
	"math"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/split"
	"ergolab/internal/settings"
)

const (
	// An estimate aims at tolerance, and is content with fair once it has used a quarter of its budget.
	// A very long time or a very small chance aims at rough, as any does after half of its budget.
	tolerance, fair, rough = 0.01, 0.025, 0.04
	longTime, smallChance  = 1e6, 1e-4
	// A yield that comes from fewer than leastAncestors may be wrong by as much as unsure times.
	leastAncestors, unsure = 100, 100
	// maxDrift, in standard errors, is how far the early rounds may be from the later ones.
	maxDrift = 4.5
	// maxBias is the part of an answer beyond which extrapolation is not trusted.
	maxBias = 0.15
)

// The codes of the faults that end an estimate.
const (
	unknownWell = "unknown-well"
	lostWalker  = "lost-walker"
)

// output is a number that is read from a solution.
type output struct {
	name     string
	residual bool
	// value returns it, and the standard deviation of what it is the mean of.
	value func(split.Solution) (mean, sd float64)
	// relative says that it is a rare thing, whose errors and whose bias are in proportion to it.
	relative bool
}

// measured is an estimate of an output.
type measured struct {
	output
	mean, low, high, sd float64
	// error is the standard error, bias the allowance for the step less what chance explains, and scale what a tolerance is a part of.
	error, bias, scale float64
	doubt              *result.Warning
	// hopeless says that more rounds would not lift the doubt.
	hopeless bool
}

func (m measured) half() float64 { return (m.high - m.low) / 2 }

func (e *estimator) goal(m measured) float64 {
	switch given := e.Pinned; {
	case given.Tolerance > 0 || given.Steps > 0:
		return given.Tolerance
	case m.relative && (m.scale > longTime || m.scale < smallChance), 2*e.Spent > e.Limit:
		return rough
	case 4*e.Spent > e.Limit:
		return fair
	}
	return tolerance
}

// pool is the solution from some replicas together, and those from all but one of them.
type pool struct {
	tallies []split.Tally
	whole   split.Solution
	without []split.Solution
}

func combine(a []split.Tally, k float64, b []split.Tally) []split.Tally {
	sum := make([]split.Tally, len(a))
	for i := range a {
		sum[i] = a[i].Plus(k, b[i])
	}
	return sum
}

func (e *estimator) pool(coarse bool, of func(replica) []split.Tally) (p pool) {
	var members [][]split.Tally
	for i, r := range e.replicas {
		if e.coarse(i) == coarse {
			members = append(members, of(r))
		}
	}
	// Sums from both ends, since taking away the replica that holds nearly all of a flux would leave only rounding.
	after := make([][]split.Tally, len(members)+1)
	after[len(members)] = combine(members[0], -1, members[0])
	for i := len(members) - 1; i >= 0; i-- {
		after[i] = combine(after[i+1], 1, members[i])
	}
	p.tallies = after[len(members)]
	for i, m := range members {
		p.without = append(p.without, e.net.Solve(combine(p.tallies, 1, after[i+1]), nil))
		p.tallies = combine(p.tallies, 1, m)
	}
	p.whole = e.net.Solve(p.tallies, nil)
	return p
}

// jackknife returns a function of the solution, with Tukey's estimate of its variance.
func (p pool) jackknife(f func(split.Solution) float64) estimate.Pooled {
	whole, count := f(p.whole), float64(len(p.without))
	var sum, squares float64
	for _, s := range p.without {
		shift := f(s) - whole
		sum, squares = sum+shift, squares+numeric.Square(shift)
	}
	return estimate.Pooled{Mean: whole, Variance: max(squares-sum*sum/count, 0) * (count - 1) / count, Freedom: count - 1}
}

// pools is what the outputs are measured from.
type pools struct{ fine, coarse, early, late pool }

func (e *estimator) measure() (all []measured) {
	var p pools
	if p.fine = e.pool(false, func(r replica) []split.Tally { return r.total }); e.ratio > 0 {
		p.coarse = e.pool(true, func(r replica) []split.Tally { return r.total })
	}
	p.early = e.pool(false, func(r replica) []split.Tally { return r.early })
	p.late = e.pool(false, func(r replica) []split.Tally { return combine(r.total, -1, r.early) })
	for _, o := range e.outputs {
		all = append(all, e.measureOne(o, p))
	}
	return all
}

func exp2(x float64) float64 {
	g := expr.New()
	return g.Call("exp", g.Const(x*math.Ln2)).Value
}

func (e *estimator) measureOne(o output, p pools) measured {
	m, back := measured{output: o}, func(v float64) float64 { return v }
	plain, sd := o.value(p.fine.whole)
	f := func(s split.Solution) float64 { v, _ := o.value(s); return v }
	if linear := f; o.relative && plain != 0 {
		f = func(s split.Solution) float64 { return numeric.Log2(linear(s) / plain) }
		back = func(v float64) float64 { return float64(plain * exp2(v)) }
	}
	fine := p.fine.jackknife(f)
	v, chance := fine.Alone(), 0.0
	if e.ratio > 0 {
		coarse := p.coarse.jackknife(f)
		v, chance = estimate.Extrapolate(fine, coarse, e.allowance), math.Sqrt(fine.Variance+coarse.Variance)/3
	}
	slack, hidden := e.sensitivity(p.fine, f)
	half := v.Half + slack
	m.mean, m.low, m.high, m.sd = back(v.Mean), min(back(v.Mean-half), back(v.Mean+half)), max(back(v.Mean-half), back(v.Mean+half)), sd
	size := func(change float64) float64 { return math.Abs(back(v.Mean+change) - m.mean) }
	m.error, m.bias = size(v.Error), size(float64(e.allowance*max(math.Abs(v.Correction)-float64(2*chance), 0)))
	if m.scale = math.Abs(m.mean); m.scale <= m.high-m.low && !o.relative {
		m.scale = max(m.scale, sd)
	}
	early, late := p.early.jackknife(f), p.late.jackknife(f)
	switch {
	case e.fault == unknownWell:
		m.doubt = result.Warn(e.fault, "Some paths stayed for very long in a place that is none of the wells that were found, so the estimate of %s leaves out a well. Start the model there too, to see it.", o.name)
	case e.fault != "":
		m.doubt = result.Warn(e.fault, "On the way between the wells, a path went to infinity or out of the model's domain, so the estimate of %s was stopped. Give a smaller gamma0.", o.name)
	case e.generations() < 2:
		m.doubt = e.wanting("short-run", "The budget ran out before enough paths had crossed to estimate %s.", o.name)
	case plain == 0 && !(sd > 0):
		m.hopeless, m.doubt = true, result.Warn("never-seen", "%s was 0 on every path, and splitting found no way to where it is not. Its mean is 0, or too small to estimate.", o.name)
	case !numeric.Finite(m.mean) || !numeric.Finite(m.half()):
		m.doubt = result.Warn("wells-not-joined", "%s is undefined on some path, or too few paths have crossed between the wells to weigh them.", o.name)
	case size(slack) > maxBias*m.scale:
		m.hopeless, m.doubt = true, result.Warn("wells-not-joined", "%s depends on a crossing that is too rare to follow to its end, and whose rate is only bounded.", o.name)
	case !(hidden <= max(half, 1e-4*math.Abs(v.Mean))):
		m.doubt = e.wanting("few-crossings", "%s depends on a crossing whose rate rests on a few lucky paths, so it may be far off.", o.name)
	case math.Abs(early.Mean-late.Mean) > float64(maxDrift*math.Sqrt(early.Variance+late.Variance))+float64(half/4):
		m.doubt = result.Warn("weights-moving", "The estimate of %s is still moving: it was %.4g in the early rounds, and %.4g in the later ones. Something within a well is slow.", o.name, back(early.Mean), back(late.Mean))
	case m.bias > maxBias*m.scale:
		m.doubt = result.Warn("step-bias", "%s still depends on the step: it is %.4g with the shortest, and %.4g with steps %g times as long.", o.name, plain, back(fine.Mean-float64(3*v.Correction)), e.ratio)
	}
	return m
}

// wanting returns a warning that more work would lift, with the settings that buy some. Steps alone would keep a stationary mean plain.
func (e *estimator) wanting(code, format string, arguments ...any) *result.Warning {
	const more = 4
	w, longer := result.Warn(code, format, arguments...), &settings.Experiment{Tolerance: rough}
	if e.Pinned.Tolerance == 0 && e.Pinned.Steps == 0 {
		w.Message += " A tolerance of your own sets a larger budget."
	} else {
		w.Message += " More steps set a larger budget."
		longer = &settings.Experiment{Steps: min(e.StepsFor(more*e.Limit), settings.MaxSteps)}
		if e.Network == e.net {
			longer.Method = e.Settings.Method
		}
	}
	w.Remedy = &result.Remedy{Label: "Run for longer", Settings: longer}
	return w
}

// sensitivity returns how far a function of the solution may be off for two reasons that the replicas
// share. slack belongs in the interval: a flux that is only bounded may be 0, and a well is
// entered at its core's edge, not as a cycle begins, which may change its rates by half of its leak.
// hidden is the effect of the fluxes that too few ancestors carry for their scatter to be believed.
func (e *estimator) sensitivity(p pool, f func(split.Solution) float64) (slack, hidden float64) {
	for i, l := range e.net.Ladders {
		effect := func(factor float64) float64 {
			factors := e.net.Ones()
			factors[i] = factor
			return math.Abs(f(e.net.Solve(p.tallies, factors)) - f(p.whole))
		}
		if slack += effect(1 + float64(l.Leak()/2)); l.Bound {
			slack += effect(1e-30)
		}
		if p.tallies[i].Ancestors() < leastAncestors {
			hidden += effect(unsure)
		}
	}
	return slack, hidden
}

// report fills in an observable, and returns what speaks against it and what is merely worth knowing.
func (e *estimator) report(m measured, o *result.Observable) (doubt, note *result.Warning) {
	if e.generations() > 0 {
		o.Mean, o.Low, o.High, o.SD = result.Number(m.mean), result.Number(m.low), result.Number(m.high), result.Number(m.sd)
		o.ESS = result.Number(numeric.Square(m.sd / m.error))
	}
	wanted := cmp.Or(e.Pinned.Tolerance, max(e.goal(m), fair))
	if width := m.half() / m.scale; e.ended && m.doubt == nil && width > wanted && (e.Pinned.Steps == 0 || e.Pinned.Tolerance > 0) {
		note = e.wanting("tolerance-not-met", "The budget ran out with %s known to %.2g%%, not %.2g%%.", m.name, 100*width, 100*wanted)
	}
	if m.doubt != nil && !e.ended { // every doubt is to be expected early on
		return trial.Provisional, nil
	}
	return m.doubt, note
}
