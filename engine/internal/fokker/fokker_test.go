package fokker

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/expr"
	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/numeric"
	"ergolab/models"
)

// parse reads a built-in model, or text with | between its lines.
func parse(t testing.TB, text string) (s *numeric.System, states []int) {
	t.Helper()
	if entry, found := models.Find(text); found {
		text = entry.Text
	}
	m, err := lang.Parse(strings.ReplaceAll(text, " | ", "\n"), lang.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return numeric.Freeze(m), []int{0, 1}[:len(m.States)]
}

func solveText(t testing.TB, text string) (*Law, error) {
	t.Helper()
	s, states := parse(t, text)
	var functions []*expr.Node
	for _, o := range s.Observables {
		functions = append(functions, o.Value)
	}
	return Solve(t.Context(), s, states, functions)
}

// gibbs returns the mean of f under the density exp(−energy), by the midpoint rule on [−4, 4].
func gibbs(energy, f func(x float64) float64) float64 {
	sum, total := 0.0, 0.0
	for i := range 80_000 {
		x := (float64(i)+0.5)/10_000 - 4
		sum, total = sum+f(x)*math.Exp(-energy(x)), total+math.Exp(-energy(x))
	}
	return sum / total
}

func positive(x float64) float64 { return max(math.Copysign(1, x), 0) }

// rotated has the law exp(−U) whatever the rotation, which carries a current along its contours.
func rotated(u string, rotation float64) string {
	return fmt.Sprintf("U = %s | dx = (-diff(U, x) + %g*diff(U, y)) dt + sqrt(2) dW1 | dy = (-diff(U, y) - %[2]g*diff(U, x)) dt + sqrt(2) dW2", u, rotation)
}

func TestMeans(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       float64
		long       bool
	}{
		{"a tail, with a rotation", "dx = (-x + 3*y) dt + dW1 | dy = (-y - 3*x) dt + dW2 | observe x > 1", math.Erfc(1) / 2, false},
		{"wells 40 kT deep, with a rotation", rotated("40*(x^2 - 1)^2 + 0.5*x + 4*(y - x/2)^2", 1) + " | x(0) = 1 | observe x > 0",
			gibbs(func(x float64) float64 { return 40*(x*x-1)*(x*x-1) + x/2 }, positive), false},
		{"van der Pol, for which d(xv) gives E x² = E v²", "dx = v dt | dv = ((1 - x^2)*v - x) dt + 0.7 dW | observe 1 + x^2 - v^2", 1, false},
		{"an angle with a flux", "phi' = w | w' = 0.5 - 0.4*w - sin(phi) + 0.6*xi | angle phi | observe 0.4*w + sin(phi)", 0.5, true},
		{"correlated noise at a wall", "dx = -x dt + dW1 | dy = (1 - y) dt + 0.8 dW1 + 0.6 dW2 | reflect x in [0, 1] | observe y^2", 1.5, false},
		{"one noise for both states", "dx = (y - x) dt + dW | dy = -3*y dt + dW | observe x*y", 7.0 / 24, true},
		{"populations that are not declared positive", "dx = x*(1 - x - y/2) dt + 0.4*x dW1 | dy = y*(x - 0.3 - y/5) dt + 0.3*y dW2 | x(0) = 1, y(0) = 1 | observe x + y/2", 0.92, true},
		{"square-root noise that touches 0", "dv = 2*(0.04 - v) dt + 0.5*sqrt(v) dW1 | dx = -x dt + sqrt(v) dW2 | positive v | v(0) = 0.04 | observe x^2", 0.02, true},
		{"deep wells with noise in one state", "dx = v dt | dv = (x - x^3 + 0.02 - v/2) dt + sqrt(0.02) dW | observe x > 0",
			gibbs(func(x float64) float64 { return 50 * (x*x*x*x/4 - x*x/2 - x/50) }, positive), true},
		{"a deep well behind a filter", "dx = (-80*x*(x^2 - 1) - 0.6) dt + sqrt(2) dW | dy = 2*(x - y) dt | x(0) = 1 | observe y",
			gibbs(func(x float64) float64 { return 20*(x*x-1)*(x*x-1) + 0.6*x }, func(x float64) float64 { return x }), true},
		{"a filter that is never below 0", "dx = -x dt + dW | dy = (x^2 - y) dt | observe y", 0.5, true},
		{"a far well that outweighs the near one", "U = x^2/2 - 90*exp(-(x - 12)^2) | dx = -diff(U, x) dt + sqrt(2) dW1 | dy = (x - y) dt + dW2 | observe y",
			12 + gibbs(func(x float64) float64 { return 12*x + x*x/2 - 90*math.Exp(-x*x) }, func(x float64) float64 { return x }), true},
		{"weak damping", "dx = v dt | dv = (x - x^3 - 0.05*v) dt + 0.1 dW | observe v^2", 0.1, true},
		{"SI units", "dx = v dt | dv = (-1e12*x - 1e5*v - 1e30*x^3) dt + 0.3 dW | observe v^2", 4.5e-7, true},
		{"a share between 0 and 1", "dx = (0.3*(1 - x) - 0.2*x) dt + sqrt(x*(1 - x)) dW | x(0) = 0.5 | observe x", 0.6, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.long && os.Getenv("ERGOLAB_LONG") == "" {
				t.Skip("needs ERGOLAB_LONG")
			}
			law, err := solveText(t, strings.Replace(c.text, "observe ", "observe f = ", 1))
			if err != nil {
				t.Fatal(err)
			}
			m, size := law.Means[0], math.Abs(c.want)
			if m.Refusal != "" || !(math.Abs(m.Value-c.want) <= min(2*m.Error+1e-4*size, Tolerance*size)) {
				t.Errorf("got %+v, want %g", m, c.want)
			}
			t.Logf("off by %.1g of it, with %.1g estimated", m.Value/c.want-1, m.Error/size)
		})
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]Refusal{
		"dx = -x dt": errNoNoise,
		"dx = x*(1 - x) dt + 0.3*x dW1 | dy = (x - y) dt + dW2": errStuck,
		"dx = dW":                                                                   errNoLaw,
		"dx = -0.1*x dt + x dW | x(0) = 1":                                          errNoLaw,
		"dx = -x dt + dW | dy = x dt - dW":                                          errDegenerate,
		"dx = x*(2 - x) dt + 0.05*sqrt(x) dW | x(0) = 2":                            errAbsorbed,
		"dx = (x^2 - 4) dt + 0.7 dW1 | dy = (x - y) dt + dW2 | x(0) = -2":           errNoLaw,
		"dx = v dt | dv = (-20*(exp(-x) - exp(-2*x)) - v) dt + dW":                  errNoLaw,
		"dx = v dt | dv = -v dt + dW | reflect x in [0, 1]":                         errSticky,
		"dx = (x - x^3 + 0.1*sin(y)) dt | dy = -y dt + dW | x(0) = 1":               errWells,
		"dx = (-x + 200/(1 + (200*(x - 2))^2)^2) dt + sqrt(2) dW | dy = (x - y) dt": errThin,
		"dx = -2*x/(1 + x^2) dt + dW | observe m = x^4":                             errTail,
	} {
		law, err := solveText(t, text)
		if err == nil {
			err = law.Means[0].Refusal
		}
		if !errors.Is(err, want) {
			t.Errorf("%s: got %q, want %q", text, err, want)
		}
	}
}

