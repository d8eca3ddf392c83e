// What release 0.1.0 promised, in Chromium. internal/pins checks the same results on the command line.
import assert from "node:assert/strict";
import { test } from "node:test";
import { openPage, serve, waitForState } from "./harness.mjs";
import { HOST, keepTheirBits, pinned } from "./pinned.mjs";

const site = await serve({ pages: { "host.html": HOST } });

test("version 1 links keep their bits", (t) => keepTheirBits(t, `${site.url}host.html`, "v1"));

/** The paths of the release's type `name` that are never left out. */
function fieldsOf(name) {
  const all = pinned("v1/types.json");
  const optional = all.filter((path) => path.endsWith("?")).map((path) => path.replace("?", "."));
  const always = all.filter((path) => !path.endsWith("?") && !optional.some((parent) => path.startsWith(parent)));
  return always.filter((path) => path.startsWith(`.${name}.`)).map((path) => path.split(".").slice(2));
}

function assertFields(value, name) {
  const has = (value, path) =>
    path.length === 0 ||
    (Array.isArray(value) ? has(value[0], path) : value?.[path[0]] !== undefined && has(value[path[0]], path.slice(1)));
  assert.ok(fieldsOf(name).length > 0);
  for (const path of fieldsOf(name)) assert.ok(has(value, path), `${name} has lost ${path.join(".")}`);
}

test("a client of the release's JavaScript API works", async (t) => {
  const page = await openPage(t, `${site.url}host.html`);
  const got = await page.evaluate(async () => {
    const { open, InputError, UnsupportedError, WorkerError } = await import("./build/ergolab.js");
    const { signal } = new AbortController();
    const lab = await open(
      {
        ...{ model: "lorenz", set: { rho: 24 }, start: { x: 2 }, scheme: "adaptive", steps: 2000, chains: 4, seed: 2 },
        ...{ gamma0: 0.25, p: 0.3, q: 0.3, weights: "schedule", cap: "scaled", delta: 0.5, h: 0.1, time: 1 },
        ...{ tolerance: 1e-6, noise: "sign", estimator: "average", burn: 10, starts: "same", residuals: true },
        ...{ lyapunov: "x^2 + y^2 + z^2 + 1", scale: { x: 8 }, range: { x: [-20, 20] }, axes: ["x", "z"], workers: 1 },
      },
      { signal },
    );
    const steps = [(await lab.step()).steps, (await lab.step(9)).steps, (await lab.snapshot()).steps];
    const snapshot = await lab.run({ signal, progress() {} });
    const plots = await lab.plots();
    lab.close();
    const error = await open({ model: "dx = -x dt + sigam dW" }).catch((error) => error);
    return {
      steps,
      snapshot,
      plots,
      closed: await lab.step().catch(({ name }) => name),
      classes: [InputError, UnsupportedError, WorkerError].map((Class) => Class.prototype instanceof Error),
      refusal: { name: error instanceof InputError && error.name, problems: error.problems },
    };
  });
  assert.deepEqual([...got.steps, got.snapshot.steps], [1, 10, 10, 2000]);
  assert.deepEqual([got.closed, got.refusal.name, ...got.classes], ["AbortError", "InputError", true, true, true]);
  assertFields(got.snapshot, "Snapshot");
  assertFields(got.plots, "Plots");
  assertFields(got.refusal.problems, "InputError");
  assert.ok(got.plots.histograms[0].density instanceof Float64Array);
});

test("<ergo-lab> keeps its attributes, members and events", async (t) => {
  const page = await openPage(t, `${site.url}host.html`);
  const attributes = await page.evaluate(() => {
    globalThis.heard = new Set();
    for (const name of ["state", "snapshot", "error"]) addEventListener(`ergolab-${name}`, () => heard.add(name));
    document.body.innerHTML = '<ergo-lab model="lorenz" steps="50" panels="results" autoplay="false"></ergo-lab>';
    return customElements.get("ergo-lab").observedAttributes;
  });
  const released = `link model scheme gamma0 p weights q cap delta h time steps burn tolerance chains seed noise estimator
    starts lyapunov residuals axes set start scale range view panels sliders controls autoplay theme`;
  for (const name of released.split(/\s+/)) assert.ok(attributes.includes(name), `${name} is gone`);

  const lab = page.locator("ergo-lab");
  const link = await lab.evaluate(async (element) => {
    await element.setParameter("rho", 24);
    await element.step(3);
    await element.pause();
    await element.reset();
    await element.play();
    return element.getLink();
  });
  assert.match(link, /model=lorenz&.*set\.rho=24/);
  await waitForState(lab, "done");
  assert.deepEqual(await lab.evaluate(({ state, snapshot }) => [state, snapshot.steps]), ["done", 50]);
  await lab.evaluate((element) => element.setAttribute("steps", "many"));
  await page.waitForFunction(() => heard.size === 3);
});
