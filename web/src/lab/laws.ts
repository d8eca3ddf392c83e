/** Which runs share an exact law. */
import type { Run } from "./runs";

/** Runs with the same value of this solve the same equations. */
export const lawOf = (run: Run | undefined) => JSON.stringify([run?.experiment.model, run?.experiment.set]);

/** The first run of each set of equations. */
export function distinctLaws<One extends Run>(runs: One[]): One[] {
  const laws = runs.map(lawOf);
  return runs.filter((_, i) => laws.indexOf(laws[i]) === i);
}
