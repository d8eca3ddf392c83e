package lang

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/model"
	"ergolab/internal/diag"
)

// The files in testdata hold small models, separated by lines of ---.
//
// In testdata/meaning, a line `#? QUERY = VALUE` states a fact, worked by hand, about the model at
// its starting point; see answer. In testdata/refused, `#! CODE | PLACE | WORDS…` ends the line that
// must have that problem, and `#> MODEL` is the text after the first fix, with ; between lines.
// In testdata/same, each model must be the one before it, to the bit, unless a line of === divides them.

type chunk struct{ place, text string }

func chunks(t testing.TB, pattern, separator string) []chunk {
	paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
	if len(paths) == 0 {
		t.Fatalf("no files match %s", pattern)
	}
	var found []chunk
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		line := 1
		for text := range strings.SplitSeq(strings.ReplaceAll(string(data), "\r\n", "\n"), "\n"+separator+"\n") {
			found = append(found, chunk{fmt.Sprintf("%s:%d", filepath.Base(path), line), text})
			line += strings.Count(text, "\n") + 2
		}
	}
	return found
}

func mustParse(t testing.TB, text string) *model.Model {
	t.Helper()
	m, err := Parse(text, Options{})
	if err != nil {
		t.Fatalf("%.300s\nwas refused: %v", text, err)
	}
	return m
}

func problemsOf(t testing.TB, err error) diag.Problems {
	t.Helper()
	var problems diag.Problems
	if !errors.As(err, &problems) || len(problems) == 0 {
		t.Fatalf("got %v, want problems", err)
	}
	return problems
}

func startOf(m *model.Model) *expr.Point {
	p := &expr.Point{Params: m.Values(), Time: 2}
	for _, s := range m.States {
		p.Vars = append(p.Vars, expr.Eval(s.Start, p))
	}
	return p
}

func names[T any](items []T, name func(T) string) string {
	var all []string
	for _, item := range items {
		all = append(all, name(item))
	}
	return strings.Join(all, " ")
}

// answer looks a fact up in a model, at its starting point and t = 2.
func answer(m *model.Model, query []string) string {
	state := func(k int) int {
		return slices.IndexFunc(m.States, func(s model.State) bool { return s.Name == query[k] })
	}
	observable := func() model.Observable {
		return m.Observables[slices.IndexFunc(m.Observables, func(o model.Observable) bool { return o.Name == query[1] })]
	}
	value := func(n *expr.Node) string {
		if n == nil {
			return "none"
		}
		return fmt.Sprint(expr.Eval(n, startOf(m)))
	}
	switch query[0] {
	case "b":
		return value(m.States[state(1)].Drift)
	case "a":
		return value(m.Covariance(state(1), state(2)))
	case "start":
		return names(m.States, func(s model.State) string { return value(s.Start) })
	case "walls":
		return value(m.States[state(1)].Low) + " " + value(m.States[state(1)].High)
	case "f":
		return value(observable().Value)
	case "exact":
		return value(observable().Exact)
	case "V":
		return value(m.Lyapunov)
	case "cap":
		return value(m.Cap)
	case "H":
		return value(m.Hamiltonian.Energy)
	case "F":
		return names(m.Hamiltonian.Friction, func(row []*expr.Node) string { return names(row, value) })
	case "guards":
		return names(m.Guards, func(g model.Guard) string { return g.Subject + ": " + names(g.Margins, value) })
	case "states":
		return names(m.States, func(s model.State) string {
			return s.Name + map[bool]string{true: "°"}[s.Angle] + map[bool]string{true: "⁺"}[s.Positive]
		})
	case "observables":
		return names(m.Observables, func(o model.Observable) string { return o.Name })
	case "parameters":
		return names(m.Params, func(p model.Param) string {
			return fmt.Sprint(p.Name, map[bool]string{true: "#"}[p.Structural], " ", p.Value, " in ", p.Min, " ", p.Max)
		})
	case "events":
		return eventsOf(m)
	case "question":
		return questionOf(m, observable().Question)
	case "generator":
		return value(m.Generator(observable().Value))
	case "notices":
		return names(m.Notices, func(n model.Notice) string { return n.Code + map[bool]string{true: "!"}[n.Spoils] })
	case "kinds":
		return names(m.States, kindOf)
	case "language":
		return fmt.Sprint(m.Language)
	case "noises":
		return fmt.Sprint(m.Noises)
	case "stratonovich":
		return fmt.Sprint(m.Stratonovich)
	case "title":
		return m.Title
	}
	return "an unknown query"
}

// agree compares two lists of words, and numbers to nine digits.
func agree(got, want string) bool {
	return slices.EqualFunc(strings.Fields(got), strings.Fields(want), func(a, b string) bool {
		x, errX := strconv.ParseFloat(a, 64)
		y, errY := strconv.ParseFloat(b, 64)
		return a == b || errX == nil && errY == nil && math.Abs(x-y) <= 1e-9*max(math.Abs(y), 1e-3)
	})
}

