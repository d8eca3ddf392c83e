package sim

import (
	"math"
	"math/bits"

	"ergolab/engine/internal/scheme"
)

// Range is the extent of a histogram.
type Range = [2]float64

// Plan is everything that fixes a run, once defaults and the pilot have had their say.
type Plan struct {
	Knobs  scheme.Knobs
	Steps  int64
	Chains int
	// Burn is the number of first steps that count for nothing.
	Burn int64
	// Origin is where the model says to start. If Elsewhere is not empty, only the first
	// chain does, and the others take its states in turn.
	Origin    []float64
	Elsewhere [][]float64
	// Phases, if there are any, are the times at which the chains start, in turn.
	Phases []float64
	// Ratio, unless it is 0, is how much longer the steps of coarse chains are.
	Ratio float64
	// Allowance is the multiple of the correction to a zero step that an interval allows for
	// what the correction leaves.
	Allowance float64
	// EndsOnLoss ends the run soon after its first loss, in place of counting the losses.
	EndsOnLoss bool
	// Rate is the fastest rate in the model, as far as a pilot has measured it.
	Rate float64
	// StateRanges and ValueRanges are for the histograms of states and of observables.
	// An empty range means no histogram.
	StateRanges, ValueRanges []Range
}

// CoarseEvery says which chains are coarse: the last of every four.
const CoarseEvery = 4

// Coarse reports whether a chain takes the longer steps.
func (p *Plan) Coarse(chain int) bool { return p.Ratio > 0 && chain%CoarseEvery == CoarseEvery-1 }

// Starts returns how the chains in a range begin.
func (p *Plan) Starts(from, to int) []Start {
	starts := make([]Start, 0, to-from)
	for chain := from; chain < to; chain++ {
		s := Start{State: p.Origin, Level: 1}
		if len(p.Phases) > 0 {
			s.Time = p.Phases[chain%len(p.Phases)]
		}
		if chain > 0 && len(p.Elsewhere) > 0 {
			s.State = p.Elsewhere[chain%len(p.Elsewhere)]
		}
		if p.Coarse(chain) {
			s.Level = p.Ratio
		}
		starts = append(starts, s)
	}
	return starts
}

// Schedule returns γ_n, for display: its last bits may differ from the kernel's.
func (p *Plan) Schedule(n int64) float64 { return p.Knobs.Gamma0 * p.decay(n, p.Knobs.P) }

func (p *Plan) decay(n int64, exponent float64) float64 {
	return math.Pow(1+float64(n-1)/p.Knobs.Delay, -exponent)
}

func octave(n int64) int { return bits.Len64(uint64(n)) - 1 }

// NextOnGrid returns the first step after n on a grid with 2^fineness points in each octave.
func NextOnGrid(n int64, fineness int) int64 {
	spacing := int64(1) << max(octave(n)-fineness, 0)
	return (n/spacing + 1) * spacing
}

// OnGrid reports whether n is on the grid with 2^fineness points in each octave.
func OnGrid(n int64, fineness int) bool { return n > 0 && NextOnGrid(n-1, fineness) == n }

// EpochFineness is the grid that is part of the marks of every run.
const EpochFineness = 3

// nextMark returns the first mark after step n. Marks are where the sums are read and
// reset. They depend on the plan alone, so the rounding of the sums does too.
func (p *Plan) nextMark(n int64, constant bool) int64 {
	next := NextOnGrid(n, EpochFineness)
	switch {
	case constant && p.Chains > 1024: // marks cost as much as several steps of a large ensemble
		spacing := max(1+(p.Steps-1)/200, min(1+(p.Steps-1)/100, 4))
		next = (n/spacing + 1) * spacing
	case constant:
		spacing := max(p.Steps/320, 1)
		next = min(next, (n/spacing+1)*spacing)
	case p.Chains <= 256:
		next = NextOnGrid(n, 5)
	}
	if n < p.Burn {
		next = min(next, p.Burn)
	}
	return min(next, p.Steps)
}

// maxStride is the most steps between two samples of a histogram. Neighbouring steps are
// so alike that taking them all would cost time and show nothing more.
const maxStride = 64

// stride returns the spacing of samples from step n on, and the step at which it changes.
func (p *Plan) stride(n int64) (stride int, until int64) {
	// Many chains need fewer samples each, but a short run still needs them all along it.
	crowd := max(octave(int64(p.Chains)), 3)
	dense := max(13-crowd, 5) // there are 2^dense samples of a chain in each octave
	power := max(octave(n)-dense, min(crowd-7, octave(p.Steps)-5), 0)
	if 1<<power >= maxStride {
		return maxStride, p.Steps
	}
	return 1 << power, 2 << (power + dense)
}

// weightScale returns the power of two that turns weights into whole numbers as finely as
// a histogram of the whole run can hold.
func (p *Plan) weightScale(options scheme.Options) float64 {
	weight := func(n int64) float64 { return p.decay(n, p.Knobs.Q) }
	if options.ByStep {
		weight = func(n int64) float64 { return p.Schedule(n) * max(p.Ratio, 1) }
	}
	total, largest := 0.0, 0.0
	for n := int64(1); n <= p.Steps; n *= 2 {
		most := max(weight(n), weight(2*n))
		total, largest = total+float64(float64(n)*most), max(largest, most)
	}
	// The odd factor keeps the result away from a boundary where hosts could round differently.
	_, exponent := math.Frexp(1.0137 * min(0x1p60/(total*float64(p.Chains)), 0x1p50/(largest*maxStride)))
	return math.Ldexp(1, exponent-1)
}
