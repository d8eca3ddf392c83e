// Sweeps of a parameter, and the figures that are saved from the page.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { axeViolations, LONG } from "./harness.mjs";
import { button, data, enter, estimates, openLab, plot, rerun, summary } from "./lab-helpers.mjs";

const link = (text, rest) => `v=2&model=${encodeURIComponent(text)}&${rest}&view.speed=max&end`;
const drawn = (page, name) => page.locator(`[data-plot="${name}"]:not([aria-busy]) .plot-view:visible`).waitFor();
const ESTIMATE = "estimate, with 95% band";

/** Simpson's rule. */
function integral(f, low, high, parts = 400) {
  const h = (high - low) / parts;
  let sum = f(low) + f(high);
  for (let i = 1; i < parts; i++) sum += (i % 2 ? 4 : 2) * f(low + i * h);
  return (sum * h) / 3;
}

test("a pitchfork's density splits along the sweep, and a click opens that very run", async (t) => {
  const model = "a = 1 in [-1, 2]\ndx = (a*x - x^3) dt + dW\nobserve m2 = x^2";
  const page = await openLab(t, link(model, "steps=2e4&sweep.a=-1:2:4"));
  await Promise.all([drawn(page, "bifurcation"), drawn(page, "response")]);
  const told = await summary(page, "bifurcation");
  const peaks = /At a = −1 it has 1 peak, .* At a = 2 it has 2 peaks, near −([\d.]+) and ([\d.]+)\./.exec(told);
  // They are at ±√2, and each has a standard deviation of 1/√8, within which a short run's highest bin falls.
  assert.ok(
    peaks?.slice(1).every((peak) => Math.abs(peak - Math.SQRT2) < 8 ** -0.5),
    told,
  );
  const means = (await data(page, "response")).filter(([series]) => series === ESTIMATE);
  assert.deepEqual(
    means.map(([, a]) => a),
    [-1, 0, 1, 2],
  );
  for (const [, a, mean, low, high] of means) {
    const weight = (x) => Math.exp(a * x * x - x ** 4 / 2);
    const exact = integral((x) => x * x * weight(x), -5, 5) / integral(weight, -5, 5);
    assert.ok(Math.abs(mean - exact) < high - low, `a = ${a}: ${mean} against ${exact}`);
  }
  assert.deepEqual(await axeViolations(page), []);

  await enter(page.getByLabel("Values"), "300");
  await page.locator(".field-problem", { hasText: "256" }).waitFor();

  // The cursor starts in the middle, at a = 0.5, and the arrow takes it towards 0.
  const view = plot(page, "bifurcation").getByRole("img");
  await view.press("ArrowLeft");
  await rerun(page, () => view.press("Enter"));
  await page.waitForURL(/set\.a=0&.*sweep\.a=/);
  const { Estimate } = await estimates(page, "m2");
  assert.equal(Estimate, means[1][2].toFixed(Estimate.length - 2));
});

test("a sweep's warning has its button", async (t) => {
  const page = await openLab(
    t,
    link("a = 1\ndx = -a*x^3 dt + dW\nx(0) = 5", "scheme=euler&h=0.5&steps=100&sweep.a=1:2:2"),
  );
  await page.locator(".sweep-troubles").getByRole("button").waitFor();
});

test("a figure is saved at its size, with its own words, a named colour scale and labelled contours; and so is a whole path", async (t) => {
  const page = await openLab(t, "model=duffing&scheme=weak2&steps=5000&view.speed=max");
  await plot(page, "measure").locator("summary").click();
  await button(plot(page, "measure"), "Figure for a paper…").click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Colour scale", { exact: true }).selectOption("viridis");
  const typed = { "Width, mm": "127", "Height, mm": "76.2", "Font size, pt": "9", "Label of x": "<b>place</b>" };
  for (const [label, text] of Object.entries(typed)) await enter(dialog.getByLabel(label), text);
  await enter(dialog.getByLabel("Width, mm"), "4000");
  await dialog.getByText("from 40 to 400").waitFor();
  const saved = async (name) => {
    const [file] = await Promise.all([page.waitForEvent("download"), dialog.getByRole("button", { name }).click()]);
    return readFile(await file.path());
  };
  const svg = (await saved("Save SVG")).toString();
  assert.match(svg, /<svg [^>]*width="480" height="288"/);
  assert.match(svg, /font-size="12"[^>]*>&lt;b&gt;place&lt;\/b&gt;</);
  assert.match(svg, /rotate\(-90\)[^>]*>density</);
  // The Gibbs density of this model peaks at 0.66.
  for (const height of ["0.033", "0.17", "0.33", "0.53"]) assert.ok(svg.includes(`>${height}<`), height);
  const png = await saved("Save PNG");
  assert.deepEqual([png.readUInt32BE(16), png.readUInt32BE(20)], [3000, 1800]);

  // The plot holds only the end of the path. The whole of it is stepped again, and arrives at the same place.
  await button(dialog, "Close").click();
  const [, ...end] = (await data(page, "trajectory")).findLast(([series]) => series === "first chain");
  await plot(page, "trajectory").locator("summary").click();
  await button(page, "Save the whole path…").click();
  const rows = (await saved("Save CSV")).toString().trim().split("\r\n");
  assert.deepEqual([rows[0], rows.length], ["step,t,x,v", 5002]);
  assert.deepEqual(rows.at(-1).split(",").slice(2).map(Number), end);
});

test("on Arrhenius axes the mean time to escape has the barrier as its slope", LONG, async (t) => {
  const model = "T = 0.1\ndx = (x - x^3) dt + sqrt(2*T) dW\nx(0) = -1\nobserve escape = passage(x > 1)";
  const page = await openLab(t, link(model, "tolerance=0.04&sweep.T=0.05:0.1:6&view.sweep-axes=arrhenius"));
  await drawn(page, "response");
  const potential = (x) => x ** 4 / 4 - x ** 2 / 2;
  const means = (await data(page, "response")).filter(([series]) => series === ESTIMATE);
  assert.equal(means.length, 6);
  for (const [, coldness, mean, low, high] of means) {
    const behind = (y) => integral((z) => Math.exp(-coldness * potential(z)), -3, y);
    const exact = coldness * integral((y) => Math.exp(coldness * potential(y)) * behind(y), -1, 1);
    assert.ok(Math.abs(mean - exact) < high - low, `1/T = ${coldness}: ${mean} against ${exact}`);
  }
  // The barrier is 1/4. Over this range the exact times have a slope of 0.2398, and the fit a standard error of 0.0024.
  const [, slope] = /fitted slope ([\d.]+\d)/.exec(await summary(page, "response"));
  assert.ok(Math.abs(slope - 0.2398) < 4 * 0.0024, slope);
});

test("the response to a weak signal peaks at a middling noise", LONG, async (t) => {
  const model = "T = 0.1\ndx = (x - x^3 + 0.1*cos(0.05*t)) dt + sqrt(2*T) dW\nobserve response = 2*x*cos(0.05*t)";
  const page = await openLab(t, link(model, "steps=1e5&sweep.T=0.03:0.6:13:log"));
  await drawn(page, "response");
  const means = (await data(page, "response")).filter(([series]) => series === ESTIMATE);
  const [, noise, , low] = means.reduce((a, b) => (b[2] > a[2] ? b : a));
  assert.ok(low > means[0][4] && low > means.at(-1)[4], "the peak's interval lies above those at both ends");
  // The two-state theory of McNamara and Wiesenfeld puts the peak of the part in phase near T = 0.14.
  assert.ok(noise > 0.1 && noise < 0.19, `${noise}`);
});
