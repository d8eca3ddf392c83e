package lang

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/typeset"
	"ergolab/internal/diag"
	"ergolab/models"
)

// corpus returns every model in the tests and the gallery, sound or not.
func corpus(t testing.TB) (texts []string) {
	for _, c := range chunks(t, "*/*.sde", "---") {
		texts = append(texts, strings.Split(c.text, "\n===\n")...)
	}
	for _, entry := range models.All() {
		texts = append(texts, entry.Text)
	}
	return texts
}

// reprinted returns a model's text with every right-hand side printed afresh.
func reprinted(text string, file *syntax.File, write func(*syntax.Expr) string) string {
	var bodies []*syntax.Expr
	for _, s := range file.Statements {
		if body := cmp.Or(s.Right, s.Body); body != nil && s.Role != syntax.Space && s.Role != syntax.Counter && !s.OnArrow {
			bodies = append(bodies, body)
		}
		for _, a := range s.Assignments {
			if a.Value.From > a.Target.From { // not x += 1
				bodies = append(bodies, a.Value)
			}
		}
	}
	slices.SortFunc(bodies, func(a, b *syntax.Expr) int { return cmp.Compare(b.From, a.From) })
	for _, body := range slices.CompactFunc(bodies, func(a, b *syntax.Expr) bool { return a.Range == b.Range }) { // a = b = c
		text = text[:body.From] + " " + write(body) + " " + text[body.To:]
	}
	return text
}

func checkPrintThenParse(t *testing.T, text string, reading *Reading) {
	t.Helper()
	printed := reprinted(text, reading.File, typeset.Text)
	again, err := Read(printed, Options{})
	if err != nil {
		t.Fatalf("%s\nprints as\n%s\nwhich is refused: %v", text, printed, err)
	}
	if got, want := fingerprint(again.Model), fingerprint(reading.Model); got != want {
		t.Fatalf("%s\nprints as\n%s\nwhich gives %s, not %s", text, printed, got, want)
	}
}

func TestCorpusSurvivesPrinting(t *testing.T) {
	for _, text := range corpus(t) {
		if reading, err := Read(text, Options{}); err == nil && !strings.Contains(text, "np.e") { // the model's own e hides it
			checkPrintThenParse(t, text, reading)
		}
	}
}

// randomFormula writes arithmetic with as few brackets, and as many spellings, as chance gives.
func randomFormula(r *rand.Rand, depth int) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	if depth == 0 {
		return pick("x", "y", "a", "σ", "t", "pi", "2", "0.5", "3", "1e-5", "2.5e9")
	}
	form := pick("_ + _", "_ - _", "_*_", "_/_", "-_", "(_)", "(_)(_)", "(_)^2", "(_)**-3", "a^(_)", "sin(_)", "exp(-|_|)", "√(1 + (_)²)", `\frac{_}{_}`, "atan2(_, _)")
	for strings.Contains(form, "_") {
		form = strings.Replace(form, "_", randomFormula(r, r.IntN(depth)), 1)
	}
	return form
}

// near compares two values of one formula that may have been rounded differently.
func near(a, b, tolerance float64) bool {
	return !finite(a) || !finite(b) || max(a-b, b-a) <= tolerance*max(a, -a, 1)
}

func TestPrintThenParse(t *testing.T) {
	r, sound := rand.New(rand.NewPCG(1, 2)), 0
	for range 1000 {
		const preamble = "a = 1.5; σ = 0.75; x(0) = 0.3; y(0) = 1.7; dy = dW2\n"
		text := preamble + fmt.Sprintf("dx = (%s) dt + (%s) dW1", randomFormula(r, 4), randomFormula(r, 2))
		reading, err := Read(text, Options{})
		if err != nil {
			continue // it is ambiguous, or divides by zero
		}
		sound++
		checkPrintThenParse(t, text, reading)
		drift := func(text string) float64 {
			v, _ := strconv.ParseFloat(answer(mustParse(t, text), []string{"b", "x"}), 64)
			return v
		}
		// The LaTeX and the echo of the drift are for reading, and may round differently.
		others := []string{strings.ReplaceAll(reprinted(text, reading.File, typeset.TeX), `\ln`, "log")}
		if echo := typeset.Unfold(reading.Model, nil, reading.Model.States[1].Drift); echo != nil && !strings.Contains(text, "e9") && !strings.Contains(text, "e-5") {
			others = append(others, preamble+"dx = ("+typeset.Text(echo)+") dt")
		}
		for _, other := range others {
			if got, want := drift(other), drift(text); !near(got, want, 1e-4) && !strings.Contains(text, "e9") {
				t.Errorf("%s\nhas the drift %v, and is shown as\n%s\nwhich has %v", text, want, other, got)
			}
		}
	}
	if sound < 700 {
		t.Errorf("only %d of the random models were accepted", sound)
	}
}

