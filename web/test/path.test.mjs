// Whole paths through the JavaScript API.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { cli, STATIC } from "./harness.mjs";

const { open } = await import(pathToFileURL(join(STATIC, "build/ergolab.js")));

async function rowsOf(stretches) {
  const rows = [];
  for await (const { time, values } of stretches) {
    for (const [i, t] of time.entries()) rows.push([t, ...values.map((column) => column[i])]);
  }
  return rows;
}

test("whole paths are the command line's, however they are read", async () => {
  const printed = await cli(..."paths lorenz --steps 18000 --chains 2 --every 3".split(" "));
  const lines = printed.trim().split("\n");
  const want = (chain) =>
    lines.filter((line) => line.startsWith(`${chain},`)).map((line) => line.split(",").slice(1).map(Number));
  const lab = await open({ model: "lorenz", steps: 18000, chains: 2 });
  assert.deepEqual(await rowsOf(lab.path()), want(0).slice(0, 1));
  await lab.run();
  const together = await Promise.all([0, 1].map((chain) => rowsOf(lab.path({ chain, every: 3 }))));
  assert.deepEqual(together, [want(0), want(1)]);

  await assert.rejects(rowsOf(lab.path({ chain: 2 })), /has no chain 2/);
  await assert.rejects(rowsOf(lab.path({ every: 0.5 })), /every: .*whole number/);
  await assert.rejects(rowsOf(lab.path({ thin: 2 })), /no such option/);
  await assert.rejects(rowsOf(lab.path({ signal: AbortSignal.abort() })), { name: "AbortError" });
  lab.close();
});
