package engine

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"ergolab/engine/internal/kernel"
	"ergolab/engine/internal/sim"
)

// detached copies a mark out of the task's result, which it would otherwise keep alive.
func (m mark) detached() mark {
	m.Records.Values = slices.Clone(m.Records.Values)
	return m
}

func (l *Lab) planChecksum() uint32 {
	p, k := l.run.Plan, l.run.Plan.Knobs
	words := appendFloats(nil, k.Gamma0, k.P, k.Q, k.Delay, k.Delta, p.Ratio, p.Rate, float64(p.Steps), float64(p.Burn), float64(l.run.Layout.Saved))
	words = appendFloats(words, slices.Concat(k.Centre, k.Spread, p.Origin, slices.Concat(p.Elsewhere...))...)
	for _, r := range slices.Concat(p.StateRanges, p.ValueRanges) {
		words = appendFloats(words, r[:]...)
	}
	return crc32.ChecksumIEEE(words)
}

// Save writes the run so far, for Resume or Merge. The lab must come from OpenPart, Resume or Merge.
func (l *Lab) Save(w io.Writer) error {
	if !l.savable {
		return errors.New("this lab keeps no history: open it with OpenPart to save it")
	}
	marks := slices.Concat(l.history, l.pending)
	header := resultHeader{
		Experiment: l.asked, Pinned: l.pinned, Plan: l.planChecksum(), Step: l.run.Step, Marks: len(marks), Seconds: l.seconds,
		Axes: l.echo().Axes, Path: len(l.run.Path), PathEnd: l.run.PathEnd, Head: len(l.run.Head),
	}
	header.First, header.Last = l.Part()
	var words []byte
	put := func(r kernel.Records) {
		for chain := range l.run.Chains {
			for v := range r.Saved {
				words = appendFloats(words, *r.At(chain, v))
			}
		}
	}
	for _, m := range marks {
		words = appendFloats(words, m.seconds)
		put(m.Records)
	}
	put(l.run.Records)
	for _, h := range l.run.Histograms {
		header.Since = append(header.Since, h.Since)
		for _, count := range h.Counts {
			words = binary.LittleEndian.AppendUint64(words, uint64(count))
		}
	}
	return writeResult(w, header, appendFloats(appendFloats(words, l.run.Path...), l.run.Head...))
}

// Resume reopens what Save wrote. Going on from there gives the same bits as a run that
// never stopped. Workers is as in Experiment.
func Resume(ctx context.Context, r io.Reader, workers int) (*Lab, error) {
	f, err := readResult(r, "The file")
	if err != nil {
		return nil, err
	}
	return restore(ctx, []*resultFile{f}, workers)
}

