// The three forms of an embed, in pages of another origin and on file://.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { bits } from "./experiments.mjs";
import { axeViolations, cli, openPage, ROOT, serve, THEMES, waitForState } from "./harness.mjs";
import { downloaded, MARKUP, MARKUP_MODEL, watchPolicy } from "./pages.mjs";

const folder = mkdtempSync(join(tmpdir(), "ergolab-embed-"));
after(() => rmSync(folder, { recursive: true }));

const CORS = { "Access-Control-Allow-Origin": "*" };
const plain = await serve({ prefix: "/lab/" });
const site = await serve({ prefix: "/lab/", headers: CORS });
const SCRIPT = `<script src="${site.url}build/ergo-lab.js"></script>`;
const QUICK = "model=lorenz&steps=2000&chains=4&view.speed=max";
const ENDLESS = "model=lorenz&steps=1e12&chains=2&view.speed=medium&panels=measure";

/** Opens some HTML as a course page, on an origin of its own. */
async function course(t, html, { headers, ...options } = {}) {
  const page = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Course</title><main><h1>Course</h1>${html}</main>`;
  return openPage(t, (await serve({ root: folder, pages: { "index.html": page }, headers })).url, options);
}

async function finished(scope) {
  const lab = scope.locator("ergo-lab");
  await waitForState(lab, "done");
  return bits(await lab.evaluate((element) => element.snapshot));
}

const stepsOf = (lab) => lab.evaluate((element) => element.snapshot?.steps ?? 0);

async function expectStepping(lab) {
  await lab.evaluate(async (element) => {
    const before = element.snapshot?.steps ?? 0;
    while ((element.snapshot?.steps ?? 0) <= before) await new Promise((resolve) => setTimeout(resolve, 20));
  });
}

/** Waits until a lab's steps stand still. One that never pauses times the test out. */
async function expectStill(lab) {
  const frame = () => lab.evaluate(() => new Promise(requestAnimationFrame).then(() => {}));
  for (let before = -1; before !== (await stepsOf(lab)); await frame()) {
    before = await stepsOf(lab);
    await frame();
    await lab.page().waitForTimeout(300);
  }
}

test("the dialog's three forms run, with the command line's bits and markup kept as text", async (t) => {
  const link = `${plain.url}#model=${encodeURIComponent(`${MARKUP_MODEL}\nobserve p = x<0.5`)}&scheme=weak2&steps=2000&view.speed=max`;
  const expected = bits(JSON.parse(await cli("run", link, "--json")));
  const lab = await openPage(t, link);
  await waitForState(lab, "done");
  await lab.getByRole("button", { name: "Embed" }).click();
  const dialog = lab.getByRole("dialog");
  await dialog.getByLabel("Trajectory").uncheck();
  await dialog.getByLabel("Equations").check();
  assert.deepEqual(await finished(dialog.frameLocator("iframe")), expected);
  const iframe = await dialog.getByLabel("HTML to paste").inputValue();
  await dialog.getByRole("radio", { name: "Element" }).check();
  assert.deepEqual(await finished(dialog), expected);
  const element = await dialog.getByLabel("HTML to paste").inputValue();
  await dialog.getByRole("radio", { name: "Single file" }).check();
  const saved = await downloaded(lab, dialog.getByRole("button", { name: "Save HTML file" }));
  await lab.close();

  // This server sends no CORS header, so the element has to fall back on standalone.js.
  const page = await course(t, iframe + element);
  assert.deepEqual(await finished(page.frameLocator("iframe")), expected);
  assert.deepEqual(await finished(page), expected);
  assert.equal(await page.locator("iframe").getAttribute("title"), MARKUP);
  assert.equal(await page.locator("ergo-lab [data-plot]").count(), 1);
  assert.equal(await page.locator("img").count(), 0);

  writeFileSync(join(folder, "saved.html"), saved.text);
  await cli("export", link, "--out", join(folder, "exported.html"));
  for (const name of ["saved.html", "exported.html"]) {
    const requests = [];
    let breaches;
    const file = await openPage(t, pathToFileURL(join(folder, name)).href, {
      offline: true,
      async before(page) {
        breaches = watchPolicy(page);
        page.on("request", (request) => request.url().startsWith("blob:") || requests.push(request.url()));
      },
    });
    await waitForState(file, "done");
    assert.deepEqual(await finished(file), expected);
    await file.locator("math").first().waitFor();
    assert.equal(await file.title(), MARKUP);
    assert.equal(await file.locator("img:not(.still img), .still:visible").count(), 0);
    assert.deepEqual([requests, breaches], [[file.url()], []]);

    const still = await openPage(t, file.url(), { javaScriptEnabled: false });
    await still.getByText("download this file and open it in a browser").waitFor();
    assert.match(await still.locator("figcaption").innerText(), /^Means after 2,000 steps.*: p = 0\.\d+/);
    assert.ok((await still.getByRole("img").boundingBox()).height > 150, "the picture is missing");
  }
  const pages = { "index.html": saved.text };
  const blocked = await openPage(
    t,
    (await serve({ pages, headers: { "Content-Security-Policy": "worker-src 'none'" } })).url,
  );
  await waitForState(blocked, "error");
  await blocked.getByRole("img", { name: "A plot of the result" }).waitFor();
});

