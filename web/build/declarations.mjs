// The type declarations of the npm package.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join, posix } from "node:path";
import { CACHE, ROOT } from "./files.mjs";

/** Returns NAME.d.ts for each entry, and under types/ the declarations that they reach. */
export function declarations(entries) {
  const folder = join(CACHE, "types");
  rmSync(folder, { recursive: true, force: true });
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  const flags = ["--noEmit", "false", "--noCheck", "--declaration", "--emitDeclarationOnly", "--rootDir", "web/src"];
  execFileSync(process.execPath, [tsc, ...flags, "--outDir", folder], { cwd: ROOT, stdio: "inherit" });

  const files = {};
  const add = (module) => {
    const name = `types/${module}.d.ts`;
    if (name in files) return;
    files[name] = readFileSync(join(folder, `${module}.d.ts`), "utf8");
    for (const [, path] of files[name].matchAll(/(?:from |import[ (])"(\.[^"]*?)(?:\.js)?"/g)) {
      add(posix.join(posix.dirname(module), path));
    }
  };
  for (const [name, module] of Object.entries(entries)) {
    files[`${name}.d.ts`] = `export * from "./types/${module}.js";\n`;
    add(module);
  }
  return files;
}
