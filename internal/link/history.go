package link

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"slices"

	"ergolab/engine"
	"ergolab/internal/settings"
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

// versionOf returns the oldest version in which d means what it does today, so that a site
// that has not been updated opens every link that it can.
func (h history) versionOf(d Document) int {
	version := h.version()
	for version > 1 && !h.differs(d, version-1) {
		version--
	}
	return version
}

func (h history) differs(d Document, version int) bool {
	return slices.ContainsFunc(d.Runs(), func(run Variant) bool {
		return !slices.Equal(settings.Pairs(h.spellOut(run.Experiment, version)), settings.Pairs(run.Experiment))
	})
}

// upgrade returns the document that means today what d meant in its version.
func (h history) upgrade(d Document, version int) Document {
	if version == h.version() || !h.differs(d, version) {
		return d
	}
	runs, shared := d.Runs(), h.spellOut(d.Experiment, version)
	if len(d.Compare) == 0 {
		d.Experiment = shared
		return d
	}
	// Defaults depend on the scheme, so each run of a comparison gets its own.
	d.Experiment.Model = shared.Model
	for i, run := range runs {
		if runs[i].Experiment = h.spellOut(run.Experiment, version); runs[i].Model == shared.Model {
			runs[i].Model = ""
		}
	}
	d.Compare = runs
	return d
}

// spellOut writes into e whatever it left unsaid and has changed since its version.
func (h history) spellOut(e engine.Experiment, version int) engine.Experiment {
	eras := h[version-1:]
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
		if !slices.Equal(settings.Pairs(old), settings.Pairs(full)) {
			e = old
		}
	}
	return e
}
