// Opens an installed site, or a page with an <ergo-lab>, in Chromium. Prints the mean that it
// finds for the experiment of try.sh. Usage: node visit.mjs DIRECTORY|URL
import { resolve } from "node:path";
import { launchChromium } from "../web/test/browsers.mjs";
import { startServer } from "../web/test/server.mjs";

const place = process.argv[2];
const server = place.startsWith("http") ? undefined : await startServer({ root: resolve(place), prefix: "/lab/" });
const browser = await launchChromium();
try {
  const page = await browser.newPage();
  await page.goto(`${server?.url ?? place}#model=lorenz&steps=1e5&chains=8`);
  await page.locator('html[data-state="done"], ergo-lab[data-state="done"]').waitFor({ timeout: 120_000 });
  const mean = await page.evaluate(async () => {
    const element = document.querySelector("ergo-lab");
    if (element) return element.snapshot.observables[0].mean;
    const { open } = await import(new URL("build/ergolab.js", location.href));
    const lab = await open({ model: "lorenz", steps: 1e5, chains: 8 });
    return (await lab.run()).observables[0].mean;
  });
  console.log(String(mean));
} finally {
  await browser.close();
  await server?.close();
}
