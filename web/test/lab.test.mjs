// The full page: running, editing and reading a model.
import assert from "node:assert/strict";
import { test } from "node:test";
import { waitForState } from "./harness.mjs";
import {
  assertEstimate,
  button,
  data,
  editor,
  enter,
  estimates,
  openLab,
  plot,
  rerun,
  save,
  summary,
} from "./lab-helpers.mjs";

const QUICK = "steps=2e4&view.speed=max";

test("a link opens on the paper's Lorenz experiment, running, and can be paused, stepped and reset", async (t) => {
  // Pause is pressed from inside the page, so that a slow test cannot miss the run.
  const pauseOnceRunning = () => {
    const watch = new MutationObserver(() => {
      if (document.documentElement.dataset.state !== "running") return;
      watch.disconnect();
      document.querySelector('[aria-label="Pause"]').click();
    });
    watch.observe(document, { subtree: true, attributeFilter: ["data-state"] });
  };
  const page = await openLab(t, "model=lorenz", {
    state: "paused",
    before: (page) => page.addInitScript(pauseOnceRunning),
  });
  assert.equal(await page.getByLabel("Model", { exact: true }).inputValue(), "lorenz");
  assert.equal(await page.getByLabel("Scheme").inputValue(), "adaptive");
  await page.locator(".equations math").nth(2).waitFor();
  await page.getByText("it is not a Lyapunov function").waitFor();

  await rerun(page, () => button(page, "Reset").click(), "paused");
  await page.getByText("n = 0 ·").waitFor();
  for (let n = 1; n <= 2; n++) {
    await button(page, "Single step").click();
    await page.getByText(`n = ${n} ·`).waitFor();
  }
  // At (1, 1, 1), V = 4 and b = (0, 26, −5/3), so the first step is capped at 2V/|b|².
  const [, step, size] = (await data(page, "steps")).find(([series]) => series === "capped");
  assert.equal(step, 1);
  assert.ok(Math.abs(size - 8 / (26 ** 2 + 25 / 9)) < 1e-15);

  await page.getByLabel("Speed").selectOption("max");
  await button(page, "Play").click();
  await waitForState(page, "done");
  const row = await estimates(page, "r2");
  assert.equal(row["It covers"], "sampling error only");
  assert.equal(row.Exact, "776.77");
  assert.match(row.Verdict, /^off by 8/);
});

test("a typed model runs with auto, follows its slider, and survives a bad edit", async (t) => {
  const page = await openLab(t, "model=lorenz&tolerance=0.02&steps=1e5&view.speed=max");
  await button(page, "Edit").click();
  const model = "k = 1 in [0.5, 4]\ndx = -k*x dt + sqrt(2) dW\nobserve m2 = x^2";
  await editor(page).fill(model);
  await page.getByRole("rowheader", { name: "m2" }).waitFor();
  await waitForState(page, "done");
  assert.equal(await page.getByLabel("Scheme").inputValue(), "auto");
  await assertEstimate(page, "m2", 1);
  assert.equal((await estimates(page, "m2"))["It covers"], "sampling error and bias");
  assert.match(await summary(page, "measure"), /exact density/);

  await rerun(page, () => page.getByRole("slider", { name: "k" }).press("End"));
  await assertEstimate(page, "m2", 1 / 4);
  await rerun(page, () => enter(page.getByRole("textbox", { name: "k", exact: true }), "2,5"));
  await assertEstimate(page, "m2", 1 / 2.5);
  await page.waitForURL(/set\.k=2\.5/);

  const broken = model.replace("k = 1", "k = 2.5").replace("sqrt(2)", "sigma");
  await rerun(page, () => editor(page).fill(broken));
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "sigma");
  await assertEstimate(page, "m2", 1 / 2.5);
  assert.equal(await editor(page).innerText(), broken);

  await rerun(page, () =>
    page
      .locator(".problems")
      .getByRole("button", { name: /parameter/ })
      .click(),
  );
  await page.getByRole("slider", { name: "sigma" }).waitFor();
  await assertEstimate(page, "m2", 1 / 5);
  assert.equal(await page.locator(".cm-lintRange-error").count(), 0);
});

test("a bad setting is explained beside its field, and the last run stays", async (t) => {
  const page = await openLab(t, `model=lorenz&${QUICK}`);
  const before = await estimates(page, "r2");
  const gamma = page.getByLabel("First step γ₀");
  for (const text of ["-1", "abc"]) {
    await enter(gamma, text);
    await page.locator(".field-problem", { hasText: text === "abc" ? "abc" : /./ }).waitFor();
    await waitForState(page, "done");
    assert.equal(await gamma.inputValue(), text);
    assert.deepEqual(await estimates(page, "r2"), before);
  }
  await rerun(page, () => enter(gamma, "2^-4"));
  assert.equal(await page.locator(".field-problem:visible").count(), 0);
  assert.equal((await data(page, "steps")).find(([series]) => series.startsWith("schedule"))[2], 0.0625);

  // In full, since two seeds may well agree to the digits that the table shows.
  const ending = async () => (await data(page, "convergence")).findLast(([series]) => series.startsWith("estimate"));
  const tuned = await ending();
  await rerun(page, () => button(page, "New seed").click());
  assert.notDeepEqual(await ending(), tuned);
});

