// That memory is flat in the steps, and time linear in the dimension, for each method and question of `auto`.
import { figure, milliseconds, row, scaled } from "./measure.mjs";
import { onCommandLine } from "./ours.mjs";
import { memoryRows } from "./scaling.mjs";

/** A ring of N sites, each in a well and tied to its neighbours, and then some more lines. */
const ring = (tie, ...lines) =>
  [
    "N = 10",
    `dx[i] = (${tie}*(x[i+1] - 2*x[i] + x[i-1]) - x[i] - x[i]^3) dt + dW[i] for i in 1..N`,
    "periodic x",
    ...lines,
  ].join("\n");

const SQUARES = "observe m = mean(x[i]^2 for i in 1..N)";
const OSCILLATORS = `N = 10
dq[i] = p[i] dt for i in 1..N
dp[i] = (q[i+1] - 3*q[i] + q[i-1] - q[i]^3 - 0.5*p[i]) dt + dW[i] for i in 1..N
periodic q
observe m = mean(q[i]^2 for i in 1..N)`;

/** No run can meet it, so `steps` alone sets the work. */
const UNREACHABLE = 1e-6;
const question = (asked) => ({ model: ring(1, `observe answer = ${asked}`), tolerance: UNREACHABLE });

const CASES = {
  "linearly implicit steps": { model: ring(50, SQUARES), method: "implicit" },
  BAOAB: { model: OSCILLATORS, method: "baoab" },
  "a threshold and a jump": {
    model: ring(1, "event reset when x[1] > 1: x[1] = 0", "event kick at rate 1: x[2] = x[2] + 0.5", SQUARES),
  },
  // Its search for wells gives up at a few hundred states.
  splitting: {
    model: ring(1, "observe tail = x[1] > 1.5"),
    method: "stratified",
    tolerance: UNREACHABLE,
    sizes: [10, 100],
  },
  "`passage`": question("passage(x[1] > 0.8)"),
  "`at`": question("at(x[1]^2, 1)"),
  "`spectrum`": question("spectrum(x[1], 1)"),
  "`lyapunov_exponent`": question("lyapunov_exponent()"),
};

/** Steps × states: enough that the shorter run for memory outlasts its start, and the smaller for time its pilot. */
const WORK = { memory: 2e6, time: 1e6 };

export async function growth({ scale }) {
  const rows = [];
  for (const [what, { sizes = [100, 1000], ...settings }] of Object.entries(CASES)) {
    const run = (N, steps) => onCommandLine(scaled({ ...settings, set: { N }, steps }, scale));
    const [short, long] = [await run(10, WORK.memory / 10), await run(10, WORK.memory)];
    rows.push(...memoryRows(`command line, ${what}`, short.memory, long.memory));
    const steps = WORK.time / sizes[0];
    const [small, large] = [await run(sizes[0], steps), await run(sizes[1], steps)];
    rows.push(
      row({
        measure: `command line, ${what} at d = ${figure(sizes[1])}: time`,
        ours: milliseconds(large.total),
        against: `d = ${sizes[0]} ${milliseconds(small.total)}`,
        value: large.total / small.total,
        most: 12,
      }),
    );
  }
  return rows;
}
