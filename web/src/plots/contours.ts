import type { Numbers } from "./chart";
import type { Trace } from "./surface";

const CORNERS = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

/** Marching squares: the segments along which a grid crosses a level, in units of columns and rows. */
export function contours(values: Numbers, columns: number, level: number): Trace {
  const trace: Trace = [];
  const height = (column: number, row: number) => values[row * columns + column] - level;
  for (let row = 0; row + 1 < values.length / columns; row++) {
    for (let column = 0; column + 1 < columns; column++) {
      // Few cells are crossed, so the others must cost little.
      const at = row * columns + column;
      const above = values[at] > level;
      if (
        above === values[at + 1] > level &&
        above === values[at + columns] > level &&
        above === values[at + columns + 1] > level
      )
        continue;
      let crossings = 0;
      for (let side = 0; side < 4; side++) {
        const from = CORNERS[side];
        const to = CORNERS[(side + 1) % 4];
        const a = height(column + from[0], row + from[1]);
        const b = height(column + to[0], row + to[1]);
        if (a > 0 === b > 0) continue;
        const share = a / (a - b);
        trace.push(column + from[0] + share * (to[0] - from[0]), row + from[1] + share * (to[1] - from[1]));
        if (++crossings % 2 === 0) trace.push(NaN, NaN);
      }
    }
  }
  return trace;
}
