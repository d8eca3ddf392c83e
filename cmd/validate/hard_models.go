package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
)

// A hard model is a Gibbs law of one state X, whose means are a quadrature away, written so that no
// program is likely to see that. Its truth is NaN if there is no plain answer.
type hardModel struct {
	kind, disguise, text string
	truth                float64
}

// gibbs is the law with density exp(−U), and a function F of X.
type gibbs struct {
	potential, observable string
	u, f                  func(x float64) float64
	low, high, start      float64
	// none says that F has no mean, or that there is no law.
	none bool
	// dynamics, if set, is the only way in which the kind is written.
	dynamics func(w *writer)
}

type draw struct{ *rand.Rand }

// between rounds, so that the text holds exactly the numbers that the truth is worked out from.
func (d draw) between(low, high float64) float64 {
	v, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", low+(high-low)*d.Float64()), 64)
	return v
}

func (d draw) decades(low, high float64) float64 {
	return d.between(1, 10) * math.Pow10(int(low)+d.IntN(int(high-low)))
}

func square(x float64) float64 { return x * x }

func above(level float64) func(float64) float64 {
	return func(x float64) float64 { return float64(max(cmp.Compare(x, level), 0)) }
}

func well(d draw, barrier float64) gibbs {
	tilt := d.between(-0.6, 0.6)
	g := gibbs{potential: fmt.Sprintf("%v*(X^2 - 1)^2 + %v*X", barrier, tilt), observable: "X > 0", f: above(0), low: -4, high: 4, start: 1}
	g.u = func(x float64) float64 { return barrier*square(x*x-1) + tilt*x }
	if d.IntN(2) == 0 {
		g.observable, g.f = "X + 1.5", func(x float64) float64 { return x + 1.5 }
	}
	return g
}

func harmonicPlus(text string, extra func(float64) float64) gibbs {
	return gibbs{
		potential: "X^2/2 + " + text, u: func(x float64) float64 { return x*x/2 + extra(x) },
		observable: "X + 1", f: func(x float64) float64 { return x + 1 }, low: -12, high: 12,
	}
}

func quartic(d draw, dynamics func(*writer)) gibbs {
	a := d.between(-1, 1)
	return gibbs{
		potential: fmt.Sprintf("X^4/4 + %v*X^2/2", a), u: func(x float64) float64 { return square(x*x)/4 + a*x*x/2 },
		observable: "X^2", f: square, low: -8, high: 8, dynamics: dynamics,
	}
}

var hardKinds = []struct {
	name string
	make func(d draw) gibbs
}{
	{"wells, 4 to 8 kT", func(d draw) gibbs { return well(d, d.between(4, 8)) }},
	{"wells, 8 to 25 kT", func(d draw) gibbs { return well(d, d.between(8, 25)) }},
	{"tail, to 10⁻⁷", func(d draw) gibbs {
		level := d.between(3.5, 5.2)
		return gibbs{potential: "X^2/2", u: func(x float64) float64 { return x * x / 2 }, observable: fmt.Sprint("X > ", level), f: above(level), low: -12, high: 12}
	}},
	{"thin step", func(d draw) gibbs {
		height, at, width := d.between(-1.5, 1.5), d.between(-2, 2), d.between(0.004, 0.04)
		return harmonicPlus(fmt.Sprintf("%v*tanh((X - %v)/%v)", height, at, width), func(x float64) float64 { return height * math.Tanh((x-at)/width) })
	}},
	{"narrow trap", func(d draw) gibbs {
		depth, at, width := d.between(1.5, 4), d.between(-0.5, 1.5), d.between(0.015, 0.08)
		return harmonicPlus(fmt.Sprintf("-%v*exp(-((X - %v)/%v)^2/2)", depth, at, width), func(x float64) float64 { return -depth * math.Exp(-square((x-at)/width)/2) })
	}},
	{"steep wall", func(d draw) gibbs {
		height, slope := d.between(1, 30), d.between(8, 40)
		return gibbs{
			potential: fmt.Sprintf("%v*exp(-%v*X) + X", height, slope), u: func(x float64) float64 { return height*math.Exp(-slope*x) + x },
			observable: "X", f: func(x float64) float64 { return x }, low: -2, high: 40, start: 1,
		}
	}},
	{"pole", func(d draw) gibbs {
		power := d.between(1, 3)
		return gibbs{
			potential: fmt.Sprintf("X^2 - %v*log(X)", power), u: func(x float64) float64 { return x*x - power*math.Log(x) },
			observable: "X", f: func(x float64) float64 { return x }, high: 10, start: 1,
		}
	}},
	{"stiff, to 10⁶", func(d draw) gibbs { return quartic(d, func(w *writer) { w.slaved(d.decades(3, 6)) }) }},
	{"strong friction", func(d draw) gibbs { return quartic(d, func(w *writer) { w.inertial(d.decades(1, 3)) }) }},
	{"light damping", func(d draw) gibbs { return quartic(d, func(w *writer) { w.inertial(1 / d.decades(2, 4)) }) }},
	{"infinite mean", func(d draw) gibbs {
		return gibbs{potential: fmt.Sprintf("%v*log(1 + X^2)", d.between(0.7, 1.5)), observable: "X^2", none: true}
	}},
	{"no law", func(d draw) gibbs {
		potential := fmt.Sprintf("%v*log(1 + X^2)", d.between(0.1, 0.5))
		if d.IntN(2) == 0 {
			potential = fmt.Sprintf("-%v*exp(-X^2/2)", d.between(8, 25))
		}
		return gibbs{potential: potential, observable: "abs(X) < 1", none: true}
	}},
}

