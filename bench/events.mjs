// Exact reactions, and a neuron's rate, against peers/events.c.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { figure, interleave, median, milliseconds, nanoseconds, row } from "./measure.mjs";

const GENE = `0 -> M at rate 10
M -> 0 at rate M
M -> M + P at rate 2*M
P -> 0 at rate 0.5*P
2 P -> D at rate 0.005*P*(P - 1)
D -> 2 P at rate D
observe P`;
/** Proteins are made at the mean rate 20, and only those that are not in dimers decay. */
const PROTEINS = 40;
/** At most one of our steps in 65 is an idle jump, which is no event. */
const REAL = 64 / 65;

const NEURON = "dv = (0.8 - v) dt + sqrt(0.2) dW\nevent spike when v > 1: v = 0\nobserve r = rate(spike)";
/** The rate by Siegert's formula, and the coefficient of variation of the intervals. */
const [RATE, CV] = [0.3715192, 0.67];
const GOAL = 0.005;

function buildPeer({ scratch, contenders }) {
  if (!contenders.gsl) return undefined;
  const [program, source] = [join(scratch, "events"), fileURLToPath(new URL("peers/events.c", import.meta.url))];
  const libraries = execFileSync("gsl-config", ["--cflags", "--libs"], { encoding: "utf8" }).trim().split(/\s+/);
  execFileSync("gcc", ["-O2", source, "-o", program, ...libraries]);
  return (...words) => {
    const [seconds, mean] = execFileSync(program, words.map(String), { encoding: "utf8" }).split(" ").map(Number);
    return { seconds, mean };
  };
}

function requireNear(who, results, truth, share) {
  const far = results.find(({ mean }) => !(Math.abs(mean / truth - 1) <= share));
  if (far) throw new Error(`${who} estimates ${far.mean}, and the truth is ${truth}.`);
}

const middle = (results, key) => median(results.map((result) => result[key]));

async function reactions({ contenders: { chromium }, repeats, scale }, peer) {
  const [chains, steps] = [32, Math.max(Math.round(1e6 * scale), 2e4)];
  const run = (seed) => chromium.run("gene", { model: GENE, chains, steps, seed });
  await run(0);
  const [ours, theirs] = await interleave(repeats, [run, (seed) => peer("gene", chains * steps, 0, seed)]);
  requireNear("Ergolab", ours, PROTEINS, 0.03);
  requireNear("C", theirs, PROTEINS, 0.03);
  const [own, other] = [middle(ours, "seconds") / REAL, middle(theirs, "seconds")].map(
    (s) => (1e9 * s) / (chains * steps),
  );
  return row({
    measure: "Chromium, six exact reactions, warm: events a second",
    ours: nanoseconds(own),
    against: `Gillespie's direct method in C ${nanoseconds(other)}`,
    value: other / own,
    least: 2,
  });
}

/**
 * Euler would take half a minute for each run, so its time is worked out from short runs at h = 0.01.
 * Its bias falls like √h. It is given the cheapest step and length at which that bias and the half-width
 * of its interval, added in quadrature, meet the goal.
 */
async function neuron({ contenders: { chromium }, repeats, scale }, peer) {
  const [h, steps] = [0.01, Math.max(Math.round(5e7 * scale), 1e7)];
  const run = (seed) => chromium.run("neuron", { model: NEURON, tolerance: GOAL, seed });
  await run(0);
  const [ours, theirs] = await interleave(repeats, [run, (seed) => peer("neuron", steps, h, seed)]);
  requireNear("Ergolab", ours, RATE, 2 * GOAL);
  const [bias, each] = [1 - middle(theirs, "mean") / RATE, GOAL / Math.SQRT2];
  const [step, time] = [h * (each / bias) ** 2, ((1.96 * CV) / each) ** 2 / RATE];
  const needed = (middle(theirs, "seconds") / steps) * (time / step);
  return row({
    measure: "Chromium, a neuron's rate to 0.5%, with compiling and the pilot: speed",
    ours: milliseconds(middle(ours, "total")),
    against: `Euler in C with a plain test, ${figure(100 * bias)}% low at h = ${h}: ${figure(needed)} s at h = ${step.toExponential(0)}, projected`,
    value: needed / middle(ours, "total"),
    least: 10,
  });
}

/** Returns the two rows, or none if C is missing. */
export async function events(bench) {
  const peer = buildPeer(bench);
  return peer ? [await reactions(bench, peer), await neuron(bench, peer)] : [];
}
