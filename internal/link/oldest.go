package link

import (
	"cmp"
	"slices"
	"strings"

	"ergolab/engine"
	"ergolab/internal/settings"
)

// oldest returns the oldest version that can say what d does, and d as that version says it, so
// that a site that has not been updated opens every link that it can.
func (h history) oldest(d Document) (Document, int) {
	for i, then := range h {
		// Reading the model, as the last two tests may, costs more than the rest together.
		if old := then.inOwnWords(d); then.hasWordsFor(old) && !then.lacksSchemeOf(d) &&
			sameRuns(h.upgrade(old, i+1).compared(), d.compared()) && then.couldRunAll(old) {
			return old, i + 1
		}
	}
	return d, h.version()
}

// inOwnWords gives each scheme in d the name that it had in the era, and leaves out that of the
// default where it goes without saying.
func (then era) inOwnWords(d Document) Document {
	d.Compare = slices.Clone(d.Compare)
	for was, now := range then.Renamed {
		if d.Experiment.Scheme == now {
			own, _ := settings.BuiltIn(d.Experiment.Model)
			if d.Experiment.Scheme = was; was == settings.DefaultScheme && own.Scheme == "" && !d.comparesModels() {
				d.Experiment.Scheme = ""
			}
		}
		for i, v := range d.Compare {
			if v.Scheme == now {
				d.Compare[i].Scheme = was
			}
		}
	}
	return d
}

func (d Document) comparesModels() bool {
	return slices.ContainsFunc(d.Compare, func(v Variant) bool { return v.Model != "" })
}

// lacksSchemeOf reports whether a run of d uses a newer generation than the era's.
func (then era) lacksSchemeOf(d Document) bool {
	return slices.ContainsFunc(d.compared(), func(run Variant) bool {
		return then.Renamed[cmp.Or(settings.Inherit(run.Experiment).Scheme, settings.DefaultScheme)] != ""
	})
}

// hasWordsFor reports whether the era's release knew every key and scheme in d.
func (then era) hasWordsFor(d Document) bool {
	if then.Knew == nil {
		return true
	}
	known := func(e engine.Experiment) bool {
		return !slices.ContainsFunc(settings.Pairs(e), func(p settings.Pair) bool {
			key, _, _ := strings.Cut(p.Key, ".")
			return !slices.Contains(then.Knew.Keys, key) || key == "scheme" && !slices.Contains(then.Knew.Schemes, p.Value)
		})
	}
	return (d.Sweep == nil || slices.Contains(then.Knew.Keys, "sweep")) &&
		!slices.ContainsFunc(d.compared(), func(run Variant) bool { return !known(run.Experiment) })
}

func (then era) couldRunAll(d Document) bool {
	return !slices.ContainsFunc(d.compared(), func(run Variant) bool { return !then.couldRun(run.Experiment) })
}
