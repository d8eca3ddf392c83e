// Who takes part. `start` builds a contender and returns {version, run, close}, or throws if it is missing.
// `run(name, experiment)` resolves to {seconds, mean, error}.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { backEnd, inChromium, inFreshPage, onCommandLine } from "./ours.mjs";

const source = (name) => fileURLToPath(new URL(`peers/${name}`, import.meta.url));
const tool = (program, words, options) =>
  execFileSync(program, words, { encoding: "utf8", stdio: "pipe", ...options }).trim();

const request = (name, { chains, steps, gamma0, h, seed }) => [name, chains, steps, gamma0 ?? h, seed];

function answer([seconds, sum, squares], { chains }) {
  const mean = sum / chains;
  return { seconds, mean, error: Math.sqrt(Math.max(squares / chains - mean * mean, 0) / (chains - 1)) };
}

/** A peer that stays running, so that it is compiled once, and answers each line with a line. */
function resident(version, program, words = []) {
  const child = spawn(program, words, { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    version,
    async run(name, experiment) {
      child.stdin.write(`${request(name, experiment).join(" ")}\n`);
      const { value, done } = await lines.next();
      if (done) throw new Error(`${program} stopped on ${name}.`);
      return answer(value.split(" ").map(Number), experiment);
    },
    close: () => child.kill(),
  };
}

function inC(scratch, name, flags, libraries) {
  const program = join(scratch, name);
  tool("gcc", [...flags, source(`${name}.c`), "-o", program, ...libraries]);
  if (spawnSync(program, { input: "lorenz 8 10 0.5 1\n" }).status !== 0) throw new Error("it does not run here");
  return resident(`gcc ${tool("gcc", ["-dumpfullversion"])} ${flags.join(" ")}`, program);
}

function withGSL(title, name, flags) {
  return {
    title,
    needs: "gcc and GSL: apt install gcc libgsl-dev",
    start({ scratch }) {
      const peer = inC(scratch, name, flags, tool("gsl-config", ["--cflags", "--libs"]).split(/\s+/));
      return { ...peer, version: `GSL ${tool("gsl-config", ["--version"])}, ${peer.version}` };
    },
  };
}

/** A peer in a page of its own, where `load` leaves a function in globalThis.peer. */
async function inPage(site, version, load) {
  const page = await site.open();
  await page.evaluate(load);
  const timed = (words) => {
    const began = performance.now();
    const sums = globalThis.peer(...words);
    return [(performance.now() - began) / 1000, ...sums];
  };
  return {
    version,
    run: async (name, experiment) => answer(await page.evaluate(timed, request(name, experiment)), experiment),
    close: () => page.close(),
  };
}

export const OURS = {
  chromium: {
    title: "Ergolab in Chromium",
    async start({ site }) {
      const page = await site.open();
      return { run: (_, experiment) => inChromium(page, experiment), close: () => page.close() };
    },
  },
  cold: {
    title: "Ergolab in a fresh page",
    start: ({ site }) => ({ run: (_, experiment) => inFreshPage(site, experiment), close() {} }),
  },
  cli: {
    title: "Ergolab on the command line",
    start: async () => ({ version: await backEnd(), run: (_, experiment) => onCommandLine(experiment), close() {} }),
  },
};

export const PEERS = {
  gsl: withGSL("the paper's C", "gsl", ["-O2"]),
  interleaved: withGSL("interleaved C", "interleaved", ["-O3", "-fno-tree-vectorize", "-fno-math-errno"]),
  numba: {
    title: "Numba",
    needs: "Python with Numba: apt install python3-numba, or pip install numba",
    start() {
      for (const python of ["python3", "/usr/bin/python3"]) {
        const found = spawnSync(python, ["-c", "import numba; print(numba.__version__)"], { encoding: "utf8" });
        if (found.status === 0) return resident(found.stdout.trim(), python, [source("with_numba.py")]);
      }
      throw new Error("no python3 can import numba");
    },
  },
  javascript: {
    title: "JavaScript",
    needs: "nothing but Chromium",
    start({ site }) {
      site.pages["plain.js"] = readFileSync(source("plain.js"));
      return inPage(site, undefined, async () => {
        globalThis.peer = (await import("./plain.js")).run;
      });
    },
  },
  go: {
    title: "Go in Chromium",
    needs: "Go: https://go.dev/dl/",
    start({ site, scratch }) {
      const [built, env] = [join(scratch, "go.wasm"), { ...process.env, GOOS: "js", GOARCH: "wasm" }];
      tool("go", ["build", "-o", built, "."], { cwd: source("gopeer"), env });
      site.pages["go.wasm"] = readFileSync(built);
      site.pages["wasm_exec.js"] = readFileSync(join(tool("go", ["env", "GOROOT"]), "lib", "wasm", "wasm_exec.js"));
      return inPage(site, tool("go", ["env", "GOVERSION"]), async () => {
        await import("./wasm_exec.js");
        const go = new globalThis.Go();
        const bytes = await (await fetch("./go.wasm")).arrayBuffer();
        go.run((await WebAssembly.instantiate(bytes, go.importObject)).instance);
        globalThis.peer = globalThis.runInGo;
      });
    },
  },
  avx2: {
    title: "tuned AVX2",
    needs: "gcc and glibc on an x86-64 processor with AVX2 and FMA: apt install gcc libc6-dev",
    start: ({ scratch }) => inC(scratch, "avx2", ["-O3", "-mavx2", "-mfma", "-fno-math-errno"], ["-lmvec", "-lm"]),
  },
};
