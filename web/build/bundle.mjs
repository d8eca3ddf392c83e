// The esbuild settings of the site's bundles.
import { basename, join } from "node:path";
import * as esbuild from "esbuild";
import { ROOT } from "./files.mjs";

const TARGET = ["chrome116", "firefox124", "safari17.4"];

/** A style sheet, minified and with its imports resolved. */
export async function styleSheet(path) {
  const sheet = await esbuild.build({ entryPoints: [path], bundle: true, minify: true, write: false, target: TARGET });
  return sheet.outputFiles[0].text;
}

/** An imported style sheet is its text. */
const stylesAsText = {
  name: "styles as text",
  setup(build) {
    build.onLoad({ filter: /\.css$/ }, async ({ path }) => ({ contents: await styleSheet(path), loader: "text" }));
  },
};

const assetsInline = {
  name: "assets inline",
  setup(build) {
    build.onResolve({ filter: /^\.\/assets\.js$/ }, () => ({ path: join(ROOT, "web/src/core/assets-inline.ts") }));
  },
};

const lazyLeftOut = {
  name: "lazy left out",
  setup(build) {
    build.onResolve({ filter: /./ }, ({ kind }) => (kind === "dynamic-import" ? { external: true } : undefined));
  },
};

/** Makes bundles, and notes in `packages` the npm packages that go into them. */
export function bundler() {
  const packages = new Set();

  async function bundle(options, constants, plugins = []) {
    const { outputFiles, metafile } = await esbuild.build({
      absWorkingDir: ROOT,
      outdir: "static/build",
      bundle: true,
      minify: true,
      write: false,
      metafile: true,
      logLevel: "warning",
      legalComments: "none",
      target: TARGET,
      // Temml's source leaves out the chemistry and physics packages that its bundle has.
      alias: { temml: "./node_modules/temml/temml.js" },
      loader: { ".woff2": "binary" },
      define: Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)])),
      plugins: [stylesAsText, ...plugins],
      ...options,
    });
    for (const input of Object.keys(metafile.inputs)) {
      const name = input.match(/.*node_modules\/((?:@[^/]+\/)?[^/]+)/)?.[1];
      if (name) packages.add(name);
    }
    return outputFiles;
  }

  return {
    packages,

    /** One classic script, as text. */
    async script(entry, { constants = {}, prelude = "", inlineAssets = false } = {}) {
      const [file] = await bundle(
        { entryPoints: [entry], format: "iife" },
        constants,
        inlineAssets ? [assetsInline] : [],
      );
      return (await esbuild.transform(prelude, { minify: true, legalComments: "none" })).code + file.text;
    },

    /** What a module exports, for the build's own use. It must need no browser until it is called. */
    async exportsOf(entry) {
      const [file] = await bundle({ entryPoints: [entry], format: "esm" }, { BUILD: "" }, [lazyLeftOut]);
      return import(`data:text/javascript,${encodeURIComponent(file.text)}`);
    },

    /** ES modules that share their chunks, by file name. */
    async modules(entryPoints, constants) {
      const files = await bundle(
        { entryPoints, format: "esm", charset: "utf8", splitting: true, chunkNames: "chunk-[hash]" },
        constants,
      );
      return Object.fromEntries(files.map((file) => [basename(file.path), file.text]));
    },
  };
}
