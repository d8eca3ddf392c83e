// Ergolab as its users run it: the JavaScript API in Chromium, and the binary.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { launchChromium } from "../web/test/browsers.mjs";
import { ROOT, STATIC, startServer } from "../web/test/server.mjs";
import { outcome, peakMemory } from "./measure.mjs";

const BINARY = process.env.ERGOLAB ?? join(ROOT, "dist", process.platform === "win32" ? "ergolab.exe" : "ergolab");

/** What `ergolab --version` says takes the steps. */
export async function backEnd() {
  return (await promisify(execFile)(BINARY, ["--version"])).stdout.match(/^back end: (.*)$/m)?.[1];
}

/** Serves the built site on loopback, and starts Chromium. Files may be added to `pages`. */
export async function openSite() {
  for (const built of [BINARY, join(STATIC, "build", "ergolab.js")]) {
    if (!existsSync(built)) throw new Error(`${built} is missing. Run ./build.sh bench, which builds it first.`);
  }
  const browser = await launchChromium();
  const server = await startServer({ pages: { "blank.html": "<!doctype html><title>Benchmark</title>" } });
  return {
    browser,
    pages: server.pages,
    /** Opens an address of the site in a process of its own. Closing the page ends that. */
    async open(path = "blank.html") {
      const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
      page.setDefaultTimeout(120_000);
      await page.goto(server.url + path);
      return page;
    },
    close: () => Promise.all([browser.close(), server.close()]),
  };
}

/**
 * Runs an experiment in a page. `seconds` is the wall time of stepping to the end and then fetching the
 * curves and histograms; `total` adds compiling and the pilot.
 */
export async function inChromium(page, experiment) {
  const { snapshot, seconds, total } = await page.evaluate(async (experiment) => {
    const { open } = await import("./build/ergolab.js");
    const began = performance.now();
    const lab = await open({ workers: 1, ...experiment });
    const opened = performance.now();
    const { status, observables } = await lab.run();
    await lab.plots();
    const ended = performance.now();
    lab.close();
    return { snapshot: { status, observables }, seconds: (ended - opened) / 1000, total: (ended - began) / 1000 };
  }, experiment);
  return { ...outcome(snapshot, seconds), total };
}

/**
 * Runs an experiment as the first of a new page, where no kernel is compiled and V8 has optimised nothing.
 * `seconds` includes compiling and the pilot. `loading` is the time before that, to fetch and start the core.
 */
export async function inFreshPage(site, experiment) {
  const page = await site.open();
  const loading = await page.evaluate(async () => {
    const began = performance.now();
    const { open, InputError } = await import("./build/ergolab.js");
    // The core has to start before it can refuse a setting, and it then reads no model.
    const refusal = await open({ model: "lorenz", unknown: 1 }).catch((error) => error);
    if (!(refusal instanceof InputError)) throw refusal;
    return (performance.now() - began) / 1000;
  });
  const result = await inChromium(page, experiment);
  await page.close();
  return { ...result, seconds: result.total, loading };
}

/**
 * Runs an experiment with `ergolab run`. `seconds` is the time that it reports, `total` that of the whole
 * process, and `memory` its peak.
 */
export async function onCommandLine(experiment) {
  const began = performance.now();
  const { model, ...settings } = { workers: 1, ...experiment };
  const text = (value) => (typeof value === "object" ? Object.entries(value).map((pair) => pair.join("=")) : value);
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(text(value))]);
  const running = promisify(execFile)(BINARY, ["run", model, ...flags, "--json"], { maxBuffer: 1 << 26 });
  let memory = Number.NaN;
  const watch = setInterval(() => {
    memory = peakMemory(running.child.pid) || memory;
  }, 20);
  const { stdout } = await running.finally(() => clearInterval(watch));
  const total = (performance.now() - began) / 1000;
  const snapshot = JSON.parse(stdout);
  return { ...outcome(snapshot, snapshot.seconds), total, memory };
}
