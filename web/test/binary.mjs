import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "./server.mjs";

/** Runs the binary ($ERGOLAB, or dist/ergolab) and returns what it prints. */
export async function cli(...words) {
  const binary = process.env.ERGOLAB ?? join(ROOT, "dist", process.platform === "win32" ? "ergolab.exe" : "ergolab");
  assert.ok(existsSync(binary), `${binary} is missing: run ./build.sh first`);
  return (await promisify(execFile)(binary, words, { maxBuffer: 1 << 26 })).stdout;
}
