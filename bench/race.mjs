// The workloads, side by side.
import { OURS } from "./contenders.mjs";
import { cost, figure, interleave, say } from "./measure.mjs";
import { WORKLOADS } from "./workloads.mjs";

/** An estimate this many standard errors from ours is not of the same experiment. */
const MOST_APART = 5;

/** The mean of some runs with different seeds, and its standard error. */
function pooled(results) {
  return {
    mean: results.reduce((sum, { mean }) => sum + mean, 0) / results.length,
    error: Math.hypot(...results.map(({ error }) => error)) / results.length,
  };
}

/** Runs a workload on every contender, and returns {cost, mean, error, agrees} by contender. */
export async function race(name, contenders, repeats) {
  const { experiment, title, peer = name } = WORKLOADS[name];
  say(`Timing ${title}`);
  const entries = Object.entries(contenders);
  // A short run first, so that no compiler is timed.
  const short = experiment.chains > 100 ? { chains: experiment.chains / 10 } : { steps: experiment.steps / 10 };
  for (const [, contender] of entries) await contender.run(peer, { ...experiment, ...short, seed: 0 });
  const results = await interleave(
    repeats,
    entries.map(
      ([, contender]) =>
        (seed) =>
          contender.run(peer, { ...experiment, seed }),
    ),
  );
  const ours = pooled(results[0]);
  return Object.fromEntries(
    entries.map(([key], i) => {
      const { mean, error } = pooled(results[i]);
      const agrees = Math.abs(mean - ours.mean) <= MOST_APART * Math.hypot(error, ours.error);
      return [key, { cost: cost(results[i], experiment), mean, error, agrees }];
    }),
  );
}

/** The rows of the table of targets that the races settle. */
export function raceTargets(races, contenders) {
  const rows = [];
  const { lorenz, ...others } = races;
  for (const [key, place, least] of [
    ["chromium", "Chromium", 6],
    ["cli", "command line", 4],
  ]) {
    if (!lorenz?.gsl) continue;
    const ratio = lorenz.gsl.cost / lorenz[key].cost;
    const measure = `Lorenz, 8 chains, one worker, ${place}`;
    rows.push({ measure, target: `≥ ${least}× C with GSL`, found: `${figure(ratio)}×`, met: ratio >= least });
  }
  for (const [name, results] of Object.entries(others)) {
    const rivals = Object.keys(results).filter((key) => !(key in OURS) && key !== "avx2");
    const [best] = rivals.sort((a, b) => results[a].cost - results[b].cost);
    if (!best) continue;
    const ratio = results[best].cost / results.chromium.cost;
    rows.push({
      measure: `${WORKLOADS[name].title}, Chromium`,
      target: "ahead of every peer but AVX2",
      found: `${figure(ratio)}× the best of them, ${contenders[best].title}`,
      met: ratio > 1,
    });
  }
  return rows;
}
