package trial

import (
	"cmp"
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

const (
	// seriesChains gives the coarse level 15 degrees of freedom.
	seriesChains = 64
	// leastLength, in steps, is the soonest that a series may end, and leastTicks the same in ticks.
	leastLength = 2048
	leastTicks  = 512
	// farOut is the score at which a test rejects. Tests are repeated along a run, with few degrees of freedom.
	farOut = 5
	// negligible is a part of an answer that is far below the usual tolerance.
	negligible = 3e-4
)

// Statistic is a smooth function of some sums along a chain.
type Statistic struct {
	// Width is the number of sums, and Memory that of the numbers which a chain keeps between looks.
	Width, Memory int
	// Take adds a look at a chain to its sums.
	Take func(r Row, sums, memory []float64)
	// Values holds the function. If there are several, each has less bias and more variance than the one before.
	Values []func(sums []float64) float64
	// Doubt, if not nil, sees each chain's sums and their total.
	Doubt func(chains [][]float64, total []float64) *result.Warning
	// Tend, if not nil, may change a chain after each mark. Chains then start from the model's start.
	Tend func(g *sim.Group, chain int, memory []float64)
	// Unit stands in for the size of a value that cannot be told from 0.
	Unit float64
}

// Series estimates a statistic of the stationary process. Its error is the jackknife's, over chains.
// It leaves out the first eighth of the run so far, and at least the plan's burn-in.
type Series struct {
	*Stepper
	Statistic
	sampler *Sampler
	memory  []float64
	// epochs each last a quarter as long as all before them. The last is open.
	epochs []epoch
	since  int64 // the step at which the level last changed
	ended  bool
	// verdict is that of the closed epochs, or nil if it is yet to be reached.
	verdict *verdict
}

// epoch holds each chain's sums over the steps from one on.
type epoch struct {
	from int64
	sums []float64
}

type verdict struct {
	measured
	doubt *result.Warning
}

// Begin starts the chains, once the stepper and the statistic are settled.
func (s *Series) Begin() {
	starts := s.Settled(seriesChains, s.levelOf)
	for chain := 0; s.Tend != nil && chain < seriesChains; chain++ {
		starts[chain].State = s.Chains.Origin
	}
	s.sampler = s.NewSampler(forEstimate, starts)
	s.memory, s.since = make([]float64, seriesChains*s.Memory), 0
	s.epochs, s.verdict = []epoch{{0, make([]float64, seriesChains*s.Width)}}, nil
}

// Status implements Estimator.
func (s *Series) Status() string { return s.status(s.ended) }

// Work implements Estimator.
func (s *Series) Work(ctx context.Context) error {
	open := s.epochs[len(s.epochs)-1]
	left, marks := open.from+max((open.from-s.since)/4, leastLength/8)-s.sampler.Step, 1
	if !s.Machine.Options.Ticks {
		s.sampler.Stride = left
	} else if s.Tend == nil {
		marks = int(1 + left/s.sampler.Stride)
	}
	before := s.sampler.Step
	cause, err := s.Look(ctx, s.sampler, marks, func(chain int, r Row) {
		s.Take(r, open.sums[chain*s.Width:][:s.Width], s.memory[chain*s.Memory:][:s.Memory])
	})
	for chain := 0; err == nil && s.Tend != nil && chain < seriesChains; chain++ {
		s.Tend(&s.sampler.Group, chain, s.memory[chain*s.Memory:][:s.Memory])
	}
	switch {
	case err != nil:
	case cause != nil:
		if s.recover(cause) {
			s.Begin()
		}
	case s.sampler.Step-before >= left || s.Spent >= s.Limit:
		s.epochs, s.verdict = append(s.epochs, epoch{s.sampler.Step, make([]float64, len(open.sums))}), nil
		s.review()
	}
	return err
}

func (s *Series) length() int64 { return s.epochs[len(s.epochs)-1].from - s.since }

// burn returns the steps that the start needs to be forgotten, as far as the budget can spare them.
func (s *Series) burn() float64 {
	if s.since > 0 {
		return 0
	}
	planned := s.Chains.Knobs.Gamma0
	if s.Plan.Machine.Options.Method == scheme.Exact { // whose steps are its jumps, and far shorter than that
		planned = s.Tempo()
	}
	slower := planned / (s.Knobs.Gamma0 * s.Level)
	return min(float64(s.Chains.Burn)*max(slower, 1), s.Limit/(8*seriesChains*s.Cost()))
}

func (s *Series) review() {
	for len(s.epochs) > 2 && float64(s.epochs[0].from-s.since) < min(max(float64(s.length()/8), s.burn()), float64(s.length()/2)) {
		s.epochs = s.epochs[1:]
	}
	v := s.judge()
	switch {
	case s.Spent >= s.Limit || v.doubt == nil && v.within(s.Goal()) || v.doubt != nil && v.doubt != Provisional && 2*s.Spent > s.Limit:
		s.ended = true
	case v.doubt == nil && s.worthRefining(v.measured, float64(s.length())*seriesChains*s.Cost()):
		s.Level, s.since, s.epochs, s.verdict = s.Level/s.Ratio, s.sampler.Step, s.epochs[len(s.epochs)-1:], nil
		s.sampler.Stride = max(s.sampler.Stride, s.tickSteps(s.Level))
		for chain := range seriesChains {
			s.setLevel(s.sampler.Records, chain, s.levelOf(chain))
		}
	}
}

// chainSums adds up some epochs, and returns the sums by chain.
func (s *Series) chainSums(epochs []epoch) [][]float64 {
	all := make([]float64, seriesChains*s.Width)
	for _, e := range epochs {
		addTo(all, 1, e.sums)
	}
	return slices.Collect(slices.Chunk(all, s.Width))
}

func addTo(sums []float64, sign float64, more []float64) {
	for i, v := range more {
		sums[i] += float64(sign * v)
	}
}

// jackknife returns a level's estimate, and how far leaving out each of its chains moves it.
func (s *Series) jackknife(chains [][]float64, coarse bool, value func([]float64) float64) (p estimate.Pooled, pulls []float64) {
	total := make([]float64, s.Width)
	for chain, sums := range chains {
		if s.isCoarse(chain) == coarse {
			addTo(total, 1, sums)
		}
	}
	var without Tally
	p.Mean = value(total)
	for chain, sums := range chains {
		if s.isCoarse(chain) == coarse {
			others := slices.Clone(total)
			addTo(others, -1, sums)
			without.Add(value(others))
			pulls = append(pulls, p.Mean-value(others))
		}
	}
	p.Variance, p.Freedom = without.Squares*(without.Count-1)/without.Count, without.Count-1
	return p, pulls
}

// choose returns the first value that the next does not contradict, or one beyond if any was contradicted.
func (s *Series) choose(chains [][]float64) (value func([]float64) float64, settled bool) {
	for k := 0; k+1 < len(s.Values); k++ {
		gap, _ := s.jackknife(chains, false, func(sums []float64) float64 { return s.Values[k+1](sums) - s.Values[k](sums) })
		if !(numeric.Square(gap.Mean) > 9*gap.Variance) {
			return s.Values[k+min(k, 1)], true
		}
	}
	return s.Values[len(s.Values)-1], len(s.Values) == 1
}

func (s *Series) judge() *verdict {
	if s.verdict != nil {
		return s.verdict
	}
	closed := s.epochs[:len(s.epochs)-1]
	chains, total := s.chainSums(closed), make([]float64, s.Width)
	for _, sums := range chains {
		addTo(total, 1, sums)
	}
	value, settled := s.choose(chains)
	fine, _ := s.jackknife(chains, false, value)
	coarse, _ := s.jackknife(chains, true, value)
	v := &verdict{measured: s.measure(fine, coarse, s.Unit)}
	if s.Doubt != nil {
		v.doubt = s.Doubt(chains, total)
	}
	least := max(leastLength, 4*s.burn())
	if s.Machine.Options.Ticks {
		least = max(least, float64(leastTicks*s.sampler.Stride))
	}
	switch {
	case float64(s.length()) < least || len(closed) < 4:
		v.doubt = Provisional
	case !settled:
		v.doubt = result.Warn("long-memory", "%s depends on correlations that outlast what this run can measure. "+
			"The model may be periodic, or too slow for the budget, or have no stationary law.", s.Name)
	default:
		v.doubt = cmp.Or(v.doubt, s.undefined(v.measured), s.unmixed(closed, value, &v.measured))
	}
	s.verdict = v
	return v
}

// unmixed compares the two halves of the fine chains. They should agree in the mean, and a chain
// that is high in one should be no likelier to be high in the other.
func (s *Series) unmixed(epochs []epoch, value func([]float64) float64, m *measured) *result.Warning {
	middle := max(len(epochs)-3, 1) // the last three are about half
	early, first := s.jackknife(s.chainSums(epochs[:middle]), false, value)
	late, second := s.jackknife(s.chainSums(epochs[middle:]), false, value)
	var product, squares, others float64
	for i := range first {
		product, squares, others = product+float64(first[i]*second[i]), squares+numeric.Square(first[i]), others+numeric.Square(second[i])
	}
	// With little or no noise the chains all err alike, and have no scatter to show it. A change too
	// small to matter goes into the interval.
	change, size := math.Abs(late.Mean-early.Mean), max(math.Abs(late.Mean), s.Unit)
	drifts := change > farOut*math.Sqrt(early.Variance+late.Variance)
	switch {
	case drifts && change <= negligible*size:
		m.Half += change
	case drifts:
		return result.Warn("drifting", "%s is still drifting: it was %.5g in the first half of its run and %.5g in the second. "+
			"The model may have no stationary law, or need a far longer run.", s.Name, early.Mean, late.Mean)
	case product > 0.55*math.Sqrt(squares*others) && late.Variance > numeric.Square(negligible*size/10): // 4 standard errors of a correlation over 48 chains
		return result.Warn("not-mixed", "The chains disagree about %s, and each keeps to its own value. They may be held in different wells.", s.Name)
	}
	return nil
}

// Answer implements Estimator.
func (s *Series) Answer(o *result.Observable) (doubt, note *result.Warning) {
	if doubt, note = s.losses(); doubt != nil {
		return doubt, nil
	}
	if len(s.epochs) < 2 {
		return Provisional, note
	}
	v := s.judge()
	if v.fill(o); v.doubt != nil && !s.ended {
		return Provisional, note
	}
	return cmp.Or(v.doubt, s.biased(v.measured, s.Unit)), note
}

// Exchange implements Estimator.
func (s *Series) Exchange(x *Exchange) {
	s.exchange(x)
	s.sampler.exchange(x, s.Machine.Layout.Saved)
	x.Floats(&s.memory)
	x.Flag(&s.ended)
	Whole(x, &s.since)
	List(x, &s.epochs, func(e *epoch) {
		Whole(x, &e.from)
		x.Floats(&e.sums)
		x.Require(len(e.sums) == seriesChains*s.Width)
	})
	x.Require(len(s.epochs) > 0 && len(s.memory) == seriesChains*s.Memory)
}