// mean uses the midpoint rule, on a grid that has every threshold on an edge.
func (g gibbs) mean() float64 {
	const width = 1e-4
	var mass, sum float64
	for k := range int(math.Round((g.high - g.low) / width)) {
		x := g.low + (float64(k)+0.5)*width
		weight := math.Exp(-g.u(x))
		mass, sum = mass+weight, sum+weight*g.f(x)
	}
	return sum / mass
}

// writer puts a model together. Each state has a unit of its own, and so has time.
type writer struct {
	draw
	gibbs
	lines []string
	time  float64
	// force is −U′(X).
	force string
}

func (w *writer) unit() float64 { return math.Pow10([]int{0, w.IntN(19) - 9}[w.IntN(2)]) }

func (w *writer) line(format string, arguments ...any) {
	w.lines = append(w.lines, fmt.Sprintf(format, arguments...))
}

// state adds a state, which the other lines know in its natural unit by its capital letter.
func (w *writer) state(name string, start float64, drift, noise string) {
	unit := w.unit()
	w.line("%s = %s/%v\n%[2]s(0) = %[4]v*%[3]v", strings.ToUpper(name), name, unit, start)
	w.line("d%s = %v*((%s)/%v dt + (%s)/sqrt(%[4]v))", name, unit, drift, w.time, cmp.Or(noise, "0*dW1"))
}

func (w *writer) plain() { w.state("x", w.start, w.force, "sqrt(2)*dW1") }

// slaved adds a fast state that is Gaussian about X, which leaves the law of X as it was.
func (w *writer) slaved(rate float64) {
	w.state("x", w.start, w.force+" + Y - X", "sqrt(2)*dW1")
	w.state("y", 0, fmt.Sprintf("%v*(X - Y)", rate), fmt.Sprintf("sqrt(2*%v)*dW2", rate))
}

func (w *writer) inertial(friction float64) {
	w.state("x", w.start, "V", "")
	w.state("v", 0, fmt.Sprintf("%s - %v*V", w.force, friction), fmt.Sprintf("sqrt(2*%v)*dW1", friction))
}

// rotated adds a Gaussian state and a drift along the contours, which breaks detailed balance and
// keeps the law. If skewed, the states that are stepped are two mixtures of X and Y.
func (w *writer) rotated(skewed bool) {
	spin, stiffness := w.between(0.3, 1.5), w.between(1, 4)
	x := fmt.Sprintf("%s + %v*%v*Y", w.force, spin, stiffness)
	y := fmt.Sprintf("-%v*Y + %v*(%s)", stiffness, spin, w.force)
	if !skewed {
		w.state("x", w.start, x, "sqrt(2)*dW1")
		w.state("y", 0, y, "sqrt(2)*dW2")
		return
	}
	w.line("X = (A + B)/2\nY = (A - B)/2")
	w.state("a", w.start, fmt.Sprintf("%s + (%s)", x, y), "sqrt(2)*(dW1 + dW2)")
	w.state("b", w.start, fmt.Sprintf("%s - (%s)", x, y), "sqrt(2)*(dW1 - dW2)")
}

// stretched steps sinh X in place of X.
func (w *writer) stretched() {
	w.line("X = asinh(S)")
	w.state("s", math.Sinh(w.start), fmt.Sprintf("sqrt(1 + S^2)*(%s) + S", w.force), "sqrt(2 + 2*S^2)*dW1")
}

// generateHard returns the model of a number. The kinds take turns, and all else is random.
func generateHard(number int) hardModel {
	kind := hardKinds[number%len(hardKinds)]
	d := draw{rand.New(rand.NewPCG(11, uint64(number)))}
	w := &writer{draw: d, gibbs: kind.make(d), force: "force(X)"}
	w.time = w.unit()
	w.line("force(q) = -diff(%s, q)", strings.ReplaceAll(w.potential, "X", "q"))
	m := hardModel{kind: kind.name, disguise: "none", truth: math.NaN()}
	switch choice := d.IntN(4); {
	case w.dynamics != nil:
		w.dynamics(w)
	case choice == 0:
		w.plain()
	case choice == 1:
		m.disguise = "change of variable"
		w.stretched()
	default:
		m.disguise = "rotation"
		w.rotated(choice == 3)
	}
	if d.IntN(2) == 0 && !strings.ContainsAny(w.observable, "<>") { // a filter keeps the mean
		m.disguise = strings.TrimPrefix(m.disguise+", filter", "none, ")
		w.state("z", 0, fmt.Sprintf("%v*((%s) - Z)", d.between(0.5, 3), w.observable), "")
		w.observable = "Z"
	}
	if w.line("observe m = %s", w.observable); !w.none {
		m.truth = w.mean()
	}
	m.text = strings.Join(w.lines, "\n")
	return m
}
