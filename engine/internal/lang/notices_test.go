package lang

import (
	"strings"
	"testing"

	"ergolab/models"
)

func TestUnusedDefinitions(t *testing.T) {
	const neuron = "dv = (1.1 - v) dt + dW\n"
	for _, c := range []struct{ text, notices, mended string }{
		{neuron + "threshold = v > 1\nreset = 0\nrefractory = 0.005", "unused-event!", "when(-1) v=0 rest 0.005 holds v"},
		{neuron + "V_th = 2; V_reset = -1; t_ref = 3; a = 1 # last", "unused-event! unused", "when(-2) v=-1 rest 3 holds v"},
		{neuron + "θ = 2, v_r = 0.5\n", "unused-event!", "when(-2) v=0.5"},
		{neuron + "vpeak = 30; vreset = -65; observe above = v > vpeak", "unused-event!", "when(-30) v=-65"},
		{"dx = dW; dy = dW2; spike = y < -1; reset = 2", "unused-event!", "when(-1) y=2"},
		{"du = dW; Threshold = -2; Reset = 1", "unused-event!", "when(-2) u=1"},
		{neuron + "when v > 1: v = 0\ntau_ref = 2", "unused-event!", "when(-1) v=0 rest 2 holds v"},
		{neuron + "when v > 1: V = 0", "unused-state!", "when(-1) v=0"},
		{neuron + "when v > 1: v = 0, refractory = 2", "unused-state!", "when(-1) v=0 rest 2 holds v"},
		// The text does not say what the event would be.
		{neuron + "threshold = 1", "unused-event!", ""},
		{"dx = dW; dy = dW2; threshold = 1; reset = 0", "unused-event!", ""},
		{"dv[i] = dW[i] for i in 1..3\nthreshold = v > 1; reset = 0", "unused-event!", ""},
		// These are harmless.
		{neuron + "a = 1; K(z) = z; E = v^2/2", "unused", ""},
		{neuron + "theta = 1; T_ref = 300; preset = 1; up = v > 0", "unused", ""},
		{neuron + "threshold = 1; when v > 1: v = 0", "unused", ""},
		{neuron + "threshold = 1; observe p = v > threshold", "", ""},
		{neuron + "when v > 1: v = 0, last = t", "", ""},
	} {
		m := mustParse(t, c.text)
		if got := answer(m, []string{"notices"}); got != c.notices {
			t.Errorf("%s\nhas the notices %q, want %q", c.text, got, c.notices)
			continue
		}
		got := ""
		if len(m.Notices) > 0 && m.Notices[0].Fixes != nil {
			mended := mustParse(t, applied(c.text, m.Notices[0].Fixes[0]))
			if got = eventsOf(mended); strings.Contains(answer(mended, []string{"notices"}), "!") {
				t.Errorf("%s\nis still in doubt after its fix", c.text)
			}
		}
		if got != c.mended {
			t.Errorf("%s\nis mended to %q, want %q", c.text, got, c.mended)
		}
	}
}

func TestBuiltInModelsHaveNoNotices(t *testing.T) {
	for _, entry := range models.All() {
		if notices := mustParse(t, entry.Text).Notices; notices != nil {
			t.Errorf("%s: %v", entry.Name, notices)
		}
	}
}

func TestNoRemedySetsTheImaginaryUnit(t *testing.T) {
	for _, text := range []string{"dz = i*z dt", "dz = (1 + i) z dt", "g = 2i\ndz = g z dt", "dz = 1j*z dt", "dz = im*z dt", "dz = idW", "dz = iz dt", "z' = e^(i t)"} {
		_, err := Parse(text, Options{})
		p := problemsOf(t, err)[0]
		if !strings.Contains(p.Remedy, "in C") || strings.Contains(p.Remedy, "= 1") || len(p.Fixes) > 0 && strings.Contains(p.Fixes[0].Text, "= 1") {
			t.Errorf("%s: %s %v", text, p.Remedy, p.Fixes)
		}
	}
}
