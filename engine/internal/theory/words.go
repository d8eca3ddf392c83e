package theory

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"ergolab/internal/number"
)

// statements gives each hypothesis its title and its formula, by key. The paper has p for
// two things, so the exponent in the lower bound on χ is r here.
var statements = map[string]Condition{
	"setting": {Title: "The setting",
		Text: "dX = b(X) dt + σ(X) dW on all of ℝᵈ",
		TeX:  `dX = b(X)\,dt + \sigma(X)\,dW \text{ on } \mathbb{R}^d`},
	"function": {Title: "Assumption 1: the function V",
		Text: "V ≥ 1, and V → ∞ as |x| → ∞",
		TeX:  `V \ge 1,\quad \lim_{|x| \to \infty} V = \infty`},
	"drift": {Title: "Assumption 1: the drift",
		Text: "⟨∇V, b⟩ ≤ −αV + β",
		TeX:  `\langle \nabla V, b \rangle \le -\alpha V + \beta`},
	"noise": {Title: "Assumption 1: the noise",
		Text: "|σᵀ∇V|² ≤ C_Vσ V^(2−a), and sup Tr(σᵀ D²V σ) ≤ C sup Tr σσᵀ",
		TeX:  `|\sigma^{\top} \nabla V|^2 \le C_{V,\sigma} V^{2-a},\quad \sup \operatorname{Tr}(\sigma^{\top} D^2 V \sigma) \le {C \sup \operatorname{Tr} \sigma\sigma^{\top}}`},
	"sequences": {Title: "Assumption 2: steps and weights",
		Text: "for some s in (1, 2], 0 < p < 2(s − 1)/s and q ≤ 1, or p = 2(s − 1)/s and q = 1",
		TeX:  `0 < p \le \frac{2(s-1)}{s},\quad q \le 1,\quad 1 < s \le 2`},
	"quadratic": {Title: "Assumption 3: V is essentially quadratic",
		Text: "|∇V|² ≤ C_V V, and D²V is bounded",
		TeX:  `|\nabla V|^2 \le C_V V,\quad \sup \|D^2 V\| < \infty`},
	"hamiltonian": {Title: "Assumption 4: V is essentially quadratic in the momenta",
		Text: "|∂V/∂p|² ≤ C_V V, and ∂²V/∂p² is bounded",
		TeX:  `|\partial_p V|^2 \le C_V V,\quad \sup \|\partial^2_{pp} V\| < \infty`},
	"diffusion": {Title: "The size of the noise",
		Text: "Tr σσᵀ ≤ C_σ V^(1−a), with 0 < a ≤ 1",
		TeX:  `\operatorname{Tr} \sigma\sigma^{\top} \le C_\sigma V^{1-a},\quad 0 < a \le 1`},
	"growth": {Title: "The growth of the drift",
		Text: "|b|² ≤ C_b V^l",
		TeX:  `|b|^2 \le C_b V^l`},
	"cap": {Title: "The bounds on the cap",
		Text: "ζ V^(−r) ≤ χ ≤ 2δV / (ψ max(|b|², 1)), where ψ bounds ‖D²V‖",
		TeX:  `\zeta V^{-r} \le \chi \le \frac{2\delta V}{\|D^2 V\| \max(|b|^2, 1)}`},
}

// subjects names each hypothesis in the middle of a sentence.
var subjects = map[string]string{
	"setting": "the setting", "function": "the shape of V", "drift": "the drift condition on V", "noise": "the noise condition on V",
	"sequences": "the steps and weights", "quadratic": "the growth of V", "hamiltonian": "the growth of V in the momenta",
	"diffusion": "the size of the noise", "growth": "the growth of the drift", "cap": "the cap",
}

var constants = map[string]Constant{
	"alpha":               {Symbol: "α", TeX: `\alpha`, Meaning: "the rate at which the drift pulls V down"},
	"beta":                {Symbol: "β", TeX: `\beta`, Meaning: "the allowance near the centre, for that α"},
	"c_v_sigma":           {Symbol: "C_Vσ", TeX: `C_{V,\sigma}`, Meaning: "bounds how hard the noise shakes V"},
	"c_v":                 {Symbol: "C_V", TeX: `C_V`, Meaning: "bounds the squared slope of V by V"},
	"hessian_quadratic":   {Symbol: "sup ‖D²V‖", TeX: `\sup \|D^2 V\|`, Meaning: "the largest curvature of V"},
	"hessian_hamiltonian": {Symbol: "sup ‖∂²V/∂p²‖", TeX: `\sup \|\partial^2_{pp} V\|`, Meaning: "the largest curvature of V in the momenta"},
	"a":                   {Symbol: "a", TeX: `a`, Meaning: "1 for bounded noise, and less as the noise grows with V"},
	"c_sigma":             {Symbol: "C_σ", TeX: `C_\sigma`, Meaning: "bounds the size of the noise"},
	"l":                   {Symbol: "l", TeX: `l`, Meaning: "the power of V that bounds the squared drift"},
	"delta_limit":         {Symbol: "δ_max", TeX: `\delta_{\max}`, Meaning: "every δ below this is admissible"},
	"delta":               {Symbol: "δ", TeX: `\delta`, Meaning: "the least δ for which this cap meets its upper bound"},
	"lambda0":             {Symbol: "λ₀", TeX: `\lambda_0`, Meaning: "the theorem's limit on exponential moments"},
	"lambda":              {Symbol: "λ₀/s", TeX: `\lambda_0 / s`, Meaning: "below this λ the averages of exp(λV^a) stay bounded"},
}

func figure(v float64) string {
	switch {
	case math.IsNaN(v):
		return "undefined"
	case math.IsInf(v, 0):
		return "infinite"
	case v < 0:
		return "−" + figure(-v)
	}
	return number.Format(math.Abs(v))
}

// point writes out a witness. Of many states it names the few that are furthest out.
func (c *checker) point(x []float64) string {
	const most = 6
	shown := c.everyState()
	if len(shown) > most {
		size := func(i int) float64 { return math.Abs(x[i]-c.axes[i].origin) / c.axes[i].unit }
		slices.SortStableFunc(shown, func(i, j int) int { return cmp.Compare(size(j), size(i)) })
		shown = shown[:most-2]
		slices.Sort(shown)
	}
	var parts []string
	for _, i := range shown {
		parts = append(parts, c.States[i].Name+" = "+figure(x[i]))
	}
	if len(shown) < len(c.States) {
		parts = append(parts, "…")
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func list(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
