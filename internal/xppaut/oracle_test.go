package xppaut_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ergolab/engine"
	"ergolab/internal/xppaut"
)

var long = os.Getenv("ERGOLAB_LONG") != ""

func needXPPAUT(t *testing.T) {
	if !long {
		t.Skip("a long test")
	}
	if _, err := exec.LookPath("xppaut"); err != nil {
		t.Fatal("this test needs the program xppaut, which Debian packages under that name")
	}
}

var ending = regexp.MustCompile(`(?ims)^d\w*\s*$.*`)

// runXPPAUT returns rows of t, the states and the aux, in single precision.
func runXPPAUT(t *testing.T, text, options string) (rows [][]float64) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "xppaut", "model.ode", "-silent", "-outfile", "out.dat")
	command.Dir = t.TempDir()
	text = regexp.MustCompile(`(?m)^set .*|,output=\S+`).ReplaceAllString(ending.ReplaceAllString(text, ""), "") // these name other outputs
	text += "\n@ trans=0,bound=1e30,maxstor=400000," + options + "\ndone\n"
	if err := os.WriteFile(filepath.Join(command.Dir, "model.ode"), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	log, _ := command.CombinedOutput() // it exits with 0 even when it fails
	out, err := os.ReadFile(filepath.Join(command.Dir, "out.dat"))
	if err != nil {
		t.Fatalf("xppaut wrote nothing:\n%s", log)
	}
	for line := range strings.Lines(string(out)) {
		var row []float64
		for _, field := range strings.Fields(line) {
			v, _ := strconv.ParseFloat(field, 64)
			row = append(row, v)
		}
		rows = append(rows, row)
	}
	return rows
}

func TestFormulasInXPPAUT(t *testing.T) {
	needXPPAUT(t)
	for formula, want := range formulas {
		if got := runXPPAUT(t, "x'=0\naux y="+formula, "total=0.1")[0][2]; math.Abs(got-want) > 1e-7 {
			t.Errorf("%s is %v in XPPAUT, not %v", formula, got, want)
		}
	}
}

func replace(text string, pairs ...string) string {
	for pair := range slices.Chunk(pairs, 2) {
		text = regexp.MustCompile(pair[0]).ReplaceAllString(text, pair[1])
	}
	return text
}

// TestStepsInXPPAUT takes Euler steps with the noise off, in our own files and in any folder that ERGOLAB_ODE names.
func TestStepsInXPPAUT(t *testing.T) {
	needXPPAUT(t)
	names := odeFiles(t, "testdata")
	if folder := os.Getenv("ERGOLAB_ODE"); folder != "" {
		names = append(names, odeFiles(t, folder)...)
	}
	for _, name := range names {
		t.Run(filepath.Base(name), func(t *testing.T) {
			text := replace(read(t, name), `(?im)^markov (\w+)`, "init $1=1\n$0") // state 0 is often at rest
			if _, err := xppaut.Translate("", text); err != nil {
				t.Skipf("refused: %v", err)
			}
			compareSteps(t, text)
		})
	}
}

func compareSteps(t *testing.T, text string) {
	translation, _ := translate(t, text)
	largest, typical := gaps(t, text, 1)
	if !strings.Contains(translation.Text, "\nwhen ") {
		t.Logf("the largest gap is %.1e", largest)
		if !(largest < 1e-6) { // XPPAUT prints single precision
			t.Fail()
		}
		return
	}
	// XPPAUT places a crossing within its step, and euler at the step's end. So the paths part by
	// O(h) at each event, and at a moment between the two resets by much more.
	_, finer := gaps(t, text, 32)
	t.Logf("the typical gap is %.1e, and %.1e with steps 32 times smaller", typical, finer)
	if !(finer < typical/10 && finer < 0.01) {
		t.Fail()
	}
}

// gaps compares 20 rows, each relative to its column's largest value, over 4,000 of the file's steps, each
// cut into parts. It returns the largest gap, and the largest of the columns' medians.
func gaps(t *testing.T, text string, parts int) (largest, typical float64) {
	const rows, stride = 20, 200
	translation, model := translate(t, text)
	h, _ := strconv.ParseFloat(regexp.MustCompile(`h = (\S+)`).FindStringSubmatch(translation.Notes[len(translation.Notes)-1])[1], 64)
	h = min(h, 0.05) / float64(parts) // a file for a stiff method has a dt that Euler's cannot take
	silent := replace(text, `(?im)^w\w* +(\w)`, "par $1", `(?i)normal\(([^,]*),`, "normal($1,0*", `(?m)^\{.*`, strings.Repeat("{0} ", 9))
	want := runXPPAUT(t, silent, fmt.Sprintf("meth=euler,nout=%d,njmp=%[1]d,dt=%v,total=%v", parts, h, h*float64(parts)*(rows*stride+1)))
	lab, err := engine.Open(t.Context(), engine.Experiment{
		Model:  replace(translation.Text, `\bxi_\w+(\[[^]]*\])?`, "0", `(?m)^at rate .*:`, "at rate 0:"),
		Scheme: "euler", H: h, Steps: int64(rows * stride * parts), Chains: 1, Estimator: "ensemble",
	})
	if err != nil {
		t.Fatal(err)
	}
	defer lab.Close()
	columns := columnsOf(text)
	scale := make([]float64, len(want[0]))
	for _, row := range want {
		for i, v := range row {
			scale[i] = max(scale[i], math.Abs(v), 1e-12)
		}
	}
	byColumn := map[string][]float64{}
	for row := stride; row <= rows*stride; row += stride {
		snapshot, err := lab.Step(t.Context(), int64(stride*parts))
		if err != nil {
			t.Fatal(err)
		}
		ours := map[string]engine.Number{}
		for _, o := range snapshot.Observables {
			ours["aux "+strings.ToLower(o.Name)] = o.Mean
		}
		for i, v := range lab.Plots().State {
			ours[strings.ToLower(model.States[i].Name)] = v
		}
		for i, column := range columns {
			got, found := ours[column]
			for _, respelt := range []string{column + "_a", replace(column, `\d+$`, "_all_$0")} {
				if !found {
					got, found = ours[respelt]
				}
			}
			if !found && strings.HasPrefix(column, "aux ") {
				continue // it is a clock or white noise
			}
			if !found {
				t.Fatalf("the translation has no %s", column)
			}
			byColumn[column] = append(byColumn[column], math.Abs(float64(got)-want[row][i+1])/scale[i+1])
		}
	}
	for _, all := range byColumn {
		slices.Sort(all)
		largest, typical = max(largest, slices.Max(all)), max(typical, all[rows/2])
	}
	return largest, typical
}