test("a sandboxed iframe with no storage runs, from a server with no CORS header", async (t) => {
  const page = await course(
    t,
    `<iframe sandbox="allow-scripts" src="${plain.url}embed.html?${QUICK}&panels=measure"></iframe>`,
  );
  assert.equal((await finished(page.frameLocator("iframe"))).steps, 2000);
});

test("ten elements load when seen, pause when not, and share the download and the workers", async (t) => {
  const own = await serve({ headers: CORS });
  const labs = `<ergo-lab link="${ENDLESS}" style="margin-top: 110vh"></ergo-lab>`.repeat(9);
  const page = await course(
    t,
    `<script src="${own.url}build/ergo-lab.js"></script><details><summary>More</summary><ergo-lab link="${ENDLESS}"></ergo-lab></details>${labs}`,
  );
  const [folded, ...others] = await page.locator("ergo-lab").all();
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 100))));
  assert.deepEqual(
    own.requests.map(({ path }) => path),
    ["/build/ergo-lab.js"],
  );

  await page.getByText("More", { exact: true }).click();
  await expectStepping(folded);
  // The first steps can be counted before the plot is laid out.
  const canvas = await folded.locator("canvas").first().elementHandle();
  await page.waitForFunction((element) => element.getBoundingClientRect().width > 300, canvas);
  await page.getByText("More", { exact: true }).click();
  await expectStill(folded);
  for (const lab of others) {
    await lab.scrollIntoViewIfNeeded();
    await expectStepping(lab);
  }
  await expectStill(others[0]);
  await others[0].scrollIntoViewIfNeeded();
  await expectStepping(others[0]);

  const paths = own.requests.map(({ path }) => path).filter((path) => path !== "/build/worker.js");
  assert.deepEqual(paths, [...new Set(paths)]);
  assert.ok(page.workers().length <= 1 + availableParallelism(), `${page.workers().length} workers`);
});

test("iframes share one engine, and carry on when the one that owns it is unloaded", async (t) => {
  const own = await serve();
  const frames = [0, 1, 2, 3].map(
    (i) => `<iframe id="f${i}" height="300" src="${own.url}embed.html#${ENDLESS}&autoplay=0"></iframe>`,
  );
  const page = await course(t, frames[0]);
  const labIn = (i) => page.frameLocator(`#f${i}`).locator("ergo-lab");
  await waitForState(labIn(0), "paused");
  await page
    .locator("main")
    .evaluate((main, html) => main.insertAdjacentHTML("beforeend", html), frames.slice(1).join(""));
  for (const i of [1, 2, 3]) await labIn(i).evaluate((lab) => lab.step(500));
  assert.equal(own.requests.filter(({ path }) => path.endsWith("core.bin")).length, 1);

  await labIn(0).evaluate((lab) => lab.setAttribute("view", "speed=max") ?? lab.play());
  await expectStepping(labIn(0));
  await page
    .locator("#f0")
    .evaluate((frame) => new Promise((onload) => Object.assign(frame, { onload, src: "about:blank" })).then(() => 0));
  const snapshot = await labIn(1).evaluate((lab) => lab.step(500).then(() => lab.snapshot));
  const whole = JSON.parse(await cli("run", "lorenz", "--steps", "1000", "--chains", "2", "--json"));
  assert.equal(snapshot.steps, 1000);
  assert.equal(snapshot.time, whole.time);
});

