package rate

import (
	"context"
	"math"

	"ergolab/engine/internal/question/trial"
	"ergolab/engine/internal/result"
)

const (
	// The raster has rows chains, with about shown firings in each. The histogram has up to kept intervals.
	rows  = 16
	shown = 30
	kept  = 4096
	// Chains are looked at up to looks times between two firings, so that few go unseen.
	looks = 64
)

// train is a side run that notes when the events fire.
type train struct {
	sampler      *trial.Sampler
	counts, ages [rows]float64
	times        [rows][]float64
	intervals    []float64
}

// extend does one task, and reports whether there is enough to draw or no more work for it.
func (t *train) extend(ctx context.Context, s *trial.Stepper) (over bool, err error) {
	if t.sampler == nil {
		t.sampler = s.NewSampler(trial.ForPicture, s.Settled(rows, func(int) float64 { return 1 }))
		t.sampler.Stride = 1
	}
	cause, err := s.Look(ctx, t.sampler, 512, func(chain int, r trial.Row) {
		if r.Value(count) > t.counts[chain] {
			t.times[chain] = append(t.times[chain], r.Value(latest))
			if t.counts[chain] > 0 {
				t.intervals = append(t.intervals, r.Value(gap))
			}
		}
		t.counts[chain], t.ages[chain] = r.Value(count), r.Time()
	})
	if err != nil {
		return false, err
	}
	fired := 1.0
	for _, n := range t.counts {
		fired += n
	}
	t.sampler.Stride = 1 + int64(float64(rows*t.sampler.Step)/(looks*fired))
	// A loose tolerance is met in less time than a fine picture takes.
	return cause != nil || float64(len(t.intervals)) >= kept*min(0.005/s.Goal(), 1) || 32*s.Spent > s.Usual, nil
}

func (t *train) drawn(name string) result.Train {
	var intervals trial.Tally
	for _, v := range t.intervals {
		intervals.Add(v)
	}
	end := math.Inf(1)
	for _, age := range t.ages {
		end = min(end, age)
	}
	span := min(shown*intervals.Mean, end)
	drawn := result.Train{Name: name, Span: result.Number(span), CV: result.Number(intervals.SD() / intervals.Mean),
		Intervals: trial.Histogram("interval", t.intervals, intervals.Count)}
	for _, times := range t.times {
		row := result.Series{}
		for _, at := range times {
			if at > end-span && at <= end {
				row = append(row, result.Number(at-(end-span)))
			}
		}
		drawn.Times = append(drawn.Times, row)
	}
	return drawn
}
