// Package engine estimates the invariant measure of a stochastic differential equation.
//
// An Experiment goes in, and Snapshots come out. Open compiles the model and the scheme to
// a WebAssembly SIMD kernel; Step and Run advance independent chains on it. A result depends
// on the experiment alone: not on the host, the number of workers, or how the run was cut
// into calls.
package engine

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"ergolab/engine/internal/auto"
	"ergolab/engine/internal/diagnose"
	"ergolab/engine/internal/estimate"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
	"ergolab/internal/settings"
)

// Lab is an experiment under way. It is not safe for concurrent use.
type Lab struct {
	*setup
	asked    Experiment
	run      *sim.Run
	recorder *estimate.Recorder
	findings auto.Findings
	// earliest is the first step at which a tolerance may end the run; ownTolerance says
	// that the user gave none. wantedBurn is the pilot's burn-in, if the run is too short for it.
	earliest     int64
	ownTolerance bool
	wantedBurn   int64

	status  string
	seconds float64
	// pending holds the marks that the run has passed but that are not yet judged. If the
	// lab can be saved, history holds those that are.
	pending []mark
	history []mark
	savable bool
	// cause explains the first loss of a chain, which happened at step lostAt.
	cause  *diagnose.Cause
	lostAt int64
	// lastDoubts is what the audit of the finished run found, by observable.
	lastDoubts []*Warning
	closed     bool
}

type mark struct {
	sim.Mark
	seconds float64
}

// Open checks an experiment, compiles it and runs its pilot. Bad input yields an InputError.
func Open(ctx context.Context, e Experiment) (*Lab, error) { return open(ctx, e, e, 0, 0) }

// OpenPart is Open for the chains numbered from first up to, but not including, last.
// (0, 0) stands for all of them. Unlike that of Open, its Lab can be saved, to be resumed or
// merged with the other parts.
func OpenPart(ctx context.Context, e Experiment, first, last int) (*Lab, error) {
	l, err := open(ctx, e, e, first, last)
	if err == nil {
		l.savable = true
	}
	return l, err
}

func open(ctx context.Context, asked, e Experiment, first, last int) (*Lab, error) {
	s, err := resolve(e)
	if err != nil {
		return nil, err
	}
	if first == 0 && last == 0 {
		last = s.settings.Chains
	}
	if err = checkPart(s.settings, first, last); err != nil {
		return nil, err
	}
	built, err := scheme.Build(s.model, s.options())
	if err != nil {
		return nil, sizeProblem(err)
	}
	machine := sim.NewMachine(built, uint64(*s.settings.Seed), cmp.Or(e.Workers, runtime.GOMAXPROCS(0)))
	l := &Lab{setup: s, asked: asked, status: Running}
	if err = machine.Load(ctx); err != nil {
		return nil, err
	}
	began := time.Now()
	plan, err := l.plan(ctx, machine)
	if err != nil {
		return nil, err
	}
	if l.run, err = sim.NewRun(ctx, machine, plan, s.axes, first, last); err != nil {
		return nil, err
	}
	l.recorder = estimate.NewRecorder(built.Layout, plan, first, last, s.method.Automatic && s.pinned.Burn == nil)
	l.seconds = time.Since(began).Seconds()
	l.recorder.Curves.Add(l.window(), l.seconds)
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

// Step advances every chain by n steps, or to the end of the run. After an error, the
// snapshot is of the steps that were taken, and stepping can go on from there.
func (l *Lab) Step(ctx context.Context, n int64) (Snapshot, error) {
	if n < 0 {
		return l.Snapshot(), settings.Complaint("steps", "Give 0 or more.", "A run cannot step back, but was asked for %d steps.", n)
	}
	target := l.run.Step + min(n, l.run.Plan.Steps-l.run.Step)
	err := l.advanceTo(ctx, target, func() {})
	return l.Snapshot(), err
}

// Run advances to the end. It calls progress, unless that is nil, about ten times a second.
// Errors are as for Step.
func (l *Lab) Run(ctx context.Context, progress func(Snapshot)) (Snapshot, error) {
	reported := time.Now()
	err := l.advanceTo(ctx, l.run.Plan.Steps, func() {
		if progress != nil && l.status == Running && time.Since(reported) >= 80*time.Millisecond {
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
	for {
		if err := l.judgePending(ctx); err != nil {
			return err
		}
		if between(); l.status != Running || l.run.Step >= target {
			return nil
		}
		began, from := time.Now(), l.run.Step
		marks, err := l.run.Advance(ctx, min(target, l.nextReview(from)), l.needsAttention)
		if err != nil {
			return err
		}
		spent := time.Since(began).Seconds()
		for _, m := range marks {
			l.pending = append(l.pending, mark{m, l.seconds + spent*float64(m.Step-from)/float64(l.run.Step-from)})
		}
		l.seconds += spent
	}
}

// SetAxes chooses up to three states whose joint histograms are kept. A histogram that was
// not kept before counts from the current step.
func (l *Lab) SetAxes(names []string) error {
	axes, err := axesNamed(l.model, names)
	if err == nil {
		l.run.SetAxes(axes)
	}
	return err
}
