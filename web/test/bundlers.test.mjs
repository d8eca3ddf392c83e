// The npm package under esbuild and Vite, with the recipes of docs/embedding.md. All of these tests are long ones.
import assert from "node:assert/strict";
import { exec } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { bits } from "./experiments.mjs";
import { cli, LONG, openPage, ROOT, serve, waitForState } from "./harness.mjs";
import { pasteXppaut } from "./paste.mjs";

const VITE = "vite@7.3.8";
const LAB = '<ergo-lab model="lorenz" steps="2000" chains="4" view="speed=max" panels="editor"></ergo-lab>';
const MAIN = 'import "ergolab/element"; import { open } from "ergolab"; window.ergolab = { open };';

const manual = readFileSync(join(ROOT, "docs/embedding.md"), "utf8");
const recipe = (start) => manual.match(new RegExp(`^\`\`\`\\w+ manual\\n(${start}.*?)^\`\`\``, "ms"))[1];

async function expectWorking(t, url) {
  const expected = bits(JSON.parse(await cli("run", "lorenz", "--steps", "2000", "--chains", "4", "--json")));
  const page = await openPage(t, url);
  const lab = page.locator("ergo-lab");
  await waitForState(lab, "done");
  assert.deepEqual(bits(await lab.evaluate(({ snapshot }) => snapshot)), expected);
  const run = async () => (await window.ergolab.open({ model: "lorenz", steps: 2000, chains: 4 })).run();
  assert.deepEqual(bits(await page.evaluate(run)), expected);
  assert.equal(await lab.evaluate(pasteXppaut), "translated");
}

async function expectMissing(t, url, file) {
  const lab = (await openPage(t, url)).locator("ergo-lab");
  await waitForState(lab, "error");
  assert.match(await lab.getByRole("alert").innerText(), file);
}

test("bundlers", LONG, async (t) => {
  const project = mkdtempSync(join(tmpdir(), "ergolab-bundle-"));
  t.after(() => rmSync(project, { recursive: true, maxRetries: 5 }));
  const run = (command, cwd = project) => promisify(exec)(command, { cwd });
  const write = (name, text) => writeFileSync(join(project, name), text);
  const page = (script) => `<!doctype html><script type="module" src="${script}"></script>${LAB}`;

  const { stdout: tarball } = await run(`npm pack --silent --ignore-scripts --pack-destination "${project}"`, ROOT);
  write("package.json", '{ "type": "module" }');
  await run(`npm install --no-audit --no-fund --ignore-scripts ./${tarball.trim()} ${VITE}`); // Vite brings esbuild
  write("main.js", MAIN);

  await t.test("esbuild names each file that it left out, and works once they are copied", async (t) => {
    const [bundle, copy] = recipe("npx esbuild").trim().split("\n");
    const { url } = await serve({ root: join(project, "out"), pages: { "index.html": page("main.js") } });
    await run(bundle);
    await run("cp node_modules/ergolab/static/build/core.bin out/");
    await expectMissing(t, url, /worker\.js/);
    await run("rm out/core.bin && cp node_modules/ergolab/static/build/worker.js out/");
    await expectMissing(t, url, /core\.bin/);
    await run(copy);
    await expectWorking(t, url);
  });

  write("index.html", page("/main.js"));
  const vite = await import(pathToFileURL(join(project, "node_modules/vite/dist/node/index.js")));
  const settings = { root: project, logLevel: "error", server: { host: "127.0.0.1", port: 0 } };
  const develop = async (t) => {
    const server = await (await vite.createServer(settings)).listen();
    t.after(() => server.close());
    return server.resolvedUrls.local[0];
  };

  await t.test("Vite's build needs no setting", async (t) => {
    await vite.build(settings);
    await expectWorking(t, (await serve({ root: join(project, "dist") })).url);
  });
  await t.test("Vite's development server names a file that it lost", async (t) => {
    await expectMissing(t, await develop(t), /worker\.js|core\.bin/);
  });
  await t.test("Vite's development server works with the manual's setting", async (t) => {
    write("vite.config.js", recipe("// vite.config.js"));
    await expectWorking(t, await develop(t));
  });
});