test("an iframe obeys only its parent, and says nothing until asked", async (t) => {
  const page = await course(
    t,
    `<iframe id="lab" height="400" src="${site.url}embed.html#${ENDLESS}&autoplay=0"></iframe><iframe id="other"></iframe>
    <script>heard = []; addEventListener("message", ({ data }) => heard.push(data));</script>`,
  );
  const lab = page.frameLocator("#lab").locator("ergo-lab");
  const send = (message) => page.evaluate((message) => frames[0].postMessage(message, "*"), message);
  const hear = async (test) => (await page.waitForFunction(`heard.find((message) => ${test})`)).jsonValue();
  await waitForState(lab, "paused");
  await page
    .frameLocator("#other")
    .locator("body")
    .evaluate(() => parent.frames[0].postMessage({ ergolab: "step", count: 1000 }, "*"));
  await send({ ergolab: "step", count: 3 });
  await lab.evaluate(async (element) => {
    while (!element.snapshot?.steps) await new Promise(requestAnimationFrame);
  });
  assert.deepEqual(await page.evaluate(() => heard), []);

  await send({ ergolab: "listen" });
  assert.equal((await hear("message.snapshot")).snapshot.steps, 3);
  await send({ ergolab: "setParameter", name: "rho", value: 24 });
  await hear("message.snapshot?.settings.set?.rho === 24");
  await send({ ergolab: "getLink" });
  assert.match((await hear("message.link")).link, /^v=1&model=lorenz&.*set\.rho=24/);
  await send({ ergolab: "dance" });
  assert.match((await hear("message.ergolab === 'error'")).message, /no command “dance”/);
});

test("an element keeps styles apart, follows its attributes, and shows failures with no controls", async (t) => {
  const hostile =
    "<style>html { font-size: 10px } * { color: red !important; font: italic 40px serif; letter-spacing: 9px; text-transform: uppercase } button { display: none }</style>";
  const page = await course(
    t,
    `${SCRIPT}<ergo-lab link="${QUICK}" panels="measure,results"></ergo-lab><p class="lab hint">Mine</p>`,
  );
  const lab = page.locator("ergo-lab");
  await waitForState(lab, "done");
  const looks = () =>
    lab.evaluate((element) =>
      [...element.shadowRoot.querySelectorAll("button, h2, .plot, td")].map((part) => {
        const { color, font, letterSpacing, textTransform, display, height } = getComputedStyle(part);
        return [color, font, letterSpacing, textTransform, display, height].join();
      }),
    );
  const before = await looks();
  assert.equal(await page.getByText("Mine").evaluate((mine) => getComputedStyle(mine).color), "rgb(0, 0, 0)");
  await page.evaluate((html) => document.head.insertAdjacentHTML("beforeend", html), hostile);
  assert.deepEqual(await looks(), before);

  await lab.evaluate((element) => {
    window.failures = [];
    document.addEventListener("ergolab-error", ({ detail }) => failures.push(detail.message));
    element.setAttribute("controls", "false");
  });
  for (const [name, value, message] of [
    ["gamma0", "abc", /abc/],
    ["panels", "mesure", /“mesure” is not a choice/],
    ["sliders", "sigma", /no parameter “sigma”/],
    ["link", "v=1&model=lorenz&steps=20", /cut short/],
  ]) {
    const old = await lab.getAttribute(name);
    await lab.evaluate((element, [name, value]) => element.setAttribute(name, value), [name, value]);
    await lab.getByRole("alert").filter({ hasText: message }).waitFor();
    assert.match(await page.evaluate(() => failures.at(-1)), message);
    assert.equal(await lab.getAttribute("data-state"), "error");
    await lab.evaluate(
      (element, [name, old]) => (old === null ? element.removeAttribute(name) : element.setAttribute(name, old)),
      [name, old],
    );
  }
  await lab.evaluate((element) => {
    element.innerHTML = "dx = -x dt + dW\nobserve p = x<a >";
  });
  await lab.getByRole("alert").filter({ hasText: "as a tag" }).waitFor();
  await lab.evaluate((element) => Object.assign(element, { innerHTML: "<p>a = 1</p><p>dx = -b*x dt + dW</p>" }) && 0);
  await lab.getByRole("alert").filter({ hasText: /\bb\b/ }).waitFor();
});