test("the phase plane shows values, zooms, and starts the run where it is clicked", async (t) => {
  const page = await openLab(t, "model=van-der-pol&steps=500&view.speed=max");
  const view = plot(page, "trajectory").locator(".plot-view");
  const { x, y } = await view.boundingBox();
  const read = async () =>
    (await view.locator(".plot-tip b").allTextContents()).map((text) => Number(text.replace("−", "-")));
  await page.mouse.move(x + 150, y + 80);
  const shown = await read();
  await rerun(page, () => page.mouse.click(x + 150, y + 80));
  const [, ...start] = (await data(page, "trajectory"))[0];
  assert.deepEqual(start, shown);

  const across = async () => {
    await page.mouse.move(x + 150, y + 100);
    const [left] = await read();
    await page.mouse.move(x + 350, y + 100);
    return (await read())[0] - left;
  };
  const whole = await across();
  await page.mouse.down();
  await page.mouse.move(x + 250, y + 160, { steps: 3 });
  await page.mouse.up();
  await button(page, "Reset zoom").waitFor();
  assert.ok((await across()) < whole / 3);
});

test("the view is kept in the link, and plots are saved as PNG, SVG and CSV", async (t) => {
  const page = await openLab(t, `model=lorenz-96&chains=4&${QUICK}`);
  assert.match(await summary(page, "trajectory"), /profile/);
  await page.getByLabel("Kind of plot").selectOption("plane");
  await rerun(page, () => page.getByLabel("Second axis").selectOption("x20"));
  await page.waitForURL(/x20/);
  const told = await summary(page, "measure");
  assert.match(told, /x1 and x20/);
  await page.reload();
  await waitForState(page, "done");
  assert.equal(await summary(page, "measure"), told);
  assert.match(await summary(page, "trajectory"), /phase plane/);

  assert.equal((await save(page, "measure", "PNG")).subarray(1, 4).toString(), "PNG");
  for (const name of ["trajectory", "measure", "convergence", "steps"]) {
    const labels = await page.evaluate(
      (text) =>
        [...new DOMParser().parseFromString(text, "image/svg+xml").querySelectorAll("svg > text")].map(
          (node) => node.textContent,
        ),
      (await save(page, name, "SVG")).toString(),
    );
    assert.ok(labels.includes(["trajectory", "measure"].includes(name) ? "x₂₀" : "step n"), `${name}: ${labels}`);
  }
  const cells = await data(page, "measure");
  const side = (column) => [...new Set(cells.map((row) => row[column]))];
  const area = (side(1)[1] - side(1)[0]) * (side(2)[1] - side(2)[0]);
  assert.ok(Math.abs(area * cells.reduce((sum, row) => sum + row[3], 0) - 1) < 0.02, "the density integrates to 1");
});

test("a comparison shows Euler exploding while the adaptive scheme carries on", async (t) => {
  const page = await openLab(t, `model=lorenz&chains=2&${QUICK}`);
  await page.getByRole("tab", { name: "Compare" }).click();
  await rerun(page, () => page.getByRole("combobox", { name: "Compare" }).selectOption("scheme"));
  assert.match(await summary(page, "convergence"), /Event: decreasing: all 2 chains exploded/);
  assert.equal((await estimates(page, "decreasing")).Verdict, "2 of 2 chains lost");
  assert.equal((await estimates(page, "adaptive")).Steps, "20,000");

  await rerun(page, () => page.getByRole("combobox", { name: "Compare" }).selectOption("gamma0"));
  await rerun(page, () => enter(page.getByLabel("Values of γ₀, with"), "0,5; 2^-3"));
  const [coarse, fine] = await Promise.all(["γ₀ = 2⁻¹", "γ₀ = 2⁻³"].map((name) => estimates(page, name)));
  assert.ok(Number(coarse.Estimate) > Number(fine.Estimate), "the bias grows with γ₀");
  await page.getByLabel("Horizontal axis").selectOption("seconds");
  await page.waitForURL(/against=seconds/);
  assert.match((await save(page, "convergence", "CSV")).toString(), /series,wall time/);
});

test("an ensemble's lost paths are counted on its plot", async (t) => {
  const page = await openLab(
    t,
    "model=lorenz&scheme=euler&h=0.03125&time=5&chains=200&estimator=ensemble&view.speed=max",
  );
  assert.match(await summary(page, "convergence"), /^The mean across chains.*all 200 chains exploded/);
  assert.equal((await estimates(page, "r2")).Estimate, "–");
});

test("a figure of the paper can be cancelled and resumed, and the theorems are checked", async (t) => {
  const page = await openLab(t, `model=lorenz&${QUICK}`);
  await page.getByRole("tab", { name: "Theorems" }).click();
  await page.locator(".conditions li", { hasText: "fails" }).first().waitFor();
  await rerun(page, () => button(plot(page, "residual"), "Run again and follow it").click());
  assert.match(await summary(page, "residual"), /exact value is 0/);
  assert.match(await summary(page, "lyapunov"), /average of V/);

  await button(page, "The paper").click();
  assert.equal(await page.locator(".tile").count(), 7);
  // Cancel is pressed from inside the page, so that a quick run cannot end first.
  await page.evaluate(() => {
    const watch = new MutationObserver(() => {
      const cancel = document.querySelector(".caption button");
      if (cancel?.textContent !== "Cancel") return;
      watch.disconnect();
      cancel.click();
    });
    watch.observe(document.body, { subtree: true, childList: true });
  });
  await page.getByRole("button", { name: "Lorenz: the estimate for five" }).click();
  await waitForState(page, "paused");
  await button(page, "Play").click();
  await page.locator('html:not([data-state="paused"])').waitFor();

  await button(page, "The paper").click();
  await rerun(page, () => page.getByRole("button", { name: "Lorenz: the step sequence" }).click());
  const [, capped] = /10,000,000 steps, with ([\d,]+) steps capped/.exec(await summary(page, "steps"));
  // Over 1,600 chains of cmd/paper/reference: mean 975, standard deviation 57.
  assert.ok(Math.abs(Number(capped.replace(",", "")) - 975) < 4 * 57);
});
