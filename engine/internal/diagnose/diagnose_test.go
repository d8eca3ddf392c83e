package diagnose

import (
	"strings"
	"testing"

	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/scheme"
	"ergolab/engine/internal/sim"
)

// Each model loses its first chain under Euler's scheme.
func TestTheBlameGoesWhereItBelongs(t *testing.T) {
	for name, c := range map[string]struct {
		text       string
		start, h   float64
		code, says string
	}{
		"a long step":        {"dx = -x^3 dt + dW", 10, 0.1, "scheme-exploded", "not the solution"},
		"a true blow-up":     {"dx = (1 + x^2) dt + 0.01 dW", 0, 0.001, "blow-up", "t = 1.5"},
		"a step past an end": {"dx = (0.1*(1 - x) - 0.2*x + x*(1 - x)) dt + sqrt(max(x*(1 - x), 0)) dW", 0.5, 0.2, "scheme-exploded", "edge"},
		"a negative root":    {"dx = (0.1 - x) dt + sqrt(x) dW", 1, 0.1, "undefined", "`positive x`"},
		"a root of two ends": {"dx = (0.1 - x) dt + sqrt((1 - x)*(3 + x)) dW", 0.5, 0.5, "undefined", "max(…, 0)"},
	} {
		m, err := lang.Parse(c.text, lang.Options{})
		if err != nil {
			t.Fatal(err)
		}
		built, err := scheme.Build(m, scheme.Options{Method: scheme.Named("euler")})
		if err != nil {
			t.Fatal(err)
		}
		machine, plan := sim.NewMachine(built, 1, 1), &sim.Plan{Knobs: scheme.Knobs{Gamma0: c.h, Delay: 1}, Origin: []float64{c.start}}
		rows, err := machine.Visit(t.Context(), machine.NewGroup(sim.ForRun, 0, plan.Starts(0, 1)), plan.Knobs, []int64{20_000})
		if err != nil || !machine.Lost(rows[0], 0) {
			t.Fatalf("%s: not lost, or %v", name, err)
		}
		cause, err := Loss(t.Context(), machine, plan, 0, int64(*rows[0].At(0, machine.Layout.LostStep)))
		if err != nil || cause.Code != c.code || !strings.Contains(cause.Message, c.says) {
			t.Errorf("%s: got %+v, %v", name, cause, err)
		}
	}
}
