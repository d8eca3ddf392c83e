// Starts Firefox and WebKit. Playwright drives only its own builds of them, so these are the system's.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findProgram } from "./browsers.mjs";

/** Asks until the answer is truthy, and returns it. */
export async function eventually(what, ask, seconds = 180) {
  for (const end = Date.now() + 1000 * seconds; Date.now() < end; await sleep(250)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`Waited ${seconds} seconds for ${what}.`);
}

/** Runs a program in a folder and a process group of its own, which both go when the test `t` ends. */
function start(t, program, argumentsFor) {
  const home = mkdtempSync(join(tmpdir(), "ergolab-browser-"));
  const child = spawn(program, argumentsFor(home), {
    stdio: "ignore",
    detached: true,
    env: { ...process.env, HOME: home, TMPDIR: home },
  });
  const ended = once(child, "exit");
  t.after(async () => {
    if (child.exitCode === null) process.kill(-child.pid);
    await ended;
    rmSync(home, { recursive: true, force: true, maxRetries: 10 });
  });
}

/** Firefox has no driver here, so the page must report by itself. */
export function openInFirefox(t, url) {
  const program = findProgram(
    "FIREFOX",
    ["firefox-esr", "firefox"],
    ["/Applications/Firefox.app/Contents/MacOS/firefox"],
  );
  // A new profile would otherwise call home. Loopback addresses need no look-up.
  const quiet = {
    "network.dns.disabled": true,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
  };
  start(t, program, (profile) => {
    const lines = Object.entries(quiet).map(([name, value]) => `user_pref("${name}", ${value});\n`);
    writeFileSync(join(profile, "user.js"), lines.join(""));
    return ["--headless", "--no-remote", "--profile", profile, url];
  });
}

/** Opens WebKitGTK's MiniBrowser on a virtual screen, and returns what of WebDriver the tests need. */
export async function openInWebKit(t, url) {
  const port = await freePort();
  start(t, findProgram("XVFB_RUN", ["xvfb-run"]), () => [
    "--auto-servernum",
    "--server-args=-screen 0 1440x1000x24",
    findProgram("WEBKIT_DRIVER", ["WebKitWebDriver"]),
    "--host=127.0.0.1",
    `--port=${port}`,
  ]);
  const send = async (path, body) => {
    const response = await fetch(
      `http://127.0.0.1:${port}/${path}`,
      body && { method: "POST", body: JSON.stringify(body) },
    );
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebDriver, ${path}: ${value.error} ${value.message}`);
    return value;
  };
  await eventually("WebKit's driver", () => send("status").catch(() => false), 60);
  const binary = readdirSync("/usr/lib")
    .flatMap((folder) => ["4.1", "4.0"].map((api) => `/usr/lib/${folder}/webkit2gtk-${api}/MiniBrowser`))
    .find(existsSync);
  const browserOptions = { binary, args: ["--automation", "--geometry=1400x950"] };
  const { sessionId } = await send("session", {
    capabilities: { alwaysMatch: { "webkitgtk:browserOptions": browserOptions } },
  });
  const command = (path, body) => send(`session/${sessionId}/${path}`, body);
  await command("url", { url });

  const find = async (xpath) => {
    const found = await eventually(xpath, async () => (await command("elements", { using: "xpath", value: xpath }))[0]);
    return `element/${Object.values(found)[0]}`;
  };
  return {
    find,
    click: async (xpath) => command(`${await find(xpath)}/click`, {}),
    type: async (xpath, text) => command(`${await find(xpath)}/value`, { text }),
    evaluate: (script) => command("execute/sync", { script, args: [] }),
    screenshot: async () => Buffer.from(await command("screenshot"), "base64"),
  };
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}
