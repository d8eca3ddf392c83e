package engine

import (
	"errors"
	"slices"
	"strings"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/model"
	"ergolab/engine/internal/typeset"
	"ergolab/internal/diag"
	"ergolab/internal/suggest"
	"ergolab/models"
)

// Description is a model as the lab read it. Fields named TeX, and Equations, Definitions
// and Conditions, hold LaTeX for maths mode. All the other strings are plain text.
type Description struct {
	// Name, Blurb and Note are those of a built-in model, and empty for a typed one.
	Name  string `json:"name,omitempty"`
	Blurb string `json:"blurb,omitempty"`
	Note  string `json:"note,omitempty"`
	Title string `json:"title"`
	// Language is the first version of the model language that accepts the text: 1 or 2.
	Language int `json:"language"`

	States      []StateInfo      `json:"states"`
	Parameters  []ParameterInfo  `json:"parameters"`
	Observables []ObservableInfo `json:"observables"`
	// Noises is the number of independent Brownian motions.
	Noises int `json:"noises"`

	// Equations, Definitions (named expressions and functions) and Conditions (walls,
	// correlations, the Lyapunov function, the cap) are the lines as the user wrote them.
	Equations   []string `json:"equations"`
	Definitions []string `json:"definitions"`
	Conditions  []string `json:"conditions"`

	// Reading is "ito" or "stratonovich": the sense in which the text was read.
	Reading string `json:"reading"`
	// Drift is b in Itô form, and Covariance the entries of σσᵀ, on or above the diagonal,
	// that are not zero. In a large model each list ends with a row that says what is left out.
	Drift      []Formula `json:"drift"`
	Covariance []Formula `json:"covariance"`
	// Events are the thresholds, jumps and reactions as they were understood. Equations has them as written.
	Events []Formula `json:"events,omitempty"`
	// Notices are doubts about a text that was accepted, such as a definition that nothing uses.
	Notices []diag.Problem `json:"notices,omitempty"`

	HasLyapunov    bool `json:"has_lyapunov"`
	HasCap         bool `json:"has_cap"`
	HasHamiltonian bool `json:"has_hamiltonian"`
}

// Formula is one line of mathematics, as LaTeX and as plain text.
type Formula = typeset.Formula

// StateInfo describes a state.
type StateInfo struct {
	Name     string  `json:"name"`
	TeX      string  `json:"tex"`
	Start    float64 `json:"start"`
	Angle    bool    `json:"angle,omitempty"`
	Positive bool    `json:"positive,omitempty"`
	// Whole marks a state that only events change, and that is always a whole number.
	Whole bool `json:"whole,omitempty"`
	// Low and High are reflecting walls.
	Low  *float64 `json:"low,omitempty"`
	High *float64 `json:"high,omitempty"`
}

