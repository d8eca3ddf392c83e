// Runs the lessons' figures on the command line, and holds each number that a lesson marks data-check to the result.
import assert from "node:assert/strict";
import { test } from "node:test";
import { axeViolations, cli, openPage, serve } from "./harness.mjs";
import { watchPolicy } from "./pages.mjs";

const site = await serve({ prefix: "/lab/" });

const mean = (run) => run.observables[0].mean;
const lost = (run) => run.chains.filter((chain) => chain.diverged).length;
const average = (values) => values.reduce((sum, value) => sum + value) / values.length;
const euler = (x, steps) => (steps ? euler(x - x ** 3 / 8, steps - 1) : x);
/** An estimate, with four of its standard errors to spare. */
const estimate = (run) => [mean(run), run.observables[0].high - run.observables[0].low];
/** The mean of a sample, likewise. */
const sampled = (values) => {
  const centre = average(values);
  return [centre, 4 * Math.sqrt(average(values.map((value) => (value - centre) ** 2)) / values.length)];
};

/** The real and imaginary parts of the spiral's eigenvalues at the eye of a wing, from the characteristic cubic. */
function spiral() {
  const [b, c, d] = [10 + 8 / 3 + 1, (8 / 3) * (10 + 28), 2 * 10 * (8 / 3) * 27];
  let root = -14;
  for (let i = 0; i < 20; i++) root -= (((root + b) * root + c) * root + d) / ((3 * root + 2 * b) * root + c);
  const real = -(b + root) / 2;
  return [real, Math.sqrt(-d / root - real ** 2)];
}

/**
 * By lesson, the value of each marked number: alone, or with what it may be off by beyond its rounding.
 * `run(id, ...flags)` gives the runs of the figure with that id.
 */
const LESSONS = {
  async "why-euler-explodes"(run) {
    const [[home], [away], [noisy], [quiet], [fine, coarse]] = await Promise.all([
      run("overshoot"),
      run("overshoot", "--set", "start=4.05"),
      run("noise"),
      run("noise", "--set", "sigma=1.5"),
      run("lorenz"),
    ]);
    assert.deepEqual([home.status, away.status], ["done", "diverged"]);
    return {
      "overshoot-1": euler(5, 1),
      "overshoot-2": euler(5, 2),
      "overshoot-3": [euler(5, 3), 500],
      "lost-share": sampled(noisy.chains.map((chain) => 100 * chain.diverged)),
      "lost-quiet": lost(quiet) === 0 && "none",
      "lorenz-lost": lost(coarse) === coarse.chains.length && "all",
      "lorenz-kept": lost(fine) === 0 && "none",
    };
  },
  async "invariant-measure"(run) {
    const [[spring], [wells], [cold], [butterfly]] = await Promise.all([
      run("spring"),
      run("wells"),
      run("wells", "--set", "T=0.02"),
      run("butterfly"),
    ]);
    assert.equal(mean(cold), 0, "at the lowest temperature the path never reaches the right well");
    return {
      "spring-variance": estimate(spring),
      "wells-share": estimate(wells).map((share) => 100 * share),
      "lorenz-mean": estimate(butterfly),
      "hop-ratio": [Math.exp(0.25 / 0.02 - 0.25 / 0.15), 1000],
    };
  },
  async "decreasing-steps"(run) {
    const [[half, fifth], [third, slow, fast], [biased, auto]] = await Promise.all(
      ["constant", "exponents", "lorenz"].map((id) => run(id)),
    );
    return {
      half: estimate(half),
      fifth: estimate(fifth),
      "slow-bias": [100 * (mean(slow) - 1), 100 * estimate(slow)[1]],
      "fast-time": fast.time,
      "third-time": [third.time, 5],
      "lorenz-biased": estimate(biased),
      "lorenz-true": estimate(auto),
      "one-per-cent": 2 * (1 - 1 / 1.01),
    };
  },
  async "the-cap"(run) {
    const [[capped, bare], [{ chains }], [schedule, step]] = await Promise.all([
      run("rescue"),
      run("release", "--chains", "200", "--steps", "5e4"),
      run("far"),
    ]);
    assert.equal(capped.status, "done");
    return {
      "lost-within": Math.ceil(bare.chains[0].lost_step / 20) * 20,
      capped: sampled(chains.map((chain) => chain.capped)),
      "last-capped": sampled(chains.map((chain) => chain.last_capped)),
      "far-schedule": mean(schedule),
      "far-step": estimate(step),
    };
  },
  async "implicit-trap"(run, text) {
    const [[trapped], [sixth, seventh, tenth], [ninth], [adaptive]] = await Promise.all([
      run("trapped", "--burn", "6400"),
      run("sweep"),
      run("trapped", "--h", "2^-9", "--burn", "51200", "--chains", "8"),
      run("capped"),
    ]);
    const [real, imaginary] = spiral();
    assert.ok(text.includes(`${real.toFixed(3)} \\pm ${imaginary.toFixed(2)}`));
    assert.ok(Math.abs(mean(trapped) - 873) < 5 && mean(ninth) < 800, `${mean(trapped)} and ${mean(ninth)}`);
    assert.ok(Math.abs(mean(sixth) - mean(seventh)) < 10, `${mean(sixth)} and ${mean(seventh)}`);
    return {
      eye: 2 * 72 + 27 ** 2,
      threshold: (2 * real) / (real ** 2 + imaginary ** 2),
      trapped: [(mean(sixth) + mean(seventh)) / 2, 5],
      free: [mean(tenth), Math.max(5, estimate(tenth)[1])],
      "lorenz-true": tenth.observables[0].exact,
      adaptive: estimate(adaptive),
    };
  },
};

