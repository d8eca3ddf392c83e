// Runs the examples of docs/javascript.md and docs/embedding.md. A comment "// → x" gives an example's output.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { openPage, ROOT, STATIC, serve } from "./harness.mjs";

const site = await serve({ headers: { "Access-Control-Allow-Origin": "*" } });
const course = await serve();
const read = (name) => readFileSync(join(ROOT, "docs", name), "utf8");

for (const name of ["javascript.md", "embedding.md"]) {
  const text = read(name);
  for (const { 1: language, 2: code, index } of text.matchAll(/^```(js|html)\n(.*?)^```/gms)) {
    const expected = [...code.matchAll(/\/\/ → (.*)/g)].map((match) => match[1]).join("\n");
    const line = text.slice(0, index).split("\n").length;
    test(`${name}, line ${line}`, (t) => (language === "js" ? inNode(code, expected) : inPage(t, code, expected)));
  }
}

/** From the package's own folder, Node resolves "ergolab" through the exports of package.json. */
async function inNode(code, expected) {
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", code], { cwd: ROOT });
  assert.equal(stdout.trim(), expected);
}

async function inPage(t, code, expected) {
  course.pages["example.html"] = `<!doctype html>${code.replaceAll("https://example.org/lab/", site.url)}`;
  const page = await openPage(t, `${course.url}example.html`);
  if (expected) return page.locator("output", { hasText: expected }).waitFor();
  const scope = code.includes("<iframe") ? page.frameLocator("iframe") : page;
  await scope.locator('ergo-lab:is([data-state="running"], [data-state="done"])').waitFor();
}

test("the site's pages carry the policy that the manual states", () => {
  const [policy] = read("embedding.md").match(/^default-src .*/m);
  for (const page of ["index.html", "lessons/index.html", "lessons/the-cap.html"]) {
    assert.ok(readFileSync(join(STATIC, page), "utf8").includes(`content="${policy}"`), page);
  }
});

test("the frame's script sets that policy, and names its origin for WebKit", async (t) => {
  const [policy] = read("embedding.md").match(/^default-src .*/m);
  const page = await openPage(t, `${site.url}embed.html`);
  const content = await page.locator('head meta[http-equiv="Content-Security-Policy"]').getAttribute("content");
  assert.equal(content, policy.replaceAll("'self'", `'self' ${new URL(site.url).origin}`));
});
