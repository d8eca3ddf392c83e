package link

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestASweepsValuesAreThoseThatOneWouldType(t *testing.T) {
	for text, want := range map[string][]float64{
		"0.1:0.7:7":     {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7},
		"0.2:-0.1:4":    {0.2, 0.1, 0, -0.1},
		"1e-3:10:5:log": {0.001, 0.01, 0.1, 1, 10},
		"1:2^-3:4:log":  {1, 0.5, 0.25, 0.125},
		"1/3:2/3:2":     {1.0 / 3, 2.0 / 3},
		"1e-9:3e-9:3e0": {1e-9, 2e-9, 3e-9},
	} {
		s, err := ParseSweep("T", text)
		if must(t, err); !slices.Equal(s.Values(), want) {
			t.Errorf("%s gave %v", text, s.Values())
		}
	}
}

func TestASweepsValuesAreEvenlySpaced(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		s := Sweep{"T", math.Exp(20 * random.NormFloat64()), math.Exp(20 * random.NormFloat64()), 2 + random.IntN(MaxSweep-1), random.IntN(2) == 0}
		for i, v := range s.Values() {
			share := float64(i) / float64(s.Count-1)
			want, scale := s.From*(1-share)+s.To*share, max(s.From, s.To)
			if s.Log {
				want = s.From * math.Pow(s.To/s.From, share)
				scale = want
			}
			if math.Abs(v-want) > 1e-12*scale {
				t.Fatalf("%v: value %d is %v, want %v", s, i, v, want)
			}
		}
	}
}

func TestASweepKeepsItsShortForm(t *testing.T) {
	d, err := Decode("#model=lorenz&set.rho=1&set.beta=2&sweep.rho=20:30:101&view.axis=log")
	must(t, err)
	if got := encoded(t, d); !strings.HasSuffix(got, "&set.rho=1&sweep.rho=20:30:101&view.axis=log&end") {
		t.Errorf("got %s", got)
	}
	if runs := d.Runs(); len(runs) != 101 || asJSON(t, runs[3]) != `{"label":"rho=20.3","model":"lorenz","set":{"beta":2,"rho":20.3}}` {
		t.Errorf("%d runs, with %s", len(runs), asJSON(t, runs[3]))
	}
	file, err := DecodeFile([]byte(`{"format": "ergolab-experiment", "version": 1, "experiment": {"model": "lorenz"},
		"sweep": {"parameter": "rho", "from": 2e1, "to": "30", "count": 101.0}}`))
	if must(t, err); *file.Sweep != *d.Sweep {
		t.Errorf("the file has %+v", file.Sweep)
	}
}

func TestBadSweeps(t *testing.T) {
	for keys, says := range map[string]string{
		"sweep=T":                           "sweep.NAME=",
		"sweep.=1:2:3":                      "names no parameter",
		"sweep.T=1:2":                       "FROM:TO:COUNT",
		"sweep.T=1:2:0.1":                   "not how far apart",
		"sweep.T=1:big:3":                   "big",
		"sweep.T=1:2:257":                   "2 to 256",
		"sweep.T=1:2:1":                     "2 to 256",
		"sweep.T=1:1:3":                     "empty",
		"sweep.T=-1e308:1e308:3":            "endless",
		"sweep.T=0:1:3:log":                 "positive",
		"sweep.T=1:2:3&sweep.k=1:2:3":       "one parameter",
		"sweep.T=1:2:3&run1.scheme=euler":   "both",
		"run1.sweep.T=1:2:3&run2.seed=3000": "no setting",
	} {
		_, err := Decode("#model=lorenz&" + keys)
		if refusal(t, err); !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v, want %q", keys, err, says)
		}
	}
	for sweep, says := range map[string]string{
		`"T=1:2:3"`:                    "an object",
		`{"parameter":"T","from":1}`:   "lacks",
		`{"parameter":"T","counts":1}`: `Did you mean "count"`,
	} {
		_, err := DecodeFile([]byte(`{"format": "ergolab-experiment", "version": 1, "experiment": {"model": "lorenz"}, "sweep": ` + sweep + "}"))
		if refusal(t, err); !strings.Contains(err.Error(), says) {
			t.Errorf("%s: got %v, want %q", sweep, err, says)
		}
	}
}