// columnsOf names XPPAUT's columns after t, independently of the reader under test.
func columnsOf(text string) (columns []string) {
	const name = `(\w+)(?:\[(\d+)\.\.(\d+)\])?`
	text = strings.ToLower(ending.ReplaceAllString(text, ""))
	text = regexp.MustCompile(`(?ms)^%\[\d+\.\.\d+\].*?^%`).ReplaceAllStringFunc(text, func(loop string) (unrolled string) {
		var first, last int
		_, _ = fmt.Sscanf(loop, "%%[%d..%d]", &first, &last)
		for j := first; j <= last; j++ {
			unrolled += strings.ReplaceAll(loop, "[j]", strconv.Itoa(j)) + "\n"
		}
		return unrolled
	})
	text = replace(text, `(?m)^d(\S+)/dt`, "$1'")
	for i, pattern := range []string{`(?m)^ *` + name + `'`, `(?m)^markov ` + name, `(?m)^au\w* ` + name} {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
			stem := []string{"", "", "aux "}[i] + match[1]
			first, err := strconv.Atoi(match[2])
			if err != nil {
				columns = append(columns, stem)
				continue
			}
			for last, _ := strconv.Atoi(match[3]); first <= last; first++ {
				columns = append(columns, stem+strconv.Itoa(first))
			}
		}
	}
	return columns
}

// TestMeansInXPPAUT compares the mean of `aux m` along one long run of XPPAUT's with ours, with the noise on.
func TestMeansInXPPAUT(t *testing.T) {
	needXPPAUT(t)
	for name, text := range map[string]string{
		"Itô":            "w w\nx'=1-x+0.5*x*w\naux m=x\n@ meth=euler",
		"Stratonovich":   "w w\nx'=1-x+0.5*x*w\naux m=x",
		"modified Euler": "w w\nx'=1-x+0.5*x*w\naux m=x\n@ meth=modeuler",
		"normal":         "x'=-x+normal(.5,8)\naux m=x^2\n@ meth=euler",
		"normal, Heun":   "x'=-x+normal(0,8)\naux m=x^2\n@ meth=modeuler",
		"normal, RK":     "x'=1-x+x*normal(0,8)\naux m=x^2",
		"ran":            "x'=-x+20*(ran(2)-1)\naux m=x^2\n@ meth=euler",
		"shared noise":   "f=normal(0,8)\nx[1..2]'=-x[j]+f+normal(0,8)\naux m=x1*x2\n@ meth=euler",
		"markov":         "markov z 3\n{0} {2} {0}\n{1} {0} {1+x}\n{.5} {1} {0}\nx'=(z==2)-x\naux m=x\n@ meth=euler",
		"global":         "w w\nv'=2-v-a+.1*w\na'=-a\nglobal 1 v-1 {v=0;a=a+ran(1)}\naux m=a\n@ meth=euler",
	} {
		t.Run(name, func(t *testing.T) {
			const batches = 40
			text += "\n@ dt=0.005"
			rows := runXPPAUT(t, text, "total=20000,nout=40")
			var sum, squares float64
			for batch := range slices.Chunk(rows[len(rows)%batches:], len(rows)/batches) {
				mean := 0.0
				for _, row := range batch {
					mean += row[len(row)-1] / float64(len(batch))
				}
				sum, squares = sum+mean, squares+mean*mean
			}
			want := sum / batches
			theirError := math.Sqrt((squares/batches - want*want) / (batches - 1))

			translation, _ := translate(t, text)
			lab, err := engine.Open(t.Context(), engine.Experiment{Model: translation.Text, Scheme: "euler", H: 0.005, Time: 5000, Chains: 16})
			if err != nil {
				t.Fatal(err)
			}
			defer lab.Close()
			snapshot, err := lab.Run(t.Context(), nil)
			if err != nil {
				t.Fatal(err)
			}
			o := snapshot.Observables[0]
			standardError := math.Hypot(theirError, float64(o.High-o.Low)/4)
			t.Logf("%.4f, and %.4f in XPPAUT, with a standard error of %.4f", o.Mean, want, standardError)
			if !(math.Abs(float64(o.Mean)-want) < 4*standardError) || standardError > 0.03*want {
				t.Error("the means differ")
			}
		})
	}
}
