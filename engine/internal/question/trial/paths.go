package trial

import (
	"cmp"
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

const (
	// The first round has scouts paths, and scoutShare of the usual budget. If that is too little,
	// the whole would not pay for the 5,000 that an exponential time needs to be known to 5%.
	scouts     = 256
	scoutShare = 1.0 / 24
	// leastPaths is how many it takes to judge the tail, and leastSteps how many steps resolve a path.
	leastPaths = 2048
	leastSteps = 12
	// Rounds are planned to use this much of the budget, which leaves the last one room for its stragglers.
	plannedShare = 0.85
	// keptTimes is how many times of arrival are kept, for quantiles and plots.
	keptTimes = 1 << 15
)

// Paths estimates the mean of an outcome over independent paths from the model's start. It works in
// rounds, and counts a round only when all of its paths have ended, since the first to end are no fair sample.
type Paths struct {
	*Stepper
	Outcome func(End) float64
	// Probability says that outcomes are 0 or 1, and Signed that their mean may be 0.
	Probability, Signed bool
	// GiveUp, if not nil, may end the sampling after any round.
	GiveUp func() bool

	Sample
	// Left holds the ages of the paths that had not ended when the work allowed for them ran out.
	// The sample then includes the others of their round.
	Left  []float64
	Ended bool

	round    Sample
	cohort   Cohort
	launched int
	began    float64 // the work spent before this round
	// pathWork is the work for each path of the last round. lastEnd is the step by which the latest path ended.
	pathWork float64
	lastEnd  int64
	horizon  int64 // if not 0, the steps after which this round, the last, is cut off
}

// Sample is the outcomes of some paths.
type Sample struct {
	Fine, Coarse Tally
	// Times holds those at which paths ended, from whole rounds.
	Times []float64
}

// All returns the tally of both levels.
func (s *Sample) All() Tally {
	all := s.Fine
	all.merge(s.Coarse)
	return all
}

func (s *Sample) merge(round Sample) {
	s.Fine.merge(round.Fine)
	s.Coarse.merge(round.Coarse)
	if len(s.Times) < keptTimes {
		s.Times = append(s.Times, round.Times...)
	}
}

func (s *Sample) exchange(x *Exchange) {
	s.Fine.exchange(x)
	s.Coarse.exchange(x)
	x.Floats(&s.Times)
}

// Status implements Estimator.
func (p *Paths) Status() string { return p.status(p.Ended) }

// Work implements Estimator.
func (p *Paths) Work(ctx context.Context) error {
	if p.cohort.Chains == 0 {
		p.launch(p.nextSize())
	}
	cause, err := p.Thin(ctx, &p.cohort, p.pathWork/p.Cost()/2, func(end End) {
		level := &p.round.Fine
		if p.isCoarse(end.Number) {
			level = &p.round.Coarse
		}
		level.Add(p.Outcome(end))
		p.round.Times, p.lastEnd = append(p.round.Times, end.Time()), p.cohort.Step
	})
	switch {
	case err != nil:
	case cause != nil:
		p.Sample, p.cohort, p.pathWork, p.horizon, p.Left = Sample{}, Cohort{}, 0, 0, nil
		p.recover(cause)
	case p.cohort.Chains == 0 && p.horizon == 0:
		p.review()
	case p.cohort.Chains == 0 || p.overdue():
		p.cutOff()
	}
	return err
}

func (p *Paths) launch(size int) {
	size = max(min(size, cohortNumbers/p.Machine.Layout.Saved)/sim.CoarseEvery, 8) * sim.CoarseEvery
	p.cohort, p.round, p.began, p.lastEnd = p.NewCohort(p.launched, size), Sample{}, p.Spent, 0
	p.launched += size
}

func (p *Paths) overdue() bool {
	switch {
	case p.Spent >= p.Limit:
		return true
	case p.horizon > 0:
		return p.cohort.Step >= p.horizon
	case p.scaleFree():
		return slices.Min(p.Ages(&p.cohort)) > oldest*p.Longest()
	}
	// A path that only waits for a tick is sure to end, and a tolerance buys more patience.
	return p.pathWork == 0 && !p.Machine.Options.Ticks && p.Spent-p.began > scoutShare*p.Usual
}

// cutOff ends the sampling with paths still on their way. If the scouts stopped arriving long ago,
// one more round, which is followed for less long, tells better what share arrives.
func (p *Paths) cutOff() {
	scouted, horizon := p.pathWork == 0 && p.horizon == 0, 4*p.lastEnd
	if p.horizon > 0 || scouted {
		p.Sample = Sample{}
	}
	p.merge(p.round)
	p.Left, p.cohort, p.Ended = p.Ages(&p.cohort), Cohort{}, true
	if size := scoutShare * p.Usual / (float64(horizon) * p.Cost()); scouted && horizon > 0 && size > 4*scouts && p.Spent < p.Limit/2 {
		p.launch(int(min(size, keptTimes)))
		p.horizon, p.Ended = horizon, false
	}
}

func (p *Paths) measured() (m measured, unit float64) {
	if p.Signed {
		unit = p.Fine.SD()
	}
	m = p.measure(p.Fine.pooled(), p.Coarse.pooled(), unit)
	if p.Probability { // the normal interval is too narrow for a small count, and empty for none
		m.Half += 3 / p.All().Count
	}
	return m, unit
}

// review takes in a round that has ended, and decides what comes next.
func (p *Paths) review() {
	p.merge(p.round)
	count, age := float64(len(p.round.Times)), 0.0
	for _, t := range p.round.Times {
		age += t / count
	}
	p.pathWork = (p.Spent - p.began) / count
	m, _ := p.measured()
	steps := age / (p.Longest() * p.Level)
	switch affordable := (float64(plannedShare*p.Limit) - p.Spent) / p.pathWork; {
	case affordable < scouts/2 || p.undefined(m) != nil || p.GiveUp != nil && p.GiveUp():
		p.Ended = true
	case p.Ratio > 0 && steps > 0 && steps < leastSteps && p.Level > 0x1p-200:
		// Both levels might cover a path in one step, and agree for that reason.
		_, exponent := math.Frexp(steps / leastSteps)
		p.Sample, p.Level, p.pathWork = Sample{}, math.Ldexp(p.Level, exponent-2), 0
	case p.doubt(m) == nil && m.within(p.Goal()):
		p.Ended = true
	case p.worthRefining(m, p.pathWork*p.All().Count) && affordable > leastPaths*p.Ratio:
		p.Sample, p.Level, p.pathWork = Sample{Coarse: p.Fine}, p.Level/p.Ratio, p.pathWork*p.Ratio
	}
}

// nextSize is what the goal is likely to need, but at most a few times the paths so far.
func (p *Paths) nextSize() int {
	if p.pathWork == 0 {
		return scouts
	}
	m, _ := p.measured()
	count := p.Fine.Count
	wanted := float64(count * (float64(1.5*numeric.Square(m.Half/(p.Goal()*m.scale))) - 1))
	if !(wanted < 4*count) || p.doubt(m) != nil {
		wanted = 4 * count
	}
	return int(min(max(wanted, count/4, leastPaths), float64((float64(plannedShare*p.Limit)-p.Spent)/p.pathWork/2)+scouts/4))
}

// Expected returns how many paths the whole budget would pay for.
func (p *Paths) Expected() float64 { return plannedShare * p.Limit / p.pathWork }

func (p *Paths) doubt(m measured) *result.Warning {
	all := p.All()
	switch {
	case p.Fine.Count < scouts/2 || all.Count < leastPaths && !p.Ended:
		return Provisional
	case p.undefined(m) != nil:
		return p.undefined(m)
	case p.Probability && all.Mean*all.Count < 30 && (p.Model.Noises > 0 || p.Model.HasEvents()) && slices.Max(p.Times) > 0:
		return result.Warn("rare-event", "The event in %s happened on %.0f of %.0f paths, too few to resolve its probability.", p.Name, all.Mean*all.Count, all.Count)
	case !p.Probability && p.Fine.dominated():
		return result.Warn("heavy-tails", "One path of %.0f holds over a tenth of the variance of %s, so rare paths decide it and its interval may be too narrow. "+
			"Its mean or variance may be infinite.", p.Fine.Count, p.Name)
	}
	return nil
}

// Answer implements Estimator. It takes no account of Left.
func (p *Paths) Answer(o *result.Observable) (doubt, note *result.Warning) {
	if doubt, note = p.losses(); doubt != nil {
		return doubt, nil
	}
	if p.Fine.Count < 2 {
		return Provisional, note
	}
	m, unit := p.measured()
	m.fill(o)
	if o.SD, o.ESS = result.Number(p.Fine.SD()), result.Number(p.All().Count); p.Probability {
		o.Mean, o.Low, o.High = min(max(o.Mean, 0), 1), max(o.Low, 0), min(o.High, 1)
	}
	if doubt = p.doubt(m); doubt != nil && !p.Ended {
		return Provisional, note
	}
	return cmp.Or(doubt, p.biased(m, unit)), note
}

// Exchange implements Estimator.
func (p *Paths) Exchange(x *Exchange) {
	p.Stepper.exchange(x)
	p.Sample.exchange(x)
	p.round.exchange(x)
	p.cohort.exchange(x, p.Machine.Layout.Saved)
	x.Floats(&p.Left)
	x.Flag(&p.Ended)
	x.Float(&p.began, &p.pathWork)
	Whole(x, &p.launched)
	Whole(x, &p.lastEnd, &p.horizon)
}
