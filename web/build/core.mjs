// Compiles wasm/ for the browser and packs it.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { CACHE, ROOT, writeWhole } from "./files.mjs";

/** Returns the packed core and Go's JavaScript runtime for it. Go's own cache decides what to recompile. */
export function buildCore({ keep }) {
  const wasm = join(CACHE, "core.wasm");
  const packed = join(CACHE, "core.bin");
  if (!(keep && existsSync(packed))) {
    const before = existsSync(wasm) && existsSync(packed) ? readFileSync(wasm) : Buffer.alloc(0);
    go("build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", wasm, "./wasm");
    const after = readFileSync(wasm);
    if (!after.equals(before) || statSync(packed).size === 0) writeWhole(packed, gzipSync(after, { level: 9 }));
  }
  const runtime = readFileSync(join(go("env", "GOROOT").trim(), "lib/wasm/wasm_exec.js"), "utf8");
  return { packed: readFileSync(packed), runtime };
}

function go(...words) {
  const env = { ...process.env, GOOS: "js", GOARCH: "wasm", GOWASM: "" };
  try {
    return execFileSync("go", words, { cwd: ROOT, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  } catch (error) {
    throw new Error(
      error.code === "ENOENT" ? "Go is not on the PATH. Get it from https://go.dev/dl/." : "the Go core did not build",
    );
  }
}
