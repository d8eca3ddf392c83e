// Builds static/build/. Usage: node web/build.mjs [--quick] [--keep-core] [--out DIR]
// --quick packs the Go modules loosely, for development. --keep-core reuses the last ones built.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { bundler, styleSheet } from "./build/bundle.mjs";
import { buildModule, goRuntime } from "./build/core.mjs";
import { declarations } from "./build/declarations.mjs";
import { publish, ROOT, takeLock } from "./build/files.mjs";

const { values: flags } = parseArgs({
  options: { quick: { type: "boolean" }, "keep-core": { type: "boolean" }, out: { type: "string" } },
});
const source = (path) => join(ROOT, "web/src", path);

async function build() {
  const options = { keep: flags["keep-core"], quick: flags.quick };
  const [core, analysis] = [await buildModule("core", options), await buildModule("analysis", options)];
  const { script, modules, exportsOf, packages } = bundler();
  const worker = await script(source("core/worker/main.ts"), { prelude: goRuntime() });
  const BUILD = createHash("sha256").update(core).update(analysis).update(worker).digest("hex").slice(0, 10);

  // One classic script with everything in it, for where modules and fetch are refused: file://, and
  // other origins or sandboxed frames on a server that sends no CORS header. The analysis module holds
  // all of the core, so it serves as both.
  const standalone = await script(source("embed/standalone.ts"), {
    constants: { BUILD, WORKER_SOURCE: worker, MODULE_BASE64: analysis.toString("base64") },
    inlineAssets: true,
  });
  const page = { main: source("main.ts"), runtime: source("embed/runtime.ts"), element: source("embed/module.ts") };
  return {
    "core.bin": core,
    "analysis.bin": analysis,
    "worker.js": worker,
    "standalone.js": standalone,
    "export.html": exportTemplate(standalone),
    "ergo-lab.js": await script(source("embed/loader.ts"), { constants: { BUILD } }),
    "lesson-theme.js": await script(source("embed/lesson-theme.ts")),
    "lesson.css": await styleSheet(source("embed/lesson.css")),
    "frame.js": await script(source("embed/frame.ts"), { constants: { BUILD } }),
    ...(await modules({ ...page, lesson: source("embed/lesson.ts") }, { BUILD })),
    ...(await modules({ ergolab: source("core/ergolab.ts") }, { BUILD })),
    ...declarations({ ergolab: "core/ergolab", element: "embed/module" }),
    "panels.json": `${JSON.stringify((await exportsOf(source("panels/names.ts"))).PANELS)}\n`,
    "packages.json": `${JSON.stringify([...packages].sort())}\n`,
  };
}

/** The page that `ergolab export` and the Embed dialog fill in. Its policy admits this one script alone. */
function exportTemplate(script) {
  if (/<\/script|<!--/i.test(script)) throw new Error("standalone.js holds text that would end an inline script");
  const hash = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const template = readFileSync(source("embed/export.html"), "utf8");
  const style = readFileSync(join(ROOT, "static/embed.css"), "utf8").replaceAll("\r", "");
  const parts = { style, "style-hash": hash(style), "script-hash": hash(script) };
  return template.replace(/\{\{([\w-]+)\}\}/g, (_, name) => parts[name]);
}

try {
  await takeLock();
  publish(resolve(flags.out ?? join(ROOT, "static/build")), await build());
} catch (error) {
  // esbuild has printed its own errors.
  if (!error.errors) console.error(`web/build.mjs: ${error.message}`);
  process.exit(1);
}
