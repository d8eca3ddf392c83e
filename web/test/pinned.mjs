import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { LONG, openPage, ROOT } from "./harness.mjs";

export const HOST = '<!doctype html><title>Host</title><script src="build/ergo-lab.js"></script><body>';

export const pinned = (name) => JSON.parse(readFileSync(join(ROOT, "internal/pins/testdata", name), "utf8"));

/** `value`, cut down to the fields that `pin` has. */
function narrowed(value, pin) {
  if (Array.isArray(pin)) return value?.map((item, k) => narrowed(item, pin[k]));
  if (pin === null || typeof pin !== "object") return value;
  return Object.fromEntries(Object.keys(pin).map((key) => [key, narrowed(value?.[key], pin[key])]));
}

/** Runs the pinned links of a version in a page that has the element. */
export async function keepTheirBits(t, url, version) {
  const page = await openPage(t, url);
  for (const { name, link, long, result } of pinned(`${version}/results.json`)) {
    await t.test(name, long ? LONG : {}, async () => {
      await page.evaluate((link) => {
        const lab = document.createElement("ergo-lab");
        for (const [key, value] of Object.entries({ link, panels: "results", view: "speed=max" }))
          lab.setAttribute(key, value);
        document.body.replaceChildren(lab);
      }, link);
      const lab = page.locator("ergo-lab");
      await page.waitForFunction(() => ["done", "error"].includes(document.querySelector("ergo-lab").state));
      assert.deepEqual(narrowed(await lab.evaluate((element) => element.snapshot), result), result);
    });
  }
}
