package run

import (
	"context"
	"slices"

	"ergolab/engine/internal/archive"
	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/result"
	"ergolab/engine/internal/sim"
)

func (r *Run) planChecksum() uint32 {
	var d archive.Draft
	p, k := r.Plan, r.Plan.Knobs
	d.Floats(k.Gamma0, k.P, k.Q, k.Delay, k.Delta, p.Ratio, p.Rate, float64(p.Steps), float64(p.Burn), float64(r.Layout.Saved))
	d.Floats(slices.Concat(k.Centre, k.Spread, p.Origin, slices.Concat(p.Elsewhere...))...)
	for _, extent := range slices.Concat(p.StateRanges, p.ValueRanges) {
		d.Floats(extent[:]...)
	}
	return d.Checksum()
}

// AxisNames names the states whose joint histograms are kept.
func (r *Run) AxisNames() (names []string) {
	for _, i := range r.Axes {
		names = append(names, r.Model.States[i].Name)
	}
	return names
}

// Save writes the marks, the chains, the histograms and the trace.
func (r *Run) Save(d *archive.Draft) {
	marks := slices.Concat(r.history, r.pending)
	d.Plan, d.First, d.Last, d.Step, d.Marks, d.Seconds = r.planChecksum(), r.First, r.First+r.Chains, r.Step, len(marks), r.Seconds
	d.Axes, d.Path, d.PathEnd, d.Head = r.AxisNames(), len(r.Path), r.PathEnd, len(r.Head)
	put := func(records kernel.Records) {
		for chain := range r.Chains {
			for v := range records.Saved {
				d.Floats(*records.At(chain, v))
			}
		}
	}
	for _, m := range marks {
		d.Floats(m.seconds)
		put(m.Records)
	}
	put(r.Records)
	for _, h := range r.All() {
		d.Since = append(d.Since, h.Since)
		for _, count := range h.Counts {
			d.Word(uint64(count))
		}
	}
	d.Floats(r.Path...)
	d.Floats(r.Head...)
}

// Restore reads files that hold the run's chains in order, and judges their marks again.
func (r *Run) Restore(ctx context.Context, files []*archive.File) error {
	head := files[0]
	if head.Step < 0 || head.Step > r.Plan.Steps {
		return head.Damaged()
	}
	r.Savable, r.Seconds, r.Step = true, 0, head.Step
	tail := r.Layout.Saved - r.Layout.Time
	for n := int64(0); n < head.Step && r.NextMark(n) <= head.Step; {
		if n = r.NextMark(n); head.Left() < (len(r.pending)+1)*tail*(head.Last-head.First) {
			return head.Damaged()
		}
		r.pending = append(r.pending, mark{Mark: sim.Mark{Step: n, Records: kernel.NewRecords(tail, r.Chains)}})
	}
	for _, f := range files {
		if err := r.absorb(f); err != nil {
			return err
		}
	}
	return r.judgePending(ctx)
}

// Overshot reports whether restored parts went on past the mark at which one run would have ended.
func (r *Run) Overshot() bool { return r.Status != result.Running && r.judged < r.Step }

// absorb reads a file's words into their places.
func (r *Run) absorb(f *archive.File) error {
	if f.Plan != r.planChecksum() {
		return f.Problem("other-plan", "Run it again with this version.", "was planned in another way than this Ergolab plans its experiment.")
	}
	if f.Marks != len(r.pending) || len(f.Since) != len(r.All()) || !slices.Equal(f.Axes, r.AxisNames()) {
		return f.Damaged()
	}
	sound := true
	get := func(records kernel.Records, n int64) {
		for chain := f.First - r.First; chain < f.Last-r.First; chain++ {
			for v := range records.Saved {
				*records.At(chain, v) = f.Float()
			}
			lost := *records.At(chain, r.Layout.LostStep-(r.Layout.Saved-records.Saved))
			sound = sound && (lost == 0 || lost >= 1 && lost <= float64(n))
		}
	}
	for i := range r.pending {
		r.pending[i].seconds += f.Float()
		get(r.pending[i].Records, r.pending[i].Step)
	}
	get(r.Records, f.Step)
	for i, h := range r.All() {
		h.Since = f.Since[i]
		for j := range h.Counts {
			h.Counts[j] += int64(f.Word())
		}
	}
	path, steps := f.Floats(f.Path), f.Floats(f.Head)
	if f.First == r.First {
		r.Trace = sim.Trace{Path: path, PathEnd: f.PathEnd, Head: steps}
	}
	if r.Seconds += f.Seconds; !sound || f.Head%2 != 0 || f.Path%(len(r.Watched)+1) != 0 {
		return f.Damaged()
	}
	return nil
}
