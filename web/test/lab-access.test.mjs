// The full page for everyone, and when things go wrong.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { axeViolations, openPage, serve, waitForState } from "./harness.mjs";
import { button, editor, estimates, openLab, plot, rerun } from "./lab-helpers.mjs";

const QUICK = "scheme=adaptive&steps=2e4&view.speed=max";
const typed = (text) => `model=${encodeURIComponent(text)}&${QUICK}`;

test("axe finds no violation in either theme, with the editor, the folds, the theorems and the gallery open", async (t) => {
  const page = await openLab(t, `model=lorenz&${QUICK}`);
  await button(page, "Edit").click();
  await rerun(page, () => editor(page).fill("# a comment\ndx = -2*y dt + dW\nobserve x"));
  for (const fold of await page.locator(".fold > summary").all()) await fold.click();
  assert.deepEqual(await axeViolations(page), []);

  await button(page, "Switch between light and dark").click();
  await page.getByRole("tab", { name: "Theorems" }).click();
  await page.locator(".conditions math").first().waitFor();
  assert.equal(await page.locator(".lab").getAttribute("data-theme"), "dark");
  assert.deepEqual(await axeViolations(page), []);

  await button(page, "Gallery").click();
  const widths = await page.locator(".tile").evaluateAll((tiles) =>
    Promise.all(
      tiles.map(async (tile) => {
        const picture = Object.assign(tile.querySelector("img"), { loading: "eager" });
        await picture.decode();
        return picture.naturalWidth;
      }),
    ),
  );
  assert.ok(widths.length >= 12 && widths.every((width) => width > 0));
  assert.deepEqual(await axeViolations(page), []);
});

test("the keyboard turns the box, reads values and changes tabs", async (t) => {
  const page = await openLab(t, `model=lorenz&${QUICK}`, { reducedMotion: "reduce" });
  await plot(page, "trajectory").getByRole("img").press("ArrowRight");
  await page.waitForURL(/view\.turn=/);
  await plot(page, "convergence").getByRole("img").press("ArrowRight");
  await page
    .getByRole("status")
    .filter({ hasText: /^step n [\d,]+, estimate/ })
    .waitFor({ state: "attached" });
  await page.getByRole("tab", { name: "Overview" }).press("ArrowLeft");
  await page.keyboard.press("ArrowLeft");
  await plot(page, "error").getByRole("img").waitFor();
  await plot(page, "autocorrelation").getByRole("img").waitFor();
  await page.getByRole("columnheader", { name: "Split R̂" }).waitFor();
});

test("on a phone nothing overflows, plots are sharp, and a swipe over one scrolls the page", async (t) => {
  const phone = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true, deviceScaleFactor: 2 };
  const page = await openLab(t, `model=lorenz&${QUICK}`, phone);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  const canvas = plot(page, "trajectory").locator("canvas");
  assert.equal(await canvas.evaluate(({ width, clientWidth }) => width / clientWidth), 2);

  const { x, y } = await canvas.boundingBox();
  const device = await page.context().newCDPSession(page);
  const touch = (type, up) =>
    device.send("Input.dispatchTouchEvent", {
      type,
      touchPoints: up === undefined ? [] : [{ x: x + 150, y: y + 200 - up }],
    });
  await touch("touchStart", 0);
  for (let up = 30; up <= 180; up += 30) await touch("touchMove", up);
  await touch("touchEnd");
  await page.evaluate(async () => {
    for (let frame = 0; frame < 600 && scrollY <= 100; frame++) await new Promise(requestAnimationFrame);
  });
  assert.ok((await page.evaluate(() => scrollY)) > 100);
});

test("the model is echoed as understood, and saved as LaTeX", async (t) => {
  const page = await openLab(t, typed("stratonovich\ndx = -x dt + x dW"));
  await page.getByText("The model as understood").click();
  await page.getByText("1 state and 1 Brownian motion, read in Stratonovich's sense.").waitFor();
  const [saved] = await Promise.all([page.waitForEvent("download"), button(page, "Save LaTeX").click()]);
  assert.match(await readFile(await saved.path(), "utf8"), /^\\begin\{gather\*\}\n.*x.*=.*W.*\n\\end\{gather\*\}\n$/s);
});

test("a link to a faulty model or setting says why, and one click mends each", async (t) => {
  const page = await openLab(t, `${typed("sigma = 1\ndx = -x dt + sigam dW")}&p=-3`, { state: "error" });
  await page.getByRole("alert").filter({ hasText: "Line 2" }).waitFor();
  await editor(page).waitFor();
  await page.locator(".problems .button", { hasText: "sigma" }).click();
  await button(page, "Run without p").click();
  await page.getByText("n = 20,000").waitFor();
});

test("after a worker dies the page says so, and starts again with the text intact", async (t) => {
  const before = (page) =>
    page.addInitScript(() => {
      globalThis.workers = [];
      globalThis.Worker = class extends Worker {
        constructor(...parameters) {
          super(...parameters);
          globalThis.workers.push(this);
        }
      };
    });
  const model = "dx = -x dt + dW\nobserve m2 = x^2";
  const page = await openLab(t, `model=${encodeURIComponent(model)}&scheme=adaptive&steps=2e4&view.speed=step`, {
    state: "running",
    before,
  });
  await button(page, "Edit").click();
  await editor(page).fill(`${model} +`);
  await page.locator(".problems").waitFor();
  await page.evaluate(() => globalThis.workers[0].dispatchEvent(new ErrorEvent("error", { message: "out of memory" })));
  await waitForState(page, "error");
  await page.getByLabel("Speed").selectOption("max");
  await rerun(page, () => button(page, "Start again").click());
  assert.equal(await editor(page).innerText(), `${model} +`);
  assert.equal((await estimates(page, "m2")).Exact, "0.5");
});

test("Stop ends a wait for a core that does not answer", async (t) => {
  const before = (page) =>
    page.addInitScript(() => {
      const send = Worker.prototype.postMessage;
      const post = MessagePort.prototype.postMessage;
      for (const [owner, original] of [
        [Worker, send],
        [MessagePort, post],
      ]) {
        owner.prototype.postMessage = function (...parameters) {
          if (!globalThis.deaf) original.apply(this, parameters);
        };
      }
    });
  const page = await openLab(t, `model=lorenz&${QUICK}`, { before });
  await page.evaluate(() => Object.assign(globalThis, { deaf: true }));
  await button(page, "Reset").click();
  await button(page, "Stop").click();
  await waitForState(page, "error");
  await page.evaluate(() => Object.assign(globalThis, { deaf: false }));
  await rerun(page, () => button(page, "Start again").click());
});

test("where WebAssembly is blocked, the page says so plainly", async (t) => {
  const { url } = await serve({ headers: { "Content-Security-Policy": "script-src 'self' blob:" } });
  const page = await openPage(t, url);
  await waitForState(page, "error");
  await page.getByRole("alert").filter({ hasText: "WebAssembly" }).waitFor();
});
