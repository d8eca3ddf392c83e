// Experiments that every host must agree on, to the last bit.

export const LORENZ = { model: "lorenz", scheme: "adaptive", gamma0: 0.5, steps: 1e6, chains: 32 };

/** Elementary functions, state-dependent noise, a pilot run and a second-order step. */
export const TYPED = {
  model:
    "dx = (y - sin(x)) dt + 0.3*sqrt(1 + x^2) dW1\ndy = (-x - tanh(y) - y) dt + exp(-x^2) dW2\nobserve m = log(1 + x^2 + y^2)",
  steps: 20000,
  seed: 5,
};

export const IMPLICIT = {
  model: "three-dof",
  scheme: "implicit",
  h: 0.125,
  time: 2,
  chains: 100,
  estimator: "ensemble",
};

/**
 * The words of `ergolab run` for an experiment. Its model comes by way of a link, since it may be text.
 * The link gives its version, or it would take the first version's defaults.
 */
export function runWords({ model, ...settings }) {
  const flags = Object.entries(settings).flatMap(([key, value]) => [`--${key}`, String(value)]);
  return ["run", `#v=2&model=${encodeURIComponent(model)}&end`, ...flags, "--json"];
}

/** What must not depend on the host. JSON prints a float so that it reads back with the same bits. */
export function bits({ status, steps, time, observables, chains, warnings }) {
  return JSON.parse(JSON.stringify({ status, steps, time, observables, chains, warnings }));
}
