package engine

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"ergolab/engine/internal/archive"
)

// Save writes the run so far, for Resume or Merge. The lab must come from OpenPart, Resume or Merge.
func (l *Lab) Save(w io.Writer) error {
	if !l.run.Savable {
		return errors.New("this lab keeps no history: open it with OpenPart to save it")
	}
	d := archive.Draft{Header: archive.Header{Experiment: l.asked, Pinned: l.plan.Pinned}}
	for _, q := range l.questions {
		q.Save(&d)
	}
	return d.Write(w)
}

// Resume reopens what Save wrote. Going on from there gives the same bits as a run that
// never stopped. Workers is as in Experiment.
func Resume(ctx context.Context, r io.Reader, workers int) (*Lab, error) {
	f, err := archive.Read(r, "The file")
	if err != nil {
		return nil, err
	}
	return restore(ctx, []*archive.File{f}, workers)
}

// Merge joins the finished parts of one experiment, in any order, into the Lab that one run
// would have ended as. Its Seconds is the parts' sum.
func Merge(ctx context.Context, parts ...io.Reader) (*Lab, error) {
	var files []*archive.File
	for i, part := range parts {
		f, err := archive.Read(part, fmt.Sprintf("Part %d", i+1))
		if err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	if len(files) == 0 {
		return nil, InputError{{Code: "missing-part", Message: "There is nothing to merge.", Remedy: "Give the parts of a run."}}
	}
	slices.SortStableFunc(files, func(a, b *archive.File) int { return cmp.Compare(a.First, b.First) })
	if err := checkParts(files); err != nil {
		return nil, err
	}
	l, err := restore(ctx, files, 0)
	if err == nil && l.status() == Running {
		return nil, unfinished(files[0])
	}
	return l, err
}

func unfinished(f *archive.File) error {
	return f.Problem("unfinished-part", "Resume it first.", "is not finished: it stops at step %d.", f.Step)
}

func checkParts(files []*archive.File) error {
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
		s.Settings.Model = s.Pinned.Model
		identity, err := json.Marshal(s.Settings)
		if i == 0 {
			chains, reference = s.Settings.Chains, identity
		}
		switch {
		case err != nil:
			return f.Damaged()
		case !slices.Equal(identity, reference):
			return f.Problem("other-experiment", "Parts must share the model and every setting.", "comes from another experiment than %s.", files[0].Name)
		case f.First < next:
			return f.Problem("overlapping-parts", "Leave one of them out.", "overlaps %s: both hold chain %d.", files[i-1].Name, f.First)
		case f.First > next:
			return missing(f.First)
		case len(files) > 1 && f.Step != s.Settings.Steps:
			return unfinished(f)
		}
		next = f.Last
	}
	if next < chains {
		return missing(chains)
	}
	return nil
}

// restore opens the lab of files that hold neighbouring chains.
func restore(ctx context.Context, files []*archive.File, workers int) (*Lab, error) {
	head := files[0]
	e := head.Pinned
	e.Workers = workers
	l, err := open(ctx, head.Experiment, e, head.First, files[len(files)-1].Last)
	if err != nil {
		return nil, err
	}
	if l.SetAxes(head.Axes) != nil {
		return nil, head.Damaged()
	}
	for _, q := range l.questions {
		if err = q.Restore(ctx, files); err != nil {
			return nil, err
		}
	}
	for _, f := range files {
		if !f.Exhausted() {
			return nil, f.Damaged()
		}
	}
	if l.run.Overshot() { // such an early end is quick to reach again
		if l, err = OpenPart(ctx, e, 0, 0); err == nil {
			l.asked = head.Experiment
			_, err = l.Run(ctx, nil)
		}
	}
	return l, err
}
