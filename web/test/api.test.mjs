// The JavaScript API, in Node. workers.test.mjs has what only a browser can show.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { bits, IMPLICIT, runWords } from "./experiments.mjs";
import { cli, STATIC } from "./harness.mjs";

const { open, InputError } = await import(pathToFileURL(join(STATIC, "build/ergolab.js")));

test("Node gives the command line's bits, lost chains included", async () => {
  const exploding = { model: "lorenz", scheme: "euler", h: 0.025, time: 2, chains: 20 };
  for (const experiment of [IMPLICIT, exploding]) {
    const lab = await open(experiment);
    const printed = await cli(...runWords(experiment)).catch((failure) => failure.stdout);
    assert.deepEqual(bits(await lab.run()), bits(JSON.parse(printed)));
    if (experiment === exploding) assert.ok((await lab.snapshot()).chains.some((chain) => chain.lost_step > 0));
    lab.close();
  }
});

test("a bad option is refused by name, with a remedy", async () => {
  const cases = [
    [{ Steps: 10 }, "Steps", /Did you mean steps/],
    [{ temperature: 24 }, "temperature", /A parameter goes in set/],
    [{ steps: 1.5 }, "steps", /whole number/],
    [{ steps: 0 }, "steps", /greater than 0/],
    [{ gamma0: "0.5" }, "gamma0", /without quotes/],
    [{ gamma0: Number.NaN }, "gamma0", /not a finite number/],
    [{ gamma0: -1 }, "gamma0", /./],
    [{ set: { rho: Number.POSITIVE_INFINITY } }, "rho", /not a finite number/],
    [{ set: "rho=24" }, "set", /object/],
    [{ model: undefined }, "model", /built-in name/],
  ];
  for (const [options, setting, message] of cases) {
    await assert.rejects(open({ model: "lorenz", ...options }), (error) => {
      assert.ok(error instanceof InputError, String(error));
      assert.equal(error.problems[0].setting, setting);
      assert.match(error.message, message);
      return true;
    });
  }
  const lab = await open({ model: "lorenz" });
  await assert.rejects(lab.step(-1), /not a number of steps/);
  await assert.rejects(lab.run({ onProgress() {} }), /onProgress: run has no such option/);
  lab.close();
});

test("a bad model is refused with its place", async () => {
  await assert.rejects(
    open({ model: "a = 1\ndx = -b*x dt + dW" }),
    ({ problems: [{ line, column }] }) => line === 2 && column === 7,
  );
});

test("calls run in order, and plots arrive as typed arrays", async () => {
  const lab = await open({ model: "lorenz", chains: 2 });
  const [first, second, plots] = await Promise.all([lab.step(), lab.step(99), lab.plots()]);
  assert.deepEqual([first.steps, second.steps], [1, 100]);
  assert.ok(plots.path.values[0] instanceof Float64Array);
  assert.equal(plots.path.step.at(-1), 100);
  assert.deepEqual(
    plots.path.values.map((column) => column.at(-1)),
    [...plots.state],
  );
  lab.close();
});

test("a cancelled run carries on to the bits of one that was left alone", async () => {
  const experiment = { model: "lorenz", steps: 1e12, chains: 4 };
  const [cut, whole] = await Promise.all([open(experiment), open(experiment)]);
  const stop = new AbortController();
  await assert.rejects(cut.run({ signal: stop.signal, progress: () => stop.abort() }), { name: "AbortError" });
  const after = await cut.step(1000);
  assert.deepEqual(bits(after), bits(await whole.step(after.steps)));
  cut.close();
  whole.close();
});

test("an error in the progress callback, or closing, ends an endless run", async () => {
  const lab = await open({ model: "lorenz", steps: 1e12 });
  await assert.rejects(lab.run({ progress: () => assert.fail("mine") }), /mine/);
  await assert.rejects(lab.run({ progress: () => lab.close() }), /closed/);
  await assert.rejects(lab.step(), /closed/);
});
