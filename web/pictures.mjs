// Makes the gallery's pictures and the manual's screenshots with the built lab.
// Usage: ./build.sh && node web/pictures.mjs [MODEL or SCREENSHOT…]
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { launchChromium } from "./test/browsers.mjs";
import { ROOT, startServer } from "./test/server.mjs";

/** Models that are better known by another plot than their measure. */
const KNOWN_BY = {
  lorenz: "trajectory",
  "lorenz-96": "trajectory",
  "fitzhugh-nagumo": "trajectory",
  "spiking-neuron": "raster",
  "shot-noise": "trajectory",
  "kramers-escape": "passage",
};
const [WIDTH, HEIGHT] = [480, 300];

/** The link to a model that docs/tutorial.md saves as a file. */
const tutorial = await readFile(join(ROOT, "docs/tutorial.md"), "utf8");
const typed = (file) => `model=${encodeURIComponent(tutorial.split(`file=${file}\n`)[1].split("\n```")[0])}`;

const SCREENSHOTS = {
  lab: "",
  "tutorial-model": `${typed("well.sde")}&tolerance=0.01`,
  "tutorial-dynamics": `${typed("well.sde")}&tolerance=0.01&view.tab=dynamics&view.cloud-until=20&view.cloud-frame=20`,
  "tutorial-sweep": `${typed("escape.sde")}&tolerance=0.05&sweep.T=0.1:0.25:8&view.sweep-axes=arrhenius`,
};

const server = await startServer();
const browser = await launchChromium();

async function finished(link, options) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
  page.setDefaultTimeout(300_000);
  await page.goto(link ? `${server.url}#v=2&${link}&view.speed=max&end` : server.url);
  await page.locator('html[data-state="done"]').waitFor();
  return page;
}

/** Runs in a browser: keeps the marks of an exported plot, without its axes, as WebP. */
async function crop({ text, width, height }) {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  const frame = ["x", "y", "width", "height"].map((name) => svg.querySelector("clipPath rect").getAttribute(name));
  svg.replaceChildren(svg.querySelector("path"), svg.querySelector("g[clip-path]"));
  for (const label of svg.querySelectorAll("text")) label.remove();
  // The picture is shown small, so its lines are thickened.
  for (const line of svg.querySelectorAll("[stroke-width]"))
    line.setAttribute("stroke-width", 2 * line.getAttribute("stroke-width"));
  const size = { viewBox: frame.join(" "), preserveAspectRatio: "none", width, height };
  for (const [name, value] of Object.entries(size)) svg.setAttribute(name, value);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0);
  return canvas.toDataURL("image/webp", 0.85).split(",")[1];
}

async function galleryPicture(name) {
  const page = await finished(`model=${name}`, { colorScheme: "dark" });
  const plot = page.locator(`[data-plot="${KNOWN_BY[name] ?? "measure"}"]`);
  await plot.locator("summary").click();
  const [saved] = await Promise.all([page.waitForEvent("download"), plot.getByText("SVG").click()]);
  const text = await readFile(await saved.path(), "utf8");
  // The lab's own policy forbids images from data addresses.
  await page.goto("about:blank");
  const picture = await page.evaluate(crop, { text, width: WIDTH, height: HEIGHT });
  await writeFile(join(ROOT, "static/gallery", `${name}.webp`), Buffer.from(picture, "base64"));
  await page.close();
}

async function screenshot(name) {
  const page = await finished(SCREENSHOTS[name], name === "lab" ? {} : { viewport: { width: 1200, height: 720 } });
  await page.waitForFunction(() => !document.querySelector('[aria-busy="true"]'));
  await page.screenshot({ path: join(ROOT, "docs/images", `${name}.png`) });
  await page.close();
}

try {
  const catalogue = JSON.parse(await readFile(join(ROOT, "models/catalogue.json"), "utf8"));
  const asked = process.argv.slice(2);
  for (const folder of ["static/gallery", "docs/images"]) await mkdir(join(ROOT, folder), { recursive: true });
  const all = [...catalogue.map((entry) => entry.name), ...Object.keys(SCREENSHOTS)];
  for (const name of asked.length > 0 ? asked : all) await (name in SCREENSHOTS ? screenshot : galleryPicture)(name);
} finally {
  await browser.close();
  await server.close();
}
