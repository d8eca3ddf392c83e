// Shows that Firefox, Chromium and the command line give the same bits. Usage: node web/test/firefox.mjs
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { cli } from "./binary.mjs";
import { findProgram, launchChromium } from "./browsers.mjs";
import { bits, IMPLICIT, LORENZ, runWords, TYPED } from "./experiments.mjs";
import { startServer } from "./server.mjs";

const EXPERIMENTS = { "Lorenz, adaptive": LORENZ, "a typed model, auto": TYPED, "3-DOF, implicit": IMPLICIT };

// Playwright drives only its own build of Firefox, so the page reports back by itself.
const PAGE = `<!doctype html><script type="module">
  import { open } from "./build/ergolab.js";
  const report = { agent: navigator.userAgent, snapshots: [] };
  try {
    for (const experiment of ${JSON.stringify(Object.values(EXPERIMENTS))}) {
      report.snapshots.push(await (await open(experiment)).run());
    }
  } catch (error) {
    report.error = String(error);
  }
  fetch("report", { method: "POST", body: JSON.stringify(report) });
</script>`;

/** Has a browser open the page, and returns its report. `start(url)` resolves to what closes the browser. */
async function reportOf(start) {
  const server = await startServer({ pages: { "index.html": PAGE } });
  const close = await start(server.url);
  try {
    for (let waited = 0; waited < 300; waited++) {
      const posted = server.requests.find(({ path }) => path === "/report");
      if (posted) return JSON.parse(posted.body);
      await sleep(1000);
    }
    throw new Error("The browser sent no report in five minutes.");
  } finally {
    await close();
    await server.close();
  }
}

async function startFirefox(url) {
  const program = findProgram(
    "FIREFOX",
    ["firefox-esr", "firefox"],
    ["/Applications/Firefox.app/Contents/MacOS/firefox"],
  );
  const profile = mkdtempSync(join(tmpdir(), "ergolab-firefox-"));
  // A new profile would otherwise call home. Loopback addresses need no look-up.
  const quiet = {
    "network.dns.disabled": true,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
  };
  writeFileSync(
    join(profile, "user.js"),
    Object.entries(quiet)
      .map(([name, value]) => `user_pref("${name}", ${value});\n`)
      .join(""),
  );
  const firefox = spawn(program, ["--headless", "--no-remote", "--profile", profile, url], { stdio: "ignore" });
  const ended = once(firefox, "exit");
  return async () => {
    firefox.kill();
    await ended;
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  };
}

async function startChromium(url) {
  const chromium = await launchChromium();
  await (await chromium.newPage()).goto(url);
  return () => chromium.close();
}

const expected = [];
for (const experiment of Object.values(EXPERIMENTS))
  expected.push(bits(JSON.parse(await cli(...runWords(experiment)))));

for (const start of [startFirefox, startChromium]) {
  const { agent, snapshots, error } = await reportOf(start);
  console.log(agent.match(/(Firefox|Chrome)\/[\d.]+/)[0]);
  assert.equal(error, undefined);
  Object.keys(EXPERIMENTS).forEach((name, i) => {
    assert.deepEqual(bits(snapshots[i]), expected[i]);
    console.log(`  ${name}: ${snapshots[i].observables[0].mean}, the same bits as the command line`);
  });
}
