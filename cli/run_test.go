package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"ergolab/engine"
)

func TestEveryWayOfGivingAModelGivesTheSameBits(t *testing.T) {
	t.Chdir(t.TempDir())
	const flags = " --scheme adaptive --steps 2000 --gamma0 0.25 --seed 7 --set k=1.5"
	want := bits(t, ergolab(t, 0, "run - --json"+flags).result(t).Snapshot)

	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(strings.ReplaceAll(spring, "\n", "\r\n"))) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	writeText(t, "wide.sde", string(wide))
	writeText(t, "spring.ergolab.json", ergolab(t, 0, "link - --json"+flags).stdout)
	address := ergolab(t, 0, "link - --base https://example.org/lab/#old"+flags).stdout
	wantText(t, address, "https://example.org/lab/#v=1&text=")
	writeText(t, "link.txt", address)

	for _, args := range [][]string{
		{"run --json" + flags, "wide.sde"},
		{"run --json" + flags, spring},
		{"run --json --workers 2", "spring.ergolab.json"},
		{"run --json --workers 1", address},
		{"run --json", "link.txt"},
		{"run --seed=3 -seed 7 —steps 2×10^3 - --gamma0=2^-2 --set k=1,5 --scheme adaptive --json"},
	} {
		if got := bits(t, ergolab(t, 0, args[0], args[1:]...).result(t).Snapshot); got != want {
			t.Errorf("%q\ngave %s\nwant %s", args, got, want)
		}
	}
}

func TestJSONHasThePromisedFields(t *testing.T) {
	var got struct {
		Status      string
		Observables []map[string]any
		Chains      []map[string]any
		Warnings    []any
		Seconds     *float64
	}
	o := ergolab(t, 0, "run lorenz --steps 1000 --chains 3 --json")
	must(t, json.Unmarshal([]byte(o.stdout), &got))
	if got.Status != "done" || len(got.Chains) != 3 || got.Warnings == nil || got.Seconds == nil {
		t.Fatal(o.stdout)
	}
	wantText(t, fmt.Sprint(got.Observables[0], got.Chains[0]), "name:r2", "mean:", "low:", "high:", "reliable:", "capped:", "last_capped:", "diverged:false")
}

func TestTheTableSaysWhatItsNumbersMean(t *testing.T) {
	wantText(t, ergolab(t, 0, "run - --tolerance 2% --set k=2").stdout,
		"A spring", "auto, which chose", "gamma0=", "k=2", "95% interval", " 0.5 yes", "sampling error and the bias", "Exact values from")
	o := ergolab(t, 0, "run lorenz --steps 1e5 --h 0.1")
	wantText(t, o.stdout, "capped", "776.77", "sampling error only")
	wantText(t, o.stderr, "--h had no effect")
}

func TestAnExplosionIsShownAndSetsTheStatus(t *testing.T) {
	const run = "run lorenz --scheme euler --h 2^-4 --time 5 --chains 4"
	wantText(t, ergolab(t, 1, run).stdout, "diverged", "lost 4 of 4 chains", "Warning:")
	wantText(t, ergolab(t, 1, run+" --json").stdout, `"status": "diverged"`, `"mean": null`)
}

func TestAComparisonIsItsRunsSideBySide(t *testing.T) {
	address := ergolab(t, 0, "link lorenz --steps 3000 --compare gamma0=0,25,set.rho=20 --compare label=Euler,scheme=euler,h=2^-4").stdout
	wantText(t, ergolab(t, 1, "run", address).stdout, "gamma0=0.25, set.rho=20 r2", "Euler r2 -", "Warning: Euler:")

	all := ergolab(t, 1, "run --json", address).result(t)
	first := ergolab(t, 0, "run lorenz --steps 3000 --gamma0 0.25 --set rho=20 --json").result(t)
	second := ergolab(t, 1, "run --only 2 --json", address).result(t)
	if len(all.Compare) != 2 || bits(t, all.Snapshot) != bits(t, first.Snapshot) || bits(t, all.Compare[1].Snapshot) != bits(t, second.Snapshot) {
		t.Errorf("the comparison differs from its runs: %+v", all)
	}
}

func TestPartsMergeToTheSameBits(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, scheme := range []string{"adaptive", "auto"} {
		run := "run - --steps 20000 --chains 13 --scheme " + scheme
		wantText(t, ergolab(t, 0, run+" --part 1/3 --save a"+scheme).stderr, "chains 0 to 3 of 13")
		ergolab(t, 0, run+" --part 4:5 --save b"+scheme)
		ergolab(t, 0, run+" --part 5:13 --save c"+scheme)
		merged := ergolab(t, 0, fmt.Sprintf("merge c%s a%[1]s b%[1]s --json", scheme)).result(t)
		if got, want := bits(t, merged.Snapshot), bits(t, ergolab(t, 0, run+" --json").result(t).Snapshot); got != want {
			t.Errorf("merged %s\nwhole  %s", got, want)
		}
	}
	wantText(t, ergolab(t, 2, "merge aauto cauto").stderr, "No part holds")
	wantText(t, ergolab(t, 2, "merge aauto bauto bauto cauto").stderr, "bauto")
	wantText(t, ergolab(t, 2, "merge aauto badaptive cauto").stderr, "experiment")
	wantText(t, ergolab(t, 2, "merge aauto absent").stderr, "Cannot read absent")
}

