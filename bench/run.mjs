// The benchmark. It prints Markdown on standard output, and its progress on standard error.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { accuracy } from "./accuracy.mjs";
import { OURS, PEERS } from "./contenders.mjs";
import { say } from "./measure.mjs";
import { openSite } from "./ours.mjs";
import { drawing, edit } from "./page.mjs";
import { race, raceTargets } from "./race.mjs";
import { report } from "./report.mjs";
import { dimension, memory, oneChain, twoWorkers } from "./scaling.mjs";
import { WORKLOADS } from "./workloads.mjs";

const MEASURES = { "one-chain": oneChain, workers: twoWorkers, accuracy, dimension, memory, edit, drawing };

const USAGE = `Usage: ./build.sh bench [--workloads LIST] [--measures LIST] [--peers LIST] [--repeats N]

A list is names with commas between, or "none". Giving --workloads or --measures alone runs only those.

  --workloads  ${Object.keys(WORKLOADS).join(", ")}
  --measures   ${Object.keys(MEASURES).join(", ")}
  --peers      ${Object.keys(PEERS).join(", ")}
  --repeats    how many times each is timed (default 3)

A missed target is reported. The exit status is 1 if a run fails or a peer's estimate differs from ours.`;

function readOptions() {
  const text = { type: "string" };
  const { values } = parseArgs({
    options: { workloads: text, measures: text, peers: text, repeats: text, help: { type: "boolean" } },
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
  return {
    help: values.help,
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

async function benchmark({ workloads, measures, peers, repeats }) {
  const site = await openSite();
  const bench = { site, repeats, scratch: mkdtempSync(join(tmpdir(), "ergolab-bench-")), contenders: {}, notes: [] };
  try {
    say("Building the peers");
    await startContenders(bench, workloads.length > 0 ? peers : peers.filter((key) => key === "gsl"));
    const races = {};
    for (const name of workloads) races[name] = await race(name, bench.contenders, repeats);
    const targets = raceTargets(races, bench.contenders);
    let sound = Object.values(races).every((results) => Object.values(results).every(({ agrees }) => agrees));
    for (const name of measures) {
      say(`Measuring ${name}`);
      try {
        targets.push(...(await MEASURES[name](bench)));
      } catch (error) {
        bench.notes.push(`The measure "${name}" failed: ${error.message}`);
        sound = false;
      }
    }
    console.log(report(bench, races, targets));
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
