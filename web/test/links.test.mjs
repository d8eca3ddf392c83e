// The full page: its address, history, draft, files, and the Share dialog.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import jsQR from "jsqr";
import { bits } from "./experiments.mjs";
import { axeViolations, cli, openPage, ROOT, serve, THEMES, waitForState } from "./harness.mjs";
import { button, editor, save } from "./lab-helpers.mjs";
import { downloaded, MARKUP, MARKUP_MODEL, resultsOf, watchPolicy } from "./pages.mjs";

const site = await serve({ prefix: "/courses/sde/" });
const QUICK = "steps=2000&chains=4&view.speed=max";
const FIXTURES = join(ROOT, "web/test/fixtures");

const addressHas = (page, text) => page.waitForFunction((text) => location.hash.includes(text), text);
const showsModel = (page, title) =>
  page.getByLabel("Model", { exact: true }).locator(":checked", { hasText: title }).waitFor({ state: "attached" });
const addressLacks = (page, text) => page.waitForFunction((text) => !location.hash.includes(text), text);

test("the first view finds every file, and stays on the site", async (t) => {
  const plain = await serve({ prefix: "/courses/sde/" });
  const elsewhere = [];
  let violations;
  const page = await openPage(t, plain.url, {
    async before(page) {
      violations = watchPolicy(page);
      page.on("request", (request) => request.url().startsWith(plain.url) || elsewhere.push(request.url()));
    },
  });
  await waitForState(page, "running");
  await page.locator("math").first().waitFor();
  await addressHas(page, "model=lorenz");
  assert.deepEqual(
    plain.requests.filter(({ status }) => status === 404),
    [],
  );
  assert.deepEqual([...elsewhere, ...violations], []);
});

test("a link made in one context gives the same numbers in a fresh one and on the command line", async (t) => {
  const permissions = ["clipboard-read", "clipboard-write"];
  const page = await openPage(t, `${site.url}?model=double-well&scheme=weak2&seed=7&${QUICK}&fbclid=x`, {
    permissions,
  });
  await waitForState(page, "done");
  await button(page, "Edit").click();
  await editor(page).fill("a = 1.5 in [0, 3]\ndx = (a*x - x^3) dt + dW\nobserve m2 = x^2");
  await addressHas(page, "text=");
  await page.getByRole("slider", { name: "a", exact: true }).press("ArrowRight");
  await addressHas(page, "set.a=");
  await waitForState(page, "done");
  const numbers = await resultsOf(page);

  await page.getByRole("button", { name: "Share" }).click();
  await page.getByRole("button", { name: "Copy link" }).click();
  await page.getByRole("button", { name: "Copied" }).waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  assert.equal(link, page.url());
  assert.ok(!link.includes("?"));
  assert.equal(await scan(page.locator(".qr")), link);
  const file = await downloaded(page, page.getByRole("button", { name: "Save experiment" }));
  await page.close();

  const fresh = await openPage(t, link);
  await waitForState(fresh, "done");
  assert.equal(await resultsOf(fresh), numbers);

  // The page rounds what it shows. An embed of the same link gives every digit.
  await fresh.goto(link.replace("#", "embed.html#"));
  await waitForState(fresh, "done");
  const snapshot = bits(await fresh.locator("ergo-lab").evaluate((lab) => lab.snapshot));
  assert.deepEqual(bits(JSON.parse(await cli("run", link, "--json"))), snapshot);
  assert.deepEqual(bits(JSON.parse(await cli("run", file.path, "--json"))), snapshot);
  assert.ok(numbers.includes(snapshot.observables[0].mean.toFixed(3).slice(0, 3)), numbers);
});

/** Reads a QR code from its pixels, with a decoder that shares nothing with the encoder. */
async function scan(code) {
  const png = (await code.screenshot()).toString("base64");
  const { data, width, height } = await code.evaluate(async (_, png) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(png), (c) => c.charCodeAt(0))]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    const { data, width, height } = context.getImageData(0, 0, image.width, image.height);
    return { data: new Uint8Array(data), width, height };
  }, png);
  return jsQR(Uint8ClampedArray.from(data), width, height)?.data;
}

test("Back and Forward move between experiments, and a burst of slider moves is one step", async (t) => {
  const page = await openPage(t, `${site.url}#model=lorenz&${QUICK}`);
  await waitForState(page, "done");
  await addressHas(page, "&end");
  const [first, entries] = [await resultsOf(page), await page.evaluate(() => history.length)];

  const slider = page.getByRole("slider", { name: "rho" });
  await slider.evaluate(async (input) => {
    // The page times a burst by performance.now. A busy machine must not stretch the gaps that it sees.
    let now = performance.now();
    performance.now = () => now;
    for (const value of [27, 26, 25, 24]) {
      input.value = value;
      input.dispatchEvent(new Event("input", { bubbles: true }));
      await new Promise((resolve) => setTimeout(resolve, 60));
      now += 60;
    }
    while (!location.hash.includes("set.rho=24")) await new Promise((resolve) => setTimeout(resolve, 20));
    delete performance.now;
  });
  await addressHas(page, "set.rho=24");
  await waitForState(page, "done");
  const second = await resultsOf(page);
  assert.notEqual(second, first);
  assert.equal(await page.evaluate(() => history.length), entries + 1);

  await page.goBack();
  await addressLacks(page, "set.rho");
  await resultsOf(page, first);
  await page.goForward();
  await resultsOf(page, second);
  assert.equal(await slider.inputValue(), "24");
});

