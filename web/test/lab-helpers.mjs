// What the tests of the full page do to it, as a user would.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { openPage, serve, waitForState } from "./harness.mjs";

let site;

/** Opens the page at a link and waits for a state. Anything that its content-security policy refuses fails the test. */
export async function openLab(t, link, { state = "done", before, ...options } = {}) {
  site ??= serve();
  const { url } = await site;
  const refused = [];
  const watch = (page) => {
    page.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && refused.push(message.text()));
    page.on(
      "request",
      (request) => /^(blob|data):/.test(request.url()) || request.url().startsWith(url) || refused.push(request.url()),
    );
    return before?.(page);
  };
  const page = await openPage(t, link ? `${url}#${link}` : url, { before: watch, ...options });
  t.after(() => assert.deepEqual(refused, []));
  await waitForState(page, state);
  return page;
}

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const plot = (page, name) => page.locator(`[data-plot="${name}"]`);
export const editor = (page) => page.getByRole("textbox", { name: "Model text" });

/** What a screen reader is told about a plot. */
export const summary = (page, name) => plot(page, name).locator(".plot-view > p").textContent();

/** Does something that changes the experiment, and waits until the new run has ended. */
export async function rerun(page, action, state = "done") {
  const restarted = await page.evaluateHandle(() => ({
    promise: new Promise((resolve) =>
      new MutationObserver(resolve).observe(document.documentElement, { attributes: true }),
    ),
  }));
  await action();
  await restarted.evaluate(({ promise }) => promise.then(() => {}));
  await page.locator(`html[data-state="${state}"]`).waitFor();
}

export async function enter(field, text) {
  await field.fill(text);
  await field.press("Enter");
}

/** The cells of a row of the table of estimates, by their titles. */
export function estimates(page, name) {
  const row = page.locator(".estimates tr", { has: page.getByRole("rowheader", { name, exact: true }) });
  return row.evaluate(({ cells }) =>
    Object.fromEntries([...cells].map((cell) => [cell.dataset.title, cell.textContent])),
  );
}

/** Checks that an estimate is within four standard errors of the truth, and that its interval is narrow. */
export async function assertEstimate(page, name, truth) {
  const row = await estimates(page, name);
  const [low, high] = row["95% interval"].split(" to ").map(Number);
  assert.ok(Math.abs(Number(row.Estimate) - truth) < high - low && high - low < 0.2 * truth, JSON.stringify(row));
}

/** Saves a plot through its menu, and returns the file's bytes. */
export async function save(page, name, format) {
  await plot(page, name).locator("summary").click();
  const [saved] = await Promise.all([page.waitForEvent("download"), button(plot(page, name), format).click()]);
  await page.keyboard.press("Escape");
  return readFile(await saved.path());
}

/** A plot's CSV as rows of [series, …numbers], without its header. */
export async function data(page, name) {
  const lines = (await save(page, name, "CSV")).toString().trim().split("\r\n").slice(1);
  return lines.map((line) => {
    const [, quoted, plain, rest] = /^(?:"(.*)"|([^,]*)),(.*)$/.exec(line);
    return [quoted ?? plain, ...rest.split(",").map(Number.parseFloat)];
  });
}
