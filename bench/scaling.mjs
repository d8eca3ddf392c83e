// How the cost changes with the chains, the workers, the dimension, the length of a run and a sweep.
// Each measure returns rows of the table.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { cost, figure, interleave, median, milliseconds, nanoseconds, peakMemory, row, scaled } from "./measure.mjs";
import { inChromium, onCommandLine } from "./ours.mjs";
import { WORKLOADS } from "./workloads.mjs";

const LORENZ = WORKLOADS.lorenz.experiment;

/** The cost of a chain's step in each of some [contender, experiment], after a run to warm up. */
async function costs({ repeats, scale }, name, trials) {
  const experiments = trials.map(([, experiment]) => scaled(experiment, scale));
  const functions = trials.map(
    ([contender], i) =>
      (seed) =>
        contender.run(name, { ...experiments[i], seed }),
  );
  await interleave(1, functions);
  return (await interleave(repeats, functions)).map((results, i) => cost(results, experiments[i]));
}

export async function oneChain(bench) {
  const { chromium, gsl } = bench.contenders;
  if (!gsl) return [];
  const experiment = { ...LORENZ, chains: 1, steps: 1e7 };
  const [ours, theirs] = await costs(
    bench,
    "lorenz",
    [chromium, gsl].map((contender) => [contender, experiment]),
  );
  const [measure, against] = ["Chromium, one Lorenz chain alone: speed", `${gsl.title} ${nanoseconds(theirs)}`];
  return [row({ measure, ours: nanoseconds(ours), against, value: theirs / ours, least: 1.5 })];
}

export async function twoWorkers(bench) {
  const trials = [1, 2].map((workers) => [bench.contenders.chromium, { ...LORENZ, chains: 32, steps: 3e6, workers }]);
  const [one, two] = await costs(bench, "lorenz", trials);
  const [measure, against] = ["Chromium, 32 Lorenz chains on two workers: speed", `one worker ${nanoseconds(one)}`];
  return [row({ measure, ours: nanoseconds(two), against, value: one / two, least: 1.7 })];
}

export async function dimension(bench) {
  const { chromium, cli } = bench.contenders;
  const rows = [];
  for (const [what, contender, experiment, steps] of [
    ["Chromium, Lorenz-96", chromium, WORKLOADS["lorenz-96"].experiment, (N) => 5e6 / N],
    // Its time includes the pilot, so both sizes take the same steps.
    ["command line, Lorenz-96 by `auto`", cli, { model: "lorenz-96", scheme: "auto", chains: 8 }, () => 5000],
  ]) {
    const ring = (N) => [contender, { ...experiment, set: { N }, steps: steps(N) }];
    const [small, large] = await costs(bench, "lorenz-96", [ring(100), ring(1000)]);
    const [measure, against] = [`${what} at d = 1,000: time`, `d = 100 ${nanoseconds(small)}`];
    rows.push(row({ measure, ours: nanoseconds(large), against, value: large / small, most: 12 }));
  }
  return rows;
}

/** Large angles take another way through sin, from 2¹⁸ on. */
const LATE = 6e5;
const FORCED = { model: "dx = (sin(t) - x) dt + dW\nobserve m = x^2", chains: 8, steps: 1e12, workers: 1 };

export async function forced({ site, repeats, scale }) {
  const page = await site.open();
  const costs = await page.evaluate(
    async ([experiment, until, steps, repeats]) => {
      const { open } = await import("./build/ergolab.js");
      const timed = async (lab) => {
        const began = performance.now();
        await lab.step(steps);
        return (1e6 * (performance.now() - began)) / (experiment.chains * steps);
      };
      const [late, costs] = [await open(experiment), { early: [], late: [] }];
      while ((await late.step(steps)).time < until);
      for (let round = 0; round < repeats; round++) {
        const early = await open(experiment);
        await early.step(steps); // the first steps are traced, and their marks lie close together
        costs.early.push(await timed(early));
        costs.late.push(await timed(late));
        early.close();
      }
      return costs;
    },
    [FORCED, LATE * scale, Math.ceil(5e5 * scale), repeats + 2],
  );
  await page.close();
  const [early, late] = [costs.early, costs.late].map(median);
  const measure = `Chromium, \`auto\` on a model forced by sin(t), past t = ${figure(LATE * scale)}: time`;
  return [
    row({ measure, ours: nanoseconds(late), against: `early ${nanoseconds(early)}`, value: late / early, most: 1.1 }),
  ];
}

export async function sweep({ repeats, scale }) {
  const each = scaled({ model: "double-well", chains: 32, steps: 5e4 }, scale);
  const trials = [
    { ...each, sweep: "T=0.5:2.5:256" },
    { ...each, steps: 256 * each.steps },
  ];
  const results = await interleave(
    repeats,
    trials.map((trial) => (seed) => onCommandLine({ ...trial, seed })),
  );
  const [swept, single] = results.map((runs) => median(runs.map(({ total }) => total)));
  const measure = `command line, a sweep of 256 double wells by \`auto\`, each 32 × ${figure(each.steps)}: time`;
  const against = `one run of all the steps ${milliseconds(single)}`;
  return [row({ measure, ours: milliseconds(swept), against, value: swept / single, most: 1.5 })];
}

async function renderers(browser) {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  await session.detach();
  return processInfo.filter(({ type }) => type === "renderer").map(({ id }) => id);
}

/** The peak memory of a fresh tab, workers included, that runs an experiment. */
async function tabMemory(site, experiment) {
  const before = await renderers(site.browser);
  const page = await site.open();
  await inChromium(page, experiment);
  const fresh = (await renderers(site.browser)).filter((pid) => !before.includes(pid));
  const memory = Math.max(...fresh.map(peakMemory));
  await page.close();
  return memory;
}

/** The row that compares the peak memory of two runs, or none where the system cannot tell it. */
export function memoryRows(what, short, long) {
  const [measure, against] = [`${what} at 10× the steps: peak memory`, `${figure(short)} MB`];
  return long / short ? [row({ measure, ours: `${figure(long)} MB`, against, value: long / short, most: 1.15 })] : [];
}

const REACTIONS = "0 -> P at rate 10\nP -> 0 with constant 0.1\n2 P <-> D with constants 0.01, 0.5\nobserve P\n";

export async function memory({ site, scale, scratch }) {
  const reactions = join(scratch, "reactions.sde");
  writeFileSync(reactions, REACTIONS);
  const ofProcess = async (experiment) => (await onCommandLine(experiment)).memory;
  const rows = [];
  for (const [what, peak, experiment] of [
    ["Chromium, Lorenz", (experiment) => tabMemory(site, experiment), { ...LORENZ, steps: 3e6 }],
    ["command line, Lorenz by `auto`", ofProcess, { model: "lorenz", scheme: "auto", steps: 5e5 }],
    ["command line, four reactions", ofProcess, { model: reactions, steps: 3e5 }],
  ]) {
    const short = await peak(scaled(experiment, scale));
    const long = await peak(scaled({ ...experiment, steps: 10 * experiment.steps }, scale));
    rows.push(...memoryRows(what, short, long));
  }
  return rows;
}
