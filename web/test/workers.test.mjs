// The core and its steppers in Chromium: the same bits however a run is made, and what follows a death.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { bits, LORENZ, runWords, TYPED } from "./experiments.mjs";
import { cli, openPage, STATIC, serve, waitForState } from "./harness.mjs";

const BLANK =
  '<!doctype html><script type="module">import * as api from "./build/ergolab.js"; Object.assign(window, { api });</script>';
const site = await serve({ pages: { "blank.html": BLANK } });

/** The site, with a line of script ahead of each worker's own. */
function siteWith(line) {
  const worker = `${line};\n${readFileSync(join(STATIC, "build/worker.js"), "utf8")}`;
  return serve({ pages: { "blank.html": BLANK, "build/worker.js": worker } });
}

async function onCommandLine(experiment) {
  return bits(JSON.parse(await cli(...runWords(experiment))));
}

/** Runs an experiment in the page: some steps of the given sizes, and then the rest. */
async function inPage(page, experiment, cuts = []) {
  const run = async ([experiment, cuts]) => {
    const lab = await api.open(experiment);
    for (const count of cuts) await lab.step(count);
    return lab.run().finally(() => lab.close());
  };
  return bits(await page.evaluate(run, [experiment, cuts]));
}

async function workersNamed(page, role) {
  const names = await Promise.all(page.workers().map((worker) => worker.evaluate(() => self.name).catch(() => "")));
  return page.workers().filter((_, i) => names[i] === `ergolab ${role}`);
}

test("Chromium gives the command line's bits, for any workers and any cut into steps", async (t) => {
  const page = await openPage(t, `${site.url}blank.html`);
  for (const experiment of [LORENZ, TYPED]) {
    const expected = await onCommandLine(experiment);
    assert.equal(expected.status, "done");
    assert.deepEqual(await inPage(page, { ...experiment, workers: 1 }), expected);
    assert.deepEqual(await inPage(page, { ...experiment, workers: 2 }, [1, 2, 61, 1000, 4097, 1, 12345]), expected);
  }
  assert.ok((await workersNamed(page, "stepper")).length > 0);
});

test("without SIMD the evaluator gives the same bits, and can be cancelled", async (t) => {
  const page = await openPage(t, `${(await siteWith("WebAssembly.validate = () => false")).url}blank.html`);
  for (const experiment of [
    { ...LORENZ, steps: 5000, chains: 3 },
    { ...TYPED, scheme: "weak2", gamma0: 0.2, steps: 300, chains: 2 },
  ]) {
    assert.deepEqual(await inPage(page, experiment, [7]), await onCommandLine(experiment));
  }
  const stopped = await page.evaluate(async () => {
    const lab = await api.open({ model: "dx = -x dt + dW", scheme: "euler", h: 0.1, steps: 1e12, chains: 1 });
    return lab.run({ signal: AbortSignal.timeout(100) }).catch((error) => error.name);
  });
  assert.equal(stopped, "TimeoutError");
  assert.deepEqual(await workersNamed(page, "stepper"), []);
});

test("a dead stepper is reported and replaced with the run intact, and a dead core is replaced", async (t) => {
  const page = await openPage(t, `${site.url}blank.html`);
  const endless = { model: "lorenz", steps: 1e12, chains: 2, workers: 1 };
  const startRunning = () =>
    page.evaluate(async (experiment) => {
      window.lab ??= await api.open(experiment);
      await new Promise((progress) => {
        window.outcome = lab.run({ progress }).catch((error) => `${error.name}: ${error.message}`);
      });
    }, endless);

  await startRunning();
  // It must die with a job in hand: an idle stepper is replaced with nothing to report.
  const [stepper] = await workersNamed(page, "stepper");
  await stepper.evaluate(() =>
    setTimeout(() => Object.assign(MessagePort.prototype, { postMessage: () => self.close() })),
  );
  assert.equal(await page.evaluate(() => outcome), "WorkerError: A stepping worker ended unexpectedly.");
  const [after, alone] = await page.evaluate(async (experiment) => {
    const after = await lab.step(1000);
    return [after, await (await api.open(experiment)).step(after.steps)];
  }, endless);
  assert.deepEqual(bits(after), bits(alone));

  await startRunning();
  const [core] = await workersNamed(page, "core");
  await core.evaluate(() => setTimeout(() => self.close()));
  assert.equal(await page.evaluate(() => outcome), "WorkerError: The lab's worker ended unexpectedly.");
  assert.equal((await inPage(page, { model: "lorenz", steps: 100 })).status, "done");
});

test("a worker that stops answering is given up on", async (t) => {
  const page = await openPage(t, `${site.url}blank.html`, { before: (page) => page.clock.install() });
  await page.evaluate(async () => Object.assign(window, { lab: await api.open({ model: "lorenz" }) }) && 0);
  const [core] = await workersNamed(page, "core");
  await core.evaluate(() => Object.assign(self, { onmessage: null }) && 0);
  await page.evaluate(() => void Object.assign(window, { outcome: lab.step().catch((error) => error.message) }));
  await page.clock.runFor(40_000);
  assert.match(await page.evaluate(() => outcome), /gave no answer for 30 seconds/);
});

test("the lab says when its worker has died, and starts again", async (t) => {
  const page = await openPage(t, `${site.url}#model=lorenz&steps=1e12&view.speed=slow`);
  await waitForState(page, "running");
  const [core] = await workersNamed(page, "core");
  await core.evaluate(() => setTimeout(() => self.close()));
  await waitForState(page, "error");
  await page
    .getByRole("alert")
    .filter({ hasText: "worker ended unexpectedly" })
    .getByRole("button", { name: /again/i })
    .click();
  await page.locator('html[data-state="running"]').waitFor();
});
