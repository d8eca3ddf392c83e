package lang

import (
	"fmt"
	"strings"
	"testing"
)

const simple = "dx = -x dt + dW\n"

func numbered(n int, format string) string {
	var text strings.Builder
	for i := 1; i <= n; i++ {
		text.WriteString(strings.NewReplacer("{i}", fmt.Sprint(i), "{i-1}", fmt.Sprint(i-1)).Replace(format))
	}
	return text.String()
}

func wrapped(n int, open, inner, closer string) string {
	return strings.Repeat(open, n) + inner + strings.Repeat(closer, n)
}

// oversized holds models past each limit, and the words with which the limit must be named.
var oversized = []struct{ name, text, limit string }{
	{"text", simple + strings.Repeat("# a comment\n", 50_000), "500,000"},
	{"tokens", "dx = " + strings.Repeat("x+", 200_000), "120,000"},
	{"brackets", "dx = " + wrapped(10_000, "(", "x", ")") + " dt", "40 levels"},
	{"square brackets", "dx = " + wrapped(10_000, "[", "x", "]") + " dt", "40 levels"},
	{"signs", "dx = " + strings.Repeat("-", 10_000) + "x dt", "40 levels"},
	{"powers", "dx = x" + strings.Repeat("^x", 10_000) + " dt", "40 levels"},
	{"roots", "dx = " + strings.Repeat("√", 10_000) + "x dt", "40 levels"},
	{"bare calls", "dx = " + strings.Repeat("sin ", 10_000) + "x dt", "40 levels"},
	{"primes", "x in R^2\ndx = x" + strings.Repeat("'", 10_000) + " dt", "40 levels"},
	{"negations", simple + "observe p = " + strings.Repeat("not ", 10_000) + "x > 0", "40 levels"},
	{"choices", simple + "observe p = " + strings.Repeat("1 if x > 0 else ", 5000) + "0", "40 levels"},
	{"circles", "dx = " + strings.Repeat("∘(", 10_000) + "dW", "40 levels"},
	{"name", simple + "a" + strings.Repeat("_{1}", 10_000) + " = 1", "100 characters"},
	{"arguments", simple + "f(" + numbered(40, "a{i}, ") + "z) = z", "32 arguments"},
	{"vector of states", "x in R^1e6\n" + simple, "10,000 states"},
	{"family of states", "dx[i] = dW[i] for i in 1..50000", "10,000 states"},
	{"lattice", "du[i,j,k] = dW for i in 1..9999, j in 1..9999, k in 1..9999", "10,000 states"},
	{"scattered family", "dx[1e5*i] = dW for i in 1..9999", "10,000 states"},
	{"range", simple + "observe s = sum(i for i in 1..1e8)", "100,000"},
	{"huge range", simple + "observe s = sum(i for i in 1..1e300)", "100,000"},
	{"noises", "dx = sum(dW[i] for i in 1..90000)", "20,000 noises"},
	{"observables", "x in R^200\n" + simple + "observe x", "100 observables"},
	{"matrix", simple + "A = eye(1e8)", "250,000 entries"},
	{"outer product", "x in R^5000\ndx = x x' x dt", "250,000 entries"},
	{"nested sums", simple + "s = sum(sum(sum(i + j + k for i in 1..9999) for j in 1..9999) for k in 1..9999)", "steps"},
	{"empty sums", simple + "s = sum(1 for i in 1..99999, j in 1..99999, k in 1..0)", "steps"},
	{"doubling calls", "f0(z) = z\n" + numbered(40, "f{i}(z) = f{i-1}(z) + f{i-1}(z)\n") + "dx = f40(x) dt", "steps"},
	{"composed calls", "f0(z) = sin(z)\n" + numbered(40, "f{i}(z) = f{i-1}(f{i-1}(z))\n") + "dx = f40(x) dt", "limit of"},
	{"deep calls", "f0(z) = z\n" + numbered(5000, "f{i}(z) = f{i-1}(z)\n") + "dx = f5000(x) dt", "130 levels"},
	{"doubling noise", "n0 = dW\n" + numbered(60, "n{i} = n{i-1} + n{i-1}\n") + "dx = -x dt + n60", "steps"},
	{"repeated diff", "u0 = exp(sin(x))/(1 + x^2)\n" + numbered(500, "u{i} = diff(u{i-1}, x)\n") + "dx = u500 dt", "limit of"},
	{"long diff", "dx = diff(tan(x)" + strings.Repeat(", x", 5000) + ") dt", "130 levels"},
	{"primed function", "f(z) = tan(z)\ndx = f" + strings.Repeat("'", 50_000) + "(x) dt", "limit of"},
	{"matrix power", simple + "A = [0, 1; 1, 0]^999999999", "steps"},
	{"large solve", "x in R^300\ndx = (eye(300) + x x')^-1 x dt", "limit of"},
	{"correlations", "dx[i] = dW[i] for i in 1..400\ncorr(dW[i], dW[j]) = sin(r) for i in 1..400, j in i+1..400\nr = 0.1", "steps"},
	{"correlations that fill in", "dx[i] = dW[i] for i in 1..5000\ncorr(dW[1], dW[i]) = 0.01 for i in 2..5000", "limit of"},
	{"events", "at rate i: x = i for i in 1..99999", "20,000 events"},
	{"reactions", "X[i] -> X[j] with constant 1 for i in 1..999, j in 1..999", "limit of"},
	{"species", "0 -> X[1e4*i] at rate 1 for i in 1..99", "10,000 states"},
	{"draws", "at rate 1: x = sum(normal(0, 1) for i in 1..5000)", "1,000 draws"},
	{"mass action", "1e9 X -> 0 with constant 1", "12 molecules"},
	{"wide events", "x in R^9999\nat rate 1: x = x + i for i in 1..9999", "limit of"},
	{"Langevin terms", "langevin\n0 -> X at rate 1 for i in 1..99999", "20,000 noises"},
	{"complex states", "z in C^6000\ndz = dW", "10,000 states"},
	{"complex powers", "z in C\ndz = " + wrapped(18, "(", "z", ")^16") + " dt\nobserve sum(abs(z^k) for k in 1..99999)", "limit of"},
	{"primed expression", "U = tan(x)\ndx = U" + strings.Repeat("'", 50_000) + "(x) dt", "limit of"},
	{"bars", "z in C\ndz = z" + strings.Repeat("^*", 10_000) + " dt", "40 levels"},
	{"operations", "dx[i] = sum(x[i]*x[j]*x[j]*x[i]*x[j]*x[i]*x[j]*x[i] for j in 1..999) dt for i in 1..999", "limit of"},
	{"wide operations", "x in R^9999\ndx = " + wrapped(35, "sin(", "x", ")") + " dt", "limit of"},
}

