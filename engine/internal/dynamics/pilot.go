package dynamics

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"ergolab/engine/internal/numeric"
)

// A small cloud chooses the step and the horizon of the large one.

const (
	pilotParticles = 128
	// mostSubsteps bounds the steps in a frame: 10,000 particles then take about a second.
	mostSubsteps = 48
	// A step times the fastest rate should be at most accurateStep, where the scheme's error in a variance
	// is ¼%, and must be at most stableStep.
	accurateStep, stableStep = 0.1, 0.5
	// A cloud has settled after settling times the lag at which it forgets half of where it was.
	settling = 8
)

// fit shortens the step until it suits the fastest rate that a small cloud meets, and returns that cloud.
// If no step that can be afforded is stable, it shortens the horizon.
func (c *stepping) fit(ctx context.Context, horizon float64) ([]Frame, error) {
	c.horizon, c.substeps = horizon, 2
	for tries := 0; ; tries++ {
		frames, err := c.move(ctx, pilotParticles)
		if err != nil {
			return nil, err
		}
		size := c.step() * c.fastest(frames)
		switch {
		case c.substeps < mostSubsteps && (size > accurateStep || frames[Frames].Lost > 0):
			c.substeps = min(c.substeps*int(min(2+size/accurateStep, 6)), mostSubsteps)
		case size > stableStep && frames[Frames].Lost < pilotParticles && tries < 12 || c.step()*c.rate(c.start()) > stableStep:
			c.horizon = roundNumber(c.horizon / min(1+size/stableStep, 10))
		default:
			return frames, nil
		}
	}
}

func (f *field) rate(x point) float64 {
	rates := f.eigenvalues(x)
	if rate := max(cmplx.Abs(rates[0]), cmplx.Abs(rates[len(rates)-1])); numeric.Finite(rate) {
		return rate
	}
	return 0
}

// fastest returns the greatest rate, over some frames, that a tenth of the particles meet.
func (c *stepping) fastest(frames []Frame) (fastest float64) {
	for n := 0; n < len(frames); n += 1 + n/4 {
		var rates []float64
		for i := range pilotParticles {
			x := point{float64(frames[n].Positions[0][i]), float64(frames[n].Positions[len(c.States)-1][i])}
			// Near the zero of a square root the noise is rough on every scale, and no step would do.
			if roughness := c.evaluate(c.roughness, x)[0]; numeric.Finite(x[0] + roughness) {
				rates = append(rates, c.rate(x)+min(roughness, 2*accurateStep/c.step()))
			}
		}
		if slices.Sort(rates); len(rates) > 0 {
			fastest = max(fastest, rates[len(rates)*9/10])
		}
	}
	return fastest
}

// chooseHorizon tries longer and longer ones until a cloud forgets where it was. If none does, it keeps the first.
func (c *stepping) chooseHorizon(ctx context.Context) error {
	first := roundNumber(settling / c.units.Rate)
	horizon := first
	for tried := first; tried < 100*first; tried *= 4 {
		frames, err := c.fit(ctx, tried)
		if err != nil {
			return err
		}
		// A slow state is waited for only so long, or frames would be too far apart to show the quicker one's swings.
		a, b := memory(frames, 0), memory(frames, len(c.States)-1)
		if lag := min(max(a, b), 3*min(a, b)); numeric.Finite(lag) {
			horizon = roundNumber(settling * lag)
			break
		}
		if c.horizon < tried || frames[Frames].Lost > 0 {
			break
		}
	}
	_, err := c.fit(ctx, horizon)
	return err
}

// memory returns the lag, back from the last frame, at which a state has moved as far as the cloud is wide, or
// infinity if it has not. In a stationary cloud that is where its autocorrelation is ½.
func memory(frames []Frame, k int) float64 {
	now := frames[Frames].Positions[k]
	_, spread := meanAndSD(now)
	moved := make(series, len(now))
	for back := 1; back <= Frames/3 && spread > 0; back++ {
		for i, before := range frames[Frames-back].Positions[k] {
			moved[i] = now[i] - before
		}
		if _, sd := meanAndSD(moved); sd >= spread {
			return float64(frames[back].Time)
		}
	}
	return math.Inf(1)
}
