package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/link"
	"ergolab/internal/settings"
)

// The flags of an experiment: those that only some schemes read, and the others.
var stepFlags, settingFlags = flagsOfSettings(true), flagsOfSettings(false)

func flagsOfSettings(step bool) (flags []flag) {
	for _, s := range settings.Table {
		if s.IsFlag() && s.Step == step {
			flags = append(flags, flag{s.Name, s.Placeholder(), s.FullHelp()})
		}
	}
	return flags
}

func experimentFlags() []flag { return slices.Concat(settingFlags, stepFlags, comparisonFlags) }

var comparisonFlags = []flag{
	{"compare", "KEY=VALUE,…", "one run of a comparison, such as scheme=euler,h=0.01; repeat for each"},
	{"sweep", "NAME=FROM:TO:N", "a run at each of N values of a parameter, ends included; add :log for equal ratios"},
	{"only", "N", "keep only the Nth run of a comparison or a sweep"},
}

// document returns MODEL with the flags applied.
func (c *call) document(ctx context.Context) (link.Document, error) {
	if err := c.expect(1, 1); err != nil {
		return link.Document{}, err
	}
	given, err := c.settings()
	if err != nil {
		return link.Document{}, err
	}
	doc, err := interruptible(ctx, c.load) // it may wait on a terminal or a pipe
	if err != nil {
		return doc, err
	}
	if doc, err = c.chooseRuns(doc); err != nil {
		return doc, err
	}
	if err := c.checkNotOverridden(given, doc); err != nil {
		return doc, err
	}
	doc.Experiment = settings.Override(doc.Experiment, given)

	view, err := assignments("view", c.values["view"]...)
	if doc.View == nil {
		doc.View = map[string]string{}
	}
	for _, p := range view {
		doc.View[p.Key] = p.Value
	}
	return doc, err
}

// chooseRuns applies --compare, --sweep and --only. With all three, the chosen run of the comparison is swept.
func (c *call) chooseRuns(doc link.Document) (_ link.Document, err error) {
	if c.has("compare") {
		doc.Sweep = nil
		if doc.Compare, err = readComparison(c.values["compare"]); err != nil {
			return doc, err
		}
	}
	if !c.has("sweep") {
		return c.only(doc)
	}
	parameter, values, _ := strings.Cut(c.text("sweep"), "=")
	sweep, err := link.ParseSweep(strings.TrimSpace(parameter), values)
	switch {
	case len(c.values["sweep"]) > 1:
		return doc, badFlag("sweep", "A sweep is of one parameter.", "Keep the one you mean.")
	case !strings.Contains(c.text("sweep"), "="):
		return doc, badFlag("sweep", "The sweep names no parameter.", "Write it like T=0.5:2.5:101.")
	case err != nil:
		return doc, err
	case len(doc.Compare) == 0:
		doc.Sweep = sweep
		return c.only(doc)
	case !c.has("only"):
		return doc, badFlag("sweep", "An experiment cannot be both a sweep and a comparison.", "Pick the run to sweep with --only N.")
	}
	doc, err = c.only(doc)
	doc.Sweep = sweep
	return doc, err
}

func (c *call) only(doc link.Document) (link.Document, error) {
	runs := doc.Runs()
	n, err := c.count("only", len(runs))
	if n > 0 {
		doc.Experiment, doc.Compare, doc.Sweep = runs[n-1].Experiment, nil, nil
	}
	return doc, err
}

// settings returns what the flags set, or every problem with them.
func (c *call) settings() (engine.Experiment, error) {
	var e engine.Experiment
	var problems engine.InputError
	note := func(err error) {
		var more engine.InputError
		errors.As(err, &more)
		problems = append(problems, more...)
	}
	for _, f := range slices.Concat(settingFlags, stepFlags) {
		if strings.HasPrefix(f.value, "NAME=") {
			pairs, err := assignments(f.name, c.values[f.name]...)
			note(err)
			for _, p := range pairs {
				note(settings.Set(&e, f.name+"."+p.Key, p.Value))
			}
		} else if c.has(f.name) {
			note(settings.Set(&e, f.name, c.text(f.name)))
		}
	}
	if problems != nil {
		return e, problems
	}
	return e, nil
}

// assignments splits a=1,b=2. A comma that no further name follows is part of a value, as in a=0,5.
func assignments(flagName string, texts ...string) ([]settings.Pair, error) {
	var pairs []settings.Pair
	for _, text := range texts {
		for i, piece := range strings.Split(text, ",") {
			key, value, found := strings.Cut(piece, "=")
			key = strings.TrimSpace(key)
			switch {
			case found && key != "" && !strings.ContainsAny(key, " ()<>"):
				pairs = append(pairs, settings.Pair{Key: key, Value: strings.TrimSpace(value)})
			case i > 0:
				pairs[len(pairs)-1].Value += "," + piece
			default:
				return nil, badFlag(flagName, fmt.Sprintf("%q is not an assignment.", text), "Write NAME=VALUE, with no spaces.")
			}
		}
	}
	return pairs, nil
}

func readComparison(texts []string) ([]link.Variant, error) {
	runs := make([]link.Variant, len(texts))
	for i, text := range texts {
		pairs, err := assignments("compare", text)
		if err != nil {
			return nil, err
		}
		for _, p := range pairs {
			if p.Key == "label" {
				runs[i].Label = p.Value
			} else if err := settings.Set(&runs[i].Experiment, p.Key, p.Value); err != nil {
				return nil, err
			}
		}
	}
	return runs, nil
}

// checkNotOverridden refuses a flag that a sweep, or a comparison that MODEL brings, would silently override.
func (c *call) checkNotOverridden(flagged engine.Experiment, doc link.Document) error {
	for _, given := range settings.Pairs(flagged) {
		if doc.Sweep != nil && given.Key == "set."+doc.Sweep.Parameter {
			return badFlag(given.Key, "The sweep sets it for each run.", "Leave it out, or pick one run with --only N.")
		}
		for _, run := range doc.Compare {
			if !c.has("compare") && slices.ContainsFunc(settings.Pairs(run.Experiment), func(p settings.Pair) bool { return p.Key == given.Key }) {
				return badFlag(given.Key, "The runs of this comparison set it for themselves.", "Pick one run with --only N, or give new runs with --compare.")
			}
		}
	}
	return nil
}