func TestASmallFarBasinIsFound(t *testing.T) {
	e := newEquation(parse(t, rotated("x^2/2 + y^2/2 - 60*exp(-4*(x - 6)^2 - 4*(y + 7)^2)", 0.3)))
	haunts, err := e.survey(t.Context(), nil)
	if !slices.ContainsFunc(haunts, func(h []vector) bool { return math.Hypot(h[0][0]-6, h[0][1]+7) < 0.5 }) {
		t.Errorf("no scout settled in it (%v)", err)
	}
}

func TestOrder(t *testing.T) {
	for _, c := range []struct {
		text   string
		energy func(x, y float64) float64
		order  float64
	}{
		{rotated("x^4/4 + (y - x/2)^2", 2), func(x, y float64) float64 { return x*x*x*x/4 + (y-x/2)*(y-x/2) }, 4},
		{"dx = v dt | dv = (-x^3 - v) dt + sqrt(2) dW", func(x, v float64) float64 { return x*x*x*x/4 + v*v/2 }, 3},
	} {
		e := newEquation(parse(t, c.text))
		var misses []float64
		for _, cells := range []int{40, 80} {
			g := grid{
				newAxis(e.charts[0], numeric.Interval{Low: -3.2, High: 3.2}, 0, 1e4, cells),
				newAxis(e.charts[1], numeric.Interval{Low: -6.5, High: 6.5}, 0, 1e4, cells),
			}
			s, err := e.solve(t.Context(), g, vector{}, [][]vector{{{}}})
			if err != nil {
				t.Fatal(err)
			}
			want := make([]float64, g.size())
			for i := range want {
				y := g.y(g.middle(i))
				want[i] = math.Exp(-c.energy(y[0], y[1]))
			}
			floats.Scale(1/floats.Sum(want), want)
			misses = append(misses, floats.Distance(s.p, want, 1))
		}
		if order := math.Log2(misses[0] / misses[1]); !(order > c.order-0.25) {
			t.Errorf("%s: errors of %.2g give order %.2f, want %g", c.text, misses, order, c.order)
		} else {
			t.Logf("%s: errors of %.2g give order %.2f", c.text, misses, order)
		}
	}
}

