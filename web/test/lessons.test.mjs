// Lessons in the browser: the site's own, and a lecturer's as a single file.
import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { axeViolations, cli, openPage, STATIC, serve, THEMES, waitForState } from "./harness.mjs";
import { watchPolicy } from "./pages.mjs";

const site = await serve({ prefix: "/lab/" });
const lessons = readdirSync(join(STATIC, "lessons")).filter((name) => name !== "index.html");

const typesetting = () => !document.querySelector(":is(.formula, .displayed):not(:has(math, .untypeset))");

test("every formula of every lesson is typeset", async (t) => {
  // The labs have no part in this.
  const before = (page) => page.addInitScript(() => customElements.define("ergo-lab", class extends HTMLElement {}));
  const page = await openPage(t, `${site.url}lessons/`, { before });
  assert.equal(await page.locator(".lessons a").count(), lessons.length);
  for (const name of lessons) {
    await page.goto(`${site.url}lessons/${name}`);
    await page.waitForFunction(typesetting);
    assert.deepEqual(await page.locator(".untypeset").allTextContents(), [], name);
  }
});

test("a lesson runs under its policy, fits a phone, and passes axe", async (t) => {
  let breaches;
  const page = await openPage(t, `${site.url}lessons/`, {
    viewport: { width: 390, height: 844 },
    before(page) {
      breaches = watchPolicy(page);
    },
  });
  assert.deepEqual(await axeViolations(page), []);
  await page.getByRole("link", { name: "Why Euler explodes" }).click();
  for (const lab of await page.locator("ergo-lab").all()) {
    await lab.scrollIntoViewIfNeeded();
    await lab.and(page.locator('[data-state="running"], [data-state="done"]')).waitFor();
  }
  const noisy = page.locator("ergo-lab").nth(1);
  await noisy.scrollIntoViewIfNeeded();
  await waitForState(noisy, "done");
  const [lab, slider] = [await noisy.boundingBox(), await noisy.getByRole("slider").boundingBox()];
  assert.ok(slider.y - lab.y < 150, "the warning of lost chains leaves the slider at the top");

  await page.getByText("Answer", { exact: true }).first().click();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  for (const colorScheme of THEMES) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await page.locator(`html[data-theme="${colorScheme}"]`).waitFor();
    assert.deepEqual(await axeViolations(page), [], colorScheme);
  }
  assert.deepEqual(breaches, []);
});

const NOTES = String.raw`# Notes <img src=x>

\newcommand{\R}[1]{\mathbb{#1}}

Take $\R{Q}$, and $\nonsense$.

~~~question
#| answer: 1/8
What is it?
~~~

${"A paragraph.\n\n".repeat(40)}
~~~sde
#| panels: measure
#| steps: 1e4
#| view.speed: max
dx = -x dt + dW
~~~
`;

test("a single file typesets, marks answers and prints an unseen lab, with no network", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "ergolab-"));
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "notes.md"), NOTES);
  await cli("lesson", join(folder, "notes.md"), "--out", folder);
  let breaches;
  const page = await openPage(t, pathToFileURL(join(folder, "notes.html")).href, {
    offline: true,
    before(page) {
      breaches = watchPolicy(page);
    },
  });
  assert.equal(await page.locator("h1").innerText(), "Notes <img src=x>");
  await page.waitForFunction(typesetting);
  assert.deepEqual(await page.locator(".formula math").allTextContents(), ["ℚ"]);
  assert.deepEqual(await page.locator(".untypeset").allTextContents(), ["\\nonsense"]);

  const tries = { "2^-3": "Right", "0,1275": "Right", 0.128: "too high", "-1/8": "too low", eight: "not a number" };
  for (const [typed, verdict] of Object.entries(tries)) {
    await page.getByLabel("Your answer").fill(typed);
    await page.keyboard.press("Enter");
    await page.locator(".attempt output", { hasText: verdict }).waitFor();
  }

  await page.locator("html[data-printable]").waitFor();
  await page.emulateMedia({ media: "print" });
  assert.equal(await page.evaluate(() => scrollY), 0);
  assert.ok(await page.locator("ergo-lab canvas").first().isVisible());
  assert.ok(await page.evaluate(() => document.querySelector("ergo-lab").snapshot.steps > 0));
  assert.ok(await page.locator(".stand-in").isHidden());
  assert.deepEqual(breaches, []);
});
