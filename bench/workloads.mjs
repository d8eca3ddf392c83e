// The experiments that every contender runs. Each peer has the same equations and cap written out by hand.

const paper = { scheme: "adaptive", gamma0: 0.5, chains: 8 };

/**
 * The estimate compared is that of the model's first observable. `experiment` is raced in Chromium against
 * the scalar peers, and with the settings in `native` on the command line against tuned AVX2. `least` has the
 * targets of the two ratios. `figure` is the size of the paper's figure, which is raced cold and warm against C.
 */
export const WORKLOADS = {
  lorenz: {
    title: "Lorenz",
    experiment: { model: "lorenz", ...paper, steps: 1e6 },
    figure: { steps: 1e7 },
    native: { chains: 32, steps: 3e6 },
    least: { chromium: 1, cli: 0.8 },
  },
  "three-dof": {
    title: "3-DOF",
    experiment: { model: "three-dof", ...paper, cap: "natural", steps: 5e5 },
    native: { chains: 32, steps: 5e5 },
    least: { chromium: 3, cli: 0.5 },
  },
  pendulum: {
    title: "pendulum",
    experiment: { model: "pendulum", ...paper, cap: "natural", steps: 5e5 },
    native: { chains: 32, steps: 1e6 },
    least: { chromium: 1, cli: 0.5 },
  },
  "lorenz-96": {
    title: "Lorenz-96",
    experiment: { model: "lorenz-96", ...paper, gamma0: 0.02, cap: "2*V / max(drift2, 1)", steps: 5e4 },
    native: { chains: 32, steps: 1e5 },
    least: { chromium: 1, cli: 0.5 },
  },
  implicit: {
    title: "the implicit ensemble",
    experiment: { model: "lorenz", scheme: "implicit", estimator: "ensemble", h: 2 ** -6, chains: 1e4, steps: 320 },
    native: {},
    least: { chromium: 3, cli: 0.5 },
  },
};

/** E‖u‖² for the Lorenz system, to ± 0.02, from cmd/paper/reference. */
export const LORENZ_TRUTH = 776.75;
