package auto1

import (
	"context"
	"math"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/pilot"
)

// scout returns states to start the run from: where each scout ended, if that is home or another well.
func scout(ctx context.Context, p *pilot.Pilot, home pilot.Batch) (states [][]float64, escapes bool, err error) {
	stride := p.ScoutStride()
	o, err := p.Launch(ctx, p.Scatter(home), stride*pilot.ScoutSamples, pilot.ScoutSamples)
	if err != nil {
		return nil, false, err
	}
	for k, end := range o.Ends {
		escapes = escapes || p.Escaped(o, k)
		if p.Lost(o.Rows[len(o.Rows)-1], k) || !arrived(p, o.Rows[len(o.Rows)/4:], k, stride) || p.Poles.Crossed(end) != nil {
			end = home.Ends[k%len(home.Ends)]
		}
		states = append(states, end)
	}
	return states, escapes, nil
}

// arrived reports whether a scout is home, or held somewhere else. One that is still on
// its way, or wanders on a plain, moves little from one sample to the next against its
// whole spread. One that is capped on an orbit round home is held there only by the scheme.
func arrived(p *pilot.Pilot, rows []kernel.Records, chain int, stride int64) bool {
	first, last := rows[0], rows[len(rows)-1]
	steps := float64(int64(len(rows)-1) * stride)
	capped := *last.At(chain, p.Layout.Capped)-*first.At(chain, p.Layout.Capped) > steps/2
	for i, spread := range p.Knobs.Spread {
		s := pilot.Summarise(rows, chain, chain+1, i)
		offset := math.Abs(s.Mean - p.Knobs.Centre[i])
		if p.Model.States[i].Angle || offset <= pilot.FarOff*spread && s.Spread <= pilot.FarOff*spread {
			continue
		}
		if s.Spread <= 1e-6*spread { // at rest: a well if it has no noise, else a trap that the noise never reaches
			if p.Noisy[i] {
				return false
			}
			continue
		}
		jitter := 0.0
		for k := range rows[1:] {
			jitter += numeric.Square(*rows[k+1].At(chain, i)-*rows[k].At(chain, i)) / float64(len(rows)-1)
		}
		if jitter < numeric.Square(s.Spread) || capped && offset < s.Spread {
			return false
		}
	}
	return true
}
