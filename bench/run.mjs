// The benchmark. It prints Markdown on standard output, and its progress on standard error.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { accuracy } from "./accuracy.mjs";
import { OURS, PEERS } from "./contenders.mjs";
import { controls } from "./controls.mjs";
import { events } from "./events.mjs";
import { growth } from "./growth.mjs";
import { say } from "./measure.mjs";
import { openSite } from "./ours.mjs";
import { drawing, edit, particles } from "./page.mjs";
import { race } from "./race.mjs";
import { report, writeToManual } from "./report.mjs";
import { dimension, forced, memory, oneChain, sweep, twoWorkers } from "./scaling.mjs";
import { WORKLOADS } from "./workloads.mjs";

const MEASURES = {
  accuracy,
  controls,
  "one-chain": oneChain,
  workers: twoWorkers,
  dimension,
  forced,
  events,
  sweep,
  memory,
  growth,
  edit,
  drawing,
  particles,
};

const USAGE = `Usage: ./build.sh bench [--workloads LIST] [--measures LIST] [--peers LIST] [--repeats N] [--scale X] [--write]

A list is names with commas between, or "none". Giving --workloads or --measures alone runs only those.

  --workloads  ${Object.keys(WORKLOADS).join(", ")}
  --measures   ${Object.keys(MEASURES).join(", ")}
  --peers      ${Object.keys(PEERS).join(", ")}
  --repeats    how many times each is timed (default 3)
  --scale      a share of the work, such as 0.02, to try the benchmark out. Its figures then mean little
  --write      also put the table in docs/performance.md

A missed target is reported. The exit status is 1 if a run fails or a peer's estimate differs from ours.`;

function readOptions() {
  const [text, flag] = [{ type: "string" }, { type: "boolean" }];
  const { values } = parseArgs({
    options: { workloads: text, measures: text, peers: text, repeats: text, scale: text, write: flag, help: flag },
  });
  const choose = (option, known, leftOut) => {
    if (values[option] === undefined) return leftOut ? [] : Object.keys(known);
    const names = values[option] === "none" ? [] : values[option].split(",").map((name) => name.trim());
    const unknown = names.find((name) => !Object.hasOwn(known, name));
    if (unknown !== undefined) throw new Error(`--${option} has no "${unknown}".`);
    return names;
  };
  const asked = (option) => (values[option] ?? "none") !== "none";
  const repeats = Number(values.repeats ?? 3);
  if (!Number.isInteger(repeats) || repeats < 1) throw new Error("--repeats needs a whole number, 1 or more.");
  const scale = Number(values.scale ?? 1);
  if (!(scale > 0 && scale <= 1)) throw new Error("--scale needs a number above 0, and at most 1.");
  if (values.write && (values.workloads || values.measures || values.peers || scale < 1)) {
    throw new Error("--write needs the whole benchmark. Leave out --workloads, --measures, --peers and --scale.");
  }
  return {
    help: values.help,
    write: values.write,
    scale,
    workloads: choose("workloads", WORKLOADS, asked("measures")),
    measures: choose("measures", MEASURES, asked("workloads")),
    peers: choose("peers", PEERS),
    repeats,
  };
}

async function startContenders(bench, peers) {
  for (const [key, { title, needs, start }] of [...Object.entries(OURS), ...peers.map((key) => [key, PEERS[key]])]) {
    try {
      bench.contenders[key] = { title, ...(await start(bench)) };
    } catch (error) {
      if (!needs) throw error;
      say(`Leaving out ${title}: ${error.message}`);
      bench.notes.push(`${title} was left out. It needs ${needs}.`);
    }
  }
}

async function benchmark({ workloads, measures, peers, repeats, scale, write }) {
  const site = await openSite();
  const bench = {
    site,
    repeats,
    scale,
    scratch: mkdtempSync(join(tmpdir(), "ergolab-bench-")),
    contenders: {},
    notes: [],
  };
  try {
    say("Building the peers");
    await startContenders(bench, workloads.length > 0 ? peers : peers.filter((key) => key === "gsl"));
    const parts = [
      ...workloads.map((name) => [name, () => race(bench, name)]),
      ...measures.map((name) => [name, MEASURES[name]]),
    ];
    const rows = [];
    let sound = true;
    for (const [name, measure] of parts) {
      say(`${Math.round(performance.now() / 1000)} s: measuring ${name}`);
      try {
        rows.push(...(await measure(bench)));
      } catch (error) {
        bench.notes.push(`**"${name}" failed:** ${error.message}`);
        sound = false;
      }
    }
    say(`${Math.round(performance.now() / 1000)} s: done`);
    const text = report(bench, rows);
    console.log(text);
    if (write) writeToManual(text);
    return sound;
  } finally {
    await Promise.allSettled(Object.values(bench.contenders).map((contender) => contender.close()));
    await site.close();
    rmSync(bench.scratch, { recursive: true });
  }
}

let options;
try {
  options = readOptions();
} catch (error) {
  say(`${error.message}\n\n${USAGE}`);
  process.exit(2);
}
if (options.help) console.log(USAGE);
else process.exitCode = (await benchmark(options)) ? 0 : 1;
