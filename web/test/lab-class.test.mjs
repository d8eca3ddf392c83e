// What a class meets: the first screen, undoing, comparing and printing.
import assert from "node:assert/strict";
import { test } from "node:test";
import { axeViolations, openPage, serve, waitForState } from "./harness.mjs";
import { button, data, editor, enter, estimates, openLab, plot, rerun, summary } from "./lab-helpers.mjs";

const typed = (text) => `model=${encodeURIComponent(text)}&view.speed=max`;

test("the bare address tells the story, with the right number in bold and its terms explained", async (t) => {
  const page = await openLab(t, "", { reducedMotion: "reduce" });
  const [auto, paper, euler] = await Promise.all(
    ["auto", "the paper's scheme", "Euler"].map((run) => estimates(page, run)),
  );
  assert.deepEqual([auto.Verdict, euler.Verdict], ["reliable", "8 of 8 chains lost"]);
  assert.match(paper.Verdict, /^off by 8/);
  assert.deepEqual(await page.locator(".estimate").allTextContents(), [auto.Estimate]);
  assert.ok(Math.abs(auto.Estimate / 776.77 - 1) < 0.004);

  const tip = page.locator(".tooltip");
  await page.locator(".story .term", { hasText: "long-run mean" }).hover();
  assert.match(await tip.innerText(), /very long time/);
  await page.locator(".cast .term", { hasText: "cap" }).first().focus();
  assert.match(await tip.innerText(), /limit on the length/);
  assert.deepEqual(await axeViolations(page), []);
  await page.keyboard.press("Escape");
  assert.ok(await tip.isHidden());

  // The three runs were the page's choice, so a model of the user's own leaves them behind.
  await button(page, "Edit").click();
  await editor(page).fill("dx = -x dt + dW\nobserve m2 = x^2");
  await page.getByRole("rowheader", { name: "m2" }).waitFor();
  assert.equal(await page.getByLabel("Scheme", { exact: true }).inputValue(), "auto");
  assert.equal(await page.locator(".story").count(), 0);
});

test("a slider over two decades moves by equal ratios", async (t) => {
  const page = await openLab(t, `${typed("k = 1 in [0.1, 10]\ndx = -k*x dt + dW")}&scheme=euler&h=0.01&steps=200`);
  const slider = page.getByRole("slider", { name: "k" });
  assert.equal(2 * (await slider.inputValue()), Number(await slider.getAttribute("max")));
  for (const [key, value] of Object.entries({ ArrowRight: "1.1", Home: "0.1", End: "10" })) {
    await rerun(page, () => slider.press(key));
    assert.equal(await slider.getAttribute("aria-valuetext"), value);
  }
});

test("text, sliders and settings share one history, and the text shows the slider's value", async (t) => {
  const text = (s, more = "") => `s = ${s} in [0, 2]\ndx = -x dt + s dW${more}`;
  const page = await openLab(t, `${typed(text(1))}&scheme=euler&steps=200`);
  const [slider, steps] = [page.getByRole("slider", { name: "s" }), page.getByLabel("Steps", { exact: true })];
  const shown = async () => {
    await page.evaluate(() => new Promise(requestAnimationFrame));
    return [await editor(page).innerText(), await slider.inputValue(), await steps.inputValue()];
  };
  await button(page, "Edit").click();
  await editor(page).waitFor();
  const moments = [await shown()];
  for (const action of [
    () => slider.fill("0.43"),
    () => enter(steps, "300"),
    () => editor(page).fill(text(1, " + dW2")),
  ]) {
    await rerun(page, action);
    moments.push(await shown());
  }
  assert.deepEqual(moments.slice(1), [
    [text(0.43), "0.43", "200"],
    [text(0.43), "0.43", "300"],
    [text(1, " + dW2"), "1", "300"],
  ]);
  for (const moment of moments.slice(0, -1).reverse()) {
    await rerun(page, () => editor(page).press("ControlOrMeta+z"));
    assert.deepEqual(await shown(), moment);
  }
  await rerun(page, () => slider.press("ControlOrMeta+Shift+z"));
  assert.deepEqual(await shown(), moments[1]);

  await rerun(page, () => editor(page).fill(text(0.43, " +")));
  await rerun(page, () => button(page, "Undo").click());
  assert.deepEqual([await shown(), await page.locator(".problems").count()], [moments[1], 0]);
  await button(page, "Redo").click();
  await page.locator(".problems").waitFor();
  assert.equal(await editor(page).innerText(), text(0.43, " +"));
});