func TestAResultFileIsNeverTakenForAnother(t *testing.T) {
	t.Chdir(t.TempDir())
	const run = "run lorenz --steps 1000 --chains 4"
	first := ergolab(t, 0, run+" --save kept --json").result(t)
	if again := ergolab(t, 0, "run --save kept --json").result(t); bits(t, again.Snapshot) != bits(t, first.Snapshot) {
		t.Errorf("the file gave %+v", again)
	}
	kept := readText(t, "kept")
	writeText(t, "notes", "my thesis")
	writeText(t, "cut", kept[:len(kept)/2])
	for flags, says := range map[string]string{
		" --save kept --seed 2":       "differs in seed",
		" --save kept --part 1/2":     "has the chains 0:4",
		" --save notes":               "notes: ",
		" --save cut":                 "cut: ",
		" --save absent/file":         "Cannot write",
		" --part 1/2":                 "Add --save FILE",
		" --save new --part 5/4":      "not a part of 4 chains",
		" --save new --part 2:2":      "not a part of 4 chains",
		" --save new --part half":     "second of four shares",
		" --save new --save-every 0":  "positive number",
		" --save new --compare p=0.5": "--only N",
	} {
		wantText(t, ergolab(t, 2, run+flags).stderr, says)
	}
	if files, _ := os.ReadDir("."); readText(t, "kept") != kept || readText(t, "notes") != "my thesis" || len(files) != 3 {
		t.Errorf("a refused run changed the directory: %v", files)
	}
}

func TestCheckTellsALyapunovFunctionFromThePapers(t *testing.T) {
	var report struct {
		engine.Report
		Model engine.Description
	}
	must(t, json.Unmarshal([]byte(ergolab(t, 0, "check lorenz --json").stdout), &report))
	// For V = ‖u‖² + 1, ⟨∇V, b⟩ has to be negative far out.
	x, y, z := report.Lyapunov.Witness["x"], report.Lyapunov.Witness["y"], report.Lyapunov.Witness["z"]
	if report.Lyapunov.Holds || x*10*(y-x)+y*(28*x-y-x*z)+z*(x*y-8.0/3*z) <= 0 || len(report.Model.Drift) != 3 {
		t.Errorf("got %+v", report)
	}
	wantText(t, ergolab(t, 0, "check lorenz").stdout, "Drift", "Noise covariance", "Itô", "FAILS")
	wantText(t, ergolab(t, 0, "check lorenz --json --lyapunov", "x^2 + y^2 + (z - 38)^2 + 1").stdout, `"lyapunov": { "holds": true`)
}

func TestThePrintedMassMatrixEndsTheRun(t *testing.T) {
	_, warnings, _ := strings.Cut(ergolab(t, 1, "run three-dof --set k=1").stdout, "Warning:")
	wantText(t, warnings, "mass matrix")
}

// tamedVariance finds the stationary variance of X' = X − hX/(1 + h|X|) + √(2h) U by iterating
// its transition density on a grid.
func tamedVariance(h float64) float64 {
	const cells, spacing = 161, 0.15
	at := func(i int) float64 { return float64(i-cells/2) * spacing }
	var mass [cells]float64
	mass[cells/2] = 1
	for range 100 {
		var next [cells]float64
		for i, m := range mass {
			centre := at(i) - h*at(i)/(1+h*math.Abs(at(i)))
			for j := range next {
				next[j] += m * spacing * math.Exp(-(at(j)-centre)*(at(j)-centre)/(4*h)) / math.Sqrt(4*math.Pi*h)
			}
		}
		mass = next
	}
	variance := 0.0
	for i, m := range mass {
		variance += m * at(i) * at(i)
	}
	return variance
}

func TestConstantStepSchemesHaveTheVarianceOfTheirRecursion(t *testing.T) {
	const h = 0.5
	for scheme, want := range map[string]float64{
		"euler":      1 / (1 - h/2),
		"implicit":   1 / (1 + h/2),
		"split-step": (1 + h) * (1 + h) / (1 + h/2),
		"tamed":      tamedVariance(h),
	} {
		o := ergolab(t, 0, "run - --h 0.5 --steps 1e5 --chains 16 --json --scheme "+scheme).result(t).Observables[0]
		if se := float64(o.High-o.Low) / 4; !(math.Abs(float64(o.Mean)-want) < 4*se && se < 0.01) {
			t.Errorf("%s: E x² = %v ± %v, want %v", scheme, o.Mean, se, want)
		}
	}
}

func TestTheCommandThatBeganARunUnderTheFirstAutoResumesIt(t *testing.T) {
	t.Chdir(t.TempDir())
	first := ergolab(t, 0, "run - --steps 2000 --scheme auto-1 --save old --json").result(t)
	if again := ergolab(t, 0, "run - --steps 2000 --save old --json").result(t); bits(t, again.Snapshot) != bits(t, first.Snapshot) {
		t.Errorf("it went on under %s", again.Settings.Scheme)
	}
	wantText(t, ergolab(t, 2, "run - --steps 2000 --scheme euler --save old").stderr, "differs in scheme")
}

func TestANumericalReferenceIsMarkedAndAnOmittedOneExplained(t *testing.T) {
	o := engine.Observable{Name: "m2"}
	r := result{Reference: &reference{"a grid", map[string]engine.Number{"m2": 1.23456789}, map[string]engine.Number{"m2": 0.002}, "The tail is too heavy."}}
	var out strings.Builder
	(&printer{to: &out}).references([]result{r, r})
	if want := "Reference values from a grid.\nThe tail is too heavy.\n"; r.exact(o) != "≈1.2346" || out.String() != want {
		t.Errorf("got %s and\n%s", r.exact(o), out.String())
	}
}