// ParameterInfo describes a parameter and its slider.
type ParameterInfo struct {
	Name  string  `json:"name"`
	TeX   string  `json:"tex"`
	Value float64 `json:"value"`
	// Default is the value in the text, which Experiment.Set may have overridden.
	Default float64 `json:"default"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	// Integer marks a size or an index. Changing it changes the equations.
	Integer bool `json:"integer,omitempty"`
}

// ObservableInfo describes an observable.
type ObservableInfo struct {
	Name string `json:"name"`
	// TeX is the function that is averaged, such as x^{2} + y^{2}. For a question it is the
	// whole quantity that is asked for.
	TeX string `json:"tex"`
	// Question is "passage", "rate" and so on, or empty for a stationary mean.
	Question string `json:"question,omitempty"`
	// Exact is the value on the model's exact line.
	Exact *float64 `json:"exact,omitempty"`
}

// Describe reads an experiment's model, with its parameters, starting values, Lyapunov
// function and cap, and takes no step. Its error is an InputError.
func Describe(e Experiment) (Description, error) {
	reading, err := readModel(e)
	if err != nil {
		return Description{}, err
	}
	m := reading.Model
	parameters := map[string]bool{}
	d := Description{
		Title: m.Title, Language: m.Language, Noises: m.Noises, Reading: "ito", Parameters: []ParameterInfo{},
		HasLyapunov: m.Lyapunov != nil, HasCap: m.Cap != nil, HasHamiltonian: m.Hamiltonian != nil,
	}
	if entry, found := models.Find(strings.TrimSpace(e.Model)); found {
		d.Name, d.Blurb, d.Note = entry.Name, entry.Blurb, entry.Note
	}
	if m.Stratonovich {
		d.Reading = "stratonovich"
	}
	for i, p := range m.Params {
		parameters[p.Name] = true
		d.Parameters = append(d.Parameters, ParameterInfo{
			Name: p.Name, TeX: typeset.Name(p.Name), Value: p.Value, Default: reading.Defaults[i], Min: p.Min, Max: p.Max, Integer: p.Structural,
		})
	}
	d.States, d.Observables = describeStates(m), describeObservables(reading)
	written := typeset.Lines(reading.File, func(s *syntax.Symbol) bool { return parameters[s.Name] })
	d.Equations, d.Definitions, d.Conditions = written.Equations, written.Definitions, written.Conditions
	d.Drift, d.Covariance = typeset.Drift(m, reading.Names), typeset.Covariance(m, reading.Names, reading.Covariance)
	d.Events = typeset.Events(m, reading.Names)
	for _, notice := range m.Notices {
		d.Notices = append(d.Notices, notice.Problem)
	}
	return d, nil
}

// uniformValues returns the values of nodes that depend on parameters alone; nil stays nil.
func uniformValues(m *model.Model, nodes []*expr.Node) []*float64 {
	present := slices.DeleteFunc(slices.Clone(nodes), func(n *expr.Node) bool { return n == nil })
	numbers := expr.NewTape(present...).Eval(&expr.Point{Params: m.Values()})
	values := make([]*float64, len(nodes))
	for i, n := range nodes {
		if n != nil {
			values[i], numbers = &numbers[0], numbers[1:]
		}
	}
	return values
}

func describeStates(m *model.Model) []StateInfo {
	var nodes []*expr.Node
	for _, s := range m.States {
		nodes = append(nodes, s.Start, s.Low, s.High)
	}
	values := uniformValues(m, nodes)
	states := make([]StateInfo, len(m.States))
	for i, s := range m.States {
		own := values[3*i:]
		states[i] = StateInfo{Name: s.Name, TeX: typeset.Name(s.Name), Start: *own[0], Angle: s.Angle, Positive: s.Positive, Whole: s.Whole, Low: own[1], High: own[2]}
	}
	return states
}

func describeObservables(reading *lang.Reading) []ObservableInfo {
	m := reading.Model
	var exact []*expr.Node
	for _, o := range m.Observables {
		exact = append(exact, o.Exact)
	}
	observables := make([]ObservableInfo, len(exact))
	for i, value := range uniformValues(m, exact) {
		o, written := m.Observables[i], reading.Observed[i]
		if written == nil && o.Question == nil {
			written = typeset.Unfold(m, reading.Names, o.Value)
		}
		if observables[i] = (ObservableInfo{Name: o.Name, TeX: typeset.Name(o.Name), Exact: value}); written != nil {
			observables[i].TeX = typeset.Abridged(written)
		}
		if o.Question != nil {
			observables[i].Question = string(o.Question.Kind)
		}
	}
	return observables
}

// loadModel reads an experiment's model into a fresh graph, applying Set, Start, Lyapunov, and
// Cap if it is an expression.
func loadModel(e Experiment) (*model.Model, error) {
	reading, err := readModel(e)
	if err != nil {
		return nil, err
	}
	return reading.Model, nil
}

// capKeywords are the values of Experiment.Cap that are not expressions.
var capKeywords = []string{"model", "natural", "monotone", "hamiltonian", "scaled", "none"}

func readModel(e Experiment) (*lang.Reading, error) {
	text, err := modelText(e.Model)
	if err != nil {
		return nil, err
	}
	options := lang.Options{Set: e.Set, Start: e.Start, Lyapunov: e.Lyapunov}
	if !slices.Contains(capKeywords, e.Cap) {
		options.Cap = e.Cap
	}
	reading, err := lang.Read(text, options)
	if problems := (InputError{}); errors.As(err, &problems) {
		for i, p := range problems {
			if near := suggest.Closest(e.Cap, capKeywords); p.Setting == "cap" && near != "" {
				problems[i].Remedy, problems[i].Fixes = "Did you mean "+syntax.Quote(near)+"?", nil
			}
		}
	}
	return reading, err
}

// modelText returns the text of a built-in model, or else the text that it is given.
func modelText(given string) (string, error) {
	word := strings.TrimSpace(given)
	if entry, found := models.Find(word); found {
		return entry.Text, nil
	}
	if word == "" || len(word) > syntax.MaxName || strings.ContainsAny(word, "=#\n\r\t ") {
		return given, nil
	}
	var names []string
	for _, entry := range models.All() {
		names = append(names, entry.Name)
	}
	remedy := "The built-in models are " + strings.Join(names, ", ") + ". Or type equations, as in `dx = -x dt + dW`."
	if near := suggest.Closest(word, names); near != "" {
		remedy = "Did you mean " + syntax.Quote(near) + "?"
	}
	return "", InputError{{Code: "unknown-model", Setting: "model", Message: "There is no built-in model called " + syntax.Quote(word) + ".", Remedy: remedy}}
}