for (const [name, valuesOf] of Object.entries(LESSONS)) {
  test(`the numbers in ${name} are what its figures give`, async (t) => {
    // The window is too short to bring a figure into view, and so to start it.
    const page = await openPage(t, `${site.url}lessons/${name}.html`, { viewport: { width: 800, height: 200 } });
    await page.waitForFunction(() => !document.querySelector(":is(.formula, .displayed) > span:not(.ergolab-maths)"));
    assert.deepEqual(await page.locator(".ergolab-maths:not(:has(math))").allTextContents(), []);

    const run = async (id, ...flags) => {
      const link = await page.locator(`figure:has(#${id}) figcaption a`).evaluate((anchor) => anchor.href);
      const result = JSON.parse(
        await cli("run", link, ...flags, "--json").catch((failure) => failure.stdout || assert.fail(failure)),
      );
      return result.compare ?? [result];
    };
    const values = await valuesOf(run, await (await page.request.get(page.url())).text());
    const marked = await page
      .locator("[data-check]")
      .evaluateAll((all) => all.map((span) => [span.dataset.check, span.textContent]));
    assert.deepEqual(marked.map(([key]) => key).sort(), Object.keys(values).sort());
    const wrong = marked.filter(([key, shown]) => {
      const [value, slack = 0] = [values[key]].flat();
      const rounding = 0.5 * 10 ** -(shown.split(".")[1]?.length ?? 0);
      return (
        value !== shown && !(Math.abs(Number(shown.replace("−", "-").replace(",", "")) - value) <= rounding + slack)
      );
    });
    assert.deepEqual(wrong, [], JSON.stringify({ wrong, values }));
  });
}

test("a lesson runs under its policy, fits a phone, and passes axe in both themes", async (t) => {
  let breaches;
  const page = await openPage(t, `${site.url}lessons/`, {
    viewport: { width: 390, height: 844 },
    before(page) {
      breaches = watchPolicy(page);
    },
  });
  assert.equal(await page.locator(".lessons a").count(), Object.keys(LESSONS).length);
  assert.deepEqual(await axeViolations(page), []);
  await page.getByRole("link", { name: "Why Euler explodes" }).click();
  for (const id of ["overshoot", "noise", "lorenz"]) {
    await page.locator(`#${id}`).scrollIntoViewIfNeeded();
    await page.locator(`#${id}:is([data-state="running"], [data-state="done"])`).waitFor();
  }
  await page.getByText("Answer", { exact: true }).first().click();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await page.locator(`html[data-theme="${colorScheme}"]`).waitFor();
    assert.deepEqual(await axeViolations(page), [], colorScheme);
  }
  assert.deepEqual(breaches, []);
});
