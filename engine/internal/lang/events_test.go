package lang

import (
	"fmt"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
)

// atStart returns a node's value at a model's starting point, with the draws 0.1, 0.2 and so on.
func atStart(m *model.Model, n *expr.Node) string {
	if n == nil {
		return "none"
	}
	drawn := m.Graph.Substitute([]*expr.Node{n}, func(leaf *expr.Node) *expr.Node {
		if leaf.Op != expr.Noise {
			return nil
		}
		return m.Graph.Const(float64(leaf.Index+1) / 10)
	})
	return fmt.Sprintf("%.10g", expr.Eval(drawn[0], startOf(m))+0)
}

// eventsOf lists each event's rate or its threshold's distance, and the values that it would assign.
func eventsOf(m *model.Model) string {
	var all []string
	for _, e := range m.Events {
		text := "rate(" + atStart(m, e.Rate) + ")"
		if e.Threshold != nil {
			text = "when(" + atStart(m, e.Threshold.Distance) + ")"
		}
		if e.Name != "" {
			text = e.Name + ":" + text
		}
		text += " " + names(e.Changes, func(c model.Change) string { return m.States[c.State].Name + "=" + atStart(m, c.Value) })
		if e.Draws != nil {
			text += " draws " + names(e.Draws, func(law model.Draw) string { return []string{"normal", "uniform", "exponential"}[law] })
		}
		if e.Rest != nil {
			text += " rest " + atStart(m, e.Rest) + " holds " + names(e.Held, func(i int) string { return m.States[i].Name })
		}
		all = append(all, text)
	}
	return strings.Join(all, " | ")
}

func questionOf(m *model.Model, q *model.Question) string {
	if q == nil {
		return "none"
	}
	text := string(q.Kind)
	for _, c := range []*model.Condition{q.Target, q.Rival} {
		if c != nil {
			text += " " + atStart(m, c.Distance)
		}
	}
	if q.Argument != nil {
		text += " " + atStart(m, q.Argument)
	}
	if q.Events != nil {
		text += " events " + strings.Trim(fmt.Sprint(q.Events), "[]")
	}
	return text
}

func kindOf(s model.State) string {
	switch {
	case s.Count && s.Whole:
		return s.Name + ":count"
	case s.Whole:
		return s.Name + ":whole"
	case s.JumpOnly:
		return s.Name + ":jumps"
	}
	return s.Name
}

// eventNodes returns every expression of the events, and apart from them those that may hold draws.
func eventNodes(m *model.Model) (certain, drawn []*expr.Node) {
	for _, e := range m.Events {
		if e.Threshold != nil {
			certain = append(certain, e.Threshold.Holds)
		} else {
			certain = append(certain, e.Rate)
		}
		for _, c := range e.Changes {
			drawn = append(drawn, c.Value)
		}
	}
	return certain, drawn
}
