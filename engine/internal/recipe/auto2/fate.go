package auto2

import (
	"math"

	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
)

// fate is what has become of a scout.
type fate int

const (
	home       fate = iota
	held            // in another well
	partlyHeld      // some states are or may be, and others are still moving
	moving          // on its way, or wandering on a plain
	circling        // steadily, but with capped steps, whose error may be what keeps it up
	useless         // lost, or somewhere that the model cannot go
)

// A state is lodged if its spread is under tight times that at home, and its jitter over turning times its
// variance. A steady creep has 0.003.
const tight, turning = 3, 0.02

// fateOf judges a scout by the later half of its round. A state that is held somewhere changes
// from one sample to the next by about its whole spread, and one that travels or wanders by far less.
func (s *study) fateOf(batch pilot.Batch, scout int, stride int64) fate {
	p, rows := s.pilot, batch.Rows[len(batch.Rows)/2:]
	first, last := rows[0], rows[len(rows)-1]
	if p.Lost(last, scout) || p.Poles.Crossed(batch.Ends[scout]) != nil {
		return useless
	}
	steps := float64(int64(len(rows)-1) * stride)
	capped := *last.At(scout, p.Layout.Capped)-*first.At(scout, p.Layout.Capped) > steps/2
	lasting := *last.At(scout, p.Layout.Time)-*first.At(scout, p.Layout.Time) > 4*s.mixing*p.Knobs.Gamma0
	var anyCircling, anyHeld, anyMoving, anyLodged, anyLoose, filterHeld bool
	for i, spread := range p.Knobs.Spread {
		own := pilot.Summarise(rows, scout, scout+1, i)
		offset := math.Abs(own.Mean - p.Knobs.Centre[i])
		if s.Model.States[i].Angle || offset <= pilot.FarOff*spread && own.Spread <= pilot.FarOff*spread {
			continue
		}
		jitter := 0.0
		for k := range rows[1:] {
			jitter += numeric.Square(*rows[k+1].At(scout, i)-*rows[k].At(scout, i)) / float64(len(rows)-1)
		}
		orbit := offset < own.Spread
		late := pilot.Summarise(rows[len(rows)/2:], scout, scout+1, i).Spread
		shrinking, growing := late < 0.85*own.Spread, 0.85*late > own.Spread
		switch resting := own.Spread <= 1e-6*spread; {
		case resting && p.Noisy[i], orbit && capped && (shrinking || growing || !lasting): // a trap that the noise never reaches; an orbit that is no cycle
			return useless
		case orbit && capped:
			anyCircling = true
		case !resting && (jitter < numeric.Square(own.Spread) || orbit && (shrinking || steps < 4*s.mixing)):
			// Samples of a smooth state are alike even in a well. It may be in one if it keeps as close as at home, and turns.
			lodged := !orbit && len(s.Model.States[i].Noise) == 0 && own.Spread < tight*spread && jitter > turning*numeric.Square(own.Spread)
			anyMoving, anyLodged, anyLoose = true, anyLodged || lodged, anyLoose || !lodged
		case s.filters[i]: // it rests wherever the states that it reads hold it, which need not be a well
			filterHeld = true
		default:
			anyHeld = true
		}
	}
	switch {
	case anyCircling:
		return circling
	case anyHeld && anyMoving, anyLodged && !anyLoose:
		return partlyHeld
	case anyMoving:
		return moving
	case anyHeld || filterHeld:
		return held
	}
	return home
}
