// Models at the limits of the language compile to kernels that Chromium takes, with the command line's bits.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { bits } from "./experiments.mjs";
import { cli, openPage, serve } from "./harness.mjs";

const site = await serve({ pages: { "blank.html": "<!doctype html>" } });

const recurrence = (terms, next) =>
  `F[0] = x\nF[i] = ${next} for i in 1..${terms}\ndx = (F[${terms}] - 2*x) dt + dW\nobserve m = x^2`;
const calls = (terms) => recurrence(terms, "sin(F[i-1]) + 0.1*tanh(F[i-1])");
const POLYNOMIAL = "(((0.5*F[i-1] + 0.1)*x + 0.2)*0.3 - x)*x*0.1 + 0.4*x";
const ring = (states, drift) => `dx[i] = (${drift}) dt + dW[i] for i in 1..${states}\nperiodic x\nobserve m = x[1]^2`;

/** Each has a model, a scheme, and whether it waits for ERGOLAB_LONG. */
const CASES = {
  "2,000 terms with calls": [calls(2000), "euler"],
  "900 terms with calls, at order 2": [calls(900), "weak2", true],
  "20,000 terms with calls": [calls(20_000), "euler", true],
  "160,000 operations in a chain": [recurrence(16_000, POLYNOMIAL), "euler", true],
  "a ring of 10,000 states": [ring(10_000, "x[i+1] - 2*x[i]"), "euler", true],
  "150 states coupled in pairs": [ring(150, "sum(sin(x[j] - x[i]) for j in 1..150)/150 - x[i]"), "euler", true],
  "an implicit step of 200 states": [ring(200, "x[i+1] + x[i-1] - 2*x[i] - x[i]^3"), "implicit", true],
};

for (const [name, [model, scheme, long]] of Object.entries(CASES)) {
  test(name, { skip: long && !process.env.ERGOLAB_LONG && "needs ERGOLAB_LONG" }, async (t) => {
    const settings = { scheme, [scheme === "weak2" ? "gamma0" : "h"]: 0.01, steps: 8, chains: 10 };
    const folder = mkdtempSync(join(tmpdir(), "ergolab-"));
    t.after(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, "model.sde"), model);
    const flags = Object.entries(settings).flatMap(([flag, value]) => [`--${flag}`, String(value)]);
    const expected = bits(JSON.parse(await cli("run", join(folder, "model.sde"), ...flags, "--json")));
    assert.equal(expected.status, "done");

    const page = await openPage(t, `${site.url}blank.html`);
    const run = async (experiment) => (await (await import("./build/ergolab.js")).open(experiment)).run();
    assert.deepEqual(bits(await page.evaluate(run, { model, ...settings })), expected);
  });
}
