package typeset_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"ergolab/engine/internal/lang"
	"ergolab/engine/internal/lang/syntax"
	"ergolab/engine/internal/typeset"
)

func read(t *testing.T, text string) *lang.Reading {
	t.Helper()
	reading, err := lang.Read(text, lang.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return reading
}

func TestNames(t *testing.T) {
	for name, want := range map[string]string{
		"x": "x", "x1": "x_{1}", "x_1": "x_{1}", "u2_3": "u_{2,3}", "k_B": "k_{B}", "x_-1": "x_{-1}", "x'": `\dot{x}`,
		"sigma": `\sigma`, "σ": `\sigma`, "Omega0": `\Omega_{0}`, "tau_m": `\tau_{m}`, "Δt": `\Delta t`,
		"rate": `\mathrm{rate}`, "q1sq": `\mathrm{q1sq}`, "débit": `\text{débit}`,
		`}\href{x}{<b>$`: `\text{\}\textbackslash{}href\{x\}\{<b>\$}`,
	} {
		if got := typeset.Name(name); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestLinesReadAsWritten(t *testing.T) {
	for text, want := range map[string][]string{
		"dz = (z - 8/3*z^2) dt + 1e-9 dW1": {`dz = (z - \frac{8}{3} z^{2})\,dt + 10^{-9}\,dW_{1}`},
		"dx = x*2*-x/(1 + x) dt":           {`dx = \frac{x \cdot 2 (-x)}{1 + x}\,dt`},
		"dx = ((1/2)^x - (x - 1)) dt":      {`dx = ((\frac{1}{2})^{x} - (x - 1))\,dt`},
		"phi'' = -phi' + xi; angle phi":    {`\ddot{\phi} = -\dot{\phi} + \xi`, `\phi \in [-\pi, \pi)`},
		"stratonovich; dx = x dW":          {`dx = x \circ dW`},
		"U = x^4; dx = -diff(U, x) dt":     {`dx = -\frac{\partial U}{\partial x}\,dt`, `U = x^{4}`},
		"dx[i] = sum(x[j] for j in 1..i-1) dt + dW[i] for i in 1..90": {
			`dx_{i} = (\sum_{j=1}^{i - 1} x_{j})\,dt + dW_{i}, \quad i = 1, \dots, 90`,
		},
		"q, p in R^2; M = [2, 1; 1, 2]; hamiltonian H(q, p) = 1/2 p' M^-1 p; friction 1 + q1^2; noise 3": {
			`dq = \partial_{p}H\,dt`, `dp = -(\partial_{q}H + (1 + q_{1}^{2})\,\partial_{p}H)\,dt + 3\,dW`,
			`H(q, p) = \frac{1}{2} p^{\top} M^{-1} p`, `M = \begin{pmatrix}2 & 1 \\ 1 & 2\end{pmatrix}`, `q, p \in \mathbb{R}^{2}`,
		},
	} {
		written := typeset.Lines(read(t, text).File, func(*syntax.Symbol) bool { return false })
		lines := strings.Join(slices.Concat(written.Equations, written.Definitions, written.Conditions), "\n")
		if got := strings.NewReplacer(`\mathrm{d}`, "d", `\left`, "", `\right`, "").Replace(lines); got != strings.Join(want, "\n") {
			t.Errorf("%s\ngot\n%s\nwant\n%s", text, got, strings.Join(want, "\n"))
		}
	}
}

func TestLinesCanBreakInsideLongBrackets(t *testing.T) {
	for text, want := range map[string]string{
		"dx = (1 - x/2) dt":                         `\left(`,
		"dx = (1 - x/2 + x^2/3 - x^3/4 + x^4/5) dt": `\Bigl(`,
	} {
		written := typeset.Lines(read(t, text).File, func(*syntax.Symbol) bool { return false })
		if got := written.Equations[0]; !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s in it", text, got, want)
		}
	}
}

func understood(t *testing.T, text string) (lines []string) {
	t.Helper()
	r := read(t, text)
	for _, row := range slices.Concat(typeset.Drift(r.Model, r.Names), typeset.Covariance(r.Model, r.Names, r.Covariance)) {
		lines = append(lines, row.Text)
	}
	return lines
}

func TestUnderstood(t *testing.T) {
	for text, want := range map[string]string{
		"T = 1; dx = -diff(x^4/4 - x^2/2, x) dt + sqrt(2*T) dW": "b[x] = -x^3 + x; a[x, x] = 2*T",
		"dx = -diff(|x - 1|, x) dt + max(x, 0) dW":              "b[x] = -sign(x - 1); a[x, x] = max(x, 0)^2",
		"tau = 2; v' = -v/tau - 8/3 + xi*tau^-0.5":              "b[v] = -v/tau - 8/3; a[v, v] = 1/tau",
		"stratonovich; dr = -2*r dt + dW1 + 1.5*r dW2":          "b[r] = -0.875*r; a[r, r] = 1 + 2.25*r^2",
		"r = 0.5; dx = dW1; dy = x dW2; corr(dW1, dW2) = r":     "b[x] = 0; b[y] = 0; a[x, x] = 1; a[x, y] = r*x; a[y, y] = x^2",
	} {
		if got := strings.Join(understood(t, text), "; "); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestLargeModelsAreAbridged(t *testing.T) {
	doubling := "a0 = x\n"
	for i := range 200 {
		doubling += fmt.Sprintf("a%d = sin(a%d) + cos(a%d)\n", i+1, i, i)
	}
	for text, want := range map[string]string{
		doubling + "dx = -2*a200 dt":                                   "b[x] = -2*a200",
		doubling + "dx = diff(a200, x) dt":                             "b[x] = a long expression in x",
		"x in R^1000; dx = (1 - |x|^2) x dt + dW":                      "b[x1] = a long expression in 1000 states",
		"dx[i] = -x[i] dt + dB for i in 1..1000":                       "… and 988 more states",
		"dx[i] = -x[i] dt + dW[i] + dW[i+1] + dW[i+2] for i in 1..999": "… and further entries",
	} {
		if got := understood(t, text); !slices.Contains(got, want) || len(strings.Join(got, "")) > 2000 {
			t.Errorf("got %q, want a short list with %q", got, want)
		}
	}
}