func TestLimitsAreNamed(t *testing.T) {
	for _, c := range oversized {
		t.Run(c.name, func(t *testing.T) {
			_, err := Parse(c.text, Options{})
			if first := problemsOf(t, err)[0]; first.Code != "limit" || !strings.Contains(first.Message, c.limit) {
				t.Errorf("got %s: %s, want a limit that mentions %q", first.Code, first.Message, c.limit)
			}
		})
	}
}

// large holds models that a user could really want, and their numbers of states.
var large = []struct {
	name, text string
	states     int
}{
	{"ring", "N = 10000\ndx[i] = ((x[i+1] - x[i-2])*x[i-1] - x[i] + 8) dt + dW[i] for i in 1..N\nperiodic x", 10_000},
	{"mean field", "dx[i] = (1 - sum(x[j]^2 for j in 1..1000))*x[i] dt + dW[i] for i in 1..1000", 1000},
	{"gradient", "U = sum(max(x[i+1] - x[i], 0)^2 + x[i]^4 for i in 1..1000)\ndx[i] = -diff(U, x[i]) dt + dW[i] for i in 1..1000\nperiodic x", 1000},
	{"piecewise gradient", "U = sum((x[i] > 1)*(x[i] - 1)^2 + sin(x[i]) for i in 1..1000)\ndx[i] = -diff(U, x[i]) dt + dW[i] for i in 1..1000", 1000},
	{"costly switch", "x in R^5000\ns = sum(sin(x))\ndx = -diff(if(s > 1, (s - 1)^2, 0), x) dt + dW", 5000},
	{"chain", "q, p in R^500\nperiodic q\nhamiltonian H(q, p) = |p|^2/2 + sum((q[i+1] - q[i])^4 for i in 1..500)\nfriction 1\nnoise 1", 1000},
	{"all pairs", "dx[i] = mean(sin(x[j] - x[i]) for j in 1..150) dt + dW[i] for i in 1..150", 150},
	{"written out", "x0 = 0\n" + numbered(1000, "dx{i} = (x{i-1} - 2*x{i} - x{i}^3) dt + 0.5 dW{i}\n"), 1000},
	{"members written out", "x[0] = 0\n" + numbered(5000, "dx[{i}] = x[{i-1}] dt + dW{i}\n"), 5000},
	{"stratonovich", "stratonovich\ndx[i] = -x[i] dt + sqrt(1 + x[i]^2) dW[i] + x[i] dB for i in 1..1000", 1000},
	{"banded correlations", "dx[i] = -x[i] dt + dW[i] for i in 1..1000\ncorr(dW[i], dW[i+1]) = 0.3 for i in 1..999", 1000},
	{"ring of correlations", "r = 0.3\ndx[i] = -x[i] dt + dW[i] for i in 1..1000\ncorr(dW[i], dW[mod(i, 1000) + 1]) = r for i in 1..1000", 1000},
	{"network of neurons", "dv[i] = (1 - v[i] + mean(v)) dt + dW[i] for i in 1..1000\nwhen v[i] > 1: v[i] = 0, rest 1 for i in 1..1000", 1000},
	{"reaction and diffusion", "X[i] <-> X[i+1] with constants 1, 1 for i in 1..2000\n2 X[i] -> 0 with constant 1 for i in 1..2000\nperiodic X", 2000},
	{"long sum", "dx = (" + strings.Repeat("x + ", 20_000) + "1) dt", 1},
	{"long chain of names", numbered(5000, "a{i-1} = a{i} + x\n") + "a5000 = 1\ndx = a0 dt", 1},
	{"dense matrix", "x in R^100\nA[i,j] = exp(-|i - j|) for i in 1..100, j in 1..100\ndx = -A x dt + A dW", 100},
}

