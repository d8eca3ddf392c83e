// What the parts of the benchmark share: medians, interleaving, and reading a snapshot.
import { readFileSync } from "node:fs";

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function say(text) {
  console.error(text);
}

/** Calls each function with the seeds 1 to `repeats`, taking turns, and returns the results by function. */
export async function interleave(repeats, functions) {
  const results = functions.map(() => []);
  for (let round = 0; round < repeats; round++) {
    for (let turn = 0; turn < functions.length; turn++) {
      const i = (round + turn) % functions.length; // so that none always follows the same neighbour
      results[i].push(await functions[i](round + 1));
    }
  }
  return results;
}

/** The median nanoseconds for one step of one chain. */
export function cost(results, { chains, steps }) {
  return (1e9 * median(results.map(({ seconds }) => seconds))) / (chains * steps);
}

/** A result of ours: the time, the first observable's mean, and its standard error. */
export function outcome(snapshot, seconds) {
  if (snapshot.status !== "done") throw new Error(`The run ended as "${snapshot.status}".`);
  const [{ mean, low, high }] = snapshot.observables;
  return { seconds, mean, error: (high - low) / 4 };
}

/** The most memory that a process has held, in megabytes, or NaN where Linux's /proc cannot say. */
export function peakMemory(pid) {
  try {
    return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
  } catch {
    return Number.NaN;
  }
}

/** Three significant digits. */
export function figure(value) {
  return value.toLocaleString("en-GB", { maximumSignificantDigits: 3 });
}

/** An experiment with a share of its work, for --scale. An ensemble keeps its steps. */
export function scaled(experiment, scale) {
  const key = experiment.estimator === "ensemble" ? "chains" : "steps";
  return { ...experiment, [key]: Math.max(8, Math.round(experiment[key] * scale)) };
}

/** A row of the table, whose figure is a ratio or has a `unit`. Its target, if any, is `least` or `most`. */
export function row({ measure, ours, against = "", value, unit = "×", least, most }) {
  const target = least ? `≥ ${least}${unit}` : most ? `≤ ${most}${unit}` : "";
  const met = least ? value >= least : most ? value <= most : undefined;
  return { measure, ours, against, found: figure(value) + unit, target, met };
}

export const nanoseconds = (value) => `${figure(value)} ns`;
export const milliseconds = (seconds) => `${figure(1000 * seconds)} ms`;
