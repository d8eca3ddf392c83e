package engine

import (
	"context"
	"math"
	"slices"

	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/sim"
)

const maxCloud = 2000

func series(values []float64) Series {
	s := make(Series, len(values))
	for i, v := range values {
		s[i] = Number(v)
	}
	return s
}

// Plots returns what there is to draw so far.
func (l *Lab) Plots() Plots {
	curves := &l.recorder.Curves
	if l.run.Step > l.recorder.Step() {
		curves = curves.Fork()
		curves.Add(l.window(), l.seconds)
	}
	p := Plots{
		Path: l.path(), Steps: l.stepSeries(curves.Points), Curves: l.curves(curves),
		Histograms: []Histogram{}, Planes: []Plane{}, State: series(l.run.State(l.run.Records, 0)),
	}
	for _, h := range l.run.Histograms {
		total, cells := h.Total(), len(h.Counts)-1
		x := Axis{l.nameOf(h.X.Var), Number(h.Ranges[0][0]), Number(h.Ranges[0][1]), h.X.Bins}
		unit := h.X.Scale / max(total, 1)
		if !h.Flat() {
			unit *= h.Y.Scale
		}
		density, outside := make(Series, cells), Number(float64(h.Counts[cells])/max(total, 1))
		for i := range density {
			density[i] = Number(float64(h.Counts[i]) * unit)
		}
		if h.Flat() {
			p.Histograms = append(p.Histograms, Histogram{x, h.X.Var >= len(l.model.States), density, outside, h.Since})
		} else {
			y := Axis{l.nameOf(h.Y.Var), Number(h.Ranges[1][0]), Number(h.Ranges[1][1]), h.Y.Bins}
			p.Planes = append(p.Planes, Plane{x, y, density, outside, h.Since})
		}
	}
	return p
}

func (l *Lab) path() Path {
	width := len(l.run.Watched) + 1
	rows := len(l.run.Path) / width
	column := func(j int) Series {
		s := make(Series, rows)
		for i := range s {
			s[i] = Number(l.run.Path[i*width+j])
		}
		return s
	}
	p := Path{Step: make(Series, rows), Time: column(width - 1)}
	for i := range p.Step {
		p.Step[i] = Number(l.run.PathEnd - int64(rows-1-i))
	}
	for j, state := range l.run.Watched {
		cloud := make(Series, min(l.run.Chains, maxCloud))
		for chain := range cloud {
			if cloud[chain] = Number(*l.run.Records.At(chain, state)); l.run.Lost(l.run.Records, chain) {
				cloud[chain] = Number(math.NaN())
			}
		}
		p.Names, p.Values, p.Cloud = append(p.Names, l.nameOf(state)), append(p.Values, column(j)), append(p.Cloud, cloud)
	}
	return p
}

func (l *Lab) stepSeries(points []estimate.Point) StepSeries {
	head, level := l.run.Head, *l.run.Records.At(0, l.run.Layout.Level)
	lostAt := int64(*l.run.Records.At(0, l.run.Layout.LostStep))
	points = slices.DeleteFunc(slices.Clone(points), func(p estimate.Point) bool {
		return p.Step <= sim.HeadSteps || lostAt > 0 && p.Step >= lostAt
	})
	first, rows := len(head)/2, len(head)/2+len(points)
	s := StepSeries{make(Series, rows), make(Series, rows), make(Series, rows), make(Series, rows)}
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
			schedule = level * l.run.Plan.Schedule(step)
			taken = min(taken, schedule)
		}
		s.Step[i], s.Schedule[i], s.Taken[i], s.Capped[i] = Number(step), Number(schedule), Number(taken), Number(capped-before)
		before = capped
	}
	return s
}

