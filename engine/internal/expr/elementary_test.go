package expr

import (
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var samples = flag.Int("samples", 1500, "arguments on which each function meets the oracle")

// statedBounds reads the bounds from the manual, so that what it promises is what is tested.
func statedBounds(t *testing.T) map[string]float64 {
	t.Helper()
	text, err := os.ReadFile("../../../docs/functions.md")
	if err != nil {
		t.Fatal(err)
	}
	bounds := map[string]float64{}
	for _, row := range regexp.MustCompile(`(?m)^\| (.+?) \| ([\d.]+) \|`).FindAllStringSubmatch(string(text), -1) {
		for name := range strings.SplitSeq(row[1], ", ") {
			if bounds[strings.Trim(name, "`")], err = strconv.ParseFloat(row[2], 64); err != nil {
				t.Fatal(err)
			}
		}
	}
	for _, f := range Functions() {
		if _, stated := bounds[f.Name]; !stated {
			t.Errorf("the manual states no bound for %s", f.Name)
		}
	}
	return bounds
}

func evaluator(name string) func(a, b float64) float64 {
	return NewTape(FunctionNamed(name).Template()).apply
}

// ulps measures an error in units of the last place of the true value.
func ulps(got float64, want wide) float64 {
	if rounded := want.float(); math.IsInf(rounded, 0) || math.IsInf(got, 0) || math.IsNaN(got) {
		return choose(got == rounded, 0, math.Inf(1))
	}
	place := -1074
	if want.Sign() != 0 {
		place = max(place, want.MantExp(nil)-53)
	}
	return want.sub(got).abs().shift(-place).float()
}

// anyArgument draws from every binade, from everyday sizes, and from around the places
// where a template changes method or a result overflows.
func anyArgument(r *rand.Rand) float64 {
	sign := float64(1 - 2*r.IntN(2))
	switch r.IntN(6) {
	case 0:
		return sign * math.Float64frombits(r.Uint64N(0x7ff<<52))
	case 1:
		return sign * math.Ldexp(1+r.Float64(), r.IntN(90)-60)
	case 2:
		seams := []float64{0x1p-1022, 0x1p-1000, math.Ln2 / 4, math.Ln2 / 2, 0.5, math.Sqrt2 / 2, 1, 1, math.Sqrt2, math.Pi / 2, 2,
			math.Pi, 6, 20, 40, 708.4, 709.78, 710.47, 745.13, trigLimit, 0x1p60, 0x1p1000, 0x1p1023}
		return sign * seams[r.IntN(len(seams))] * (1 + math.Ldexp(2*r.Float64()-1, -r.IntN(53)))
	}
	return sign * r.Float64() * []float64{1, 2, 8, 750}[r.IntN(4)]
}

// anyArguments returns finite arguments inside a function's domain.
func anyArguments(r *rand.Rand, name string) (a, b float64) {
	for {
		a, b = anyArgument(r), anyArgument(r)
		if name == "pow" && r.IntN(4) > 0 {
			b = (1460*r.Float64() - 748) / math.Log(math.Abs(a)) // any result that is in range
		}
		if name == "pow" && a < 0 {
			b = math.Round(b)
		}
		inside := a != 0 && b != 0 && !math.IsInf(a, 0) && !math.IsInf(b, 0)
		if name == "log1p" || name == "atanh" {
			inside = inside && math.Abs(a) != 1
		}
		if inside && !math.IsNaN(standard[name](a, b)) {
			return a, b
		}
	}
}

func TestAccuracy(t *testing.T) {
	for name, bound := range statedBounds(t) {
		oracle := binaryOracles[name]
		if f := oracles[name]; f != nil {
			oracle = func(a, _ wide) wide { return f(a) }
		} else if oracle == nil {
			oracle = func(a, b wide) wide { return widen(standard[name](a.float(), b.float())) }
		}
		f, r := evaluator(name), rand.New(rand.NewPCG(1, 2))
		var worst, worstA, worstB float64
		for range *samples {
			a, b := anyArguments(r, name)
			if miss := ulps(f(a, b), oracle(widen(a), widen(b))); miss > worst {
				worst, worstA, worstB = miss, a, b
			}
		}
		t.Logf("%-6s %.3f ulp at %v, %v", name, worst, worstA, worstB)
		if worst > bound {
			t.Errorf("%s is out by more than the stated %v ulp", name, bound)
		}
	}
}

// Next to a multiple of π/2 nearly every bit of the argument cancels.
func TestSinAndCosNextToTheirZeros(t *testing.T) {
	bounds := statedBounds(t)
	sine, cosine := evaluator("sin"), evaluator("cos")
	halfPi := widePi().bits(precision).div(2)
	for k := 1; float64(k)*math.Pi/2 < 1.05*trigLimit; k++ {
		zero := halfPi.mul(k)
		x := zero.float()
		want := widen(x).sub(zero).signed(1 - (k+1)&2) // sin r = r to 60 bits and more
		name, f := "sin", sine
		if k%2 == 1 {
			name, f = "cos", cosine
		}
		if miss := ulps(f(x, 0), want); miss > bounds[name] {
			t.Fatalf("%s(%v) is out by %.1f ulp", name, x, miss)
		}
	}
	closest := math.Ldexp(6381956970095103, 797) // of all float64 values, to a multiple of π/2
	if miss := ulps(cosine(closest, 0), wideCos(widen(closest))); miss > bounds["cos"] {
		t.Errorf("cos(%v) is out by %.1f ulp", closest, miss)
	}
}

func ignoringSecond(f func(float64) float64) func(a, b float64) float64 {
	return func(a, _ float64) float64 { return f(a) }
}

func undefinedWith(f func(a, b float64) float64) func(a, b float64) float64 {
	return func(a, b float64) float64 { return choose(math.IsNaN(a) || math.IsNaN(b), math.NaN(), f(a, b)) }
}

// standard gives each function by Go's library, for domains and special values.
var standard = func() map[string]func(a, b float64) float64 {
	all := map[string]func(a, b float64) float64{
		"pow": math.Pow, "atan2": math.Atan2, "min": undefinedWith(math.Min), "max": undefinedWith(math.Max),
		"mod": func(a, b float64) float64 {
			r := math.Mod(a, b)
			return choose(r != 0 && (r < 0) != (b < 0), r+b, r)
		},
	}
	for name, f := range map[string]func(float64) float64{
		"exprel": func(x float64) float64 {
			if x > 700 {
				return math.Exp(x/2) / min(x, 1000) * math.Exp(x/2)
			}
			return choose(x == 0, 1, math.Expm1(x)/x)
		},
		"exp": math.Exp, "expm1": math.Expm1, "log": math.Log, "log2": math.Log2, "log10": math.Log10, "log1p": math.Log1p,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
		"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "asinh": math.Asinh, "acosh": math.Acosh, "atanh": math.Atanh,
		"erf": math.Erf, "sqrt": math.Sqrt, "cbrt": math.Cbrt, "abs": math.Abs, "floor": math.Floor, "ceil": math.Ceil,
		"sign": func(x float64) float64 { return choose(x == 0 || math.IsNaN(x), x, math.Copysign(1, x)) },
		"step": func(x float64) float64 { return choose(math.IsNaN(x), x, indicator(x >= 0)) },
	} {
		all[name] = ignoringSecond(f)
	}
	return all
}()

func TestSpecialValues(t *testing.T) {
	values := []float64{0, 0.5, -0.5, 1, -1, 2, -2, 3, -3, 1e300, -1e300, math.MaxFloat64, -math.MaxFloat64, math.Inf(1), math.Inf(-1)}
	for _, bits := range []uint64{0x7ff8 << 48, 0xfff8 << 48, 0x7ff8<<48 | 0x3ff, 0xfff8<<48 | 0x7ff, 1<<64 - 1} {
		values = append(values, math.Float64frombits(bits))
	}
	for _, function := range Functions() {
		f := evaluator(function.Name)
		for _, a := range values {
			for _, b := range values {
				got, want := f(a, b), standard[function.Name](a, b)
				near := !math.IsInf(want, 0) && math.Abs(got-want) <= 1e-14*math.Abs(want)
				if got != want && !near && (!math.IsNaN(got) || !math.IsNaN(want)) {
					t.Errorf("%s(%v, %v) = %v, want %v", function.Name, a, b, got, want)
				}
				if function.Arity == 1 {
					break
				}
			}
		}
	}
}

func TestExactResults(t *testing.T) {
	expect := func(name string, a, b, want float64) {
		t.Helper()
		g := New()
		if got := g.Call(name, g.Const(a), g.Const(b)); !got.Is(want) {
			t.Errorf("%s(%v, %v) = %v, want exactly %v", name, a, b, got.Value, want)
		}
	}
	for _, name := range []string{"exp", "cos", "cosh"} {
		expect(name, 0, 0, 1)
	}
	expect("sin", math.Pi/2, 0, 1)
	expect("cos", math.Pi, 0, -1)
	expect("acos", -1, 0, math.Pi)
	expect("atan", 1, 0, math.Pi/4)
	expect("log", math.E, 0, 1)
	for k := range 23 {
		expect("log10", math.Pow10(k), 0, float64(k))
		expect("pow", 10, float64(k), math.Pow10(k))
	}
	for k := -1074; k < 1024; k += 37 {
		expect("log2", math.Ldexp(1, k), 0, float64(k))
		expect("pow", 2, float64(k), math.Ldexp(1, k))
	}
	for n := -30.0; n <= 30; n++ {
		expect("cbrt", n*n*n, 0, n)
		expect("pow", n, 5, n*n*n*n*n)
		expect("pow", n*n, 0.5, math.Abs(n))
	}
}

func TestSymmetryAndRange(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for name, parity := range map[string]float64{"sin": -1, "cos": 1, "tanh": -1, "erf": -1} {
		f := evaluator(name)
		for range 5000 {
			for _, x := range []float64{anyArgument(r), float64(r.IntN(9))*math.Pi/2 + 1e-8*r.NormFloat64()} {
				if y := f(x, 0); math.Abs(y) > 1 || f(-x, 0) != parity*y {
					t.Fatalf("%s(±%v) = %v and %v", name, x, y, f(-x, 0))
				}
			}
		}
	}
}

// Schemes differentiate a model's graph and kernels schedule it, and neither expects
// the operations that belong inside templates.
func TestInlinedFunctionsUsePlainOperations(t *testing.T) {
	for _, f := range Functions() {
		g := New()
		Walk([]*Node{g.Call(f.Name, g.Var(0), g.Var(1))}, nil, func(n *Node) {
			if n.Op >= Rare && n.Op != Call {
				t.Errorf("%s leaves operation %d in the graph", f.Name, n.Op)
			}
		})
	}
}
