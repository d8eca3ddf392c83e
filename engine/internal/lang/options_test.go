package lang

import (
	"math"
	"slices"
	"strings"
	"testing"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/models"
)

const tunable = `N = 3
σ_1 = 2 in [0, 4]
rate = 2*σ_1
dx[i] = -rate*x[i] dt + σ_1 dW[i] for i in 1..N
reflect x in [-9, 9]
lyapunov |x|^2 + 1
cap 1/V
`

func TestOverrides(t *testing.T) {
	m, err := Parse(tunable, Options{
		Set: map[string]float64{"sigma1": 5, "N": 2}, Start: map[string]float64{"x[1]": 1, "x₂": 3},
		Lyapunov: "V = x1^4 + 2", Cap: "V/drift2",
	})
	if err != nil {
		t.Fatal(err)
	}
	for query, want := range map[string]string{
		"parameters": "N# 2 in 1 10 σ_1 5 in 0 5", "start": "1 3", "b x2": "-30", "V": "3", "cap": "0.003",
	} {
		if got := answer(m, strings.Fields(query)); !agree(got, want) {
			t.Errorf("%s = %s, want %s", query, got, want)
		}
	}
}

func TestBadOverridesNameTheirSetting(t *testing.T) {
	for _, c := range []struct {
		options        Options
		setting, words string
	}{
		{Options{Set: map[string]float64{"n": 1}}, "set", "Did you mean `N`?"},
		{Options{Set: map[string]float64{"rate": 1}}, "set", "computed on line 3"},
		{Options{Set: map[string]float64{"x": 1}}, "set", "It is a state"},
		{Options{Set: map[string]float64{"σ1": 1, "sigma_1": 2}}, "set", "the same parameter"},
		{Options{Set: map[string]float64{"N": math.NaN()}}, "set", "finite"},
		{Options{Start: map[string]float64{"velocity": 1}}, "start", "x1, x2, x3"},
		{Options{Start: map[string]float64{"x1": 10}}, "start", "wall at 9"},
		{Options{Lyapunov: "1 + y^2"}, "lyapunov", "`y` is not defined"},
		{Options{Cap: "1\ndy = dW"}, "cap", "not defined"},
		{Options{Cap: " "}, "cap", "a value should follow"},
	} {
		_, err := Parse(tunable, c.options)
		if p := problemsOf(t, err)[0]; p.Setting != c.setting || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%+v: got %q for %q, want %q for %q", c.options, err, p.Setting, c.words, c.setting)
		}
	}
	_, err := Parse(tunable, Options{Lyapunov: "1 + y^2"})
	if p := problemsOf(t, err)[0]; p.From != 4 || p.To != 5 || p.Source != "1 + y^2" {
		t.Errorf("the place is %+v in %q, want the y of the setting's own text", p.Span, p.Source)
	}
}

func TestPlacesCountAsEditorsDo(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		text := "\ufeff# 𝜎" + end + end + "d𝑥 =\u00a0-oops dt"
		_, err := Parse(text, Options{})
		p := problemsOf(t, err)[0]
		if p.Line != 3 || p.Column != 7 || between(text, p.From, p.To) != "oops" || p.Source != "d𝑥 =\u00a0-oops dt" {
			t.Errorf("with %q: %+v in %q", end, p.Span, p.Source)
		}
	}
}

