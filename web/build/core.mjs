// Compiles wasm/ for the browser, twice, and packs it. web/src/core/worker/unpack.ts is the other side.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import SevenZip from "7z-wasm";
import { transformSync } from "esbuild";
import { CACHE, ROOT, writeWhole } from "./files.mjs";
import { blankTracebacks } from "./traceback.mjs";

const FILTER = transformSync(readFileSync(join(ROOT, "web/src/core/worker/filter.ts"), "utf8"), { loader: "ts" }).code;
const { filter, Tape } = await import(`data:text/javascript,${encodeURIComponent(FILTER)}`);

const inEngine = (name) => `ergolab/engine/internal/${name}`;

/** Inlining adds a quarter to the packed core, so only the packages with hot loops keep it. */
const INLINED = [
  "internal/runtime/...",
  "math/...",
  "cmp",
  "encoding/binary",
  ...["sim", "estimate", "fokker", "markov", "dynamics"].map(inEngine),
];

const DATA_SECTION = 11;

/** The build tags of each module. They share all but a few compiled packages. */
const TAGS = { core: "firstview", analysis: "" };

/** 7-Zip's settings. The tightest are worth their time only for what every visitor downloads. */
const PACKING = {
  tight: "d=8m:fb=128:lc=4:pb=1",
  fair: "d=8m:mf=hc4:mc=16:fb=32:lc=4:pb=1",
  quick: "d=256k:a=0:mf=hc4:mc=1",
};

/**
 * Returns a packed module, "core" or "analysis". Go's own cache decides what to recompile. With `keep`
 * the last one compiled is used. A `quick` one is larger, and keeps its tracebacks.
 */
export async function buildModule(name, { keep, quick }) {
  const [wasm, packed, stamp] = ["wasm", "bin", "stamp"].map((ending) => join(CACHE, `${name}.${ending}`));
  if (keep && existsSync(packed)) return readFileSync(packed);
  const inlining = ["-gcflags=all=-l", ...INLINED.map((pattern) => `-gcflags=${pattern}=`)];
  go(
    "build",
    `-tags=${TAGS[name]}`,
    "-trimpath",
    "-buildvcs=false",
    "-ldflags=-s -w",
    ...inlining,
    "-o",
    wasm,
    "./wasm",
  );
  const module = readFileSync(wasm);
  const packing = quick ? PACKING.quick : name === "core" ? PACKING.tight : PACKING.fair;
  const hash = createHash("sha256").update(module).update(`${FILTER}${pack}${blankTracebacks}${packing}`).digest();
  if (!(existsSync(packed) && existsSync(stamp) && readFileSync(stamp).equals(hash))) {
    writeWhole(packed, await pack(joinData(module, quick), packing));
    writeWhole(stamp, hash);
  }
  return readFileSync(packed);
}

/** Go's JavaScript runtime for the modules. */
export function goRuntime() {
  return readFileSync(join(go("env", "GOROOT").trim(), "lib/wasm/wasm_exec.js"), "utf8");
}

async function pack(joined, packing) {
  const filtered = filter(joined, "apply");
  if (Buffer.compare(filter(filtered, "undo"), joined) !== 0) {
    throw new Error(
      "this Go emits WebAssembly that web/src/core/worker/filter.ts cannot restore; teach it the new instructions",
    );
  }
  const { FS, callMain } = await SevenZip({ print() {} });
  FS.writeFile("core", filtered);
  callMain(["a", "-txz", `-m0=lzma2:${packing}`, "-mcrc=4", "core.xz", "core"]);
  return Buffer.from(FS.readFile("core.xz"));
}

/** Go cuts its data into some 90,000 segments to leave out zeros. One segment compresses far better. */
function joinData(module, keepTracebacks) {
  const tape = new Tape(module);
  tape.copyUntilSection(DATA_SECTION);
  tape.read();
  const segments = Array.from({ length: tape.read() }, () => {
    tape.at += 2; // memory 0, i32.const
    const offset = tape.read();
    tape.at += 1; // end
    const length = tape.read();
    tape.at += length;
    return { offset, bytes: module.subarray(tape.at - length, tape.at) };
  });
  const memory = Buffer.alloc(segments.reduce((end, { offset, bytes }) => Math.max(end, offset + bytes.length), 0));
  for (const { offset, bytes } of segments) memory.set(bytes, offset);
  if (!keepTracebacks) blankTracebacks(memory);

  const head = new Tape(new Uint8Array(8));
  for (const number of [1, 0, 0x41, 0, 0x0b, memory.length]) head.write(number); // one segment, at address 0
  tape.write(head.written + memory.length);
  return Buffer.concat([tape.output.subarray(0, tape.written), head.output.subarray(0, head.written), memory]);
}

function go(...words) {
  const env = { ...process.env, GOOS: "js", GOARCH: "wasm", GOWASM: "" };
  try {
    return execFileSync("go", words, { cwd: ROOT, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  } catch (error) {
    const missing = error.code === "ENOENT";
    throw new Error(missing ? "Go is not on the PATH. Get it from https://go.dev/dl/." : "the Go core did not build");
  }
}
