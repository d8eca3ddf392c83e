package pilot

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

func settled(t *testing.T, text string, origin ...float64) (*Pilot, Batch) {
	t.Helper()
	m, err := lang.Parse(text, lang.Options{})
	if err != nil {
		t.Fatal(err)
	}
	built, err := scheme.Build(m, scheme.Options{Method: scheme.Weak2, Caps: []scheme.Cap{scheme.Scaled}, ByStep: true, Levels: true})
	if err != nil {
		t.Fatal(err)
	}
	p := New(sim.NewMachine(built, 1, 1), origin)
	home, err := p.Settle(t.Context(), slices.Repeat([][]float64{origin}, HomeChains))
	if err != nil || !home.Alive {
		t.Fatalf("lost a chain, or %v", err)
	}
	return p, home
}

func TestSettlingFindsTheScalesInAnyUnits(t *testing.T) {
	for _, c := range []struct{ rate, spread, start float64 }{{1, 1, 0}, {1e9, 1e-12, 1e-9}, {1e-7, 1e5, -1e7}} {
		p, _ := settled(t, fmt.Sprintf("dx = -%g*x dt + %g*sqrt(2*%[1]g) dW", c.rate, c.spread), c.start)
		// Some 150 independent samples give a spread to 6%, and a centre to 0.08 spreads.
		if k := p.Knobs; math.Abs(k.Spread[0]/c.spread-1) > 0.3 || math.Abs(k.Centre[0]) > 0.4*c.spread || k.Gamma0*c.rate > 0.31 || k.Gamma0*c.rate < 0.15 {
			t.Errorf("%+v gave %+v", c, k)
		}
	}
}

func TestLightDampingShortensHeunsStep(t *testing.T) {
	h := Rates{Fastest: 1, Turning: 1, Contraction: 1e-3}.HeunStep()
	if fed := h * h * h / 8; fed > 0.05*1e-3 || fed < 0.03*1e-3 {
		t.Errorf("a step of %g feeds energy at the rate %g", h, fed)
	}
}

func TestScoutsKeepASignATotalAndTheSideOfAPole(t *testing.T) {
	for text, allowed := range map[string]func(x []float64) bool{
		"dx = x*(1 - x) dt + 0.3*x dW1\ndy = -y dt + dW2": func(x []float64) bool { return x[0] > 0 },
		"dx = (y - x) dt + dW\ndy = (x - y) dt - dW":      func(x []float64) bool { return math.Abs(x[0]+x[1]-3) < 1e-9 },
		"dx = (9/(x - y) - x) dt + dW1\ndy = -y dt + dW2": func(x []float64) bool { return x[0] > x[1] },
	} {
		p, home := settled(t, text, 2, 1)
		farthest := 0.0
		for _, x := range append(p.Scatter(home), p.Shifted(home, -16)) {
			if farthest = max(farthest, math.Abs(x[0])); !allowed(x) {
				t.Errorf("%q: a scout starts at %v", text, x)
			}
		}
		if farthest < 20 {
			t.Errorf("%q: no scout is further than %g", text, farthest)
		}
	}
}

func TestAZeroThatCancelsIsNoPole(t *testing.T) {
	for text, pole := range map[string]bool{"dx = (9/x - x) dt + dW": true, "dx = (sin(x)/x - x) dt + dW": false} {
		if p, _ := settled(t, text, 1); (p.Poles.Crossed([]float64{-1}) != nil) != pole {
			t.Errorf("%q: want %t", text, pole)
		}
	}
}
