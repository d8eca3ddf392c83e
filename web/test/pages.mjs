// Things that several tests do to a page.
import { readFileSync } from "node:fs";

/** Text that would break out of an attribute, an element or a template, if it were ever taken as markup. */
export const MARKUP = `<img src=x onerror=alert(1)>"'</title></script>$&{{ergolab:link}}`;
export const MARKUP_MODEL = `title ${MARKUP}\ndx = -x dt + dW`;

/** Returns a list that gains each breach of the page's content-security policy. Call it before navigating. */
export function watchPolicy(page) {
  const breaches = [];
  page.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && breaches.push(message.text()));
  return breaches;
}

/** Clicks a button, and returns the file that it saves. */
export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  const path = await download.path();
  return { name: download.suggestedFilename(), path, text: readFileSync(path, "utf8") };
}

/** The text of the table of results. With `expected`, it waits for that text. */
export async function resultsOf(page, expected) {
  const table = page.locator(".estimates");
  if (expected !== undefined)
    await page.waitForFunction((text) => document.querySelector(".estimates")?.textContent === text, expected);
  return table.textContent();
}