func TestCurrentDensityAndRateOfARotation(t *testing.T) {
	law, err := solveText(t, "dx = (-x + 3*y) dt + dW1 | dy = (-y - 3*x) dt + dW2")
	if err != nil {
		t.Fatal(err)
	}
	p := math.Exp(-0.25-0.64) / math.Pi
	if j, _ := law.Current([2]float64{0.5, -0.8}); math.Hypot(j[0]+3*0.8*p, j[1]+3*0.5*p) > 1e-3*p {
		t.Errorf("the current is %g, want (%g, %g)", j, -3*0.8*p, -3*0.5*p)
	}
	got := law.Binned([]exact.Axis{{State: 1, Low: 0, High: 1, Bins: 2}, {State: 0, Low: -1, High: 9, Bins: 1}})
	if want := (math.Erf(1) - math.Erf(0.5)) * (1 + math.Erf(1)) / 4 / 5; math.Abs(got[1]/want-1) > 1e-3 {
		t.Errorf("the bin has %g, want %g", got[1], want)
	}
	if rate, frequency, err := law.Relaxation(t.Context()); err != nil || math.Hypot(rate-1, frequency-3) > 3e-3 {
		t.Errorf("it relaxes at %g, turning at %g (%v); want 1 and 3", rate, frequency, err)
	}
}

func TestRelaxationOverAHighBarrierIsKramers(t *testing.T) {
	law, err := solveText(t, "dx = (x - x^3) dt + sqrt(2*0.0025) dW")
	if err != nil {
		t.Fatal(err)
	}
	want := math.Sqrt2 / math.Pi * math.Exp(-100) * (1 - 1.5*0.0025) // with its first correction
	if rate, _, err := law.Relaxation(t.Context()); err != nil || math.Abs(rate/want-1) > 2e-3 {
		t.Errorf("got %g (%v), want %g", rate, err, want)
	}
}

func TestDensityAtTimeT(t *testing.T) {
	// In both, x is Gaussian about 2 exp(−t) cos(ωt), with variance (1 − exp(−2t))/2.
	for omega, text := range []string{"dx = -x dt + dW", "dx = (y - x) dt + dW1 | dy = (-y - x) dt + dW2"} {
		s, states := parse(t, text)
		view, seen := exact.Axis{Low: -3, High: 4, Bins: 70}, 0
		asked := Transient{From: [2]float64{2}, Region: [2]numeric.Interval{{Low: -3, High: 4}, {Low: -3.5, High: 3}}, Interval: 0.05, Frames: 30}
		err := Evolve(t.Context(), s, states, asked, func(frame int, d *Density) {
			time, miss := 0.05*float64(frame), 0.0
			below := func(bin int) float64 {
				return math.Erf((float64(bin)/10-3-2*math.Exp(-time)*math.Cos(float64(omega)*time))/math.Sqrt(1-math.Exp(-2*time))) / 2
			}
			for bin, p := range d.Binned([]exact.Axis{view}) {
				miss += math.Abs(p/10 - below(bin+1) + below(bin))
			}
			if seen++; miss > 0.01 {
				t.Errorf("%s: at t = %g the density is off by %.3f of its mass", text, time, miss)
			}
		})
		if err != nil || seen < 24 {
			t.Errorf("%s: %d frames (%v)", text, seen, err)
		}
	}
}