func TestInvisibleCharactersChangeNothing(t *testing.T) {
	const clean = "sigma = 1.5\ndx = (8/3 x - x^3) dt + sigma dW"
	want := fingerprint(mustParse(t, clean))
	texts := []string{strings.Join(strings.Split(clean, ""), "\u200b"), "\ufeff" + clean}
	for _, space := range []string{"\u00a0", "\u202f", "\u2009", "\u3000", "\t"} {
		texts = append(texts, strings.ReplaceAll(clean, " ", space))
	}
	for _, text := range texts {
		if got := fingerprint(mustParse(t, text)); got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}

func TestSourcesPointAtWhatCanBeUndefined(t *testing.T) {
	const text = "f(z) = diff(z*log(z), z)\ndu = (f(u) + 1/u + (u + 1)^1.5) dt + 2*sqrt(u) dW"
	m := mustParse(t, text)
	var found []string
	expr.Walk(append(m.Drift(), m.Coefficients()...), nil, func(n *expr.Node) {
		if span, known := m.Sources[n]; known {
			found = append(found, between(text, span.From, span.To))
		}
	})
	for _, want := range []string{"log(z)", "1/u", "(u + 1)^1.5", "sqrt(u)"} {
		if !slices.Contains(found, want) {
			t.Errorf("%q is not among the places %q", want, found)
		}
	}
}

// structure lists a model's graph, node by node.
func structure(m *model.Model) (nodes [][4]float64) {
	expr.Walk(append(m.Drift(), m.Coefficients()...), nil, func(n *expr.Node) {
		nodes = append(nodes, [4]float64{float64(n.ID), float64(n.Op), float64(n.Index), n.Value})
	})
	return nodes
}

func TestSlidersLeaveTheGraphAlone(t *testing.T) {
	texts := []string{"r = 0 in [-1, 1]\nstratonovich\ndx = y dW1; dy = dW2\ncorr(dW1, dW2) = r"}
	for _, entry := range models.All() {
		texts = append(texts, entry.Text)
	}
	for _, text := range texts {
		m := mustParse(t, text)
		for _, p := range m.Params {
			for _, end := range []float64{p.Min, p.Max} {
				moved, err := Parse(text, Options{Set: map[string]float64{p.Name: end}})
				if err != nil {
					t.Errorf("%s: the slider of %s reaches %v, which is refused: %v", m.Title, p.Name, end, err)
				} else if !p.Structural && !slices.Equal(structure(moved), structure(m)) {
					t.Errorf("%s: %s = %v changes the graph", m.Title, p.Name, end)
				}
			}
		}
	}
}

// printedEnergy is the Hamiltonian of the paper's second experiment, by Cramer's rule, with the
// mass matrix entry by entry. It also returns det M.
func printedEnergy(x []float64, k float64) (energy, determinant float64) {
	q, p := x[:3], x[3:]
	v2, v3 := -1.61*(0.375*q[1]+q[2]), -1.61*q[1]
	a, b, c := 1.3, 0.3+k*v2, k*v3
	d, e, f := 0.314+k*(v2*v2+2*v2), 0.0375+k*(v2*v3+v3), 0.1+k*v3*v3
	determinant = a*(d*f-e*e) - b*(b*f-e*c) + c*(b*e-d*c)
	kinetic := (d*f-e*e)*p[0]*p[0] + (a*f-c*c)*p[1]*p[1] + (a*d-b*b)*p[2]*p[2] +
		2*((c*e-b*f)*p[0]*p[1]+(b*e-c*d)*p[0]*p[2]+(b*c-a*e)*p[1]*p[2])
	return kinetic/determinant/2 + (1.3*q[0]*q[0]+0.154*q[1]*q[1]+0.196*q[2]*q[2])/2, determinant
}

func TestThreeDOFIsThePapers(t *testing.T) {
	entry, _ := models.Find("three-dof")
	m := mustParse(t, entry.Text)
	point := &expr.Point{Params: m.Values(), Vars: []float64{0.3, -0.2, 0.4, 0.1, -0.15, 0.05}}
	slope := func(i int) float64 {
		const h = 1e-6
		above, below := slices.Clone(point.Vars), slices.Clone(point.Vars)
		above[i] += h
		below[i] -= h
		high, _ := printedEnergy(above, 0.2)
		low, _ := printedEnergy(below, 0.2)
		return (high - low) / (2 * h)
	}
	want := []float64{slope(3), slope(4), slope(5), -slope(0) - 0.9965*slope(3), -slope(1), -slope(2)}
	for i, got := range expr.NewTape(m.Drift()...).Eval(point) {
		if math.Abs(got-want[i]) > 1e-7 {
			t.Errorf("the drift of %s is %v, want %v", m.States[i].Name, got, want[i])
		}
	}
	if len(m.Guards) != 1 || m.Guards[0].Subject != "the mass matrix M" {
		t.Fatalf("the guards are %+v", m.Guards)
	}
	point.Params[0] = 1 // k as printed: det M changes sign at q = (0, 0, 0.095)
	for _, q3 := range []float64{0.09, 0.1} {
		point.Vars = []float64{0, 0, q3, 0, 0, 0}
		_, determinant := printedEnergy(point.Vars, 1)
		if margin := slices.Min(expr.NewTape(m.Guards[0].Margins...).Eval(point)); (margin > 0) != (determinant > 0) || (margin > 0) != (q3 < 0.095) {
			t.Errorf("at q3 = %v the margin is %v and the determinant %v", q3, margin, determinant)
		}
	}
}
