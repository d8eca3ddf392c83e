// Which generation of auto an embed or a stored draft runs.
import assert from "node:assert/strict";
import { test } from "node:test";
import { openPage, serve, waitForState } from "./harness.mjs";
import { editor } from "./lab-helpers.mjs";

const element = (more) =>
  `<ergo-lab model="double-well" steps="2000" chains="4" view="speed=max" panels="results" ${more}></ergo-lab>`;
const EMBEDS = [
  ["", "auto-1", /^v=1&model=double-well&steps=/],
  ['v="2"', "auto", /^v=2&model=double-well&steps=/],
  ['v="2" link="v=2&sweep.tilt=0:1:2&end" sweep="T=1:2:3"', "auto", /&chains=4&sweep\.T=1:2:3&view/],
];
const course = `<!doctype html><script src="build/ergo-lab.js"></script>${EMBEDS.map(([more]) => element(more)).join("")}`;
const site = await serve({ pages: { "course.html": course } });

test("an embed with no version keeps the first auto, and attributes give a version and a sweep", async (t) => {
  const page = await openPage(t, `${site.url}course.html`);
  for (const [index, [, scheme, link]] of EMBEDS.entries()) {
    const lab = page.locator("ergo-lab").nth(index);
    await lab.scrollIntoViewIfNeeded();
    await waitForState(lab, "done");
    assert.equal(await lab.evaluate((lab) => lab.snapshot.settings.scheme), scheme);
    assert.match(await lab.evaluate((lab) => lab.getLink()), link);
  }
});

test("a draft that the first release stored opens over the first auto, at the same address", async (t) => {
  const address = "#v=1&model=double-well&steps=2000&chains=4&view.speed=max&end";
  const draft = JSON.stringify({ version: 1, address, text: "dx = -x dt + unfinished" });
  const page = await openPage(t, site.url + address, {
    before: (page) => page.addInitScript((draft) => sessionStorage.setItem("ergolab.draft", draft), draft),
  });
  await editor(page).getByText("unfinished").waitFor();
  assert.equal(await page.getByLabel("Scheme").inputValue(), "auto-1");
  assert.equal(await page.evaluate(() => location.hash), address);
});
