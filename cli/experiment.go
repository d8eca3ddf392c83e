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
	{"only", "N", "keep only the Nth run of a comparison"},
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
	if c.has("compare") {
		if doc.Compare, err = readComparison(c.values["compare"]); err != nil {
			return doc, err
		}
	}
	only, err := c.count("only", len(doc.Runs()))
	if err != nil {
		return doc, err
	}
	if only > 0 {
		doc.Experiment, doc.Compare = doc.Runs()[only-1].Experiment, nil
	}
	if !c.has("compare") {
		if err := checkNotCompared(given, doc.Compare); err != nil {
			return doc, err
		}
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

// checkNotCompared refuses a flag that a run of the comparison would silently override.
func checkNotCompared(flagged engine.Experiment, runs []link.Variant) error {
	for _, given := range settings.Pairs(flagged) {
		for _, run := range runs {
			if slices.ContainsFunc(settings.Pairs(run.Experiment), func(p settings.Pair) bool { return p.Key == given.Key }) {
				return badFlag(given.Key, "The runs of this comparison set it for themselves.", "Pick one run with --only N, or give new runs with --compare.")
			}
		}
	}
	return nil
}
