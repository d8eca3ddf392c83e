// Keeps the manual's glossary in step with the terms that the page explains.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT } from "./server.mjs";

const read = (path) => readFileSync(join(ROOT, path), "utf8");

test("each term of the page is in docs/glossary.md, in the same words", () => {
  const terms = [...read("web/src/panels/terms.ts").matchAll(/^ {2}\[\s*(".*?"),\s*(".*"),?\s*\],\r?$/gm)];
  assert.ok(terms.length > 20, "the table of terms was not found");
  const rows = [...read("docs/glossary.md").matchAll(/^\| (.*?) \| (.*?) \|/gm)];
  for (const [, pattern, meaning] of terms) {
    const whole = new RegExp(`^(?:${JSON.parse(pattern)})$`, "i");
    assert.equal(rows.find(([, term]) => whole.test(term))?.[2], JSON.parse(meaning), pattern);
  }
});
