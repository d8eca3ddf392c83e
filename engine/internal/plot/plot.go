// Package plot turns what a run has kept into columns that are ready to draw.
package plot

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// maxCloud is how many chains' current states are drawn: more would only overlap.
const maxCloud = 2000

// Run draws a run's path, steps and histograms. points are its marks so far.
func Run(p *result.Plots, r *sim.Run, points []estimate.Point) {
	p.Path, p.Steps, p.State = path(r), stepSeries(r, points), result.SeriesOf(r.State(r.Records, 0))
	Histograms(p, r.Machine, r.Histograms)
	LogHistograms(p, r.Machine, r.Sketches)
}

// Histograms draws counts as densities, in place of any that were drawn before.
func Histograms(p *result.Plots, m *sim.Machine, histograms []*sim.Histogram) {
	p.Histograms, p.Planes = []result.Histogram{}, []result.Plane{}
	for _, h := range histograms {
		total, cells := h.Total(), len(h.Counts)-1
		x := result.Axis{Name: m.NameOf(h.X.Var), Low: result.Number(h.Ranges[0][0]), High: result.Number(h.Ranges[0][1]), Bins: h.X.Bins, Whole: h.Whole[0]}
		unit := h.X.Scale / max(total, 1)
		if !h.Flat() {
			unit *= h.Y.Scale
		}
		density, outside := make(result.Series, cells), result.Number(float64(h.Counts[cells])/max(total, 1))
		for i := range density {
			density[i] = result.Number(float64(h.Counts[i]) * unit)
		}
		if h.Flat() {
			p.Histograms = append(p.Histograms, result.Histogram{X: x, Observable: h.X.Var >= m.Layout.States, Density: density, Outside: outside, Since: h.Since})
		} else {
			y := result.Axis{Name: m.NameOf(h.Y.Var), Low: result.Number(h.Ranges[1][0]), High: result.Number(h.Ranges[1][1]), Bins: h.Y.Bins, Whole: h.Whole[1]}
			p.Planes = append(p.Planes, result.Plane{X: x, Y: y, Density: density, Outside: outside, Since: h.Since})
		}
	}
}

func path(r *sim.Run) result.Path {
	width := len(r.Watched) + 1
	rows := len(r.Path) / width
	column := func(j int) result.Series {
		s := make(result.Series, rows)
		for i := range s {
			s[i] = result.Number(r.Path[i*width+j])
		}
		return s
	}
	p := result.Path{Step: make(result.Series, rows), Time: column(width - 1)}
	for i := range p.Step {
		p.Step[i] = result.Number(r.PathEnd - int64(rows-1-i))
	}
	for j, state := range r.Watched {
		cloud := make(result.Series, min(r.Chains, maxCloud))
		for chain := range cloud {
			if cloud[chain] = result.Number(*r.Records.At(chain, state)); r.Lost(r.Records, chain) {
				cloud[chain] = result.Number(math.NaN())
			}
		}
		p.Names, p.Values, p.Cloud = append(p.Names, r.NameOf(state)), append(p.Values, column(j)), append(p.Cloud, cloud)
	}
	return p
}

func stepSeries(r *sim.Run, points []estimate.Point) result.StepSeries {
	head, level := r.Head, *r.Records.At(0, r.Layout.Level)
	lostAt := int64(*r.Records.At(0, r.Layout.LostStep))
	points = slices.DeleteFunc(slices.Clone(points), func(p estimate.Point) bool {
		return p.Step <= sim.HeadSteps || lostAt > 0 && p.Step >= lostAt
	})
	first, rows := len(head)/2, len(head)/2+len(points)
	s := result.StepSeries{Step: make(result.Series, rows), Schedule: make(result.Series, rows), Taken: make(result.Series, rows), Capped: make(result.Series, rows)}
	before := 0.0 // capped steps before the row
	for i := range rows {
		var step int64
		var taken, capped float64
		if i < first {
			step, taken, capped = int64(i+1), head[2*i], head[2*i+1]
		} else {
			p := points[i-first]
			step, taken, capped = p.Step, level/p.Sharpest, p.Capped
		}
		schedule := taken
		if capped > before || i >= first {
			schedule = level * r.Plan.Schedule(step)
			taken = min(taken, schedule)
		}
		s.Step[i], s.Schedule[i], s.Taken[i], s.Capped[i] = result.Number(step), result.Number(schedule), result.Number(taken), result.Number(capped-before)
		before = capped
	}
	return s
}

// CloseUp replaces a path whose steps are too long to show the dynamics by one that goes on from
// the first chain's state with shorter ones, on noise of its own. If that fails, the path stays.
func CloseUp(p *result.Path, r *sim.Run, knobs scheme.Knobs) {
	start := sim.Start{State: r.State(r.Records, 0), Level: 1, Time: *r.Records.At(0, r.Layout.Time)}
	rows, err := r.Sample(context.Background(), r.NewGroup(sim.ForCloseUp, int(r.Step%(1<<30)), []sim.Start{start}), knobs, 1, len(p.Step))
	if err != nil {
		return
	}
	for i, row := range rows {
		p.Time[i] = result.Number(*row.At(0, r.Layout.Time))
		for j, state := range r.Watched {
			p.Values[j][i] = result.Number(*row.At(0, state))
		}
	}
}
