// The experiments that every contender runs. Each peer has the same equations and cap written out by hand.

const paper = { scheme: "adaptive", gamma0: 0.5, chains: 8 };

/** The estimate compared is that of the model's first observable. `peer` names the peers' routine, if the key does not. */
export const WORKLOADS = {
  lorenz: { title: "Lorenz", experiment: { model: "lorenz", ...paper, steps: 1e7 } },
  "lorenz-short": { title: "Lorenz, short", peer: "lorenz", experiment: { model: "lorenz", ...paper, steps: 1e6 } },
  "three-dof": { title: "3-DOF", experiment: { model: "three-dof", ...paper, cap: "natural", steps: 5e5 } },
  pendulum: { title: "pendulum", experiment: { model: "pendulum", ...paper, cap: "natural", steps: 5e5 } },
  "lorenz-96": {
    title: "Lorenz-96",
    experiment: { model: "lorenz-96", ...paper, gamma0: 0.02, cap: "2*V / max(drift2, 1)", steps: 5e4 },
  },
  implicit: {
    title: "implicit ensemble",
    experiment: { model: "lorenz", scheme: "implicit", estimator: "ensemble", h: 2 ** -6, chains: 1e4, steps: 320 },
  },
};

/** E‖u‖² for the Lorenz system, to ± 0.02. */
export const LORENZ_TRUTH = 776.77;
