// Package engine estimates the invariant measure of a stochastic differential equation.
//
// An Experiment goes in, and Snapshots come out. Open compiles the model and the scheme to
// a WebAssembly SIMD kernel; Step and Run advance independent chains on it. A result depends
// on the experiment alone: not on the host, the number of workers, or how the run was cut
// into calls.
package engine

import (
	"context"
	"errors"
	"time"

	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/mean"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/run"
	"ergolab/internal/settings"
)

// Lab is an experiment under way. It is not safe for concurrent use.
type Lab struct {
	asked Experiment
	plan  *recipe.Plan
	// questions starts with means, whose run is the one on view.
	questions []question.Question
	means     *mean.Question
	run       *run.Run
	closed    bool
}

// Open checks an experiment, compiles it and runs its pilot. Bad input yields an InputError.
func Open(ctx context.Context, e Experiment) (*Lab, error) { return open(ctx, e, e, 0, 0) }

// OpenPart is Open for the chains numbered from first up to, but not including, last.
// (0, 0) stands for all of them. Unlike that of Open, its Lab can be saved, to be resumed or
// merged with the other parts.
func OpenPart(ctx context.Context, e Experiment, first, last int) (*Lab, error) {
	l, err := open(ctx, e, e, first, last)
	if err == nil {
		l.run.Savable = true
	}
	return l, err
}

func open(ctx context.Context, asked, e Experiment, first, last int) (*Lab, error) {
	s, err := resolve(e)
	if err != nil {
		return nil, err
	}
	if first == 0 && last == 0 {
		last = s.Settings.Chains
	}
	if err = checkPart(s.Settings, first, last); err != nil {
		return nil, err
	}
	l, began := &Lab{asked: asked}, time.Now()
	if l.plan, err = s.Recipe.Plan(ctx, s); err != nil {
		return nil, err
	}
	if l.plan.OnlyForShow() {
		l.plan.ShortenForShow()
	}
	l.plan.Finish()
	l.plan.Seconds = time.Since(began).Seconds()
	if l.means, err = mean.Open(ctx, l.plan, first, last); err != nil {
		return nil, err
	}
	l.run, l.questions = l.means.Run, []question.Question{l.means}
	if l.plan.OnlyForShow() {
		l.questions[0] = mean.ForShow{Question: l.means}
	}
	for _, ask := range otherQuestions {
		more, err := ask(ctx, l.plan)
		if err != nil {
			return nil, err
		}
		l.questions = append(l.questions, more...)
	}
	if len(l.questions) > 1 && !l.run.Whole() {
		return nil, settings.Complaint("chains", "Run it whole, with a checkpoint if it is long.",
			"The chains of this experiment depend on one another, so it cannot be run in parts.")
	}
	return l, nil
}

func checkPart(e Experiment, first, last int) error {
	switch {
	case first < 0 || last <= first || last > e.Chains:
		return settings.Complaint("chains", "Chains are numbered from 0. Set chains to the size of the whole run.",
			"A run of %d chains has no part from %d up to %d.", e.Chains, first, last)
	case last-first < e.Chains && (e.Tolerance > 0 || e.Steps == 0):
		return settings.Complaint("steps", "Give steps and no tolerance.", "A part cannot tell when the whole run is accurate enough to stop.")
	}
	return nil
}

// Experiment returns the experiment as it was given.
func (l *Lab) Experiment() Experiment { return l.asked }

// Part returns the range of chains that the lab runs.
func (l *Lab) Part() (first, last int) { return l.run.First, l.run.First + l.run.Chains }

// Close ends the lab's use. What it has found can still be read.
func (l *Lab) Close() { l.closed = true }

// status is Running while any question is, and then the worst of their ends.
func (l *Lab) status() string {
	status := Done
	for _, q := range l.questions {
		if q.Status() == Running || status == Done {
			status = q.Status()
		}
	}
	return status
}

// behind returns the unfinished question that is furthest behind, or nil.
func (l *Lab) behind() (last question.Question) {
	for _, q := range l.questions {
		if q.Status() == Running && (last == nil || q.Reached() < last.Reached()) {
			last = q
		}
	}
	return last
}

func (l *Lab) clock() (n int64) {
	if q := l.behind(); q != nil {
		return q.Reached()
	}
	for _, q := range l.questions {
		n = max(n, q.Reached())
	}
	return n
}

// Step advances every chain by n steps, or to the end of the run. After an error, the
// snapshot is of the steps that were taken, and stepping can go on from there.
func (l *Lab) Step(ctx context.Context, n int64) (Snapshot, error) {
	if n < 0 {
		return l.Snapshot(), settings.Complaint("steps", "Give 0 or more.", "A run cannot step back, but was asked for %d steps.", n)
	}
	target := l.clock() + min(n, l.run.Plan.Steps-l.clock())
	err := l.advanceTo(ctx, target, func() {})
	return l.Snapshot(), err
}

// Run advances to the end. It calls progress, unless that is nil, about ten times a second.
// Errors are as for Step.
func (l *Lab) Run(ctx context.Context, progress func(Snapshot)) (Snapshot, error) {
	reported := time.Now()
	err := l.advanceTo(ctx, l.run.Plan.Steps, func() {
		if progress != nil && l.status() == Running && time.Since(reported) >= 80*time.Millisecond {
			progress(l.Snapshot())
			reported = time.Now()
		}
	})
	return l.Snapshot(), err
}

func (l *Lab) advanceTo(ctx context.Context, target int64, between func()) error {
	if l.closed {
		return errors.New("the lab is closed")
	}
	for q := l.behind(); q != nil && q.Reached() < target; q = l.behind() {
		if err := q.Advance(ctx, target); err != nil {
			return err
		}
		between()
	}
	return nil
}

// Autocorrelation measures the observables' autocorrelation in a short side run. It leaves the
// run itself as it is.
func (l *Lab) Autocorrelation(ctx context.Context) (Autocorrelation, error) {
	return l.means.Autocorrelation(ctx)
}

// SetAxes chooses up to three states whose joint histograms are kept. A histogram that was
// not kept before counts from the current step.
func (l *Lab) SetAxes(names []string) error {
	axes, err := recipe.AxesNamed(l.plan.Model, names)
	if err == nil {
		l.run.SetAxes(axes)
	}
	return err
}
