package link

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/settings"
	"ergolab/models"
)

// history holds one era for each version before today's, from version 1 on. A test fails
// when a built-in model or a default changes and no era records what it was.
type history []era

// era is what one version meant, wherever the next version means something else.
type era struct {
	// Models holds the text and the catalogue settings of built-in models, by name.
	Models map[string]engine.Experiment `json:"models,omitempty"`
	// Defaults holds the engine's defaults, by scheme. Those under "" hold for any scheme.
	Defaults map[string]engine.Experiment `json:"defaults,omitempty"`
	// Renamed gives today's name of a scheme whose own has passed to a newer generation.
	Renamed map[string]string `json:"renamed,omitempty"`
	// Knew is what the version's release could read. Without it, that is all that the next could.
	Knew *vocabulary `json:"knew,omitempty"`
}

type vocabulary struct {
	Language int      `json:"language"`
	Models   []string `json:"models"`
	Schemes  []string `json:"schemes"`
	Keys     []string `json:"keys"`
}

//go:embed history.json
var historyJSON []byte

var past = func() (h history) {
	if err := json.Unmarshal(historyJSON, &h); err != nil {
		panic(err)
	}
	return h
}()

// version returns today's version.
func (h history) version() int { return len(h) + 1 }

// upgrade returns the document that means today what d meant in its version.
func (h history) upgrade(d Document, version int) Document {
	runs := d.compared()
	meant := slices.Clone(runs)
	for i, run := range runs {
		meant[i].Experiment = h.spellOut(run.Experiment, version)
	}
	switch {
	case sameRuns(meant, runs):
		return d
	case len(d.Compare) == 0:
		d.Experiment = meant[0].Experiment
		return d
	}

	// Most often it is enough to spell out what the runs share, and to rename their schemes.
	brief := d
	brief.Experiment, brief.Compare = h.spellOut(d.Experiment, version), slices.Clone(d.Compare)
	for i, run := range brief.compared() {
		if run.Scheme != meant[i].Scheme {
			brief.Compare[i].Scheme, brief.Compare[i].firstLabel = meant[i].Scheme, meant[i].Label
		}
	}
	if sameRuns(brief.compared(), meant) {
		return brief
	}
	// Defaults depend on the scheme, so each run gets its own.
	d.Experiment.Model, d.Compare = brief.Experiment.Model, meant
	for i := range meant {
		if meant[i].Model == d.Experiment.Model {
			meant[i].Model = ""
		}
	}
	return d
}

func sameRuns(a, b []Variant) bool {
	return slices.EqualFunc(a, b, func(a, b Variant) bool { return same(a.Experiment, b.Experiment) })
}

func same(a, b engine.Experiment) bool { return slices.Equal(settings.Pairs(a), settings.Pairs(b)) }

// spellOut writes into e whatever it left unsaid and has changed since its version.
func (h history) spellOut(e engine.Experiment, version int) engine.Experiment {
	asked, eras := e, h[version-1:]
	for _, then := range eras {
		if retired, ok := then.Models[e.Model]; ok {
			e = settings.InheritFrom(e, retired)
			break
		}
	}
	for _, then := range eras {
		// The settings of a built-in model that has not changed still beat the engine's defaults.
		full := settings.Inherit(e)
		full.Model = e.Model
		scheme := cmp.Or(full.Scheme, settings.DefaultScheme)
		old := settings.Override(settings.Override(then.Defaults[""], then.Defaults[scheme]), full)
		if name, renamed := then.Renamed[scheme]; renamed {
			// A model that the release could not run has no numbers to keep.
			if !then.couldRun(asked) {
				continue
			}
			old.Scheme = name
		}
		if !same(old, full) {
			e = old
		}
	}
	return e
}

// couldRun reports whether the era's release could read an experiment's model.
func (then era) couldRun(e engine.Experiment) bool {
	if then.Knew == nil {
		return true
	}
	name := strings.TrimSpace(e.Model)
	if _, builtIn := models.Find(name); builtIn || isName(name) {
		return slices.Contains(then.Knew.Models, name)
	}
	// A fault is taken to be old: mending it should not change the scheme.
	model, err := engine.Describe(e)
	return err != nil || model.Language <= then.Knew.Language
}
