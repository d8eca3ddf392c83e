/** What the plots of the dynamics share. */
import type { Axis, Series } from "../../core/types";
import { type AxisSpec, centres, type GridMark, type Range } from "../../plots/chart";
import { number, symbol } from "../../plots/format";
import type { Plotted } from "./spec";

export const span = ({ low, high }: Axis): Range => [low, high];

export const axisOf = (axis: Axis): AxisSpec => ({ label: symbol(axis.name), range: span(axis), tight: true });

/** The bins of the run's states, which its pilot has fixed. */
export const homeOf = ({ plots }: Plotted): Axis[] =>
  plots.histograms.filter(({ observable }) => !observable).map(({ x }) => x);

/** A table over one axis, as the points of a curve. */
export const alongAxis = (axis: Axis, y: Series) => ({ x: centres(span(axis), axis.bins), y });

/** A table over two axes. */
export function overPlane([x, y]: Axis[], values: Series): Pick<GridMark, "overX" | "overY" | "columns" | "values"> {
  return { overX: span(x), overY: span(y), columns: x.bins, values };
}

/** As in "x = 1, v = 0". */
export const placeOf = (axes: Axis[], at: ArrayLike<number>): string =>
  axes.map(({ name }, k) => `${name} = ${number(at[k], 3)}`).join(", ");

/** A click, to the digits that a link should keep. */
export const picked = (axes: unknown[], x: number, y: number): number[] =>
  [x, y].slice(0, axes.length).map((value) => Number(value.toPrecision(4)));
