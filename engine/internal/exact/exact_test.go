package exact

import (
	"math"
	"strings"
	"testing"

	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/model"
	"ergolab/models"
)

// parse reads a model whose lines are separated by " | ", or a built-in one.
func parse(t testing.TB, text string, set map[string]float64) *model.Model {
	t.Helper()
	if entry, found := models.Find(text); found {
		text = entry.Text
	}
	m, err := lang.Parse(strings.ReplaceAll(text, " | ", "\n"), lang.Options{Set: set})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// simpson is the tests' own quadrature, on a uniform grid.
func simpson(from, to float64, steps int, f func(float64) float64) float64 {
	h, sum := (to-from)/float64(steps), f(from)+f(to)
	for i := 1; i < steps; i++ {
		sum += float64(2+2*(i%2)) * f(from+float64(i)*h)
	}
	return sum * h / 3
}

// lineMean returns the mean of f under the density exp(−energy).
func lineMean(from, to float64, energy, f func(float64) float64) float64 {
	weight := func(x float64) float64 { return math.Exp(-energy(x)) }
	return simpson(from, to, 40000, func(x float64) float64 { return f(x) * weight(x) }) / simpson(from, to, 40000, weight)
}

func planeIntegral(x, y [2]float64, steps int, f func(x, y float64) float64) float64 {
	return simpson(x[0], x[1], steps, func(u float64) float64 {
		return simpson(y[0], y[1], steps, func(v float64) float64 { return f(u, v) })
	})
}

func planeMean(x, y [2]float64, energy, f func(x, y float64) float64) float64 {
	weight := func(u, v float64) float64 { return math.Exp(-energy(u, v)) }
	return planeIntegral(x, y, 200, func(u, v float64) float64 { return f(u, v) * weight(u, v) }) / planeIntegral(x, y, 200, weight)
}

func square(x float64) float64 { return x * x }

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// tiltedCosine is E cos φ for dφ = (force − sin φ) dt + √(2T) dW, by a continued fraction
// for the density's Fourier coefficients.
func tiltedCosine(force, temperature float64) float64 {
	var ratio complex128
	for n := 20000.0; n >= 1; n-- {
		ratio = 1 / (ratio + 2*complex(n*temperature, force))
	}
	return real(ratio)
}

func muellerBrown(x, y float64) float64 {
	return (-200*math.Exp(-square(x-1)-10*y*y) - 100*math.Exp(-x*x-10*square(y-0.5)) -
		170*math.Exp(-6.5*square(x+0.5)+11*(x+0.5)*(y-1.5)-6.5*square(y-1.5)) +
		15*math.Exp(0.7*square(x+1)+0.6*(x+1)*(y-1)+0.7*square(y-1))) / 20
}

func TestMeans(t *testing.T) {
	box, circle := [2]float64{-4, 4}, [2]float64{-math.Pi, math.Pi}
	quartic := 2 * math.Gamma(0.75) / math.Gamma(0.25) // E x² under exp(−x⁴/4)
	ring := lineMean(0, 20, func(s float64) float64 { return s*s/4 - s/2 }, func(s float64) float64 { return s })
	// The trap adds a mass at 1.37 to a normal law. The series is that of ∫ (exp(8 exp(−u²)) − 1) du.
	trapped := 0.0
	for k, term := 1.0, 8.0; k < 60; k, term = k+1, term*8/(k+1) {
		trapped += 3e-4 * term * math.Sqrt(math.Pi/k) * math.Exp(-1.37*1.37/2) / math.Sqrt(2*math.Pi)
	}
	needle := 1.37 * trapped / (1 + trapped)
	const (
		sombrero   = "dx[i] = (1 - |x|^2)*x[i] dt + sqrt(2) dW[i] for i in 1..100"
		oscillator = "dx = v dt | dv = (-x - v) dt + sqrt(2) dW"
		twoWells   = "U = x^4/4 - x^2/2 + y^2/2 + x*y/2 + x^2*y^2/4 | dx = -diff(U,x) dt + dW1 | dy = -diff(U,y) dt + dW2"
	)
	twoWellsEnergy := func(x, y float64) float64 { return x*x*x*x/2 - x*x + y*y + x*y + x*x*y*y/2 }
	for _, c := range []struct {
		name, text, f   string
		want, tolerance float64
	}{
		{"far start", "dx = (x - x^3) dt + sqrt(2) dW | x(0) = 100", "x^2", 1.041797, 1e-6},
		{"0/0 is no barrier", "dx = (sin(x)/x - x) dt + dW | x(0) = 1", "x^2 - sin(x)", 0.5, 1e-8},
		{"a tiny unit", "dx = -2*x dt + sqrt(1e-20 + x^2) dW", "1e20*x^2", 1.0 / 3, 1e-6},
		{"a thin ramp", "dx = (if(abs(x - 1) < 0.001, 500, 0) - x) dt + sqrt(2) dW", "x", lineMean(-9, 9, func(x float64) float64 { return x*x/2 - min(max(500*(x-0.999), 0), 1) }, func(x float64) float64 { return x }), 1e-3},
		{"a needle of a trap", "dx = -diff(x^2/2 - 8*exp(-((x - 1.37)/3e-4)^2), x) dt + sqrt(2) dW", "x", needle, 1e-3},
		{"steep wells", "dX = (8/3 X - 3X^3)dt + dW", "X^2", 0.738297, 1e-6},
		{"two noises", "dr = (-r^5 + 6*r^3 - 2*r) dt + 1.5 dW1 + 1.5*r dW2", "r^2", 3.787123, 1e-6},
		{"Stratonovich", "stratonovich | dr = (-r^5 + 6*r^3 - 2*r) dt + 1.5 dW1 + 1.5*r dW2", "r^2", 4.459213, 1e-6},
		{"singular at 0", "du = 0.2*(0.041 - u) dt + 0.2*sqrt(u) dW | u(0) = 0.04 | positive u", "u", 0.041, 1e-9},
		{"nearly all at 0", "du = (0.005 - u) dt + sqrt(u) dW | positive u", "exp(-u)", math.Pow(1.5, -0.01), 1e-9},
		{"hidden well", "H = 5 + 18*u^4/(u^4 + 11.9^4) | du = (H - u) dt + 0.1*sqrt(H) dW1 - 0.1*sqrt(u) dW2 | u(0) = 3 | positive u", "u", 21.42898, 1e-6},
		{"walls", "K(z) = 1e-3 + 5e-3*z*exp(-z/2) | dz = diff(K(z), z) dt + sqrt(2*K(z)) dW | z(0) = 1 | reflect z in [0, 2]", "z^2", 4.0 / 3, 1e-9},
		{"one wall", "dx = 2 dt + dW | reflect x in [-inf, 3]", "x", 2.75, 1e-9},
		{"truncated", "du = (1 - u) dt + sqrt(2) dW | positive u", "u > 0",
			1 / (1 + normalDensity(1)/normalTail(-1)), 1e-9},
		{"both ends singular", "dx = (0.1*(1 - x) - 0.3*x) dt + sqrt(x*(1 - x)) dW | x(0) = 0.5 | reflect x in [0, 1]", "x^2", 0.2 * 1.2 / (0.8 * 1.8), 1e-7},
		{"undeclared barrier", "dx = x*(1 - x) dt + 0.5*x dW | x(0) = 2", "x", 0.875, 1e-9},
		{"barrier to the left", "dx = (x - x^3) dt + x dW | x(0) = -1", "x", -1 / math.Sqrt(math.Pi), 1e-9},
		{"barrier crossed", "dx = (3 - x) dt + 0.5*(x - 1) dW | x(0) = -4", "x", 3, 1e-8},
		{"between poles", "dx = -tan(x) dt + dW", "x^2", math.Pi*math.Pi/12 - 0.5, 1e-8},
		{"stiff spring", "dx = -x/(1 - x^2) dt + 0.5 dW", "x^2", 1.0 / 11, 1e-8},
		{"heavy tails", "dx = -0.6*x dt + sqrt(1 + x^2) dW", "x^2", 5, 1e-7},
		{"tiny noise", "dx = (x - x^3 + 1e-6) dt + sqrt(2e-6) dW", "x > 0", 1 / (1 + math.Exp(-2)), 1e-5},
		{"many wells", "dx = (-x + 5*sin(20*x)) dt + 0.2 dW", "x^2",
			lineMean(-2, 2, func(x float64) float64 { return 25*x*x + 12.5*math.Cos(20*x) }, square), 1e-8},
		{"far from the origin", "dx = -(x - 1e5)^3 dt + sqrt(2) dW", "(x - 1e5)^2", quartic, 1e-7},
		{"nanometres", "dx = -1e24*x^3 dt + sqrt(2e-12) dW", "x^2", 1e-18 * quartic, 1e-9},
		{"jump in the drift", "dx = -sign(x - 0.3) dt + dW", "x^2", 0.59, 1e-8},
		{"jump in the noise", "dx = 0 dt + (1 + step(x - 0.3)) dW | reflect x in [0, 1]", "x < 0.3", 0.3 / 0.475, 1e-7},
		{"exponential wall", "dx = (1 - exp(x)) dt + sqrt(2) dW", "x", -0.5772156649015329, 1e-9},
		{"angle with flux", "dphi = (1.3 - sin(phi)) dt + dW | angle phi", "cos(phi)", tiltedCosine(1.3, 0.5), 1e-8},
		{"angle with little noise", "dphi = (0.9 - sin(phi)) dt + sqrt(0.002) dW | angle phi", "cos(phi)", tiltedCosine(0.9, 0.001), 1e-7},
		{"narrow band", "dx = -x dt + sqrt(2) dW", "abs(x - 1.3) < 1e-4", normalTail(1.2999) - normalTail(1.3001), 1e-6},
		{"rare event", "dx = -x dt + sqrt(2) dW", "x > 7", normalTail(7), 1e-7},

		{"capacitor", "R = 1e3 | C = 1e-9 | dU = -U/(R*C) dt + sqrt(2*1.380649e-23*300/(R*C^2)) dW | U(0) = 10", "U^2", 4.141947e-12, 1e-9},
		{"rotating", "dx = (-0.5*x - 2*y) dt + 0.5 dW1 | dy = (2*x - y) dt + 0.5 dW2", "x*y", 1.0 / 54, 1e-12},
		{"correlated", "dx = -x dt + dW1 | dy = -2*y dt + dW2 | corr(dW1, dW2) = -0.6", "x*y", -0.2, 1e-12},
		{"filtered", "dv = -v dt + 2 dW | dw = (v - w + 3) dt", "w^4", 81 + 54 + 3, 1e-12},
		{"cantilever", "m = 1e-15 | dx = v dt | dv = (-0.1*x - 1e-11*v)/m dt + sqrt(2e-11*4e-21)/m dW", "x^2", 4e-20, 1e-9},
		{"closed subsystem", "dv = -v dt + dW | dx = v dt", "v^2", 0.5, 1e-12},
		{"wave", oscillator, "cos(x + 2*v)", math.Exp(-2.5), 1e-9},
		{"disc", oscillator, "x^2 + v^2 > 3", math.Exp(-1.5), 1e-4},
		{"quadrant", "dv = -v dt + dW | dw = (v - w) dt", "v > 0 and w > 0", 0.375, 1e-5},
		{"linear ring", "dx[i] = (x[i+1] + x[i-1] - 3*x[i]) dt + sqrt(2) dW[i] for i in 1..60 | periodic x", "mean(x[i]^2 for i in 1..60)", 1 / math.Sqrt(5), 1e-10},
		{"many copies", "dx[i] = -x[i]^3 dt + sqrt(2) dW[i] for i in 1..20", "mean(x)^2", quartic / 20, 1e-9},

		{"pendulum", "phi' = v | v' = (-v - sin(phi))/1.25 + xi | angle phi", "cos(phi)", 0.536863, 1e-6},
		{"Duffing", "duffing", "x^2*v^2", 0.15 * lineMean(-4, 4, func(x float64) float64 { return (x*x*x*x/4 - x*x/2) / 0.15 }, square), 1e-9},
		{"equipartition", "langevin", "q^4 + p^2", 2, 1e-9},
		{"damping by energy", "dx = v dt | dv = ((1 - x^2 - v^2)*v - x) dt + sqrt(2) dW", "x^2", ring / 2, 1e-6},
		{"rotation", "dx = ((1 - x^2 - y^2)*x - 3*y) dt + sqrt(2) dW1 | dy = ((1 - x^2 - y^2)*y + 3*x) dt + sqrt(2) dW2", "x^2 + y^2", ring, 1e-7},
		{"gradient", twoWells, "x*y", planeMean(box, box, twoWellsEnergy, func(x, y float64) float64 { return x * y }), 1e-6},
		{"gradient, by symmetry", twoWells, "x + y > 0", 0.5, 1e-5},
		{"gradient with tiny noise", "U = (x^2 - 1)^2 + (y - x/2)^2 - 1e-4*x | dx = -diff(U,x) dt + sqrt(2e-4) dW1 | dy = -diff(U,y) dt + sqrt(2e-4) dW2",
			"x", math.Tanh(1), 2e-4},
		{"Müller–Brown", "U = -200*exp(-(x-1)^2 - 10*y^2) - 100*exp(-x^2 - 10*(y-0.5)^2) - 170*exp(-6.5*(x+0.5)^2 + 11*(x+0.5)*(y-1.5) - 6.5*(y-1.5)^2)" +
			" + 15*exp(0.7*(x+1)^2 + 0.6*(x+1)*(y-1) + 0.7*(y-1)^2) | dx = -diff(U,x) dt + sqrt(40) dW1 | dy = -diff(U,y) dt + sqrt(40) dW2", "y",
			planeMean([2]float64{-3.5, 2}, [2]float64{-1.5, 3.5}, muellerBrown, func(_, y float64) float64 { return y }), 1e-5},
		{"banana", "U = (1 - x)^2 + 5*(y - x^2)^2 | dx = -diff(U,x) dt + dW1 | dy = -diff(U,y) dt + dW2", "y", 1.25, 1e-5},
		{"torus", "da = (-sin(a) - sin(a - b)) dt + sqrt(2) dW1 | db = sin(a - b) dt + sqrt(2) dW2 | angle a | angle b", "cos(b)",
			planeMean(circle, circle, func(a, b float64) float64 { return -math.Cos(a) - math.Cos(a-b) }, func(_, b float64) float64 { return math.Cos(b) }), 1e-6},
		{"box", "dx = -y dt + sqrt(2) dW1 | dy = -x dt + sqrt(2) dW2 | reflect x in [0, 1] | reflect y in [0, 2]", "x",
			planeMean([2]float64{0, 1}, [2]float64{0, 2}, func(x, y float64) float64 { return x * y }, func(x, _ float64) float64 { return x }), 1e-7},
		{"three coupled", "dx[i] = -|x|^2*x[i] dt + sqrt(2) dW[i] for i in 1..3", "x[2]^2", 2 * math.Gamma(1.25) / math.Gamma(0.75) / 3, 1e-6},
		{"radial", sombrero, "x[7]^2", 0.104602, 5e-6},
		{"radial, by its length", sombrero, "mean(x[i]^2 for i in 1..100)", 0.104602, 5e-6},
		{"radial, two states", "dx[i] = -|x|^2*x[i] dt + sqrt(2) dW[i] for i in 1..4", "x[2]^2*x[4]^2", 4.0 / 24, 1e-5}, // E|x|⁴ = 4
		{"two masses", "dx = u dt | dy = w dt | du = (-x^3 - (x - y) - u) dt + sqrt(2) dW1 | dw = ((x - y) - w)/4 dt + sqrt(2)/4 dW2", "y^2 + w^2", quartic + 1.25, 1e-6},
		{"varying mass", "three-dof", "q[1]^2", 0.25 / (2 * 0.9965 * 1.3), 1e-9},
		{"its momentum", "three-dof", "p[1]^2", 1.3 * 0.25 / (2 * 0.9965), 1e-6},
	} {
		t.Run(c.name, func(t *testing.T) {
			text := c.text
			if entry, found := models.Find(text); found {
				text = entry.Text
			}
			result := Derive(parse(t, text+"\nobserve answer = "+c.f, nil), nil)
			if got, found := result.Means["answer"]; !found || !(math.Abs(got-c.want) <= c.tolerance*math.Abs(c.want)) || result.Basis == "" {
				t.Errorf("E %s = %.12g (found: %v, by %q), want %.12g", c.f, got, found, result.Basis, c.want)
			}
		})
	}
}

func TestNothingRatherThanAWrongAnswer(t *testing.T) {
	for name, text := range map[string]string{
		"free diffusion":             "dx = dW | observe f = cos(x)",
		"integrated":                 "dv = -v dt + dW | dx = v dt | observe f = x^2",
		"unstable":                   "dx = x dt + dW",
		"undamped":                   "dx = v dt | dv = -x dt + dW",
		"explodes":                   "v' = v^2 + 0.1 + 0.1*xi",
		"metastable":                 "dx = (-x + 1e-6*x^3) dt + 0.1 dW",
		"a plain beyond a deep well": "dx = -30*x*exp(-x^2/2) dt + sqrt(2) dW | observe f = abs(x) < 1",
		"the same, stretched":        "X = asinh(s) | ds = (s - 30*X*exp(-X^2/2)*sqrt(1 + s^2)) dt + sqrt(2 + 2*s^2) dW | observe f = abs(s) < 1",
		"periodic on the line":       "dx = -sin(x) dt + dW",
		"dies out":                   "dx = x*(0.1 - x) dt + x dW | x(0) = 1",
		"stuck at the start":         "dx = x*(1 - x) dt + 0.5*x dW",
		"absorbed":                   "du = -u dt + u^0.25 dW | u(0) = 1 | positive u",
		"pole that is crossed":       "dx = (0.1/x - x) dt + dW | x(0) = 1",
		"wells lost in rounding":     "dx = (x - x^3) dt + 1e-8 dW",
		"infinite variance":          "dx = -0.4*x dt + sqrt(1 + x^2) dW | observe f = x^2",
		"Cauchy mean":                "dx = sqrt(1 + x^2) dW | observe f = x",
		"infinite exponential":       "dx = -x dt + dW | observe f = exp(x^2)",
		"pole":                       "dx = -x dt + dW | observe f = 1/(x - 0.3)",
		"undefined":                  "dx = -x dt + dW | observe f = log(x)",
		"forced":                     "dx = (sin(t) - x) dt + dW",
		"observable of t":            "dx = -x dt + dW | observe f = x^2 + t",
		"tilted pendulum":            "phi' = v | v' = 0.3 - v - sin(phi) + xi | angle phi",
		"pendulum off its circle":    "phi' = v | v' = -v - sin(phi) + xi",
		"two temperatures":           "dx = (y - x^3) dt + dW1 | dy = (x - y^3) dt + 2 dW2",
		"slight curl":                "dx = (y - x^3) dt + dW1 | dy = (1.00001*x - y^3) dt + dW2",
		"curl in a jump":             "dx = (step(y) - x^3) dt + dW1 | dy = -y^3 dt + dW2 | observe f = x*y",
		"rotation against a wall":    "dx = (-x - y) dt + dW1 | dy = (x - y) dt + dW2 | reflect x in [0, inf]",
		"oblique noise at a wall":    "dx = -2*x dt + dW1 + dW2 | dy = (-x - y) dt + dW1 | reflect x in [0, inf] | observe f = y",
		"noise that cuts the plane":  "dx = (x - x^3 - x^2*y) dt + x dW1 | dy = (-y - x) dt + dW2 | x(0) = 1",
		"mode out of reach":          "q, p in R^2 | hamiltonian H(q, p) = dot(p, p)/2 + dot(q, q)/2 + q[1]^2*q[2]^2 | friction diag(1, 0) | noise diag(1, 0)",
		"not quite radial":           "dx[i] = -(|x|^2 + i/1000)*x[i] dt + dW[i] for i in 1..5",
		"radial, observed aslant":    "dx[i] = -|x|^2*x[i] dt + dW[i] for i in 1..5 | observe f = sum(x) > 3",
		"Lorenz":                     "lorenz",
		"Van der Pol":                "van-der-pol",
		"neuron":                     "fitzhugh-nagumo",
		"Lorenz-96":                  "lorenz-96",
	} {
		t.Run(name, func(t *testing.T) {
			if result := Derive(parse(t, text, nil), nil); len(result.Means) > 0 || result.Basis != "" {
				t.Errorf("derived %v by %q", result.Means, result.Basis)
			}
		})
	}
	for _, k := range []float64{0.31, 1} {
		if result := Derive(parse(t, "three-dof", map[string]float64{"k": k}), nil); len(result.Means) > 0 {
			t.Errorf("derived %v with a mass matrix that is not positive definite, k = %v", result.Means, k)
		}
	}
}

func TestDensities(t *testing.T) {
	line := func(mass func(from, to float64) float64) func(x, y [2]float64) float64 {
		return func(x, _ [2]float64) float64 { return mass(x[0], x[1]) }
	}
	plane := func(energy func(x, y float64) float64) func(x, y [2]float64) float64 {
		weight := func(x, y float64) float64 { return math.Exp(-energy(x, y)) }
		total := planeIntegral([2]float64{-9, 9}, [2]float64{-9, 9}, 300, weight)
		return func(x, y [2]float64) float64 { return planeIntegral(x, y, 40, weight) / total }
	}
	normal := func(variance float64) func(x, y [2]float64) float64 {
		return line(func(a, b float64) float64 {
			return normalTail(a/math.Sqrt(variance)) - normalTail(b/math.Sqrt(variance))
		})
	}
	const warmth = 0.25 / (2 * 0.9965)
	both := []Axis{{0, -2, 1.5, 7}, {1, -1, 2, 5}}
	for _, c := range []struct {
		name, text string
		view       []Axis
		mass       func(x, y [2]float64) float64
	}{
		{"normal", "dx = -x dt + dW", []Axis{{0, -3, 2, 9}}, normal(0.5)},
		{"singular", "du = (0.25 - u) dt + sqrt(u) dW | positive u", []Axis{{0, -0.15, 2, 20}},
			line(func(a, b float64) float64 { return math.Erf(math.Sqrt(2*max(b, 0))) - math.Erf(math.Sqrt(2*max(a, 0))) })},
		{"walls", "dx = dW | reflect x in [0, 2]", []Axis{{0, -0.3, 2.1, 6}}, line(func(a, b float64) float64 { return (min(b, 2) - max(a, 0)) / 2 })},
		{"Cauchy", "dx = sqrt(1 + x^2) dW", []Axis{{0, -30, 20, 11}}, line(func(a, b float64) float64 { return (math.Atan(b) - math.Atan(a)) / math.Pi })},
		{"correlated", "dv = -v dt + 2 dW | dw = (v - w) dt", both, plane(func(v, w float64) float64 { return v*v/2 - v*w + w*w })},
		{"product", "dx = v dt | dv = (x - x^3 - v) dt + dW", both, plane(func(x, v float64) float64 { return x*x*x*x/2 - x*x + v*v })},
		{"coupled", "dx = (y - x^3) dt + dW1 | dy = (x - 2*y) dt + dW2", both, plane(func(x, y float64) float64 { return x*x*x*x/2 - 2*x*y + 2*y*y })},
		{"coupled, turned", "dx = (y - x^3) dt + dW1 | dy = (x - 2*y) dt + dW2", []Axis{both[1], both[0]},
			plane(func(y, x float64) float64 { return x*x*x*x/2 - 2*x*y + 2*y*y })},
		{"radial", "dx[i] = -|x|^2*x[i] dt + sqrt(2) dW[i] for i in 1..4", []Axis{{3, -2, 1.5, 7}, {1, -1, 2, 5}},
			plane(func(x, y float64) float64 { return -math.Log(math.Erfc((x*x + y*y) / 2)) })},
		{"position", "three-dof", []Axis{{0, -1, 1, 8}}, normal(warmth / 1.3)},
		{"momentum", "three-dof", []Axis{{3, -1, 1, 8}}, normal(warmth * 1.3)},
		{"mixed momentum", "hamiltonian H(q, p) = p^2/(2 + 2*q^2) + q^2/2 | friction 1 | noise sqrt(2)", []Axis{{1, -4, 3, 7}},
			line(func(a, b float64) float64 {
				energy := func(q float64) float64 { return q*q/2 - math.Log(1+q*q)/2 }
				return lineMean(-9, 9, energy, func(q float64) float64 { return normal(1+q*q)([2]float64{a, b}, [2]float64{}) })
			})},
	} {
		t.Run(c.name, func(t *testing.T) {
			density := Derive(parse(t, c.text, nil), [][]Axis{c.view}).Densities[0]
			x, y := c.view[0], append(c.view, Axis{High: 1, Bins: 1})[1]
			if len(density) != x.Bins*y.Bins {
				t.Fatalf("%d bins, want %d", len(density), x.Bins*y.Bins)
			}
			dx, dy := (x.High-x.Low)/float64(x.Bins), (y.High-y.Low)/float64(y.Bins)
			for n, got := range density {
				left, bottom := x.Low+float64(n%x.Bins)*dx, y.Low+float64(n/x.Bins)*dy
				if want := c.mass([2]float64{left, left + dx}, [2]float64{bottom, bottom + dy}); !(math.Abs(got*dx*dy-want) < 2e-6) {
					t.Errorf("bin %d has mass %.8f, want %.8f", n, got*dx*dy, want)
				}
			}
		})
	}
}

func BenchmarkGallery(b *testing.B) {
	for _, entry := range models.All() {
		m := parse(b, entry.Text, nil)
		views := [][]Axis{{{0, -2, 2, 128}}}
		if last := len(m.States) - 1; last > 0 {
			views = append(views, []Axis{{last, -2, 2, 128}}, []Axis{{0, -2, 2, 96}, {1, -2, 2, 96}})
		}
		b.Run(entry.Name, func(b *testing.B) {
			for b.Loop() {
				Derive(m, views)
			}
		})
	}
}
