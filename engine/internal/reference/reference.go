// Package reference works out what a model's equations say of its observables and its densities, with no run.
// Exact laws come first. What they leave goes to numerical solvers, which the browser's first view lacks.
package reference

import (
	"fmt"
	"slices"
	"strings"

	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/numeric"
	"ergolab/engine/internal/result"
)

// task is an observable or a view that the exact laws have left.
type task struct {
	observable *model.Observable // or nil
	view       int
	states     []int // all that it involves
}

type deriver struct {
	*numeric.System
	result.Reference
	views     [][]exact.Axis
	densities [][]float64
	solved    []bool // by view
	omissions []omission
}

// omission lists what is left out for one reason.
type omission struct {
	reason   string
	subjects []string
}

// Exact returns what the exact laws give for a model, with densities on some views of one state or two.
func Exact(m *model.Model, views [][]exact.Axis) result.Reference {
	return derive(m, views, func(d *deriver, tasks []task) { d.Partial = len(tasks) > 0 })
}

func derive(m *model.Model, views [][]exact.Axis, solve func(*deriver, []task)) result.Reference {
	found := exact.Derive(m, views)
	d := &deriver{views: views, densities: found.Densities, solved: make([]bool, len(views))}
	d.Reference = result.Reference{Basis: found.Basis, Means: map[string]result.Number{}, Histograms: []result.Histogram{}, Planes: []result.Plane{}}
	for name, mean := range found.Means {
		d.Means[name] = result.Number(mean)
	}
	if expr.Bounded(func() { d.System = numeric.Freeze(m) }) == nil {
		solve(d, d.tasks())
	}
	for i, view := range views {
		d.addDensity(m, view, d.densities[i], d.solved[i])
	}
	var sentences []string
	for _, o := range d.omissions {
		sentences = append(sentences, "There is no reference for "+strings.Join(o.subjects, " or ")+": "+o.reason+".")
	}
	d.Omitted = strings.Join(sentences, " ")
	return d.Reference
}

// mostLinear is the most coupled states for which a spectrum is worked out.
const mostLinear = 128

// tasks returns what a solver might find, and says why events or t rule out the rest.
func (d *deriver) tasks() (tasks []task) {
	consider := func(t task, most int, nodes ...*expr.Node) {
		var obstacle string
		if t.states, obstacle = Closure(d.System, most, nodes...); obstacle != "" {
			d.omit(t, obstacle)
		} else if len(t.states) > 0 {
			tasks = append(tasks, t)
		}
	}
	for i := range d.Observables {
		o := &d.Observables[i]
		switch _, known := d.Means[o.Name]; {
		case known:
		case o.Question == nil:
			consider(task{observable: o}, 2, o.Value)
		case o.Question.Kind == model.Passage:
			consider(task{observable: o}, 1, o.Value)
		case o.Question.Kind == model.Before:
			consider(task{observable: o}, 1, o.Value, o.Question.Rival.Holds)
		case o.Question.Kind == model.Autocorrelation || o.Question.Kind == model.Spectrum:
			consider(task{observable: o}, mostLinear, o.Value)
		}
	}
	for i, view := range d.views {
		if d.densities[i] == nil {
			consider(task{view: i}, 2, d.Graph.Var(view[0].State), d.Graph.Var(view[len(view)-1].State))
		}
	}
	return tasks
}

// Closure returns, in order, the states in some expressions and all that their equations involve. It returns none if
// there are more than most. If the equations are not all that these states obey, or hold t, obstacle says so.
func Closure(s *numeric.System, most int, nodes ...*expr.Node) (states []int, obstacle string) {
	nodes = slices.Clone(nodes)
	for ; len(nodes) > 0; nodes = nodes[1:] {
		if !numeric.Autonomous(nodes[0]) {
			obstacle = "the solvers do not treat what depends on t"
		}
		for _, i := range expr.Vars(nodes[0]) {
			if s.Jumps(i) {
				return nil, fmt.Sprintf("events change %s, and the exact laws and the solvers do not treat events", s.States[i].Name)
			}
			if slices.Contains(states, i) {
				continue
			}
			if states, nodes = append(states, i), append(nodes, s.States[i].Drift); len(states) > most {
				return nil, ""
			}
			for _, term := range s.States[i].Noise {
				nodes = append(nodes, term.Coefficient)
			}
		}
	}
	slices.Sort(states)
	return states, obstacle
}

func (d *deriver) omit(t task, reason string) {
	subject := "the density"
	if t.observable != nil {
		subject = t.observable.Name
	}
	i := slices.IndexFunc(d.omissions, func(o omission) bool { return o.reason == reason })
	if i < 0 {
		i, d.omissions = len(d.omissions), append(d.omissions, omission{reason: reason})
	}
	const mostNamed = 6
	switch o := &d.omissions[i]; {
	case slices.Contains(o.subjects, subject):
	case len(o.subjects) < mostNamed:
		o.subjects = append(o.subjects, subject)
	default:
		o.subjects[mostNamed-1] = "others"
	}
}

func (d *deriver) addDensity(m *model.Model, view []exact.Axis, density []float64, solved bool) {
	if density == nil {
		return
	}
	var axes []result.Axis
	var names []string
	cell, inside := 1.0, 0.0
	for _, a := range view {
		name := m.States[a.State].Name
		axes, names = append(axes, result.Axis{Name: name, Low: result.Number(a.Low), High: result.Number(a.High), Bins: a.Bins}), append(names, name)
		cell *= (a.High - a.Low) / float64(a.Bins)
	}
	for _, v := range density {
		inside += v * cell
	}
	if solved {
		d.Solved = append(d.Solved, strings.Join(names, ","))
	}
	if outside := result.Number(max(1-inside, 0)); len(view) == 1 {
		d.Histograms = append(d.Histograms, result.Histogram{X: axes[0], Density: result.SeriesOf(density), Outside: outside})
	} else {
		d.Planes = append(d.Planes, result.Plane{X: axes[0], Y: axes[1], Density: result.SeriesOf(density), Outside: outside})
	}
}
