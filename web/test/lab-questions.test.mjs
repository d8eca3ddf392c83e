// The page's plots and rows for events and questions.
import assert from "node:assert/strict";
import { test } from "node:test";
import { cli, LONG, openPage, serve, waitForState } from "./harness.mjs";

const site = await serve();

async function finished(t, model, settings) {
  const page = await openPage(t, `${site.url}#v=2&model=${encodeURIComponent(model)}&${settings}&view.speed=max&end`);
  await waitForState(page, "done");
  return page;
}

const shown = (page) =>
  page.locator("[data-plot]:visible").evaluateAll((cards) => cards.map((card) => card.dataset.plot));

test("a neuron's rate has its plots, and the bits of the command line", async (t) => {
  const page = await finished(t, "spiking-neuron", "tolerance=0.05");
  assert.deepEqual(await shown(page), ["trajectory", "measure", "raster", "intervals"]);
  await page
    .locator('[data-plot="intervals"]')
    .getByText("coefficient of variation of 0.")
    .waitFor({ state: "attached" });
  const inPage = await page.evaluate(async () => {
    const lab = await (await import("./build/ergolab.js")).open({ model: "spiking-neuron", tolerance: 0.05 });
    return (await lab.run()).observables;
  });
  assert.deepEqual(inPage, JSON.parse(await cli("run", "spiking-neuron", "--tolerance", "0.05", "--json")).observables);
});

test("a mean time that is censored shows its bound and the share that arrived", async (t) => {
  const page = await finished(t, "dx = -dt + dW\nobserve tau = passage(x > 1)", "steps=20000");
  await page.locator(".estimates math").first().waitFor();
  assert.match(await page.locator(".estimates").innerText(), /mean\stime\suntil.*> \d.*\d+% arrived/s);
  assert.ok((await shown(page)).includes("passage") && !(await shown(page)).includes("convergence"));
});

test("a passage that is too rare to wait for says how it was found, and why it has no plot", LONG, async (t) => {
  const model = "dx = (x - x^3) dt + sqrt(0.025) dW\nx(0) = -1\nobserve tau = passage(x > 1)";
  const page = await finished(t, model, "tolerance=0.1");
  assert.match(await page.locator(".warnings .calm").innerText(), /splitting/);
  await page.locator('[data-plot="passage"]').getByText("no times to draw").waitFor();
});
