// XPPAUT files in the page: by the picker, a drop and a paste.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { axeViolations, cli, openPage, ROOT, serve, waitForState } from "./harness.mjs";
import { downloaded } from "./pages.mjs";

const site = await serve();
const FILE = join(ROOT, "internal/xppaut/testdata/neuron.ode");
const QUICK = "#model=ornstein-uhlenbeck&steps=100&view.speed=max";

const paste = (target, text) =>
  target.evaluate((element, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    element.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, composed: true }));
  }, text);

test("the page translates what is picked, dropped or pasted, and refuses by feature and line", async (t) => {
  const page = await openPage(t, site.url + QUICK);
  await waitForState(page, "done");
  assert.ok(!site.requests.some(({ path }) => path.endsWith("analysis.bin")), "the importer is in the first view");
  const dialog = page.getByRole("dialog", { name: "Translated from XPPAUT" });

  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByTitle("Open an experiment").click(),
  ]);
  await chooser.setFiles(FILE);
  await dialog.getByRole("listitem").getByText("The noise is switched off, since sig = 0.").waitFor();
  assert.deepEqual(await axeViolations(page), []);
  const saved = await downloaded(page, dialog.getByRole("button", { name: "Save as .sde" }));
  assert.deepEqual([saved.name, saved.text], ["neuron.sde", await cli("translate", FILE)]);
  await dialog.getByRole("button", { name: "Go to the run" }).click();
  await page.getByRole("slider", { name: "iapp" }).waitFor();

  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["x'=-x\r\ny'=delay(x,1)\r\n"], "late.ode"));
    return transfer;
  });
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await page
    .getByRole("dialog")
    .getByText(/Line 2: y'=delay.*has a delay/)
    .waitFor();
  await page.keyboard.press("Escape");

  await page.getByRole("button", { name: "Edit" }).click();
  await paste(page.getByLabel("Model text"), "par Pull=2\r\nx'=-pull*X+w\r\nwiener w");
  await dialog.getByRole("button", { name: "Go to the run" }).click();
  await page.getByLabel("Model text").getByText("x' = -Pull*x + xi_w").waitFor();
});

test("an embed's editor translates a paste", async (t) => {
  const page = await openPage(t, `${site.url}embed.html${QUICK}&panels=editor`);
  await waitForState(page, "done");
  await paste(page.getByLabel("Model text"), readFileSync(FILE, "utf8"));
  await page.getByLabel("Model text").getByText("# Translated from XPPAUT.").waitFor();
  await page.getByRole("slider", { name: "iapp" }).waitFor();
});
