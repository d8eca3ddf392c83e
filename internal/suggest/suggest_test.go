package suggest

import "testing"

func TestClosest(t *testing.T) {
	known := []string{"sigma", "steps", "seed", "gamma0", "h", "θ1"}
	for word, want := range map[string]string{
		"sigam": "sigma", "step": "steps", "gamma": "gamma0", "SEED": "seed", "H": "h", "θ2": "θ1",
		"x": "", "banana": "", "": "",
	} {
		if got := Closest(word, known); got != want {
			t.Errorf("Closest(%q) = %q, want %q", word, got, want)
		}
	}
}
