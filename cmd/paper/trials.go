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

// bounded returns a reference whose error is known only to lie between two bounds. Within
// them it takes the error that we would have with as many chains as the reference had.
func bounded(mean float64, ours value, ourChains, theirChains int, least, most float64) value {
	return about(mean, min(max(ours.se*math.Sqrt(float64(ourChains)/float64(theirChains)), least), most))
}

func lorenzAdaptive() []trial {
	lorenz := func(k int, steps int64, chains int) engine.Experiment {
		return engine.Experiment{Model: "lorenz", Scheme: "adaptive", Gamma0: half(k), Steps: steps, Chains: chains}
	}
	list := []trial{{true, lorenz(1, 1e5, 400), func(s engine.Snapshot) []row {
		capped, cappedSD := across(s, func(c engine.Chain) int64 { return c.Capped })
		last, lastSD := across(s, func(c engine.Chain) int64 { return c.LastCapped })
		// The reference also had 400 chains, so its standard deviations are as uncertain as ours.
		return []row{
			{"Lorenz, γ0 = 2^-1: capped steps a chain, mean", capped, about(975, 3)},
			{"the same, standard deviation", cappedSD, about(60, cappedSD.se)},
			{"last capped step, mean", last, about(16500, 4400/20)},
			{"the same, standard deviation", lastSD, about(4400, lastSD.se)},
		}
	}}}
	for i, reference := range []value{about(843.13, 0.07), about(784.2, 0.3)} {
		k := []int{1, 4}[i]
		list = append(list, trial{true, lorenz(k, 1e6, 32), func(s engine.Snapshot) []row {
			return single(fmt.Sprintf("Lorenz, ν_n(‖u‖²), n = 10^6, γ0 = 2^-%d", k), meanOf(s, "r2"), reference)
		}})
	}
	for i, mean := range []float64{806.4, 791.0, 783.1, 779.7, 777.8} {
		list = append(list, trial{false, lorenz(i+1, 1e7, 32), func(s engine.Snapshot) []row {
			ours := meanOf(s, "r2")
			return single(fmt.Sprintf("Lorenz, ν_n(‖u‖²), n = 10^7, γ0 = 2^-%d", i+1), ours, bounded(mean, ours, 32, 4, 0.1, 0.7))
		}})
	}
	return append(list, trial{false, engine.Experiment{Model: "lorenz", Scheme: "auto", Tolerance: 2e-4}, func(s engine.Snapshot) []row {
		return single("Lorenz, true E‖u‖², by `auto`", meanOf(s, "r2"), about(776.77, 0.02))
	}})
}

// explosions is a trial of explicit Euler in which a known number of paths explode.
func explosions(quick bool, model, title string, k int, horizon float64, paths, count int) trial {
	e := engine.Experiment{Model: model, Scheme: "euler", H: half(k), Time: horizon, Chains: paths}
	return trial{quick, e, func(s engine.Snapshot) []row {
		return single(fmt.Sprintf("%s, explicit Euler, h = 2^-%d: paths of %d that explode by T = %g", title, k, paths, horizon), exploded(s), binomial(count, paths))
	}}
}

func lorenzRivals() []trial {
	var list []trial
	for i, count := range []int{10000, 10000, 0, 0, 0, 0, 0} {
		list = append(list, explosions(i < 3, "lorenz", "Lorenz", i+4, 5, 10000, count))
	}
	trapped, free := value{low: 866, high: 873}, value{low: 764, high: 780}
	for i, reference := range []value{trapped, trapped, trapped, free, free} {
		k := i + 6
		e := engine.Experiment{Model: "lorenz", Scheme: "implicit", H: half(k), Time: 200, Burn: new(int64(100 << k)), Chains: 16}
		list = append(list, trial{k == 6 || k == 10, e, func(s engine.Snapshot) []row {
			return single(fmt.Sprintf("Lorenz, implicit Euler, h = 2^-%d: mean of ‖u‖² from t = 100 to 200", k), meanOf(s, "r2"), reference)
		}})
	}
	return list
}

func threeDOF() []trial {
	var list []trial
	for i, mean := range []float64{0.0988, 0.0976, 0.0973, 0.0972} {
		e := engine.Experiment{Model: "three-dof", Scheme: "adaptive", Gamma0: half(i + 1), Steps: 1e6, Chains: 40}
		list = append(list, trial{false, e, func(s engine.Snapshot) []row {
			ours := meanOf(s, "q1sq")
			return single(fmt.Sprintf("3-DOF, ν_n(q₁²), n = 10^6, γ0 = 2^-%d", i+1), ours, bounded(mean, ours, 40, 40, 0.0004, 0.001))
		}})
	}
	list = append(list, explosions(true, "three-dof", "3-DOF", 1, 5, 2000, 0))
	for i, count := range []int{499, 38, 0} {
		list = append(list, explosions(i == 0, "three-dof", "3-DOF", i+1, 500, 500, count))
	}
	return list
}

// farStart shows that the weights γ_n overcount capped steps.
func farStart() []trial {
	const model = "dx = (x - x^3) dt + sqrt(2) dW\nx(0) = 100\ncap 2*(1 + x^2) / max(drift2, 1)\nobserve m2 = x^2"
	var list []trial
	for i, mean := range []float64{110.96, 1.041} {
		weights := []string{"schedule", "step"}[i]
		e := engine.Experiment{Model: model, Scheme: "adaptive", Gamma0: 0.5, Weights: weights, Steps: 1e6, Chains: 16}
		list = append(list, trial{false, e, func(s engine.Snapshot) []row {
			ours := meanOf(s, "m2")
			return single("Double well from x = 100, ν_n(x²), n = 10^6, weights by "+weights, ours, bounded(mean, ours, 16, 1, 0, math.Inf(1)))
		}})
	}
	return list
}
