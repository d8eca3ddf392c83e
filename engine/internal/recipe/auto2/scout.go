package auto2

import (
	"context"
	"math"

	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
)

// explore sends the scouts, and measures again over the starts that they give the run. Scouts that
// stay away may be in other wells, or may show a mode too slow for the first rounds to have seen.
// So longer steps are tried on them, and if one is taken, the scouts are sent again.
func (s *study) explore(ctx context.Context) (err error) {
	if !s.last.Alive || s.Settings.Starts != "apart" {
		return nil
	}
	starts := s.last.Starts()
	if s.method != linearFlow { // which has proved that every start comes home
		s.Findings.Escapes, s.strays = false, 0
		if err = s.scout(ctx, starts); err != nil {
			return err
		}
	}
	if s.last, err = s.pilot.Survey(ctx, starts, s.last); err != nil {
		return err
	}
	if s.Chains.Elsewhere = s.last.Ends; len(s.Doubts) > 0 {
		s.mixing = min(s.mixing, s.mixingOf(s.memory(false)))
	}
	if s.strays == 0 || s.method.try != nil || s.mixing > slowMixing || len(s.Doubts) > 0 || s.memory(true) < forgetful {
		return nil
	}
	if taken, err := s.lengthenSteps(ctx, true); !taken {
		return err
	}
	if err = s.bePatient(ctx); err != nil {
		return err
	}
	return s.explore(ctx)
}

// scout replaces starts by the ends of the scouts that come home or are held in another well.
// Those that are still moving get ever longer rounds, for as long as the work allows.
func (s *study) scout(ctx context.Context, starts [][]float64) error {
	p := s.pilot
	places, numbers := s.scatter(), make([]int, pilot.Scouts)
	for k := range numbers {
		numbers[k] = k
	}
	delta := p.Knobs.Delta
	defer func() { p.Knobs.Damped, p.Knobs.Delta = 0, delta }()
	stride, left := p.ScoutStride(), p.Work/4
	for first := true; len(places) > 0; first = false {
		length := stride * pilot.ScoutSamples
		p.Knobs.Damped = float64(length / 4)
		batch, err := p.Launch(ctx, places, length, pilot.ScoutSamples)
		if err != nil {
			return err
		}
		left -= length * int64(len(places)*p.Cost)
		var open, away []int
		gentle, unsure := p.Knobs.Delta < delta, first && float64(stride) < 2*s.mixing // samples so close cannot tell a well from a journey
		for k, end := range batch.Ends {
			s.Findings.Escapes = s.Findings.Escapes || p.Escaped(batch, k) && s.method != splitting
			switch fate := s.fateOf(batch, k, stride); {
			case fate == useless || fate == home && s.method == implicit: // whose fast modes were damped
				starts[numbers[k]] = s.last.Ends[numbers[k]%len(s.last.Ends)]
			case fate == circling && !gentle: // a quarter of the step feeds an orbit 64 times less
				p.Knobs.Delta, unsure = delta/4, true
				fallthrough
			case fate == moving:
				open, starts[numbers[k]] = append(open, k), s.towards(end)
			case fate == partlyHeld:
				open, starts[numbers[k]] = append(open, k), end
			case fate == held || fate == circling:
				s.strays, away = s.strays+1, append(away, k) // on a logarithmic plain, a wanderer's peaks can pass for a well
				fallthrough
			default:
				starts[numbers[k]] = end
			}
		}
		stride *= 4
		spent := !unsure && stride*pilot.ScoutSamples*int64(len(open)*p.Cost) > left
		if !first || spent { // by when the fast states have followed the slow ones
			away = append(away, open...)
		}
		s.examineFarField(batch, away)
		if spent || len(open) > 0 && len(s.Doubts) == s.Declared && !first {
			s.strays += len(open)
			break
		}
		places, numbers = numeric.Pick(batch.Ends, open), numeric.Pick(numbers, open)
	}
	return nil
}

// towards returns a start on the way from home to a scout that has not come back. The scout itself
// would spoil the run for as long as it took to return. This one returns soon, unless the way is a
// mode that is too slow for the run, and then the chains disagree, as they should.
func (s *study) towards(scout []float64) []float64 {
	home, distance := s.last.Ends[0], 0.0
	for i, spread := range s.pilot.Knobs.Spread {
		distance = max(distance, math.Abs(scout[i]-home[i])/spread)
	}
	x := s.onSurface(numeric.Between(home, scout, min(pilot.FarOff/distance, 1)))
	if x == nil || s.pilot.Poles.Crossed(x) != nil || !numeric.Finite(numeric.Norm(s.pilot.Drift(x))) {
		return home
	}
	return x
}

// scatter returns where the scouts start.
func (s *study) scatter() [][]float64 {
	places := s.pilot.Scatter(s.last)
	if len(s.Model.States) > 3 {
		for k, reach := range []float64{16, -16, 100, -100} { // at 16, a state goes to its mirror image
			places[1+k] = s.pilot.Shifted(s.last, reach)
		}
	}
	for k := 0; len(s.options.Invariants) > 0 && k < len(places); k++ {
		if places[k] = s.onSurface(places[k]); places[k] == nil {
			places[k] = s.last.Ends[0]
		}
	}
	return places
}
