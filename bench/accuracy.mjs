// The time to a root-mean-square error of 0.1% on Lorenz: auto against the paper's scheme in C.
import { availableParallelism } from "node:os";
import { cost, figure, median } from "./measure.mjs";
import { onCommandLine } from "./ours.mjs";
import { LORENZ_TRUTH, WORKLOADS } from "./workloads.mjs";

const GOAL = 0.001 * LORENZ_TRUTH;
const SEEDS = 200;
const percent = (error) => `${figure((100 * error) / LORENZ_TRUTH)}%`;

/** The bias and the variance of one chain of the paper's scheme. Our kernel stands in for C, to save minutes. */
async function errorsOf(gamma0, steps, chains) {
  const workers = availableParallelism();
  const { mean, error } = await onCommandLine({ model: "lorenz", scheme: "adaptive", gamma0, steps, chains, workers });
  return { bias: mean - LORENZ_TRUTH, variance: chains * error ** 2 };
}

/**
 * The shortest run of the paper's scheme that reaches the goal. With g the last step, the bias is B·g and
 * the variance is S/(g·n); one run gives B and S. Their sum is least, for a given n, when the squared
 * bias is a third of it. A second run, of that length and γ0, measures the error reached.
 */
async function bestOfThePaper() {
  const trial = { gamma0: 2 ** -4, steps: 1e7 };
  const last = trial.gamma0 / Math.cbrt(trial.steps);
  const { bias, variance } = await errorsOf(trial.gamma0, trial.steps, 48);
  const best = (last * GOAL) / Math.sqrt(3) / Math.abs(bias);
  const steps = Math.round((variance * last * trial.steps) / best / ((2 / 3) * GOAL ** 2));
  const gamma0 = best * Math.cbrt(steps);
  const reached = await errorsOf(gamma0, steps, 16);
  return { gamma0, steps, error: Math.sqrt(reached.bias ** 2 + (15 / 16) * reached.variance) };
}

/**
 * The loosest of a few tolerances at which auto reaches the goal, and its time with compiling and the pilot.
 * `rival` is timed between the seeds, so that both meet the same machine.
 */
async function bestOfAuto(chromium, rival) {
  let found;
  for (const tolerance of [0.003, 0.0025, 0.002, 0.0015, 0.001]) {
    const [results, timings] = [[], []];
    for (let seed = 1; seed <= SEEDS; seed++) {
      results.push(await chromium.run("lorenz", { model: "lorenz", scheme: "auto", tolerance, seed }));
      if (seed % 10 === 0) timings.push(await rival(seed));
    }
    const error = Math.hypot(...results.map(({ mean }) => mean - LORENZ_TRUTH)) / Math.sqrt(SEEDS);
    found = { tolerance, error, seconds: median(results.map(({ total }) => total)), timings };
    if (error <= GOAL) break;
  }
  return found;
}

export async function accuracy({ contenders: { chromium, gsl }, notes }) {
  const row = {
    measure: "time to 0.1% error on Lorenz: auto in Chromium, against the paper's scheme in C",
    target: "≥ 50×",
  };
  if (!gsl) return [row];
  const paper = await bestOfThePaper();
  const sample = { ...WORKLOADS.lorenz.experiment, gamma0: paper.gamma0, chains: 1, steps: 5e6 };
  const auto = await bestOfAuto(chromium, (seed) => gsl.run("lorenz", { ...sample, seed }));
  const seconds = 1e-9 * cost(auto.timings, sample) * paper.steps;
  notes.push(
    `The paper's scheme is quickest to 0.1% with γ0 = ${figure(paper.gamma0)} and ${figure(paper.steps / 1e6)} million steps, ` +
      `by a fit of its bias and variance; 16 such chains had a root-mean-square error of ${percent(paper.error)}. ` +
      "Its time is that many steps at the speed measured for C. " +
      `With a tolerance of ${100 * auto.tolerance}% and one worker, auto had an error of ${percent(auto.error)} over ${SEEDS} seeds.`,
  );
  const ratio = seconds / auto.seconds;
  const found = `${figure(ratio)}× (${figure(auto.seconds)} s against ${figure(seconds)} s)`;
  return [{ ...row, found, met: ratio >= 50 && auto.error <= GOAL }];
}
