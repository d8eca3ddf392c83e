package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"ergolab/engine"
	"ergolab/internal/link"
)

// runSweep runs each value of a sweep, and returns the results in order. After an interruption
// or an error they are those of the values that were begun.
//
// The values run side by side, a thread each: a short run is too small to share between threads.
// Only as many are open at once as there are threads, and the derived law, which can cost more
// than a run, is left out.
func (c *call) runSweep(ctx context.Context, doc link.Document, workers int) ([]result, error) {
	runs := doc.Runs()
	model, err := describeSweep(doc)
	if err != nil {
		return nil, err
	}
	workers = cmp.Or(workers, runtime.GOMAXPROCS(0))
	threads := min(workers, len(runs))
	results, errs := make([]result, len(runs)), make([]error, len(runs))

	// Each run leaves a few megabytes of garbage beside little that lives, so the collector would run
	// several times a value, for a quarter of a short run's cost. Ballast, never touched, spaces it out.
	ballast := make([]byte, 32<<20)
	defer runtime.KeepAlive(ballast)

	var next atomic.Int64
	var failed atomic.Bool
	ended := make(chan struct{}, len(runs))
	var wait sync.WaitGroup
	for range threads {
		wait.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(runs)) && !failed.Load(); i = next.Add(1) - 1 {
				runs[i].Workers = workers / threads
				if results[i], errs[i] = c.runValue(ctx, runs[i]); errs[i] != nil {
					failed.Store(true)
				}
				results[i].model, results[i].sweep = model, doc.Sweep
				ended <- struct{}{}
			}
		})
	}
	go func() {
		wait.Wait()
		close(ended)
	}()
	bar, done := c.newProgress("", engine.Snapshot{}), 0
	for range ended {
		done++
		bar.showCount(done, len(runs))
	}
	bar.clear()
	return slices.DeleteFunc(results, func(r result) bool { return r.Label == "" }), cmp.Or(errs...)
}

func (c *call) runValue(ctx context.Context, run link.Variant) (result, error) {
	lab, err := engine.Open(ctx, run.Experiment)
	if err != nil {
		return result{}, inRun(run, err)
	}
	defer lab.Close()
	snapshot, err := lab.Run(ctx, nil)
	return result{Label: run.Label, Snapshot: snapshot, Plots: c.plots(lab)}, err
}

// describeSweep reads the model at the ends of a sweep and at one value between, so that most
// faults are found before any time is spent.
func describeSweep(doc link.Document) (first engine.Description, _ error) {
	runs := doc.Runs()
	for i, run := range []link.Variant{runs[0], runs[1], runs[len(runs)-1]} {
		model, err := engine.Describe(run.Experiment)
		if i == 0 {
			first = model
		}
		if err == nil {
			continue
		}
		// A fault that the model has without the sweep is not the sweep's.
		if _, own := engine.Describe(doc.Experiment); own != nil {
			return model, own
		}
		var problems engine.InputError
		errors.As(err, &problems)
		for i, p := range problems {
			if p.Setting == "set" || strings.HasPrefix(p.Setting, "set.") {
				problems[i].Setting = "sweep"
			}
		}
		return model, inRun(run, err)
	}
	return first, nil
}

// sweep prints a table for each observable, with a row for each value.
func (p *printer) sweep(results []result) {
	main := results[0]
	p.heading(main.model)
	p.sweepAccount(results)
	var names []string // a swept size may change what is observed
	for _, r := range results {
		for _, o := range r.Observables {
			if !slices.Contains(names, o.Name) {
				names = append(names, o.Name)
			}
		}
	}
	for _, name := range names {
		rows := [][]string{append([]string{main.sweep.Parameter, name}, estimateHeadings[1:]...)}
		for _, r := range results {
			if at := slices.IndexFunc(r.Observables, func(o engine.Observable) bool { return o.Name == name }); at >= 0 {
				rows = append(rows, append([]string{r.sweptValue()}, r.estimate(r.Observables[at])...))
			}
		}
		p.line("")
		p.table(rows)
	}
	p.legend(results)
	p.sweepWarnings(results)
}

func (r result) sweptValue() string { return strings.TrimPrefix(r.Label, r.sweep.Parameter+"=") }

func (p *printer) sweepAccount(results []result) {
	main, sweep := results[0], results[0].sweep
	p.line("  scheme   %s", main.Settings.Scheme)
	p.paragraph("  with     ", main.givens())
	p.line("  sweep    %s=%s", sweep.Parameter, sweep)

	var steps int64
	var seconds float64
	statuses := map[string]int{}
	for _, r := range results {
		steps, seconds = steps+r.Steps*int64(len(r.Chains)), seconds+r.Seconds
		statuses[r.ending()]++
	}
	var endings []string
	for status, count := range statuses {
		endings = append(endings, fmt.Sprintf("%d %s", count, status))
	}
	if left := sweep.Count - len(results); left > 0 {
		endings = append(endings, fmt.Sprintf("%d not begun", left))
	}
	p.paragraph("  runs     ", fmt.Sprintf("%s: %s in all, in %s of threads' time", distinct(endings, ", "), counted(steps, "step"), duration(seconds)))
}

// sweepWarnings prints the first warning of each kind, and where else it was given.
func (p *printer) sweepWarnings(results []result) {
	type kind struct{ code, observable string }
	var firsts []engine.Warning
	values := map[kind][]string{}
	for _, r := range results {
		for _, w := range r.Warnings {
			k := kind{w.Code, w.Observable}
			if values[k] == nil {
				w.Message = r.Label + ": " + w.Message
				firsts = append(firsts, w)
			}
			values[k] = slices.Compact(append(values[k], r.sweptValue()))
		}
	}
	for _, w := range firsts {
		if others := values[kind{w.Code, w.Observable}][1:]; len(others) > 0 {
			w.Message += " The like holds at " + strings.Join(few(others, 12), ", ") + "."
		}
		p.warning(w)
	}
}
