package auto2

import (
	"context"
	"math"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/pilot"
	"ergolab/engine/internal/scheme"
)

// lightDamping is the ratio of damping to frequency below which Heun's step must be shortened.
const lightDamping = 0.05

// trySplitting takes BAOAB where the damping is so light that it holds Heun's step back.
func (s *study) trySplitting(ctx context.Context, asked bool) (bool, error) {
	position := scheme.Positions(s.Model)
	if position == nil || len(s.options.Features)+len(s.options.Invariants) > 0 {
		return false, nil
	}
	decay, frequency := s.oscillation(position)
	if !asked && !(decay < lightDamping*frequency) {
		return false, nil
	}
	options := s.options
	options.Method = scheme.Splitting
	p, err := s.succeed(ctx, options)
	if err != nil {
		return false, err
	}
	// A capped step is not symplectic, and would heat the model. So the cap is kept for far starts alone.
	p.Knobs.Delta *= 4
	p.Tuner = func(rows []kernel.Records, chains int, within []float64) float64 {
		return pilot.StepRate / p.Rates(rows, chains, within).Fastest
	}
	batch, err := p.Settle(ctx, s.last.Ends)
	if err != nil || !batch.Alive && !asked {
		return false, err
	}
	s.pilot, s.options, s.last = p, options, batch
	if decay > 0 {
		s.cooling = 0.5 / decay
	}
	s.explain("The model has positions and momenta, and this step feeds no energy to their oscillations, however light the damping.")
	return true, nil
}

// oscillation returns the mean rate at which the oscillations decay, and their root-mean-square
// frequency. It looks at the positions and their momenta alone, since a filter's decay damps neither.
func (s *study) oscillation(position []bool) (decay, frequency float64) {
	const most = 16 // pairs, which stand for the rest
	g, drift := s.Model.Graph, s.Model.Drift()
	var slopes []*expr.Node
	for q := 0; q < len(position) && len(slopes) < 2*most; q++ {
		if !position[q] {
			continue
		}
		for _, speed := range g.Gradient(drift[q]) {
			force := drift[speed.Var]
			slopes = append(slopes, g.Diff(force, g.Var(speed.Var)), g.Mul(speed.Value, g.Diff(force, g.Var(q))))
		}
	}
	var squares, count float64
	tape := expr.NewTape(slopes...)
	for _, x := range s.samples(32) {
		for v := tape.Eval(s.pilot.Place(x)); len(v) > 0; v = v[2:] {
			decay, squares, count = decay-float64(v[0]/2), squares+math.Abs(v[1]), count+1
		}
	}
	return decay / count, math.Sqrt(squares / count)
}
