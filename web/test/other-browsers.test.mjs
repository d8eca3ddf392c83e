// Firefox, and WebKit, which is the engine of every browser on an iPad. All of these tests are long ones.
import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually, openInFirefox, openInWebKit } from "./drivers.mjs";
import { bits, IMPLICIT, LORENZ, runWords, TYPED } from "./experiments.mjs";
import { cli, LONG, serve } from "./harness.mjs";
import { pasteXppaut } from "./paste.mjs";

const EXPERIMENTS = [LORENZ, TYPED, IMPLICIT];
const LINK = "model=lorenz&steps=2000&chains=4&view.speed=max";
const LONG_FORMULA = `dx = -x dt + dW + ${[1, 2, 3, 4, 5, 6, 7, 8].map((k) => `sin(${k}*x) dt`).join(" + ")}`;

/** A course page, which does one thing at a time and posts what it finds. Its frames are sandboxed. */
const coursePage = (frames) => `<!doctype html><meta charset="utf-8"><body><script src="build/ergo-lab.js"></script>
<script type="module">
  import { open } from "./build/ergolab.js";
  const soon = () => new Promise((resolve) => setTimeout(resolve, 200));
  const show = (html) => ((document.body.innerHTML = html), document.body.firstChild);
  async function report(name, work) {
    await fetch(name, { method: "POST", body: JSON.stringify(await work().catch(String)) });
  }

  await report("formula", async () => {
    const { shadowRoot } = show('<ergo-lab style="width: 320px" panels="equations" autoplay="0">${LONG_FORMULA}</ergo-lab>');
    while (!shadowRoot.querySelector(".equations math")) await soon();
    await document.fonts.ready;
    const ends = [...shadowRoot.querySelectorAll(".equations mi")].map((letter) => letter.getBoundingClientRect().right);
    return Math.max(...ends) - shadowRoot.host.getBoundingClientRect().left;
  });
  await report("analysis", () => (${pasteXppaut})(show('<ergo-lab model="lorenz" panels="editor" autoplay="0"></ergo-lab>')));
  await report("bits", () => Promise.all(${JSON.stringify(EXPERIMENTS)}.map(async (experiment) => (await open(experiment)).run())));
  for (const [i, src] of ${JSON.stringify(frames)}.entries()) {
    await report("frame" + i, async () => {
      const { contentWindow } = show('<iframe sandbox="allow-scripts" src="' + src + '"></iframe>');
      let last;
      addEventListener("message", ({ source, data }) => {
        if (source === contentWindow && (data.ergolab === "error" || data.snapshot?.status === "done")) last = data;
      });
      for (; !last; await soon()) contentWindow.postMessage({ ergolab: "listen" }, "*");
      return last.snapshot ?? last.message;
    });
  }
</script>`;

for (const [name, open] of Object.entries({ Firefox: openInFirefox, WebKit: openInWebKit })) {
  test(name, LONG, async (t) => {
    const sites = [await serve(), await serve({ headers: { "Access-Control-Allow-Origin": "*" } })];
    const frames = [...sites.map(({ url }) => `${url}embed.html#${LINK}`), "single.html"];
    const pages = { "course.html": coursePage(frames), "single.html": await cli("export", LINK, "--out", "-") };
    const course = await serve({ pages });
    await open(t, `${course.url}course.html`);
    const report = async (name) =>
      JSON.parse(await eventually(name, () => course.requests.find(({ path }) => path === `/${name}`)?.body));

    await t.test("wraps a long formula", async () => {
      const right = await report("formula");
      assert.ok(right > 100 && right <= 320, `the formula ends at ${right} px`);
    });
    await t.test("loads the analysis module", async () => assert.equal(await report("analysis"), "translated"));
    await t.test("gives the command line's bits", async () => {
      const snapshots = await report("bits");
      assert.ok(Array.isArray(snapshots), snapshots);
      for (const [i, experiment] of EXPERIMENTS.entries())
        assert.deepEqual(bits(snapshots[i]), bits(JSON.parse(await cli(...runWords(experiment)))));
    });
    for (const [i, what] of ["a server with no CORS header", "a server with one", "a single file"].entries()) {
      await t.test(`runs a sandboxed frame from ${what}`, async () => {
        const snapshot = await report(`frame${i}`);
        assert.equal(typeof snapshot, "object", snapshot);
        assert.deepEqual(bits(snapshot), bits(JSON.parse(await cli("run", LINK, "--json"))));
      });
    }
  });
}

test("WebKit copies the single file", LONG, async (t) => {
  const page = await openInWebKit(t, `${(await serve()).url}#${LINK}`);
  await page.find('//html[@data-state="done"]');
  await page.click('//button[.="Embed"]');
  await page.click('//label[contains(., "Single file")]');
  await page.click('//button[.="Copy HTML"]');
  await page.find('//button[.="Copied"]');

  await page.evaluate(`const field = document.querySelector("dialog").appendChild(document.createElement("textarea"));
    field.onpaste = (event) => { event.preventDefault(); window.pasted = event.clipboardData.getData("text/plain"); }`);
  const CONTROL = "\uE009";
  await page.type("//dialog/textarea", `${CONTROL}v`);
  assert.match(
    await eventually("the paste", () => page.evaluate("return window.pasted?.slice(0, 200)")),
    /data-ergolab-export/,
  );
});
