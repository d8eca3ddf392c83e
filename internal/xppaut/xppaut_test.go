package xppaut_test

import (
	"errors"
	"flag"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ergolab/engine"
	"ergolab/internal/textfile"
	"ergolab/internal/xppaut"
	"ergolab/models"
)

var update = flag.Bool("update", false, "rewrite the translations in testdata")

func read(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func odeFiles(t testing.TB, folder string) []string {
	t.Helper()
	names, _ := filepath.Glob(filepath.Join(folder, "*.ode"))
	if names == nil {
		t.Fatalf("%s has no .ode files", folder)
	}
	return names
}

func translate(t *testing.T, text string) (xppaut.Translation, engine.Description) {
	t.Helper()
	translation, err := xppaut.Translate("", text)
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, text)
	}
	model, err := engine.Describe(engine.Experiment{Model: translation.Text})
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, translation.Text)
	}
	return translation, model
}

// The long tests step each of these beside XPPAUT itself.
func TestTranslations(t *testing.T) {
	for _, name := range odeFiles(t, "testdata") {
		t.Run(filepath.Base(name), func(t *testing.T) {
			translation, _ := translate(t, read(t, name))
			want := strings.TrimSuffix(name, ".ode") + ".sde"
			if *update {
				if err := os.WriteFile(want, []byte(translation.Text), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if translation.Text != read(t, want) {
				t.Errorf("got\n%s", translation.Text)
			}
			if !xppaut.Is("", read(t, name)) || xppaut.Is("", translation.Text) {
				t.Error("the file and its translation are not told apart")
			}
		})
	}
}

// formulas holds the values that XPPAUT 6.11b gives. The long tests ask it again.
var formulas = map[string]float64{
	"2^3^2": 64, "2**3": 8, "-2^2": -4, "(-2)^2": 4, "2*3>4": 0, "1+1<3": 2, "-1<0": 0, "3>2>1": 0, "1<2^2": 1, "2^2<3": 0,
	"(2*3)>4": 1, "2==2": 1, "2>=3": 0, "1<2&2<3": 1, "0&1|1": 1, "1|0+1": 2, "2*1&1": 1, "-1&1": 1, "not(0)*2": 2, "not(2)>1": 0,
	"8/4/2": 1, "8/(4/2)": 4, "8-(4-2)": 6, "-(1-3)*2": 4, "1/(-2*4)": -0.125, "1.e1+.5": 10.5, "1E-1": 0.1,
	"heav(0)": 1, "sign(0)": 0, "flr(-1.5)": -2, "mod(-1,3)": 2, "LOG(exp(2))": 2, "ln(1)": 0, "log10(100)": 2, "erfc(0)": 1,
	"atan2(1,0)/PI": 0.5, "max(1,-2)": 1, "if(0)then(1)else(2)^2": 4, "2*if(-3)then(3)else(2)+1": 7,
	"sum(1,3)of(i')^2": 36, "sum(3,1)of(i')": 0, "sum(0.6,2.6)of(i')": 3, "2*sum(-1,1)of(i'^2+1)": 10,
}

func TestFormulas(t *testing.T) {
	for formula, want := range formulas {
		_, model := translate(t, "x[1..2]'=0\nx[1..2](0)="+formula)
		if got := model.States[0].Start; math.Abs(got-want) > 1e-14 {
			t.Errorf("%s is %v, want %v", formula, got, want)
		}
	}
}

func TestCalculusAndNotes(t *testing.T) {
	for _, c := range []struct{ text, reading, note string }{
		{"w w\nx'=1-x+x*w", "stratonovich", "names no method, so XPPAUT uses Runge–Kutta"},
		{"w w\nx'=1-x+x*w\n@ METHOD=Euler", "ito", "asks for Euler's method"},
		{"w w\nx'=1-x+x*w\n@ meth=modeuler", "stratonovich", "modified Euler"},
		{"w w\nx'=1-x+x*w\n@ meth=cvode", "stratonovich", "never draws it"},
		{"w w\nx'=-x+w\n@ meth=backeul", "ito", "readings agree"},
		{"x'=1-x+x*normal(0,1)", "ito", "afresh at each stage"},
		{"w w\nx'=-x+s*w/2\npar s=0", "stratonovich", "The noise is switched off, since s = 0."},
		{"w w\nx'=-x+f(w)\nf(u)=a*u\na=sqrt(2*D)\npar d=0.", "stratonovich", "The noise is switched off, since d = 0."},
		{"x'=-x+normal(0,s)\npar s=0", "ito", "The noise is switched off, since s = 0."},
		{"w w,v\nx'=-x+s*w+v\npar s=0", "stratonovich", "Part of the noise is switched off, since s = 0."},
		{"x'=-x", "ito", "no noise"},
		{"x'=2*x>1", "ito", "Line 1: XPPAUT compares before"},
		{"x'=0\ny'=x^2^3", "ito", "Line 2: XPPAUT reads a^b^c"},
		{"x'=a\npar a=1/2", "ito", "Line 2: XPPAUT reads only a number here, so `1/2` is 1."},
		{"x'=a\npar a=5.0[2,10]", "ito", "reads `5.0[2,10]` as 5.02"},
		{"x'=a\na=b\nb=x", "ito", "Line 2: `b` is used before it is defined"},
		{"x'=1\nf=x+1\ny'=0\nglobal 0 t {y=f}", "ito", "Line 4: XPPAUT may not have evaluated `f`"},
		{"x'=1\nhello world", "ito", "Line 2: XPPAUT ignores this line"},
	} {
		translation, model := translate(t, c.text)
		if notes := strings.Join(translation.Notes, "\n"); model.Reading != c.reading || !strings.Contains(notes, c.note) {
			t.Errorf("%q is read as %s, with the notes\n%s", c.text, model.Reading, notes)
		}
	}
	if translation, _ := translate(t, "w w\nx'=a*x+(1+a)*w\npar a=0"); strings.Contains(translation.Text, "switched off") {
		t.Errorf("noise that is on is called off:\n%s", translation.Text)
	}
}

func TestFold(t *testing.T) {
	translation, _ := translate(t, "x'=1\ny'=-1\ninit y=.5\n@ fold=X,fold=y,tor_per=2")
	lab, err := engine.Open(t.Context(), engine.Experiment{Model: translation.Text, Scheme: "euler", H: 0.25, Steps: 21, Chains: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer lab.Close()
	if _, err := lab.Run(t.Context(), nil); err != nil || lab.Plots().State[0] != 1.25 || lab.Plots().State[1] != 1.25 {
		t.Errorf("at t = 5.25 the state is %v (%v)", lab.Plots().State, err)
	}
}

func TestRefusals(t *testing.T) {
	// The line at fault is the last, and follows these.
	const lines = "wiener w\npar a=1\ny'=-y\ng(u)=u*y\n"
	for text, want := range map[string]string{
		"x(t+1)=x/2":                       "a discrete map",
		"@ meth=discrete":                  "a discrete map",
		"x'=delay(x,1)":                    "a delay",
		"x(t)=int{exp(-t)#x}":              "a Volterra integral",
		"volt x=1":                         "a Volterra equation",
		"0=y-1":                            "an algebraic equation",
		"solv z=1":                         "an algebraic variable",
		"export {y} {a}":                   "a shared library",
		"special k=import(f.so,f,1,y)":     "a shared library",
		"special k=conv(even,9,2,w,y)":     "the special function `conv`",
		"table f data.tab":                 "a table from the file `data.tab`",
		"#include more.ode":                "an included file",
		"x'=besselj(0,x)":                  "the function `besselj`",
		"x'=tanh(w)":                       "noise inside the nonlinear function `tanh`",
		"f(u)=max(u,0)\nx'=f(a+w)":         "noise inside the nonlinear function `max`",
		"x'=w*w":                           "noise inside the nonlinear operation `*`",
		"x'=heav(ran(1)-.5)":               "noise inside the nonlinear function `heav`",
		"x'=f(x)\nf(u)=normal(0,u)":        "normal or ran in a function",
		"@ meth=gear\nx'=normal(0,1)":      "normal or ran under Gear's method",
		"x'=x*w\n@ meth=backeul":           "neither Itô's equation nor Stratonovich's",
		"x'=b\nb=c\nc=b":                   "defined in terms of itself",
		"x'=sum(0,1)of(sum(0,1)of(i'))":    "a sum inside a sum",
		"x'=sum(0,y)of(1)":                 "an end of a sum",
		"x'=shift(y,2)":                    "a shift of 2",
		"x[1..2]'=[j-3]^2":                 "a negative index",
		"x[1..2]'=[j*2-1]":                 "is not an index",
		"x'=mod(x,-1)":                     "negative period",
		"x'=f(1)\ntable f % 2 0 1 y*t":     "depends on variables",
		"global 0 y-1 {y=0}":               "a global of sign 0",
		"global 0 t {y=y+1}":               "from its own value",
		"global 1 y {arret=1}":             "`arret`",
		"global 1 y {y=ran(1);a=y}":        "a random value",
		"global 1 y {y=0;a=g(1)}":          "a call of `g`",
		"global 1 y {y=w}":                 "white noise in an assignment",
		"x'=q":                             "`q` is not defined",
		"par A=2":                          "already defined, on line 2",
		"x'=(1":                            "stops short",
		"x'=g(1,2)":                        "takes 1 argument",
		"x'=1e999":                         "too large",
		"x[0..10000]'=1":                   "limit of 10000 states",
		"x[0..100000]=1":                   "limit of 100000 values",
		"x[1..9999]'=sum(0,9999)of(x[j])":  "limit of 2000000 steps",
		"x'=" + strings.Repeat("(", 50):    "limit of 40 levels",
		"x'=" + strings.Repeat("b", 101):   "limit of 100 characters",
		"x'=" + strings.Repeat("1+", 3000): "limit of 4096 characters",
	} {
		_, err := xppaut.Translate("", lines+text)
		var problems engine.InputError
		if !errors.As(err, &problems) || !strings.Contains(err.Error(), want) || problems[0].Line != 5+strings.Count(text, "\n") {
			t.Errorf("%.60q gave %v, want %q on its last line", text, err, want)
		}
	}
}

func TestEveryFaultIsReported(t *testing.T) {
	_, err := xppaut.Translate("", "# é\ntable k k.tab\nw w\nx'=exp(k(1)+w)\ny'=k(y)\n")
	var problems engine.InputError
	if !errors.As(err, &problems) || len(problems) != 2 || problems[0].From != 4 || problems[0].To != 17 || problems[1].Line != 4 {
		t.Errorf("got %#v", err)
	}
}

func TestOwnModelsAreNotTakenForXPPAUT(t *testing.T) {
	texts := []string{"p = 1\nn = 2\ni = 3\ndx = -p*x dt", "p in R^2\ndp = -p dt", "f = @(x) -x\nx' = f(x)", "# par a=1\nx' = -x", "aux = 1\ndone = 2\nx' = aux*\ndone"}
	for _, entry := range models.All() {
		texts = append(texts, entry.Text)
	}
	for _, text := range texts {
		if xppaut.Is("model.sde", text) {
			t.Errorf("taken for XPPAUT:\n%s", text)
		}
	}
	for name, text := range map[string]string{"A.ODE": "x'=-x", "a": "x'=-x\n@dt=1", "b": "x'=-x\ndone\n", "c": "x[1..2]'=1\ninit x[1..2]=1"} {
		if !xppaut.Is(name, text) {
			t.Errorf("not taken for XPPAUT: %s", text)
		}
	}
}
