// The time to a root-mean-square error of 0.1% on Lorenz: auto, cold and warm, against two schemes in C.
import { availableParallelism } from "node:os";
import { cost, figure, interleave, median, milliseconds, row } from "./measure.mjs";
import { onCommandLine } from "./ours.mjs";
import { LORENZ_TRUTH, WORKLOADS } from "./workloads.mjs";

const SEEDS = 200;
const percent = (error) => `${figure((100 * error) / LORENZ_TRUTH)}%`;

/** The bias and the variance of one chain, from a result of many. */
const errorsOf = ({ mean, error }, chains) => ({ bias: mean - LORENZ_TRUTH, variance: chains * error ** 2 });
const rootMeanSquare = ({ bias, variance }, chains) => Math.sqrt(bias ** 2 + ((chains - 1) / chains) * variance);

/**
 * The shortest run of the paper's scheme that reaches the goal. With g the last step, the bias is B·g and
 * the variance is S/(g·n); one run gives B and S. Their sum is least, for a given n, when the squared
 * bias is a third of it. A second run, of that length and γ0, measures the error reached.
 * Our kernel stands in for C, to save minutes.
 */
async function bestOfThePaper(goal, scale) {
  const measured = async (gamma0, steps, chains) => {
    const experiment = { model: "lorenz", scheme: "adaptive", gamma0, steps, chains, workers: availableParallelism() };
    return errorsOf(await onCommandLine(experiment), chains);
  };
  const trial = { gamma0: 2 ** -4, steps: Math.round(1e7 * scale) };
  const last = trial.gamma0 / Math.cbrt(trial.steps);
  const { bias, variance } = await measured(trial.gamma0, trial.steps, 48);
  const best = (last * goal) / Math.sqrt(3) / Math.abs(bias);
  const steps = Math.round((variance * last * trial.steps) / best / ((2 / 3) * goal ** 2));
  const gamma0 = best * Math.cbrt(steps);
  return { gamma0, steps, error: rootMeanSquare(await measured(gamma0, steps, 16), 16) };
}

/** As in gsl.c. */
const HEUN_BURN = 30;

/**
 * The same for Heun's scheme. At each of a few steps, a run gives the bias and the variance, which falls
 * like 1/time, and so the time needed. Returns the plan with the smallest step, and the quickest, which
 * may owe its place to the bias changing sign. A run with other seeds measures the error of each.
 */
async function bestOfHeun(gsl, goal, scale) {
  const measured = async (h, time, seed) => {
    const experiment = { h, steps: Math.ceil((HEUN_BURN + time) / h), chains: SEEDS, seed };
    return { ...experiment, ...errorsOf(await gsl.run("heun", experiment), SEEDS) };
  };
  const [trial, plans] = [1000 * scale, []];
  for (const h of [0.005, 0.0075, 0.01, 0.0125, 0.015, 0.0175, 0.02]) {
    const { bias, variance } = await measured(h, trial, 1);
    if (Math.abs(bias) < goal) plans.push({ h, time: (variance * trial) / (goal ** 2 - bias ** 2) });
  }
  const confirmed = async ({ h, time }) => {
    const reached = await measured(h, time, 2);
    return { h, steps: reached.steps, error: rootMeanSquare(reached, SEEDS) };
  };
  const [quickest] = plans.toSorted((a, b) => a.time / a.h - b.time / b.h);
  return [await confirmed(plans[0]), await confirmed(quickest)];
}

/** The loosest of a few tolerances at which auto reaches the goal. */
async function bestOfAuto(chromium, goal, scale) {
  const seeds = Math.ceil(SEEDS * scale);
  for (const share of [2.5, 2, 1.5, 1]) {
    const tolerance = Number(((share * goal) / LORENZ_TRUTH).toPrecision(2));
    const experiment = { model: "lorenz", scheme: "auto", tolerance };
    let squares = 0;
    for (let seed = 1; seed <= seeds && squares <= seeds * goal ** 2; seed++) {
      squares += ((await chromium.run("lorenz", { ...experiment, seed })).mean - LORENZ_TRUTH) ** 2;
    }
    if (squares <= seeds * goal ** 2) return { experiment, error: Math.sqrt(squares / seeds) };
  }
  throw new Error("auto does not reach the goal at any tolerance.");
}

export async function accuracy({ contenders: { chromium, cold, gsl }, repeats, scale }) {
  if (!gsl) return [];
  const goal = (0.001 * LORENZ_TRUTH) / Math.sqrt(scale);
  const paper = await bestOfThePaper(goal, scale);
  const [careful, quickest] = await bestOfHeun(gsl, goal, scale);
  const auto = await bestOfAuto(chromium, goal, scale);

  const sample = { ...WORKLOADS.lorenz.experiment, gamma0: paper.gamma0, chains: 1, steps: Math.round(2e6 * scale) };
  // Where auto stops depends on the seed, so it needs more rounds than the other measures.
  const [warmRuns, coldRuns, paperRuns, ...heunRuns] = await interleave(3 * repeats, [
    (seed) => chromium.run("lorenz", { ...auto.experiment, seed }),
    (seed) => cold.run("lorenz", { ...auto.experiment, seed }),
    (seed) => gsl.run("lorenz", { ...sample, seed }),
    ...[careful, quickest].map((plan) => (seed) => gsl.run("heun", { ...plan, chains: 1, seed })),
  ]);
  const [warm, first] = [warmRuns, coldRuns].map((runs) => median(runs.map(({ total }) => total)));
  const [byCareful, byQuickest] = heunRuns.map((runs) => median(runs.map(({ seconds }) => seconds)));
  const byPaper = 1e-9 * cost(paperRuns, sample) * paper.steps;

  const what = `Chromium, \`auto\` to ${percent(goal)} on Lorenz`;
  const ours = `${milliseconds(warm)} (tolerance ${figure(100 * auto.experiment.tolerance)}%, error ${percent(auto.error)})`;
  const tuned = (step, { steps, error }) => `(${step}, ${figure(steps)} steps, error ${percent(error)})`;
  const heunInC = (seconds, plan) => `Heun in C ${milliseconds(seconds)} ${tuned(`h = ${plan.h}`, plan)}`;
  const paperInC = `${gsl.title} ${milliseconds(byPaper)} ${tuned(`γ0 = ${figure(paper.gamma0)}`, paper)}`;
  const [speed, fresh] = [`${what}, warm: speed`, `${what}, first run in a fresh page`];
  return [
    { measure: speed, ours, against: paperInC, value: byPaper / warm },
    {
      measure: speed,
      ours: milliseconds(warm),
      against: heunInC(byCareful, careful),
      value: byCareful / warm,
      least: 1,
    },
    {
      measure: speed,
      ours: milliseconds(warm),
      against: heunInC(byQuickest, quickest),
      value: byQuickest / warm,
      least: 1,
    },
    {
      measure: `${fresh}: time`,
      ours: milliseconds(first),
      against: `warm ${milliseconds(warm)}`,
      value: first / warm,
      most: 2,
    },
  ].map(row);
}
