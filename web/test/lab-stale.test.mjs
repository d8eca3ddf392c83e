// What one experiment, figure or theme must not leave behind for the next.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, waitForState } from "./harness.mjs";
import { button, editor, enter, estimates, openLab, rerun, summary } from "./lab-helpers.mjs";

test("a built-in's exact value outlives a new observable, but not new equations", async (t) => {
  const page = await openLab(t, "model=lorenz&steps=2e4&view.speed=max");
  await button(page, "Edit").click();
  const text = readFileSync(join(ROOT, "models/lorenz.sde"), "utf8");
  await rerun(page, () => editor(page).fill(`${text}\nobserve height = z`));
  await page.getByRole("rowheader", { name: "height" }).waitFor();
  assert.equal((await estimates(page, "r2")).Exact, "776.77");
  await rerun(page, () => editor(page).fill(text.replace("10*", "5*")));
  assert.equal((await estimates(page, "r2")).Exact, undefined);
  await page.getByText("written for the original equations").waitFor();
});

test("while typed text is slow to start, the last run's equations are greyed and it is not called done", async (t) => {
  const page = await openLab(t, "model=lorenz&steps=2e3&view.speed=max");
  await button(page, "Edit").click();
  await editor(page).waitFor();
  const progress = page.locator(".progress > span");
  assert.match(await progress.textContent(), /^done\sin\s/);
  await page.evaluate(() => {
    Worker.prototype.postMessage = () => {};
  });
  await editor(page).fill("dx = -x dt + dW");
  await page.locator(".equations.stale").waitFor();
  await progress.getByText("Preparing…").waitFor();
});

test("after a damaged link another model can be picked, and Back finds text that was left with a fault", async (t) => {
  const page = await openLab(t, "v=1&model=lorenz&steps=10", { state: "error" });
  assert.ok(await button(page, "Share").isDisabled());
  const picker = page.getByLabel("Model", { exact: true });
  await picker.selectOption("duffing");
  await page.waitForURL(/duffing/);
  await button(page, "Edit").click();
  await editor(page).fill("dx = -sinx dt + dW");
  await page.getByText("The plots still show the last model").waitFor();
  await button(page, "Share").click();
  await page.getByText("this holds the last model that ran").waitFor();
  await page.keyboard.press("Escape");

  await picker.selectOption("lorenz");
  await page.waitForURL(/lorenz/);
  await page.goBack();
  await editor(page).filter({ hasText: "-sinx" }).waitFor();
});

test("a slider that removes states drops their starts", async (t) => {
  const page = await openLab(t, "model=lorenz-96&scheme=euler&steps=100&start.x30=1&start.x2=3&view.speed=max");
  await rerun(page, () => enter(page.getByRole("textbox", { name: "N", exact: true }), "8"));
  await page.waitForURL(/set\.N=8/);
  assert.deepEqual(page.url().match(/start\.\w+/g), ["start.x2"]);
});

test("an exploded run leaves the frame of the densities to the others, and the theme follows the system mid-run", async (t) => {
  const link = "model=lorenz&steps=2e4&run1.scheme=decreasing&run2.scheme=adaptive&view.speed=max";
  const page = await openLab(t, link);
  const [, low, high] = /between (\S+) and (\S+),/.exec((await summary(page, "measure")).replaceAll("−", "-"));
  assert.ok(low > -60 && low < -10 && high > 10 && high < 60, `${low} to ${high}`);

  await page.getByLabel("Speed").selectOption("medium");
  await button(page, "Play again").click();
  await waitForState(page, "running");
  await page.emulateMedia({ colorScheme: "dark" });
  await page.locator('.lab[data-theme="dark"]').waitFor();
});
