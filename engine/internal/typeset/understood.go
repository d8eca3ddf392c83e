package typeset

import (
	"fmt"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
)

// mostRows is how many rows of the drift, or entries of the covariance, are shown.
const mostRows = 12

// Formula is one line of mathematics, in two notations.
type Formula struct {
	TeX  string `json:"tex"`
	Text string `json:"text"`
}

func remark(text string) Formula { return Formula{Words(text), text} }

// Drift returns the rows of b.
func Drift(m *model.Model, names map[*expr.Node]string) []Formula {
	var rows []Formula
	for i, state := range m.States {
		if i == mostRows {
			return append(rows, remark(fmt.Sprintf("… and %d more states", len(m.States)-i)))
		}
		rows = append(rows, entry(m, names, "b", state.Drift, i))
	}
	return rows
}

// Covariance returns the entries of a = σσᵀ, on or above the diagonal, that are not zero.
// It adds nodes to the model's graph.
func Covariance(m *model.Model, names map[*expr.Node]string, covariance func(i, j int) *expr.Node) []Formula {
	rows, columns := []Formula{}, m.Columns()
	finished := false
	_ = expr.Bounded(func() { // a graph that is full just ends the list
		for i, state := range m.States {
			linked := map[int]bool{}
			var partners []int
			for _, term := range state.Noise {
				for _, other := range columns[term.Source] {
					if other.State >= i && !linked[other.State] {
						linked[other.State], partners = true, append(partners, other.State)
					}
				}
			}
			slices.Sort(partners)
			for _, j := range partners {
				if len(rows) == mostRows {
					return
				}
				if a := covariance(i, j); !a.Is(0) {
					rows = append(rows, entry(m, names, "a", a, i, j))
				}
			}
		}
		finished = true
	})
	if !finished {
		rows = append(rows, remark("… and further entries"))
	}
	return rows
}

func stateNames(m *model.Model, states []int) (tex, text []string) {
	for _, i := range states {
		tex, text = append(tex, Name(m.States[i].Name)), append(text, m.States[i].Name)
	}
	return tex, text
}

// entry writes `letter[states] = value`. A value that is too long is named by what it depends on.
func entry(m *model.Model, names map[*expr.Node]string, letter string, value *expr.Node, states ...int) Formula {
	tex, text := stateNames(m, states)
	left := Formula{letter + "_{" + strings.Join(tex, ",") + "} = ", letter + "[" + strings.Join(text, ", ") + "] = "}
	if e := Unfold(m, names, value); e != nil {
		return Formula{left.TeX + TeX(e), left.Text + Text(e)}
	}
	const mostNames = 6
	variables := expr.Vars(value)
	phrase := "a long expression in "
	switch tex, text = stateNames(m, variables[:min(len(variables), mostNames)]); {
	case len(variables) == 0:
		phrase = "a long expression that holds no state"
	case len(variables) > mostNames:
		phrase, tex, text = fmt.Sprintf("a long expression in %d states", len(variables)), nil, nil
	}
	return Formula{left.TeX + Words(phrase) + strings.Join(tex, ", "), left.Text + phrase + strings.Join(text, ", ")}
}
