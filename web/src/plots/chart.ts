/** A chart is plain data. The same value is drawn on screen, written as SVG and listed as CSV. */

export type Numbers = ArrayLike<number>;
export type Range = readonly [low: number, high: number];

/** A series colour by its place in the palette, or a colour with a role. */
export type Colour = number | "ink" | "muted" | "faint" | "danger";

export interface AxisSpec {
  label: string;
  /** The range to show. The default fits the marks. */
  range?: Range;
  log?: boolean;
  /** The plot decides between linear and log, so its menu does not offer the choice. */
  fixedScale?: boolean;
  /** Show exactly `range`, with no margin and no memory of earlier frames. */
  tight?: boolean;
  /** Ticks fall on whole numbers only. */
  whole?: boolean;
  /** Leave no margin below `range`. */
  grounded?: boolean;
}

interface Base {
  /** Names the mark in the legend, in hover values and in CSV. */
  label: string;
  colour: Colour;
  /** Leaves the mark out of the legend. */
  unlisted?: boolean;
}

/** A curve whose x never decreases, with an optional band around it. */
export interface CurveMark extends Base {
  kind: "curve";
  x: Numbers;
  y: Numbers;
  low?: Numbers;
  high?: Numbers;
  dashed?: boolean;
  width?: number;
  /** Marks each point, while they are few. */
  points?: boolean;
}

/** A path that may go anywhere. Its older part fades, and its end is marked. */
export interface PathMark extends Base {
  kind: "path";
  x: Numbers;
  y: Numbers;
  z?: Numbers;
}

export interface DotsMark extends Base {
  kind: "dots";
  x: Numbers;
  y: Numbers;
  z?: Numbers;
  radius: number;
  opacity?: number;
  /** The default is a disc. A tick is an upright stroke, as in a raster of events. */
  shape?: "ring" | "cross" | "tick";
}

/** A line that may go anywhere, such as a nullcline. NaN lifts the pen. */
export interface LinesMark extends Base {
  kind: "lines";
  x: Numbers;
  y: Numbers;
  dashed?: boolean;
  width?: number;
}

/** A vector field, with (u, v) at (x, y). The arrows show its direction truly, and its size only roughly. */
export interface ArrowsMark extends Base {
  kind: "arrows";
  x: Numbers;
  y: Numbers;
  u: Numbers;
  v: Numbers;
}

/** A histogram over equal bins, or with `log`, over bins of equal ratio. */
export interface BarsMark extends Base {
  kind: "bars";
  over: Range;
  y: Numbers;
  log?: boolean;
  outline?: boolean;
  /** Draws the bars apart, as for the probabilities of whole numbers. */
  apart?: boolean;
}

/** A density on a grid, x varying fastest, drawn as a heat map or as contours. */
export interface GridMark extends Base {
  kind: "heat" | "contours";
  overX: Range;
  overY: Range;
  columns: number;
  values: Numbers;
  /** The columns are of equal ratio, for a log axis. */
  logX?: boolean;
  /** The colour goes with the value itself, not with its square root. */
  linear?: boolean;
  /** The heights of the contours. The default suits a density. */
  levels?: readonly number[];
}

/** A horizontal line, such as a target. */
export interface LevelMark extends Base {
  kind: "level";
  y: number;
}

/** Something that happened at x, such as an explosion. Without x it is only a caption. */
export interface EventMark extends Base {
  kind: "event";
  x?: number;
}

export type Mark =
  CurveMark | PathMark | DotsMark | LinesMark | ArrowsMark | BarsMark | GridMark | LevelMark | EventMark;

export interface Chart {
  x: AxisSpec;
  y: AxisSpec;
  /** A third axis makes the chart a box that can be turned. */
  z?: AxisSpec;
  marks: Mark[];
  /** A remark shown beside the legend. */
  remark?: string;
  /** What the pointer can do. It is left out of saved pictures. */
  hint?: string;
  /** The time of an animation's frame, which on screen its controls give. Saved pictures have it in place of the hint. */
  stamp?: string;
  /** What the chart shows, in words, for screen readers. */
  summary: string;
}

/** The value at a share of the way along a range. */
export function partWay([low, high]: Range, share: number, log = false): number {
  return log ? low * (high / low) ** share : low + share * (high - low);
}

/** The middles of equal bins. */
export function centres(range: Range, bins: number, log = false): Float64Array {
  return Float64Array.from({ length: bins }, (_, i) => partWay(range, (i + 0.5) / bins, log));
}

/** The smallest range that holds every finite value (every positive one, for a log axis). */
export function extent(columns: readonly (Numbers | undefined)[], positive = false): Range | undefined {
  let low = Infinity;
  let high = -Infinity;
  for (const column of columns) {
    for (let i = 0; column && i < column.length; i++) {
      const value = column[i];
      if (!Number.isFinite(value) || (positive && value <= 0)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low <= high ? [low, high] : undefined;
}

/** The last finite value of a column, or NaN. */
export function latest(column: Numbers): number {
  for (let i = column.length - 1; i >= 0; i--) if (Number.isFinite(column[i])) return column[i];
  return NaN;
}

/** The columns of a mark that lie along an axis. */
export function along(mark: Mark, axis: "x" | "y" | "z"): Numbers | undefined {
  switch (mark.kind) {
    case "curve":
    case "lines":
    case "arrows":
      return axis === "z" ? undefined : mark[axis];
    case "path":
    case "dots":
      return mark[axis];
    case "bars":
      return axis === "x" ? mark.over : mark.y;
    case "heat":
    case "contours":
      return axis === "x" ? mark.overX : mark.overY;
    case "level":
      return axis === "y" ? [mark.y] : undefined;
    case "event":
      return axis === "x" && mark.x !== undefined ? [mark.x] : undefined;
  }
}
