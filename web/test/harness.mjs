// What the browser tests share: one Chromium for each test file, servers on loopback, and the binary.
import assert from "node:assert/strict";
import { after } from "node:test";
import axe from "axe-core";
import { launchChromium } from "./browsers.mjs";
import { ROOT, STATIC, startServer } from "./server.mjs";

export { cli } from "./binary.mjs";
export { ROOT, STATIC };

/** Options for a test that only `./build.sh test --long` runs: `test(name, LONG, …)`. */
export const LONG = { skip: !process.env.ERGOLAB_LONG && "needs ERGOLAB_LONG" };

/** The themes in which to repeat a slow check, such as axe's. */
export const THEMES = process.env.ERGOLAB_LONG ? ["light", "dark"] : ["light"];

const servers = [];
let launched;

after(async () => {
  await (await launched)?.close();
  await Promise.all(servers.map((server) => server.close()));
});

/** This test file's Chromium. It is closed when the file's tests end. */
export function browser() {
  launched ??= launchChromium();
  return launched;
}

/** A plain static server (see startServer), closed when the file's tests end. */
export async function serve(options) {
  const server = await startServer(options);
  servers.push(server);
  return server;
}

/**
 * Opens an address in a fresh browser context, which is closed when the test `t` ends. An uncaught
 * error in the page fails the test. `options` are Playwright's, for the context; `before(page)` runs
 * ahead of the navigation.
 */
export async function openPage(t, url, { before, ...options } = {}) {
  const context = await (await browser()).newContext({ viewport: { width: 1440, height: 900 }, ...options });
  context.setDefaultTimeout(Number(process.env.ERGOLAB_TIMEOUT ?? 60_000));
  const page = await context.newPage();
  const uncaught = [];
  page.on("pageerror", (error) => uncaught.push(error.stack ?? error.message));
  t.after(async () => {
    await context.close();
    assert.deepEqual(uncaught, [], "uncaught errors in the page");
  });
  await before?.(page);
  await page.goto(url);
  return page;
}

/**
 * Waits until `data-state` is `state`: on <html> for a page or a frame, else on the locator's element.
 * It fails at once, with the text on show, if the state is "error" instead.
 */
export async function waitForState(target, state) {
  const element = "goto" in target ? target.locator("html") : target;
  const arrived = element.locator(`xpath=self::*[@data-state="${state}" or @data-state="error"]`);
  await arrived.waitFor({ state: "attached" }).catch(async (cause) => {
    const now = await element.getAttribute("data-state", { timeout: 1000 }).catch(() => "not there");
    throw new Error(`the lab is ${now}, and never became ${state}`, { cause });
  });
  if (state !== "error" && (await element.getAttribute("data-state")) === "error") {
    assert.fail(`the lab failed: ${(await element.getByRole("alert").allInnerTexts()).join(" ")}`);
  }
}

/** What axe-core finds wrong with a page, one line for each element at fault. */
export async function axeViolations(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => globalThis.axe.run({ iframes: false, preload: false }));
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.target} (${node.failureSummary})`));
}