test("a cut, wrapped or newer link gets a message and no run", async (t) => {
  const link = (await cli("link", "#model=dx%3D-x~dt%2BdW&seed=12345", "--base", site.url)).trim();
  const page = await openPage(t, `${site.url}#v`);
  await waitForState(page, "error");
  for (const [address, message] of [
    [link.slice(0, link.lastIndexOf("345")), /cut short/],
    [link.replace("seed=123", "seed=123%20"), /wrapped/],
    [link.replace(/#v=\d+/, "#v=99"), /newer version/],
    [link.replace(/(text=.{12})./, "$1"), /damaged/],
  ]) {
    await page.goto(address);
    await page.getByRole("alert").filter({ hasText: message }).waitFor();
    assert.equal(await page.locator("html").getAttribute("data-state"), "error");
    assert.equal(page.url(), address);
  }
});

test("an edit that is not yet a model survives a reload, as does a draft of the first format", async (t) => {
  const page = await openPage(t, `${site.url}#model=lorenz&${QUICK}`);
  await waitForState(page, "done");
  await button(page, "Edit").click();
  await editor(page).fill("dx = (half written");
  await page.waitForFunction(() => sessionStorage.getItem("ergolab.draft"));
  await page.reload();
  await page.getByRole("textbox").filter({ hasText: "dx = (half written" }).waitFor();

  const fixture = readFileSync(join(FIXTURES, "draft-1.json"), "utf8");
  await page.evaluate((fixture) => sessionStorage.setItem("ergolab.draft", fixture), fixture);
  await page.goto(site.url + JSON.parse(fixture).address);
  await page
    .getByRole("textbox")
    .filter({ hasText: JSON.parse(fixture).text })
    .waitFor();
});

test("files open by picker and by drop, and a bad one loses nothing", async (t) => {
  const page = await openPage(t, `${site.url}#model=lorenz&${QUICK}`);
  await waitForState(page, "done");
  for (const name of readdirSync(FIXTURES).filter((name) => /^(experiment|link)-/.test(name))) {
    const chooser = page.waitForEvent("filechooser");
    await page.getByRole("button", { name: "Open", exact: true }).click();
    await (await chooser).setFiles(join(FIXTURES, name));
    await showsModel(page, "A kept fixture");
    await addressHas(page, "seed=3");
    await page.goBack();
    await showsModel(page, "Noisy Lorenz system");
  }

  const drop = (name, bytes) =>
    page.evaluate(
      ([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
        for (const type of ["dragenter", "drop"])
          document.body.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
      },
      [name, [...bytes]],
    );
  await drop("notepad.sde", Buffer.from("\ufefftitle From Notepad\r\ndx = -x dt + dW", "utf16le"));
  await showsModel(page, "From Notepad");
  const address = page.url();
  await drop("cut.ergolab.json", Buffer.from('{"format": "ergolab-experiment", "ver'));
  await page
    .getByRole("alert")
    .filter({ hasText: /cut\.ergolab\.json.*cut short/ })
    .waitFor();
  await showsModel(page, "From Notepad");
  assert.equal(page.url(), address);
});

test("markup in a title, a label or a link stays text in the page and in SVG and CSV", async (t) => {
  const escaped = (text) => encodeURIComponent(text);
  const runs = `run1.label=${escaped(MARKUP)}&run2.label=${escaped("=HYPERLINK(1)")}&run2.seed=2`;
  const page = await openPage(t, `${site.url}#model=${escaped(MARKUP_MODEL)}&scheme=weak2&${runs}&${QUICK}`);
  await waitForState(page, "done");
  await showsModel(page, MARKUP);

  const saved = async (format) => String(await save(page, "convergence", format));
  const svg = await page.evaluate(
    (text) => {
      const picture = new DOMParser().parseFromString(text, "image/svg+xml");
      return {
        live: picture.querySelectorAll("parsererror, script, img, [onerror]").length,
        text: picture.documentElement.textContent,
      };
    },
    await saved("SVG"),
  );
  assert.equal(svg.live, 0);
  assert.ok(svg.text.includes(MARKUP));
  const csv = await saved("CSV");
  assert.match(csv, /HYPERLINK/);
  assert.doesNotMatch(csv, /(^|,)"?[=+@]/m);

  await page.goto(`${site.url}#model=lorenz&${escaped(MARKUP).replaceAll("%20", "~")}=1`);
  await page.getByRole("alert").filter({ hasText: "<img src" }).waitFor();
  assert.equal(await page.locator('img[src="x"]').count(), 0);
});

test("axe finds nothing in the sharing dialogs", async (t) => {
  const page = await openPage(t, `${site.url}#model=lorenz&${QUICK}`);
  await waitForState(page, "done");
  for (const dialog of ["Share", "Embed"]) {
    await page.getByRole("button", { name: dialog }).click();
    await page.getByRole("dialog").waitFor();
    for (const colorScheme of THEMES) {
      await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
      assert.deepEqual(await axeViolations(page), [], `${dialog}, ${colorScheme}`);
    }
    await page.keyboard.press("Escape");
  }
});
