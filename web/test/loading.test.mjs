// What the first view downloads, what waits until it is needed, and what is said when a file is missing.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { openPage, ROOT, STATIC, serve, waitForState } from "./harness.mjs";

const LIMIT = 1_500_000;

const fetched = (site, name) => site.requests.filter(({ path }) => path.endsWith(name)).length;

test("the first view is at most 1.5 MB with gzip, and the analysis module comes when it is asked for", async (t) => {
  const site = await serve();
  const page = await openPage(t, site.url);
  await waitForState(page, "running");
  await page.locator("math").first().waitFor();
  const files = site.requests
    .filter(({ status }) => status === 200)
    .map(({ path }) => readFileSync(join(STATIC, path)));
  const bytes = files.reduce((sum, file) => sum + Math.min(file.length, gzipSync(file).length), 0);
  t.diagnostic(`the first view is ${bytes} bytes with gzip, and ${Buffer.concat(files).length} without`);
  assert.ok(bytes <= LIMIT, `${bytes} bytes. A build made with --quick is always too large.`);
  assert.equal(fetched(site, "analysis.bin"), 0);

  await page
    .getByText(/theorems/i)
    .first()
    .click();
  await page.locator(".theorems .verdict").waitFor();
  assert.equal(fetched(site, "analysis.bin"), 1);
});

test("the core imports nothing of gonum", () => {
  const env = { ...process.env, GOOS: "js", GOARCH: "wasm" };
  const packages = execFileSync("go", ["list", "-tags=firstview", "-deps", "./wasm"], { cwd: ROOT, env });
  assert.match(String(packages), /ergolab\/engine/);
  assert.doesNotMatch(String(packages), /gonum/);
});

test("a missing file is named in the error", async (t) => {
  const site = await serve({ pages: { "blank.html": "<!doctype html>" } });
  const page = await openPage(t, `${site.url}blank.html`);
  const attempt = () => import("./build/ergolab.js").then(({ open }) => open({ model: "lorenz" })).catch(String);
  for (const [name, answer] of [
    ["core.bin", (route) => route.fulfill({ status: 404 })],
    ["core.bin", (route) => route.fulfill({ body: "<!doctype html>" })],
    ["core.bin", (route) => route.abort()],
    ["worker.js", (route) => route.fulfill({ status: 404 })],
  ]) {
    await page.route(`**/${name}*`, answer);
    assert.ok((await page.evaluate(attempt)).includes(`/build/${name}`), name);
    await page.unrouteAll();
  }
});
