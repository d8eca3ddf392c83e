// Package question is what a lab needs of anything that it is asked. Each kind of question is a
// package below this one, with its own chains, estimate and warnings.
//
// A lab's questions share one clock, which counts the steps of the stationary run up to
// Settings.Steps. A question that works in rounds spreads them over that range. What it reports
// at a reading of the clock must not depend on the workers, or on the calls that led there.
package question

import (
	"context"

	"ergolab/engine/internal/archive"
	"ergolab/engine/internal/result"
)

// Question is a question being answered.
type Question interface {
	// Reached returns the reading of the clock up to which the work is done.
	Reached() int64
	// Status is result.Running until the question has nothing more to do.
	Status() string
	// Advance works towards a reading of the clock, for some tens of milliseconds at most.
	// After an error it can be tried again.
	Advance(ctx context.Context, target int64) error
	// Answer adds the question's observables, warnings and seconds to a snapshot.
	Answer(s *result.Snapshot)
	// Draw adds what it has to draw.
	Draw(p *result.Plots)
	// Save appends the question's state to a file, and Restore takes it from the files of
	// neighbouring parts. Questions take their turns in the same order in both.
	Save(d *archive.Draft)
	Restore(ctx context.Context, files []*archive.File) error
}
