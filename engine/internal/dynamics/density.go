package dynamics

import (
	"context"
	"errors"
	"math"

	"ergolab/engine/internal/fokker"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/reference"
	"ergolab/engine/internal/result"
)

// Flow is the stationary state of the Fokker–Planck equation, in motion.
type Flow struct {
	// Omitted, unless it is empty, says why there is nothing else, as a clause.
	Omitted string        `json:"omitted"`
	Axes    []result.Axis `json:"axes"`
	// Density is the mean in each bin of Axes, with the first varying fastest.
	Density series `json:"density"`
	// Current is the probability current, where it is not negligible. It is empty under detailed balance.
	Current Arrows `json:"current"`
	// Rate and Frequency say how the last trace of a start dies away: as exp(−Rate · t), turning at
	// that angular frequency. They are NaN if two grids do not agree on them.
	Rate      number `json:"rate"`
	Frequency number `json:"frequency"`
}

// densityBins is the side of a table of densities, by the number of states.
var densityBins = [3]int{1: 240, 2: 72}

// solvable returns the model's states, or a fokker.Refusal.
func (f *field) solvable() ([]int, error) {
	last := len(f.States) - 1
	states, obstacle := reference.Closure(f.System, 2, f.Graph.Var(0), f.Graph.Var(last))
	if obstacle != "" {
		return nil, fokker.Refusal(obstacle)
	}
	return states, nil
}

// refusal separates the solver's reason for giving nothing from a true error.
func refusal(err error) (reason string, rest error) {
	if errors.As(err, new(fokker.Refusal)) {
		return err.Error(), nil
	}
	return "", err
}

// NewFlow solves for the stationary density, its current and the slowest relaxation.
func NewFlow(ctx context.Context, m *model.Model) (Flow, error) {
	flow := Flow{Rate: number(math.NaN()), Frequency: number(math.NaN())}
	f, err := newField(m)
	if err == nil {
		flow.Omitted, err = refusal(f.fill(ctx, &flow))
	}
	return flow, err
}

func (f *field) fill(ctx context.Context, flow *Flow) error {
	states, err := f.solvable()
	if err != nil {
		return err
	}
	law, err := fokker.Solve(ctx, f.System, states, nil)
	if err != nil {
		return err
	}
	if law.Unresolved != nil {
		return law.Unresolved
	}
	if rate, frequency, err := law.Relaxation(ctx); err == nil {
		flow.Rate, flow.Frequency = number(rate), number(frequency)
	}
	r := make(Region, len(states))
	for k := range r {
		r[k].Low, r[k].High = law.Range(k, 1e-3)
	}
	r = f.framed(r)
	bins := densityBins[len(r)]
	flow.Axes, flow.Density = f.axes(r, bins), result.SeriesOf(law.Binned(r.view(bins)))
	if len(r) == 2 || f.States[0].Angle { // on a line, a stationary current has nowhere to go
		flow.Current = current(law, r)
	}
	return ctx.Err()
}

func current(law *fokker.Law, r Region) (arrows Arrows) {
	size := func(v point) (sum float64) {
		for k, in := range r {
			sum += math.Abs(v[k]) / (in.High - in.Low)
		}
		return sum
	}
	points, strongest, cancelled := r.middles(25), 0.0, 0.0
	for _, x := range points {
		j, parts := law.Current(x)
		strongest, cancelled = max(strongest, size(j)), max(cancelled, size(parts))
	}
	if strongest < fokker.Tolerance*cancelled {
		return arrows
	}
	for _, x := range points {
		if j, _ := law.Current(x); size(j) > 0.03*strongest {
			arrows.add(x, j)
		}
	}
	return arrows
}

// Spreading is the solution of the Fokker–Planck equation at the times of a cloud.
type Spreading struct {
	// Omitted, unless it is empty, says why there are no densities, as a clause.
	Omitted string        `json:"omitted"`
	Axes    []result.Axis `json:"axes"`
	// Densities holds, by frame, the mean in each bin of Axes. It is empty where two grids do not agree.
	Densities []series `json:"densities"`
}

// NewSpreading follows the density from the model's start up to a horizon, within the region that the particles reached.
func NewSpreading(ctx context.Context, m *model.Model, reach Region, horizon float64) (Spreading, error) {
	f, err := newField(m)
	if err != nil {
		return Spreading{}, err
	}
	r, bins := f.framed(reach), densityBins[len(reach)]
	s := Spreading{Axes: f.axes(r, bins), Densities: make([]series, Frames+1)}
	states, err := f.solvable()
	if err == nil {
		asked := fokker.Transient{From: f.start(), Region: [2]numeric.Interval(append(reach, numeric.Interval{})), Interval: horizon / Frames, Frames: Frames}
		err = fokker.Evolve(ctx, f.System, states, asked, func(frame int, d *fokker.Density) {
			s.Densities[frame] = result.SeriesOf(d.Binned(r.view(bins)))
		})
	}
	s.Omitted, err = refusal(err)
	return s, err
}
