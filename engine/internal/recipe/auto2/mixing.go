package auto2

import (
	"context"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
)

const (
	// slowMixing, in steps, is where a model stops being easy: ten times what the built-in ones take.
	slowMixing = 400
	// patientWork is the pilot's round for such a model. It is under 1% of the run's budget.
	patientWork = 8 * pilot.RoundWork
	// forgetful is the share of the variance between chains below which a round has outlasted their memory.
	forgetful = 0.2
)

// moments is the mean of something over a round, its variance, and the variance of the chains' own means.
type moments struct{ mean, variance, between float64 }

func momentsOf(b pilot.Batch, value func(r kernel.Records, chain int) float64) (m moments) {
	rows, chains := b.Rows[len(b.Rows)/4:], float64(len(b.Ends))
	base := value(rows[0], 0)
	for chain := range b.Ends {
		var sum, squares float64
		for _, r := range rows {
			v := value(r, chain) - base
			sum, squares = sum+v, squares+numeric.Square(v)
		}
		sum /= float64(len(rows))
		m.mean, m.variance, m.between = m.mean+sum/chains, m.variance+squares/float64(len(rows))/chains, m.between+numeric.Square(sum)/chains
	}
	square := numeric.Square(m.mean)
	return moments{base + m.mean, max(m.variance-square, 0), max(m.between-square, 0)}
}

func variable(v int) func(kernel.Records, int) float64 {
	return func(r kernel.Records, chain int) float64 { return *r.At(chain, v) }
}

// memory returns the greatest share of a variance that lies between the chains of the last round,
// over some observables, and some states if asked or if the observables never move. Squares count
// too: an oscillator's energy is slow, though its position averages out at once.
func (s *study) memory(ofStates bool) (share float64) {
	const few = 6
	l := s.pilot.Layout
	watch := func(v int) {
		plain := momentsOf(s.last, variable(v))
		squared := momentsOf(s.last, func(r kernel.Records, chain int) float64 { return numeric.Square(*r.At(chain, v) - plain.mean) })
		if plain.variance > 1e-16*numeric.Square(plain.mean) && squared.variance > 0 {
			share = max(share, plain.between/plain.variance, squared.between/squared.variance)
		}
	}
	for k := range min(s.Declared, few) {
		if s.Doubts[k] == nil {
			watch(l.Values + k)
		}
	}
	for k := 0; k < min(l.States, few) && (ofStates || share == 0); k++ {
		ofStates = true
		watch(k * l.States / min(l.States, few))
	}
	return share
}

// mixingOf turns the share of a round into steps. A mean over n steps has 2τ/n of the variance.
// A few chains can agree by chance, but not forget sooner than friction allows.
func (s *study) mixingOf(share float64) float64 {
	return max(share*float64(s.last.Steps)*0.75/2, s.cooling/s.pilot.Knobs.Gamma0)
}

// measureMixing lengthens the rounds until one outlasts the chains' memory, or the work runs out.
// The first look stops once the model is known to be slow. The patient one goes by the observables
// alone, since a free phase or a centre of mass never forgets, and need not.
func (s *study) measureMixing(ctx context.Context, patient bool) error {
	p := s.pilot
	for s.last.Alive {
		share, before := s.memory(!patient), s.last.Steps
		s.mixing = s.mixingOf(share)
		warm := float64(before)*p.Knobs.Gamma0 >= 4*s.cooling // or the step and the cap would suit colder chains than the run's
		if share < forgetful && warm || !patient && s.mixing > slowMixing || 4*before > p.Affordable(len(s.last.Ends)) {
			break
		}
		p.Length = 2 * before // a survey takes twice as many
		batch, err := p.Survey(ctx, s.last.Ends, s.last)
		if s.last = batch; err != nil || batch.Steps == before {
			return err
		}
	}
	return nil
}
