// How the cost changes with the chains, the workers, the dimension and the length of a run.
// Each measure returns rows {measure, target, found, met}.
import { cost, figure, interleave, peakMemory } from "./measure.mjs";
import { inChromium, onCommandLine } from "./ours.mjs";
import { WORKLOADS } from "./workloads.mjs";

const LORENZ = WORKLOADS.lorenz.experiment;

/** The cost of a chain's step in each of some [contender, experiment], after a run to warm up. */
async function costs(repeats, name, trials) {
  const functions = trials.map(
    ([contender, experiment]) =>
      (seed) =>
        contender.run(name, { ...experiment, seed }),
  );
  await interleave(1, functions);
  return (await interleave(repeats, functions)).map((results, i) => cost(results, trials[i][1]));
}

export async function oneChain({ contenders: { chromium, gsl }, repeats }) {
  const row = { measure: "one chain alone, Chromium", target: "≥ 1.5× C with GSL" };
  if (!gsl) return [row];
  const experiment = { ...LORENZ, chains: 1, steps: 1e7 };
  const [ours, theirs] = await costs(repeats, "lorenz", [
    [chromium, experiment],
    [gsl, experiment],
  ]);
  return [{ ...row, found: `${figure(theirs / ours)}× (${figure(ours)} ns a step)`, met: theirs / ours >= 1.5 }];
}

export async function twoWorkers({ contenders: { chromium }, repeats }) {
  const trials = [1, 2].map((workers) => [chromium, { ...LORENZ, chains: 32, steps: 3e6, workers }]);
  const [one, two] = await costs(repeats, "lorenz", trials);
  const measure = "two workers against one, 32 Lorenz chains, Chromium";
  return [{ measure, target: "≥ 1.7×", found: `${figure(one / two)}×`, met: one / two >= 1.7 }];
}

export async function dimension({ contenders: { chromium }, repeats }) {
  const ring = (N) => [chromium, { ...WORKLOADS["lorenz-96"].experiment, set: { N }, steps: 1e7 / N }];
  const [small, large] = await costs(repeats, "lorenz-96", [ring(100), ring(1000)]);
  return [
    {
      measure: "cost per step, Lorenz-96 from d = 100 to d = 1,000, Chromium",
      target: "≤ 12×",
      found: `${figure(large / small)}× (${figure(small)} to ${figure(large)} ns)`,
      met: large / small <= 12,
    },
  ];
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

export async function memory({ site }) {
  const rows = [];
  for (const [place, peak] of [
    ["Chromium", (experiment) => tabMemory(site, experiment)],
    ["command line", async (experiment) => (await onCommandLine(experiment)).memory],
  ]) {
    const short = await peak({ ...LORENZ, steps: 5e6 });
    const long = await peak({ ...LORENZ, steps: 5e7 });
    const row = { measure: `peak memory at 10× the steps, ${place}`, target: "flat (within 15%)" };
    const found = `${figure(long / short)}× (${figure(short)} to ${figure(long)} MB)`;
    rows.push(Number.isFinite(long / short) ? { ...row, found, met: long <= 1.15 * short } : row);
  }
  return rows;
}
