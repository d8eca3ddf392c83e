// The Dynamics tab: the cloud against a known density, the portrait, and the solver drawn over a run.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { axeViolations, openPage, STATIC } from "./harness.mjs";
import { data, openLab, plot, summary } from "./lab-helpers.mjs";

const long = { skip: !process.env.ERGOLAB_LONG && "needs ERGOLAB_LONG" };
const QUICK = "scheme=weak2&steps=2000&chains=2&view.speed=max";

const says = (page, name, text) =>
  plot(page, name).locator(".plot-view > p", { hasText: text }).waitFor({ state: "attached" });
const idle = (page, name) => page.locator(`[data-plot="${name}"]:not([aria-busy])`).waitFor();
const series = (rows, name) => rows.filter(([label]) => label === name).map(([, ...numbers]) => numbers);

test("the cloud of an Ornstein–Uhlenbeck process has its known density at time t", async (t) => {
  const view = "view.tab=dynamics&view.focus=cloud&view.cloud-from=2&view.cloud-until=1.2&view.cloud-size=10000";
  const model = `model=${encodeURIComponent("dx = -x dt + dW")}`;
  const page = await openLab(t, `${model}&${QUICK}&${view}&view.cloud-frame=49`);
  await says(page, "cloud", "t = 0.49");
  await plot(page, "cloud").getByRole("slider", { name: "Time" }).press("ArrowRight");
  await says(page, "cloud", "t = 0.5 ");
  await page.waitForFunction(() => location.hash.includes("cloud-frame=50"));
  await idle(page, "cloud");

  const gaussian = (mean, variance) => (x) =>
    Math.exp(-((x - mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
  const known = gaussian(2 * Math.exp(-0.5), (1 - Math.exp(-1)) / 2);
  const rows = await data(page, "cloud");
  const bars = series(rows, "particles");
  const inBin = 10_000 * (bars[1][0] - bars[0][0]);
  const filled = bars.filter(([x]) => inBin * known(x) > 10);
  const chiSquare = filled.reduce((sum, [x, density]) => sum + (inBin * (density - known(x)) ** 2) / known(x), 0);
  assert.ok(
    filled.length > 20 && chiSquare < filled.length + 4 * Math.sqrt(2 * filled.length),
    `χ² = ${chiSquare} on ${filled.length} bins`,
  );
  for (const [name, density] of Object.entries({ "density at t": known, stationary: gaussian(0, 0.5) })) {
    const misses = series(rows, name).map(([x, value]) => Math.abs(value - density(x)));
    assert.ok(misses.length > 50 && Math.max(...misses) < 0.003, `${name} is off by ${Math.max(...misses)}`);
  }

  const picture = plot(page, "cloud").locator(".plot-view");
  for (const key of ["ArrowLeft", "Enter"]) await picture.press(key);
  await page.waitForFunction(() => !/cloud-from=2&|cloud-frame/.test(location.hash));
  await idle(page, "cloud");
  assert.doesNotMatch(await summary(page, "cloud"), /dropped at x = 2\. /);
});

test("van der Pol has its portrait, its current, and the solver's density over the run's", long, async (t) => {
  const page = await openLab(t, `model=van-der-pol&${QUICK}&view.tab=dynamics`, { reducedMotion: "reduce" });
  await says(page, "portrait", "unstable spiral at x = 0, v = 0");
  await says(page, "current", /circulates; slowest relaxation rate 0\.031?, turning at ω = 0\.86/);
  await idle(page, "cloud");
  assert.equal(series(await data(page, "cloud"), "particles").length, 4000);
  assert.deepEqual(await axeViolations(page), []);
  await page.getByRole("tab", { name: "Overview" }).click();
  await says(page, "measure", /Fokker–Planck/);
});

test("the single script draws a portrait from a file, with no network", long, async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "ergolab-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const script = pathToFileURL(join(STATIC, "build/standalone.js"));
  const html = `<!doctype html><meta charset="utf-8"><ergo-lab model="double-well" steps="1000" panels="portrait"></ergo-lab><script src="${script}"></script>`;
  writeFileSync(join(folder, "lab.html"), html);
  const page = await openPage(t, pathToFileURL(join(folder, "lab.html")).href, { offline: true });
  await says(page, "portrait", "stable point at x = −1; unstable point at x = 0; stable point at x = 1");
});
