/** How many steps to ask for at a time. */

/** Steps a second. "auto" starts slowly enough to watch, and then goes flat out. */
export const SPEEDS = { step: 3, slow: 60, medium: 1000, fast: 30_000, auto: Infinity, max: Infinity };
export type Speed = keyof typeof SPEEDS;
export const SPEED_NAMES = Object.keys(SPEEDS) as Speed[];

/** The seconds that "auto" takes to get up to speed. */
export const RAMP = 4;

/** The steps a second wanted when a run has been playing for `age` seconds. */
export function rate(speed: Speed, age: number): number {
  return speed === "auto" && age < RAMP ? 240 * Math.exp((age / 1.6) ** 2) : SPEEDS[speed];
}

/** A first block that takes a few milliseconds, whatever the size of the experiment. */
export function firstBlock(chains: number, states: number): number {
  return Math.max(1, Math.floor(100_000 / (Math.max(chains, 8) * states)));
}

/** One call of `step`: how many steps it took, and its milliseconds in all and in what any call costs. */
export interface Timing {
  steps: number;
  elapsed: number;
  overhead: number;
}

/**
 * The largest block to ask for next, so that a call lasts about `budget` milliseconds. The budget
 * stretches where a call's fixed cost is high, or blocks would shrink to nothing on a slow machine.
 */
export function nextBlock(block: number, { steps, elapsed, overhead }: Timing, budget: number): number {
  const target = Math.min(500, Math.max(budget, 4 * overhead));
  if (elapsed > 2 * target) return Math.ceil(block / 2);
  if (steps < block || elapsed > target) return block;
  return Math.min(2 ** 40, Math.ceil(block * Math.min(8, target / Math.max(elapsed, 1))));
}
