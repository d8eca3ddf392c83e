// Runs the notebook cell of docs/embedding.md in Jupyter, and opens the exported notebook from the disk.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { findProgram } from "./browsers.mjs";
import { LONG, openPage, ROOT, waitForState } from "./harness.mjs";

test("a notebook holds a live lab, with no server and no network", LONG, async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "ergolab-notebook-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const [, source] = readFileSync(join(ROOT, "docs/embedding.md"), "utf8").match(/^```python\n(.*?)^```/ms);
  const cell = { cell_type: "code", source, metadata: {}, outputs: [], execution_count: null };
  writeFileSync(
    join(folder, "lab.ipynb"),
    JSON.stringify({ nbformat: 4, nbformat_minor: 4, metadata: {}, cells: [cell] }),
  );

  const PATH = dirname(process.env.ERGOLAB ?? join(ROOT, "dist/ergolab")) + delimiter + process.env.PATH;
  const words = ["--execute", "--to", "html", "--template", "basic", "lab.ipynb"];
  await promisify(execFile)(findProgram("NBCONVERT", ["jupyter-nbconvert"]), words, {
    cwd: folder,
    env: { ...process.env, PATH, HOME: folder },
  });

  const page = await openPage(t, pathToFileURL(join(folder, "lab.html")).href, { offline: true });
  await page.locator("iframe").scrollIntoViewIfNeeded();
  const lab = page.frameLocator("iframe").locator("ergo-lab");
  await waitForState(lab, "running");
  await lab.getByRole("slider", { name: "T" }).press("ArrowRight");
  assert.match(await lab.evaluate((element) => element.getLink()), /set\.T=/);
});