// band draws estimates, with or without their extrapolation.
func band(intervals []estimate.Estimate, plain bool) Band {
	b := Band{make(Series, len(intervals)), make(Series, len(intervals)), make(Series, len(intervals))}
	for i, v := range intervals {
		if plain {
			v.Mean -= v.Correction
		}
		b.Mean[i], b.Low[i], b.High[i] = Number(v.Mean), Number(v.Mean-v.Half), Number(v.Mean+v.Half)
	}
	return b
}

func (l *Lab) curves(from *estimate.Curves) Curves {
	n := len(from.Points)
	c := Curves{Step: make(Series, n), Time: make(Series, n), Seconds: make(Series, n), Lost: make(Series, n), Slope: Number(l.slope())}
	for i, p := range from.Points {
		c.Step[i], c.Time[i], c.Seconds[i], c.Lost[i] = Number(p.Step), Number(p.Time), Number(p.Seconds), Number(p.Lost)
	}
	unmixed := make([]bool, len(l.observables))
	if l.recorder.TwoLevels() {
		unmixed = l.assess(l.window(), l.run.Step).unmixed
	}
	for k, f := range l.observables {
		c.Observables = append(c.Observables, Curve{f.Name, band(from.Averages[k], unmixed[k]), band(from.Ensembles[k], false)})
	}
	return c
}

// slope is the slowest of three rates: the bias falls like γ_n to the scheme's order, the
// sampling error like the root of the time covered, and the start's weight like 1/Σ η_k.
func (l *Lab) slope() float64 {
	knobs := l.run.Plan.Knobs
	if knobs.P == 0 {
		return -0.5 // until the constant step's bias is all that is left
	}
	rate := min(float64(l.method.Order)*knobs.P, (1-knobs.P)/2)
	if !l.run.Options.ByStep {
		rate = min(rate, 1-knobs.Q)
	}
	return -rate
}

// Autocorrelation measures the observables' autocorrelation in a short side run, which
// starts from the chains' current states and keeps their current step. It leaves the run
// itself as it is. The lags reach to where the correlation has died, if the budget allows.
func (l *Lab) Autocorrelation(ctx context.Context) (Autocorrelation, error) {
	const chains, samples, lags, work = 16, 1024, 96, 4e9
	out := Autocorrelation{Lag: Series{}, Names: []string{}, Values: []Series{}}
	var starts []sim.Start
	for chain := range l.run.Chains {
		if !l.run.Lost(l.run.Records, chain) && len(starts) < chains {
			starts = append(starts, sim.Start{State: l.run.State(l.run.Records, chain), Level: 1})
		}
	}
	if len(starts) == 0 {
		return out, nil
	}
	starts = slices.Repeat(starts, chains)[:chains]
	knobs, layout := l.run.Plan.Knobs, l.run.Layout
	knobs.Gamma0, knobs.P, knobs.Q = *l.run.Records.At(0, layout.Schedule), 0, 0
	count := min(len(l.model.Observables), sim.MaxWatched)
	for stride := int64(1); ; stride *= 3 {
		g := l.run.NewGroup(sim.ForAutocorrelation, 0, starts)
		rows, err := l.run.Sample(ctx, g, knobs, stride, samples)
		if err != nil {
			return out, err
		}
		out.Names, out.Values = out.Names[:0], out.Values[:0]
		remains := 0.0
		for k := range count {
			values := make([][]float64, chains)
			for chain := range values {
				for _, r := range rows {
					values[chain] = append(values[chain], *r.At(chain, layout.Values+k))
				}
			}
			correlations := estimate.Autocorrelation(values, lags)
			for _, c := range correlations[3*lags/4:] {
				if math.Abs(c) > remains {
					remains = math.Abs(c)
				}
			}
			out.Names, out.Values = append(out.Names, l.observables[k].Name), append(out.Values, series(correlations))
		}
		if remains < 0.15 || float64(3*stride*samples*chains)*float64(l.run.Cost) > work {
			spacing := *g.Records.At(0, layout.Time) / samples
			for lag := range lags {
				out.Lag = append(out.Lag, Number(float64(lag)*spacing))
			}
			return out, nil
		}
	}
}