// FuzzParse checks that any text gives either a well-formed model or well-formed problems.
func FuzzParse(f *testing.F) {
	for _, text := range corpus(f) {
		f.Add(withoutComments(text), "")
	}
	f.Add(simple+"lyapunov x^2 + 1", "2*V/max(drift2, 1)")
	f.Fuzz(checkAnyText)
}

// TestSplicedModels cuts and joins models between their words, which reaches further into the
// language than changing bytes does.
func TestSplicedModels(t *testing.T) {
	var texts [][]string
	for _, text := range corpus(t) {
		var words []string
		for _, r := range withoutComments(text) {
			if last := len(words) - 1; last >= 0 && unicode.IsLetter(r) && unicode.IsLetter([]rune(words[last])[0]) {
				words[last] += string(r)
			} else {
				words = append(words, string(r))
			}
		}
		texts = append(texts, words)
	}
	r := rand.New(rand.NewPCG(*spliceSeed, 4))
	for range *splices {
		words := slices.Clone(texts[r.IntN(len(texts))])
		for range 1 + r.IntN(2) {
			other := texts[r.IntN(len(texts))]
			at, from := r.IntN(len(words)+1), r.IntN(len(other))
			words = slices.Replace(words, at, min(at+r.IntN(3), len(words)), other[from:min(from+r.IntN(1+r.IntN(12)), len(other))]...)
		}
		checkAnyText(t, strings.ReplaceAll(strings.Join(words, ""), "; ", []string{"; ", "\n"}[r.IntN(2)]), "")
	}
}

var (
	splices    = flag.Int("splices", 3000, "how many spliced models to try")
	spliceSeed = flag.Uint64("splice-seed", 3, "the seed of the spliced models")
)

func checkAnyText(t *testing.T, text, stepCap string) {
	defer func() {
		if r := recover(); r != nil || t.Failed() {
			t.Fatalf("with the text %q: %v\n%s", text, r, debug.Stack())
		}
	}()
	reading, err := Read(text, Options{Cap: stepCap})
	if err != nil {
		checkProblems(t, err, map[string]string{"": text, "cap": stepCap})
		return
	}
	m := reading.Model
	if len(m.States) == 0 || len(m.Observables) == 0 {
		t.Fatal("the model has no state, or no observable")
	}
	roots := slices.Concat(m.Drift(), m.Coefficients())
	for _, o := range m.Observables {
		roots = append(roots, o.Value)
	}
	certain, drawn := eventNodes(m)
	if roots = append(roots, certain...); slices.ContainsFunc(roots, func(n *expr.Node) bool { return n.Depends&expr.OnNoise != 0 }) {
		t.Fatal("a draw stands outside an event's changes")
	}
	if variables := expr.Vars(append(roots, drawn...)...); len(variables) > 0 && slices.Max(variables) >= len(m.States) {
		t.Fatal("a variable is not a state")
	}
	m.Columns()
	for _, notice := range m.Notices {
		checkProblems(t, diag.Problems{notice.Problem}, map[string]string{"": text})
	}
	if again, _ := Parse(text, Options{Cap: stepCap}); !slices.Equal(structure(again), structure(m)) && !strings.Contains(fingerprint(m), "NaN") {
		t.Fatal("one text gave two graphs")
	}
	typeset.Lines(reading.File, func(*syntax.Symbol) bool { return false })
	typeset.Drift(m, reading.Names)
	typeset.Events(m, reading.Names)
	typeset.Covariance(m, reading.Names, reading.Covariance)
	for _, written := range reading.Observed {
		if written != nil {
			typeset.Abridged(written)
		}
	}
}

func checkProblems(t *testing.T, err error, texts map[string]string) {
	t.Helper()
	for _, p := range problemsOf(t, err) {
		length := len(utf16.Encode([]rune(texts[p.Setting])))
		inside := p.From >= 0 && p.From <= p.To && p.To <= length
		for _, fix := range p.Fixes {
			inside = inside && fix.From >= 0 && fix.From <= fix.To && fix.To <= length
		}
		if p.Code == "" || p.Message == "" || p.Remedy == "" || !inside || !utf8.ValidString(p.Message+p.Remedy) {
			t.Fatalf("a malformed problem: %+v", p)
		}
	}
}