test("a comparison of a parameter draws every path, and gives each run its own exact value", async (t) => {
  const model = "k = 1 in [0.5, 4]\ndx = -k*x dt + sqrt(2) dW\nobserve m1 = x\nobserve m2 = x^2";
  const page = await openLab(t, `${typed(model)}&steps=1e4&view.tab=compare&view.levels=-4,x,4`);
  await rerun(page, () => page.getByRole("combobox", { name: "Compare" }).selectOption("set.k"));
  await rerun(page, () => enter(page.getByLabel("Values of k"), "1; 4"));
  assert.match(await summary(page, "convergence"), /of m2 .* The exact values are 1; 0\.25\./);
  assert.equal((await estimates(page, "k = 4")).Exact, "0.25");
  assert.equal(await page.getByRole("slider", { name: "k" }).count(), 0);

  const [paths, densities] = [await data(page, "trajectory"), await data(page, "measure")];
  assert.deepEqual(
    paths.filter(([series]) => series === "level").map(([, , y]) => y),
    [-4, 4],
  );
  for (const k of [1, 4]) {
    assert.equal(paths.findLast(([run]) => run === `k = ${k}`)[1], 0);
    const peak = Math.max(...densities.filter(([run]) => run === `exact, k = ${k}`).map(([, , density]) => density));
    assert.ok(Math.abs(peak / Math.sqrt(k / (2 * Math.PI)) - 1) < 0.01);
  }

  // A link with no version is of version 1.
  await rerun(page, () => button(page, "Use the newest auto").click());
  assert.equal(await page.getByLabel("Scheme", { exact: true }).inputValue(), "auto");
});

test("in an embed on a phone no warning moves the slider, no caption outlives its parameters, and plots print whole", async (t) => {
  const { url } = await serve();
  const link = "model=lorenz&scheme=euler&h=0.02&steps=2000&set.rho=5&view.speed=max&panels=trajectory,results";
  const page = await openPage(t, `${url}embed.html#${link}`, {
    viewport: { width: 390, height: 600 },
    colorScheme: "dark",
  });
  await waitForState(page, "done");
  const slider = page.getByRole("slider");
  const before = await slider.boundingBox();
  await slider.fill("60");
  await page.locator(".warnings", { hasText: "exploded" }).waitFor();
  assert.deepEqual(await slider.boundingBox(), before);
  await page.getByText("(Written for ρ = 28.)").waitFor();

  await page.emulateMedia({ media: "print" });
  const printed = await plot(page, "trajectory")
    .locator("canvas")
    .evaluate((canvas) => {
      dispatchEvent(new Event("beforeprint"));
      canvas.closest(".plot").style.width = "200px"; // as paper does, with no frame in which to draw again
      const corner = [...canvas.getContext("2d").getImageData(0, 0, 1, 1).data];
      return { fits: canvas.clientWidth <= 200, corner };
    });
  assert.deepEqual(printed, { fits: true, corner: [255, 255, 255, 255] });
});

test("a warning's remedy is a button, auto names its method, and a wide law is offered log bins", async (t) => {
  // Its law is Gamma with shape 1/2 and scale 1, but it starts where the noise vanishes.
  const model = "dx = x*(1.5 - x) dt + sqrt(2)*x dW\npositive x\nobserve m = x";
  const page = await openLab(t, `v=2&${typed(model)}&start.x=0&steps=2e4&end`);
  await rerun(page, () => button(page.locator(".warnings"), "Start it elsewhere").click());
  const { Estimate, "95% interval": interval } = await estimates(page, "m");
  const [low, high] = interval.split(" to ");
  assert.ok(Math.abs(Estimate - 0.5) < high - low, interval);
  assert.match(await page.locator(".method").innerText(), /^\w.+\. .+\.$/);

  await page.getByLabel("Bins").selectOption("xy");
  await page.waitForURL(/measure-log=xy/);
  const bins = (await data(page, "measure")).filter(([series]) => series === "empirical");
  const ratio = bins[1][1] / bins[0][1];
  assert.ok(Math.abs(bins.at(-1)[1] / bins.at(-2)[1] - ratio) < 1e-9);
  const mass = bins.reduce((sum, [, x, density]) => sum + density * x * (Math.sqrt(ratio) - 1 / Math.sqrt(ratio)), 0);
  assert.ok(Math.abs(mass - 1) < 0.05, `${mass}`);
});