func TestMeaning(t *testing.T) {
	for _, c := range chunks(t, "meaning/*.sde", "---") {
		t.Run(c.place, func(t *testing.T) {
			m := mustParse(t, c.text)
			facts := strings.Split(c.text, "#? ")[1:]
			if len(facts) == 0 {
				t.Error("the model states no fact")
			}
			for _, fact := range facts {
				fact, _, _ = strings.Cut(fact, "\n")
				query, want, _ := strings.Cut(fact, " =")
				if got := answer(m, strings.Fields(query)); !agree(got, want) {
					t.Errorf("%s = %s, want%s", query, got, want)
				}
			}
		})
	}
}

// The files that release 790bb32 had must stay in version 1 of the language, and the later ones need
// version 2, except where a model states its own.
func TestLanguageVersions(t *testing.T) {
	for _, c := range chunks(t, "meaning/*.sde", "---") {
		want := 1
		if strings.HasPrefix(c.place, "events") || strings.HasPrefix(c.place, "spellings") {
			want = 2
		}
		if got := mustParse(t, c.text).Language; got != want && !strings.Contains(c.text, "#? language") {
			t.Errorf("%s needs version %d, want %d", c.place, got, want)
		}
	}
}

// fingerprint holds every number of a model, to the bit, at a point with no special value.
func fingerprint(m *model.Model) string {
	nodes := slices.Concat(m.Drift(), m.Coefficients())
	var sources []int
	point := startOf(m)
	for i, s := range m.States {
		nodes = append(nodes, s.Start)
		point.Vars[i] = 0.7310585786 + 0.1192029220*float64(i)
		for _, term := range s.Noise {
			sources = append(sources, i, term.Source)
		}
	}
	for _, o := range m.Observables {
		nodes = append(nodes, o.Value)
	}
	return fmt.Sprint(expr.NewTape(nodes...).Eval(point), sources, m.Stratonovich, eventsOf(m))
}

func TestSpellingsAgree(t *testing.T) {
	for _, group := range chunks(t, "same/*.sde", "===") {
		t.Run(group.place, func(t *testing.T) {
			spellings := strings.Split(group.text, "\n---\n")
			want := fingerprint(mustParse(t, spellings[0]))
			for _, text := range spellings[1:] {
				if got := fingerprint(mustParse(t, text)); got != want {
					t.Errorf("%s\ngives %s,\n want %s", text, got, want)
				}
			}
		})
	}
}

func TestDottedCallsActOnEntries(t *testing.T) {
	for _, call := range []string{"sqrt.(A)", "np.sqrt(A)", "pow.(A, 0.5)", "exp.(log.(A)/2)"} {
		m := mustParse(t, simple+"A = [1, 4; 9, 16]\nobserve s = sum("+call+")")
		if got := answer(m, []string{"f", "s"}); !agree(got, "10") {
			t.Errorf("the entries of %s add up to %s, want 10", call, got)
		}
	}
}

func between(text string, from, to int) string {
	return string(utf16.Decode(utf16.Encode([]rune(text))[from:to]))
}

func applied(text string, fix diag.Fix) string {
	return between(text, 0, fix.From) + fix.Text + between(text, fix.To, len(utf16.Encode([]rune(text))))
}

// withoutComments joins the statements of a model into one line.
func withoutComments(text string) string {
	var lines []string
	for line := range strings.Lines(text) {
		if code, _, _ := strings.Cut(line, "#"); strings.TrimSpace(code) != "" {
			lines = append(lines, strings.TrimSpace(code))
		}
	}
	return strings.Join(lines, "; ")
}

func TestRefusals(t *testing.T) {
	for _, c := range chunks(t, "refused/*.sde", "---") {
		t.Run(c.place, func(t *testing.T) {
			_, err := Parse(c.text, Options{})
			problems := problemsOf(t, err)
			if expected := strings.Count(c.text, "#! "); len(problems) != expected {
				t.Fatalf("want %d problems, got:\n%v", expected, err)
			}
			rest := problems
			for i, line := range strings.Split(c.text, "\n") {
				for _, expectation := range strings.Split(line, "#! ")[1:] {
					checkProblem(t, c.text, rest[0], i+1, strings.Split(strings.TrimSpace(expectation), " | "))
					rest = rest[1:]
				}
				if want, found := strings.CutPrefix(line, "#> "); found {
					mended := applied(c.text, problems[0].Fixes[0])
					if mustParse(t, mended); withoutComments(mended) != want {
						t.Errorf("the fix gives %q, want %q", withoutComments(mended), want)
					}
				}
			}
		})
	}
}

func checkProblem(t *testing.T, text string, p diag.Problem, line int, want []string) {
	t.Helper()
	if place := between(text, p.From, p.To); p.Line != line || p.Code != want[0] || place != want[1] {
		t.Errorf("got %s at %q on line %d, want %s at %q on line %d: %s", p.Code, place, p.Line, want[0], want[1], line, p.Message)
	}
	for _, words := range want[2:] {
		if !strings.Contains(p.Message+" "+p.Remedy, words) {
			t.Errorf("%q does not mention %q", p.Message+" "+p.Remedy, words)
		}
	}
}
