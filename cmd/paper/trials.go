package main

import (
	"fmt"
	"math"
	"slices"

	"ergolab/engine"
)

func trials() []trial {
	return slices.Concat(lorenzAdaptive(), lorenzRivals(), threeDOF(), farStart())
}

func half(k int) float64 { return math.Ldexp(1, -k) }

func single(quantity string, ours, reference value) []row { return []row{{quantity, ours, reference}} }

func lorenzAdaptive() []trial {
	lorenz := func(k int, steps int64, chains int) engine.Experiment {
		return engine.Experiment{Model: "lorenz", Scheme: "adaptive", Gamma0: half(k), Steps: steps, Chains: chains}
	}
	list := []trial{{true, lorenz(1, 1e5, 400), func(s engine.Snapshot) []row {
		capped, cappedSD := across(s, func(c engine.Chain) int64 { return c.Capped })
		last, lastSD := across(s, func(c engine.Chain) int64 { return c.LastCapped })
		return []row{
			{"Lorenz, γ0 = 2^-1: capped steps a chain, mean", capped, reference("paper/lorenz/cap/count")},
			{"the same, standard deviation", cappedSD, reference("paper/lorenz/cap/count-sd")},
			{"last capped step, mean", last, reference("paper/lorenz/cap/last")},
			{"the same, standard deviation", lastSD, reference("paper/lorenz/cap/last-sd")},
		}
	}}}
	for _, k := range []int{1, 4} {
		list = append(list, trial{true, lorenz(k, 1e6, 32), func(s engine.Snapshot) []row {
			return single(fmt.Sprintf("Lorenz, ν_n(‖u‖²), n = 10^6, γ0 = 2^-%d", k), meanOf(s, "r2"), reference("paper/lorenz/1e6/%d", k))
		}})
	}
	for k := 1; k <= 5; k++ {
		list = append(list, trial{false, lorenz(k, 1e7, 32), func(s engine.Snapshot) []row {
			return single(fmt.Sprintf("Lorenz, ν_n(‖u‖²), n = 10^7, γ0 = 2^-%d", k), meanOf(s, "r2"), reference("paper/lorenz/1e7/%d", k))
		}})
	}
	return append(list, trial{false, engine.Experiment{Model: "lorenz", Scheme: "auto", Tolerance: 2e-4}, func(s engine.Snapshot) []row {
		return single("Lorenz, true E‖u‖², by `auto`", meanOf(s, "r2"), reference("truth/lorenz/100"))
	}})
}

// explosions is a trial of explicit Euler that counts the paths that explode.
func explosions(quick bool, model, title string, k int, horizon float64, paths int) trial {
	e := engine.Experiment{Model: model, Scheme: "euler", H: half(k), Time: horizon, Chains: paths}
	return trial{quick, e, func(s engine.Snapshot) []row {
		share := reference("paper/%s/euler/%g/%d", model, horizon, k)
		count := value{share.mean * float64(paths), share.se * float64(paths)}
		return single(fmt.Sprintf("%s, explicit Euler, h = 2^-%d: paths of %d that explode by T = %g", title, k, paths, horizon), exploded(s), count)
	}}
}

func lorenzRivals() []trial {
	var list []trial
	for k := 4; k <= 10; k++ {
		list = append(list, explosions(k <= 6, "lorenz", "Lorenz", k, 5, 10000))
	}
	for k := 6; k <= 10; k++ {
		e := engine.Experiment{Model: "lorenz", Scheme: "implicit", H: half(k), Time: 200, Burn: new(int64(100 << k)), Chains: 16}
		list = append(list, trial{k == 6 || k == 10, e, func(s engine.Snapshot) []row {
			return single(fmt.Sprintf("Lorenz, implicit Euler, h = 2^-%d: mean of ‖u‖² from t = 100 to 200", k), meanOf(s, "r2"), reference("paper/lorenz/implicit/%d", k))
		}})
	}
	return list
}

func threeDOF() []trial {
	var list []trial
	for k := 1; k <= 4; k++ {
		e := engine.Experiment{Model: "three-dof", Scheme: "adaptive", Gamma0: half(k), Steps: 1e6, Chains: 40}
		list = append(list, trial{false, e, func(s engine.Snapshot) []row {
			return single(fmt.Sprintf("3-DOF, ν_n(q₁²), n = 10^6, γ0 = 2^-%d", k), meanOf(s, "q1sq"), reference("paper/three-dof/1e6/%d", k))
		}})
	}
	list = append(list, explosions(true, "three-dof", "3-DOF", 1, 5, 2000))
	for k := 1; k <= 3; k++ {
		list = append(list, explosions(k == 1, "three-dof", "3-DOF", k, 500, 500))
	}
	return list
}

// farStart shows that the weights γ_n overcount capped steps.
func farStart() []trial {
	const model = "dx = (x - x^3) dt + sqrt(2) dW\nx(0) = 100\ncap 2*(1 + x^2) / max(drift2, 1)\nobserve m2 = x^2"
	var list []trial
	for _, weights := range []string{"schedule", "step"} {
		e := engine.Experiment{Model: model, Scheme: "adaptive", Gamma0: 0.5, Weights: weights, Steps: 1e6, Chains: 16}
		list = append(list, trial{false, e, func(s engine.Snapshot) []row {
			return single("Double well from x = 100, ν_n(x²), n = 10^6, weights by "+weights, meanOf(s, "m2"), reference("paper/far-start/%s", weights))
		}})
	}
	return list
}