// Merge joins the finished parts of one experiment, in any order, into the Lab that one run
// would have ended as. Its Seconds is the parts' sum.
func Merge(ctx context.Context, parts ...io.Reader) (*Lab, error) {
	var files []*resultFile
	for i, part := range parts {
		f, err := readResult(part, fmt.Sprintf("Part %d", i+1))
		if err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	if len(files) == 0 {
		return nil, InputError{{Code: "missing-part", Message: "There is nothing to merge.", Remedy: "Give the parts of a run."}}
	}
	slices.SortStableFunc(files, func(a, b *resultFile) int { return cmp.Compare(a.First, b.First) })
	if err := checkParts(files); err != nil {
		return nil, err
	}
	l, err := restore(ctx, files, 0)
	if err == nil && l.status == Running {
		return nil, files[0].unfinished()
	}
	return l, err
}

func (f *resultFile) unfinished() error {
	return f.problem("unfinished-part", "Resume it first.", "is not finished: it stops at step %d.", f.Step)
}

func checkParts(files []*resultFile) error {
	var chains int
	var reference []byte
	next := 0
	missing := func(to int) error {
		gap := fmt.Sprintf("chains %d to %d", next, to-1)
		if to-1 == next {
			gap = fmt.Sprintf("chain %d", next)
		}
		return InputError{{Code: "missing-part", Message: "No part holds " + gap + ".", Remedy: "Run what is missing, and merge all the parts."}}
	}
	for i, f := range files {
		s, err := resolve(f.Pinned)
		if err != nil {
			return err
		}
		s.settings.Model = s.pinned.Model
		identity, err := json.Marshal(s.settings)
		if i == 0 {
			chains, reference = s.settings.Chains, identity
		}
		switch {
		case err != nil:
			return f.damaged()
		case !slices.Equal(identity, reference):
			return f.problem("other-experiment", "Parts must share the model and every setting.", "comes from another experiment than %s.", files[0].name)
		case f.First < next:
			return f.problem("overlapping-parts", "Leave one of them out.", "overlaps %s: both hold chain %d.", files[i-1].name, f.First)
		case f.First > next:
			return missing(f.First)
		case len(files) > 1 && f.Step != s.settings.Steps:
			return f.unfinished()
		}
		next = f.Last
	}
	if next < chains {
		return missing(chains)
	}
	return nil
}

// restore opens the lab of files that hold neighbouring chains, and judges their marks again.
func restore(ctx context.Context, files []*resultFile, workers int) (*Lab, error) {
	head := files[0]
	e := head.Pinned
	e.Workers = workers
	l, err := open(ctx, head.Experiment, e, head.First, files[len(files)-1].Last)
	if err != nil {
		return nil, err
	}
	if head.Step < 0 || head.Step > l.run.Plan.Steps || l.SetAxes(head.Axes) != nil {
		return nil, head.damaged()
	}
	l.savable, l.seconds, l.run.Step = true, 0, head.Step
	tail := l.run.Layout.Saved - l.run.Layout.Time
	for n := int64(0); n < head.Step && l.run.NextMark(n) <= head.Step; {
		if n = l.run.NextMark(n); len(head.words)/8 < (len(l.pending)+1)*tail*(head.Last-head.First) {
			return nil, head.damaged()
		}
		l.pending = append(l.pending, mark{Mark: sim.Mark{Step: n, Records: kernel.NewRecords(tail, l.run.Chains)}})
	}
	for _, f := range files {
		if err = l.absorb(f); err != nil {
			return nil, err
		}
	}
	if err = l.judgePending(ctx); err != nil {
		return nil, err
	}
	if l.status != Running && l.recorder.Step() < l.run.Step {
		// One run would have ended sooner than its parts did. That early end is quick to reach.
		if l, err = OpenPart(ctx, e, 0, 0); err == nil {
			l.asked = head.Experiment
			_, err = l.Run(ctx, nil)
		}
	}
	return l, err
}

// absorb reads a file's words into their places.
func (l *Lab) absorb(f *resultFile) error {
	if f.Plan != l.planChecksum() {
		return f.problem("other-plan", "Run it again with this version.", "was planned in another way than this Ergolab plans its experiment.")
	}
	if f.Marks != len(l.pending) || len(f.Since) != len(l.run.Histograms) || !slices.Equal(f.Axes, l.echo().Axes) {
		return f.damaged()
	}
	sound := true
	get := func(r kernel.Records, n int64) {
		for chain := f.First - l.run.First; chain < f.Last-l.run.First; chain++ {
			for v := range r.Saved {
				*r.At(chain, v) = f.float()
			}
			lost := *r.At(chain, l.run.Layout.LostStep-(l.run.Layout.Saved-r.Saved))
			sound = sound && (lost == 0 || lost >= 1 && lost <= float64(n))
		}
	}
	for i := range l.pending {
		l.pending[i].seconds += f.float()
		get(l.pending[i].Records, l.pending[i].Step)
	}
	get(l.run.Records, f.Step)
	for i, h := range l.run.Histograms {
		h.Since = f.Since[i]
		for j := range h.Counts {
			h.Counts[j] += int64(f.word())
		}
	}
	path, steps := f.floats(f.Path), f.floats(f.Head)
	if f.First == l.run.First {
		l.run.Trace = sim.Trace{Path: path, PathEnd: f.PathEnd, Head: steps}
	}
	if l.seconds += f.Seconds; !sound || f.short || len(f.words) > 0 || f.Head%2 != 0 || f.Path%(len(l.run.Watched)+1) != 0 {
		return f.damaged()
	}
	return nil
}
