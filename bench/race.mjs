// The workloads, side by side.
import { cost, figure, interleave, median, nanoseconds, row, scaled } from "./measure.mjs";
import { WORKLOADS } from "./workloads.mjs";

/** An estimate this many standard errors from ours is not of the same experiment. */
const MOST_APART = 5;
const SCALAR_PEERS = ["gsl", "interleaved", "numba", "javascript", "go"];

/** The mean of some runs with different seeds, and its standard error. */
function pooled(results) {
  return {
    mean: results.reduce((sum, { mean }) => sum + mean, 0) / results.length,
    error: Math.hypot(...results.map(({ error }) => error)) / results.length,
  };
}

/**
 * Runs a workload, with some `settings` changed, on those of `keys` that could be started. The first is ours.
 * Returns the `size`, and {title, cost, results} under each key. It throws if an estimate differs from ours.
 */
async function heat({ contenders, repeats, scale }, name, settings, keys) {
  const experiment = scaled({ ...WORKLOADS[name].experiment, ...settings }, scale);
  const present = keys.filter((key) => key in contenders);
  // A short run first, so that no compiler is timed.
  for (const key of present) await contenders[key].run(name, { ...scaled(experiment, 0.1), seed: 0 });
  const runners = present.map((key) => (seed) => contenders[key].run(name, { ...experiment, seed }));
  const found = { size: `${figure(experiment.chains)} × ${figure(experiment.steps)}` };
  const all = await interleave(repeats, runners);
  for (const [i, results] of all.entries()) {
    const [ours, theirs, { title }] = [pooled(all[0]), pooled(results), contenders[present[i]]];
    if (!(Math.abs(theirs.mean - ours.mean) <= MOST_APART * Math.hypot(theirs.error, ours.error))) {
      throw new Error(`${title} estimates ${theirs.mean} ± ${theirs.error}, and Ergolab ${ours.mean} ± ${ours.error}.`);
    }
    found[present[i]] = { title, cost: cost(results, experiment), results };
  }
  return found;
}

const named = ({ title, cost }) => `${title} ${nanoseconds(cost)}`;

/** A row of our speed over a peer's, with `others` listed beside it. There is none if the peer is missing. */
function speed(measure, ours, peer, least, others = []) {
  if (!peer) return [];
  const against = named(peer) + (others.length > 0 ? ` (${others.map(named).join(", ")})` : "");
  return [
    row({ measure: `${measure}: speed`, ours: nanoseconds(ours.cost), against, value: peer.cost / ours.cost, least }),
  ];
}

async function coldAndWarm(bench, name) {
  const { title, figure: settings } = WORKLOADS[name];
  const { size, chromium, cold, gsl, interleaved } = await heat(bench, name, settings, [
    "chromium",
    "cold",
    "gsl",
    "interleaved",
  ]);
  const [warm, first] = ["warm", "first run in a fresh page"].map((when) => `Chromium, ${title}, ${size}, ${when}`);
  const loading = 1000 * median(cold.results.map((result) => result.loading));
  return [
    ...speed(warm, chromium, gsl),
    ...speed(warm, chromium, interleaved),
    ...speed(first, cold, gsl, 7),
    ...speed(first, cold, interleaved),
    row({
      measure: "Chromium, before a first run: fetching and starting the core",
      ours: "",
      value: loading,
      unit: " ms",
    }),
  ];
}

/** Returns the rows of a workload. */
export async function race(bench, name) {
  const { title, native, least } = WORKLOADS[name];
  const rows = WORKLOADS[name].figure ? await coldAndWarm(bench, name) : [];

  const page = await heat(bench, name, {}, ["chromium", ...SCALAR_PEERS, "avx2"]);
  const [best, ...slower] = SCALAR_PEERS.flatMap((key) => page[key] ?? []).sort((a, b) => a.cost - b.cost);
  const measure = `Chromium, ${title}, ${page.size}, warm`;
  rows.push(
    ...speed(measure, page.chromium, best, least.chromium, slower),
    ...speed(measure, page.chromium, page.avx2),
  );

  if (bench.contenders.avx2) {
    const { size, cli, avx2 } = await heat(bench, name, native, ["cli", "avx2"]);
    rows.push(...speed(`command line, ${title}, ${size}`, cli, avx2, least.cli));
  }
  return rows;
}
