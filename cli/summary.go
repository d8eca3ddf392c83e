package cli

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/number"
	"ergolab/internal/settings"
)

// results prints one run in full, or a comparison in one table.
func (p *printer) results(results []result) {
	main := results[0]
	p.heading(main.model)
	if main.Label == "" {
		p.account(main)
	} else {
		for _, r := range results {
			p.line("\n%s", r.Label)
			p.account(r)
		}
	}
	p.line("")
	p.estimates(results)
	if main.Label == "" {
		p.quantiles(main)
	}
	p.legend(results)
	for _, r := range results {
		for _, warning := range r.Warnings {
			warning.Message = strings.TrimPrefix(r.Label+": ", ": ") + warning.Message
			p.warning(warning)
		}
	}
}

func (p *printer) heading(model engine.Description) {
	if model.Title != "" {
		p.line("%s", model.Title)
	}
	if model.Note != "" {
		p.paragraph("Note: ", model.Note)
	}
}

// account says what was run, with which settings, and how it ended.
func (p *printer) account(r result) {
	scheme := r.Settings.Scheme
	if strings.HasPrefix(scheme, "auto") {
		scheme += ", which chose"
	}
	p.paragraph("  scheme   ", scheme+": "+strings.Join(choices(r.Settings), ", "))
	if r.Method != nil {
		p.paragraph("  method   ", r.Method.Title+" ("+r.Method.Name+"). "+r.Method.Reason)
	}
	p.paragraph("  with     ", r.givens())

	length := counted(r.Steps, "step")
	if r.Status == engine.Running {
		length = grouped(r.Steps) + " of " + counted(r.Settings.Steps, "step")
	}
	// With nothing but questions, these chains are only for show: the answers come from others.
	if r.Status == engine.Done && !slices.ContainsFunc(r.Observables, func(o engine.Observable) bool { return o.Question == "" }) {
		p.line("  run      done, in %s", duration(r.Seconds))
		return
	}
	p.paragraph("  run      ", fmt.Sprintf("%s: %s × %s, to t = %s, in %s", r.ending(),
		counted(int64(len(r.Chains)), "chain"), length, rounded(r.Time, 4), duration(r.Seconds)))

	var capped, last, lost int64
	for _, chain := range r.Chains {
		capped, last = capped+chain.Capped, max(last, chain.LastCapped)
		if chain.Diverged || chain.LostStep > 0 {
			lost++
		}
	}
	if capped > 0 {
		mean := rounded(engine.Number(capped)/engine.Number(len(r.Chains)), 3)
		p.line("  capped   %s steps a chain on average, and none after step %s", mean, grouped(last))
	}
	if lost > 0 {
		p.line("  lost     %s of %s", grouped(lost), counted(int64(len(r.Chains)), "chain"))
	}
}

// givens lists the parameters, but for one that is swept, with the tolerance and the seed.
func (r result) givens() string {
	var values []string
	for _, parameter := range r.model.Parameters {
		if r.sweep == nil || parameter.Name != r.sweep.Parameter {
			values = append(values, parameter.Name+"="+number.Format(parameter.Value))
		}
	}
	values = few(values, 12)
	for _, s := range settings.Pairs(engine.Experiment{Seed: r.Settings.Seed, Tolerance: r.Settings.Tolerance}) {
		values = append(values, s.Key+"="+s.Value)
	}
	return strings.Join(values, ", ")
}

func (r result) ending() string {
	if r.Status == engine.Running {
		return "interrupted"
	}
	return r.Status
}

// choices writes the step settings of a run, leaving out the obvious ones.
func choices(inForce engine.Experiment) []string {
	var flags, scales []string
	for _, s := range settings.Pairs(inForce) {
		if v, err := number.Parse(s.Value); err == nil && v != math.Trunc(v) && len(s.Value) > 10 {
			s.Value = rounded(engine.Number(v), 3)
		}
		head, _, _ := strings.Cut(s.Key, ".")
		switch {
		case head == "scale":
			scales = append(scales, s.Key+"="+s.Value)
		case slices.Contains([]string{"scheme", "method", "steps", "chains", "seed", "tolerance", "set", "range", "axes"}, head):
		case !slices.Contains([]string{"noise=gaussian", "estimator=average", "starts=same", "burn=0"}, s.Key+"="+s.Value):
			flags = append(flags, s.Key+"="+s.Value)
		}
	}
	return append(flags, few(scales, 4)...)
}

// few cuts a long list short, and says so.
func few(items []string, most int) []string {
	if len(items) <= most {
		return items
	}
	return append(items[:most:most], fmt.Sprintf("and %d more", len(items)-most))
}

// legend says what the intervals account for, and where the exact values come from.
func (p *printer) legend(results []result) {
	var sampling, full []string
	for _, r := range results {
		switch {
		case !slices.ContainsFunc(r.Observables, func(o engine.Observable) bool { return finite(o.Low) }):
		case r.Interval == "sampling":
			sampling = append(sampling, r.Settings.Scheme)
		default:
			full = append(full, r.Settings.Scheme)
		}
	}
	if full != nil || sampling != nil || slices.ContainsFunc(results, func(r result) bool { return r.Reference != nil }) {
		p.line("")
	}
	if full != nil {
		p.paragraph("", "The intervals of "+distinct(full, ", ")+" cover sampling error and the bias of the step.")
	}
	if sampling != nil {
		p.paragraph("", "The intervals of "+distinct(sampling, ", ")+" cover sampling error only, not the bias of the step.")
	}
	if slices.ContainsFunc(results, func(r result) bool { return r.Settings.Estimator == "ensemble" }) {
		p.paragraph("", "An ensemble's mean is for its last time only, and need not be the stationary mean.")
	}
	p.references(results)
}

func distinct(items []string, separator string) string {
	slices.Sort(items)
	return strings.Join(slices.Compact(items), separator)
}