test("an element whose panels change while a run is opening reports only the new run", async (t) => {
  const page = await course(t, `${SCRIPT}<ergo-lab link="${QUICK}" panels="measure"></ergo-lab>`);
  await finished(page);
  const states = await page.locator("ergo-lab").evaluate(async (element) => {
    const heard = [];
    const next = (wanted) =>
      new Promise((resolve) =>
        element.addEventListener("ergolab-state", ({ detail }) => detail === wanted && resolve()),
      );
    element.setAttribute("seed", "5");
    await next("loading");
    element.addEventListener("ergolab-state", ({ detail }) => heard.push(detail));
    element.setAttribute("panels", "results");
    await next("done");
    return heard.filter((state) => state !== "running");
  });
  assert.deepEqual(states, ["done"]);
});

test("an element runs under the policy that the manual states, and names what a stricter one lacks", async (t) => {
  const manual = readFileSync(join(ROOT, "docs/embedding.md"), "utf8");
  const stated = manual
    .match(/\| an element \| `(.*)` \|/)[1]
    .replaceAll("https://example.org", new URL(site.url).origin);
  const under = (policy, options) =>
    course(t, `${SCRIPT}<ergo-lab link="${QUICK}"></ergo-lab>`, {
      headers: { "Content-Security-Policy": `default-src 'none'; img-src 'self'; ${policy}` },
      ...options,
    });

  let breaches;
  const page = await under(stated, { before: async (page) => (breaches = watchPolicy(page)) });
  await finished(page);
  await page.locator("math").first().waitFor();
  assert.deepEqual(breaches, []);
  await (await under(stated.replace("'wasm-unsafe-eval'", "")))
    .getByRole("alert")
    .filter({ hasText: "WebAssembly is blocked" })
    .waitFor();
  await (await under(stated.replace("worker-src blob:", "")))
    .getByRole("alert")
    .filter({ hasText: "worker-src" })
    .waitFor();
});

test("on a phone an embed fits, lets the page scroll, and passes axe", async (t) => {
  const phone = { viewport: { width: 390, height: 700 }, hasTouch: true, isMobile: true };
  const html = `<meta name="viewport" content="width=device-width">${SCRIPT}<ergo-lab link="${QUICK}" panels="trajectory,measure,results"></ergo-lab><p style="height: 200vh">Below</p>`;
  const page = await course(t, html, phone);
  await finished(page);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  const { x, y, width, height } = await page.locator("canvas").first().boundingBox();
  const session = await page.context().newCDPSession(page);
  const touch = (type, dy) =>
    session.send("Input.dispatchTouchEvent", {
      type,
      touchPoints: type === "touchEnd" ? [] : [{ x: x + width / 2, y: y + height * 0.8 - dy }],
    });
  await touch("touchStart", 0);
  for (const dy of [20, 50, 80, 110]) await touch("touchMove", dy);
  await touch("touchEnd");
  await page.waitForFunction(() => scrollY > 50);

  for (const address of [page.url(), `${site.url}embed.html#${QUICK}`]) {
    await page.goto(address);
    await finished(page);
    for (const colorScheme of THEMES) {
      await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
      assert.deepEqual(await axeViolations(page), [], `${address}, ${colorScheme}`);
    }
  }
});

test("a lesson on another origin links to the lab that its script came from", async (t) => {
  const figure = '<figure><ergo-lab model="lorenz" hidden></ergo-lab><figcaption></figcaption></figure>';
  const page = await course(t, `${figure}<script type="module" src="${site.url}build/lesson.js"></script>`);
  assert.equal(
    await page.getByRole("link", { name: "Open in the lab" }).getAttribute("href"),
    `${site.url}#model=lorenz`,
  );
});
