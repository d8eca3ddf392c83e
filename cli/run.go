package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"ergolab/engine"
	"ergolab/internal/link"
)

var runCommand = &command{
	name: "run", operands: "MODEL", summary: "estimate a model's stationary means",
	about:      "Runs an experiment and prints each mean with its 95% interval. Ctrl-C prints the estimate so far.",
	experiment: true,
	flags: []flag{
		jsonFlag,
		plotsFlag,
		workersFlag,
		{"save", "FILE", "keep a checkpoint, and at last the result, in FILE; resume from it if it exists"},
		{"save-every", "SECONDS", "time between checkpoints (default 60)"},
		{"part", "K/N", "run only the Kth of N shares of the chains, for ergolab merge"},
		{"part", "FROM:TO", "or only the chains FROM to TO - 1, counting from 0"},
	},
	examples: []string{
		"ergolab run lorenz --gamma0 0.5 --steps 1e6 --chains 32",
		"ergolab run 'dx = (x - x^3) dt + sqrt(2) dW' --tolerance 0.1%",
		"ergolab run well.sde --set T=0.5 --json",
		"ergolab run lorenz --compare scheme=adaptive --compare scheme=euler,h=2^-5",
		"ergolab run double-well --sweep T=0.5:2.5:101 --tolerance 1%",
		"ergolab run lorenz --steps 1e9 --chains 64 --part 1/4 --save 1.result",
	},
	run: run,
}

// result is what a run reports. In JSON it is a snapshot, with additions.
type result struct {
	Label string `json:"label,omitempty"`
	engine.Snapshot
	Reference *reference    `json:"reference,omitempty"`
	Plots     *engine.Plots `json:"plots,omitempty"`
	// Compare holds every run of a comparison or a sweep, the main one included.
	Compare []result    `json:"compare,omitempty"`
	Sweep   *link.Sweep `json:"sweep,omitempty"`

	model engine.Description
	sweep *link.Sweep // that the run is part of
}

func (c *call) resultOf(lab *engine.Lab, label string) (result, error) {
	model, err := engine.Describe(lab.Experiment())
	r := result{Label: label, Snapshot: lab.Snapshot(), Plots: c.plots(lab), model: model}
	r.Reference = c.referenceOf(lab, r.Status)
	return r, err
}

// plots returns what --plots adds.
func (c *call) plots(lab *engine.Lab) *engine.Plots {
	if !c.on("plots") {
		return nil
	}
	return new(lab.Plots())
}

func (c *call) checkPlots() error {
	if c.on("plots") && !c.on("json") {
		return badFlag("plots", "Plots are printed only as JSON.", "Add --json.")
	}
	return nil
}

func run(ctx context.Context, c *call) error {
	workers, err := c.workers()
	if err = cmp.Or(err, c.checkPlots()); err != nil {
		return err
	}
	c.noteBackEnd()
	if c.has("save") || c.has("save-every") || c.has("part") {
		return runSaved(ctx, c, workers)
	}
	doc, err := c.document(ctx)
	if err != nil {
		return err
	}
	if doc.Sweep != nil {
		return c.conclude(c.runSweep(ctx, doc, workers))
	}
	var results []result
	err = c.runEach(ctx, doc.Runs(), workers, func(lab *engine.Lab, label string) error {
		r, err := c.resultOf(lab, label)
		results = append(results, r)
		return err
	})
	return c.conclude(results, err)
}

// runEach runs experiments in turn, and hands each to finish when it ends or is interrupted.
// All are opened first, so that a fault in the last does not cost the time of the others.
func (c *call) runEach(ctx context.Context, runs []link.Variant, workers int, finish func(lab *engine.Lab, label string) error) error {
	labs := make([]*engine.Lab, 0, len(runs))
	defer func() {
		for _, lab := range labs {
			lab.Close()
		}
	}()
	for _, run := range runs {
		run.Workers = workers
		lab, err := engine.Open(ctx, run.Experiment)
		if err != nil {
			return inRun(run, err)
		}
		labs = append(labs, lab)
	}
	for i, lab := range labs {
		bar := c.newProgress(runs[i].Label, lab.Snapshot())
		_, err := lab.Run(ctx, bar.show)
		bar.clear()
		if err != nil && ctx.Err() == nil {
			return err
		}
		if err := errors.Join(finish(lab, runs[i].Label), err); err != nil {
			return err
		}
	}
	return nil
}

// inRun says which run of a comparison an input error is about.
func inRun(run link.Variant, err error) error {
	var problems engine.InputError
	if run.Label == "" || !errors.As(err, &problems) {
		return err
	}
	for i := range problems {
		problems[i].Message += " (In the run " + run.Label + ".)"
	}
	return problems
}

// conclude prints whatever results there are, and returns the error that sets the exit status.
func (c *call) conclude(results []result, err error) error {
	switch {
	case len(results) == 0:
	case c.on("json"):
		main := results[0]
		if main.Label != "" {
			main.Compare, main.Sweep = results, main.sweep
		}
		c.out.json(main)
	case results[0].sweep != nil:
		c.out.sweep(results)
	default:
		c.out.results(results)
	}
	c.noteIgnored(results)
	for _, r := range results {
		if err == nil && (r.Status == engine.Diverged || r.Status == engine.Failed) {
			return errRunFailed
		}
	}
	return err
}

// noteIgnored points out each step flag that no run's scheme reads.
func (c *call) noteIgnored(results []result) {
	var read []string
	for _, scheme := range engine.Schemes() {
		if slices.ContainsFunc(results, func(r result) bool { return r.Settings.Scheme == scheme.Name }) {
			read = append(read, scheme.Settings...)
		}
	}
	for _, f := range stepFlags {
		if len(results) > 0 && c.has(f.name) && !slices.Contains(read, f.name) {
			c.log.line("Note: --%s had no effect, since the scheme %s does not use it.", f.name, results[0].Settings.Scheme)
		}
	}
}
