// Finds and starts the browsers that are installed on this machine.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

/** The program that the setting names, else the first of `names` on the PATH, else of `places`. */
export function findProgram(setting, names, places = []) {
  const wanted = process.env[setting] ? [process.env[setting]] : names;
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = wanted.flatMap((name) => (/[/\\]/.test(name) ? [name] : folders.map((folder) => join(folder, name))));
  const found = [...paths, ...(process.env[setting] ? [] : places)].find(existsSync);
  if (!found) throw new Error(`Cannot find ${wanted[0]}. Install it, or set ${setting} to its path.`);
  return found;
}

export function launchChromium(args = []) {
  const executablePath = findProgram(
    "CHROMIUM",
    // The headless shell builds no browser window round each page, and so takes half the processor time.
    ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"],
    [
      chromium.executablePath(),
      "/Applications/Chromium.app/Contents/MacOS/Chromium",
      "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    ],
  );
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", ...args] });
}
