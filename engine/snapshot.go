package engine

import "slices"

// Snapshot returns the state of the run.
func (l *Lab) Snapshot() Snapshot {
	s := Snapshot{Status: l.status(), Steps: l.clock(), Warnings: []Warning{}, Settings: l.plan.Echo(l.run.Run), Method: l.plan.Method}
	for _, q := range l.questions {
		q.Answer(&s)
	}
	s.Warnings = append(s.Warnings, l.plan.Notes...)
	for _, n := range l.plan.Model.Notices {
		s.Warnings = append(s.Warnings, Warning{Code: n.Code, Message: n.Message + " " + n.Remedy, Line: n.Line, Fixes: n.Fixes})
		for k := 0; n.Spoils && k < len(s.Observables); k++ {
			s.Observables[k].Reliable = false
		}
	}
	if len(l.questions) > 1 {
		l.putInOrder(s.Observables)
	}
	return s
}

// Plots returns what there is to draw so far.
func (l *Lab) Plots() (p Plots) {
	for _, q := range l.questions {
		q.Draw(&p)
	}
	return p
}

// putInOrder sorts answers as the model lists them, with the residuals last.
func (l *Lab) putInOrder(observables []Observable) {
	place := map[string]int{}
	for i, f := range l.plan.Model.Observables {
		place[f.Name] = i - len(l.plan.Model.Observables)
	}
	slices.SortStableFunc(observables, func(a, b Observable) int { return place[a.Name] - place[b.Name] })
}
