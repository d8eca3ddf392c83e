package cli

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"
)

func TestEachRunOfASweepIsTheRunAtItsValue(t *testing.T) {
	const run = "run - --steps 2e4 --chains 4 --json "
	sweep := ergolab(t, 0, run+"--sweep k=0.5:0.7:3 --workers 3").result(t)
	if len(sweep.Compare) != 3 || sweep.Sweep.String() != "0.5:0.7:3" {
		t.Fatalf("got %d runs of %v", len(sweep.Compare), sweep.Sweep)
	}
	for i, value := range []string{"0.5", "0.6", "0.7"} {
		r, alone := sweep.Compare[i], ergolab(t, 0, run+"--set k="+value).result(t)
		if r.Label != "k="+value || bits(t, r.Snapshot) != bits(t, alone.Snapshot) {
			t.Errorf("%s gave\n%s\nand alone\n%s", r.Label, bits(t, r.Snapshot), bits(t, alone.Snapshot))
		}
		if o := r.Observables[0]; math.Abs(float64(o.Mean)-1/r.Settings.Set["k"]) > float64(o.High-o.Low) {
			t.Errorf("at %s the variance is %v, not 1/k", r.Label, o.Mean)
		}
	}
	if only := ergolab(t, 0, run+"--sweep k=0.5:0.7:3 --only 2").result(t); bits(t, only.Snapshot) != bits(t, sweep.Compare[1].Snapshot) {
		t.Error("--only 2 gave another run")
	}
}

func TestASweepGoesThroughALinkAndPrintsARowForEachValue(t *testing.T) {
	address := strings.TrimSpace(ergolab(t, 0, "link - --scheme euler --steps 3000 --sweep k=1:1e4:5:log").stdout)
	wantText(t, address, "&sweep.k=1:10000:5:log&end")
	printed := ergolab(t, 1, "run", address).stdout
	wantText(t, printed, "2 diverged, 3 done", "k m2 95% interval", " 10 0.1", " 10000 - - NO", "Warning: k=1000: ", "The like holds at 10000.")
}

func TestBadSweepsSayWhatToDo(t *testing.T) {
	for line, says := range map[string]string{
		"run - --sweep 1:2:3":                            "T=0.5:2.5:101",
		"run - --sweep k=1:2:0.1":                        "--sweep: \"0.1\" is not a count",
		"run - --sweep kk=1:2:3":                         "--sweep: The model has no parameter `kk`",
		"run - --sweep k=1:2:3 --sweep j=1:2:3":          "one parameter",
		"run - --sweep k=1:2:3 --set k=2":                "--set k: The sweep sets it",
		"run - --sweep k=1:2:3 --compare seed=2":         "--only N",
		"run - --sweep k=1:2:3 --save no/such/directory": "--only N",
		"run - --sweep k=1:2:3 --scheme eulr":            "Did you mean euler?",
		"link lorenz-96 --sweep N=4:5:3":                 "In the run N=4.5",
	} {
		wantText(t, ergolab(t, 2, line).stderr, says)
	}
}

func TestCtrlCEndsASweep(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	time.AfterFunc(100*time.Millisecond, interrupt)
	if o := runIn(ctx, Env{}, "run", "double-well", "--sweep", "T=1:2:256", "--steps", "1e12"); o.status != 130 {
		t.Errorf("%+v", o)
	}
}

func TestPlotsHoldTheDensity(t *testing.T) {
	wantText(t, ergolab(t, 2, "run - --plots").stderr, "Add --json")
	if strings.Contains(ergolab(t, 0, "run - --steps 100 --scheme euler --json").stdout, `"plots"`) {
		t.Error("plots were printed unasked")
	}
	for _, r := range ergolab(t, 0, "run - --steps 5e4 --scheme euler --sweep k=1:2:2 --json --plots").result(t).Compare {
		h, variance := r.Plots.Histograms[0], 0.0
		width := float64(h.X.High-h.X.Low) / float64(h.X.Bins)
		for i, density := range h.Density {
			x := float64(h.X.Low) + (float64(i)+0.5)*width
			variance += x * x * float64(density) * width
		}
		if o := r.Observables[0]; h.X.Name != "x" || math.Abs(variance-float64(o.Mean)) > float64(o.High-o.Low) {
			t.Errorf("%s: the histogram of %s has the variance %v, and the run %v", r.Label, h.X.Name, variance, o.Mean)
		}
	}
}
