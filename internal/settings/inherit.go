package settings

import (
	"cmp"
	"encoding/json"

	"ergolab/models"
)

// DefaultScheme runs an experiment that names none.
const DefaultScheme = "auto"

// Inherit replaces the name of a built-in model by its text, and fills zero fields from its settings.
func Inherit(e Experiment) Experiment {
	own, found := BuiltIn(e.Model)
	if !found {
		return e
	}
	return InheritFrom(e, own)
}

// BuiltIn returns the text and the settings of a built-in model.
func BuiltIn(name string) (own Experiment, found bool) {
	entry, found := models.Find(name)
	if found {
		_ = json.Unmarshal(entry.Settings, &own) // a test reads the whole catalogue
		own.Model = entry.Text
	}
	return own, found
}

// InheritFrom is Inherit for a model's text and settings. The settings were chosen for its own scheme,
// so only a few carry over to another.
func InheritFrom(e, own Experiment) Experiment {
	own.Scheme = cmp.Or(own.Scheme, DefaultScheme)
	e.Model, e.Scheme = own.Model, cmp.Or(e.Scheme, own.Scheme)
	if e.Scheme != own.Scheme {
		// The paper compares its scheme with the uncapped one on the same schedule.
		sameSchedule := e.Scheme == "decreasing" && own.Scheme == "adaptive"
		own = without(own, func(s Setting) bool { return !s.Carries && (!sameSchedule || s.Name != "gamma0") })
	}
	if e.Steps != 0 {
		own.Time = 0
	}
	return Override(own, e)
}