func TestLargeModelsParse(t *testing.T) {
	for _, c := range large {
		t.Run(c.name, func(t *testing.T) {
			if m := mustParse(t, c.text); len(m.States) != c.states {
				t.Errorf("%d states, want %d", len(m.States), c.states)
			}
		})
	}
}

// BenchmarkLimits shows the time and memory that a refusal takes.
func BenchmarkLimits(b *testing.B) {
	for _, c := range oversized {
		b.Run(c.name, func(b *testing.B) { benchmark(b, c.text) })
	}
}

func BenchmarkLarge(b *testing.B) {
	for _, c := range large {
		b.Run(c.name, func(b *testing.B) { benchmark(b, c.text) })
	}
}

// BenchmarkJunk repeats, up to about the limits on text, the scraps that cost the reader most.
func BenchmarkJunk(b *testing.B) {
	for _, scrap := range []string{"x ", "x+", " &", "dddddddddddddddddddddddd ", "σσσσσσσσσσσq ", "1/2x ", "[1 1]", `\frac12`, "x²", "a=1;", "\n+x", "{", "\nA->B at rate 1,", ";when x>1:x=1", ");", "\nx~", "\na=b=c=1", "\nm x''+c x'=1", "2*ms:"} {
		text := "σ = 1\ndx = " + strings.Repeat(scrap, min(499_000/len(scrap), 20_000))
		b.Run(scrap, func(b *testing.B) { benchmark(b, text) })
	}
}

func benchmark(b *testing.B, text string) {
	b.ReportAllocs()
	for b.Loop() {
		_, _ = Parse(text, Options{})
	}
}
