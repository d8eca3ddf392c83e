/** Finds the values under the pointer. */
import { type Chart, type Colour, centres, type Numbers } from "./chart";
import type { Frame } from "./flat";
import { estimate, number } from "./format";
import type { Projection } from "./space";

export interface Reading {
  /** Where to put the cursor, in pixels. Without y it is a vertical line. */
  x: number;
  y?: number;
  rows: { label: string; value: string; colour?: Colour }[];
}

/** The index of the value nearest a pixel, or −1 if the pixel is well beyond the column's ends. */
function nearest(column: Numbers, pixelOf: (value: number) => number, pixel: number): number {
  let [best, least, before, after] = [-1, Infinity, false, false];
  for (let i = 0; i < column.length; i++) {
    const gap = pixelOf(column[i]) - pixel;
    before ||= gap < 6;
    after ||= gap > -6;
    if (Math.abs(gap) < least) [best, least] = [i, Math.abs(gap)];
  }
  return before && after ? best : -1;
}

function readPlane(chart: Chart, frame: Frame, px: number, py: number): Reading {
  const [x, y] = [frame.x.value(px), frame.y.value(py)];
  const rows = [
    { label: chart.x.label, value: number(x) },
    { label: chart.y.label, value: number(y) },
  ];
  for (const mark of chart.marks) {
    if (mark.kind !== "heat" && mark.kind !== "contours") continue;
    const lines = mark.values.length / mark.columns;
    const [left, right] = mark.overX.map((end) => frame.x.pixel(end));
    const column = Math.floor((mark.columns * (px - left)) / (right - left));
    const row = Math.floor((lines * (y - mark.overY[0])) / (mark.overY[1] - mark.overY[0]));
    const value = column >= 0 && column < mark.columns ? mark.values[row * mark.columns + column] : undefined;
    rows.push({ label: mark.label, value: number(value, 3) });
  }
  return { x: px, y: py, rows };
}

export function readFlat(chart: Chart, frame: Frame, px: number, py: number): Reading | undefined {
  const { box } = frame;
  if (px < box.x || px > box.x + box.width || py < box.y || py > box.y + box.height) return undefined;
  const has = (...kinds: string[]) => chart.marks.some(({ kind }) => kinds.includes(kind));
  if (has("path", "heat", "arrows") || !has("curve", "bars")) return readPlane(chart, frame, px, py);
  const rows: Reading["rows"] = [];
  let x: number | undefined;
  for (const mark of chart.marks) {
    const { label, colour } = mark;
    if (mark.kind === "level") rows.push({ label, colour, value: number(mark.y, 6) });
    if (mark.kind !== "curve" && mark.kind !== "bars") continue;
    const xs = mark.kind === "bars" ? centres(mark.over, mark.y.length, mark.log) : mark.x;
    const i = nearest(xs, (value) => frame.x.pixel(value), px);
    if (i < 0 || !Number.isFinite(mark.y[i])) continue;
    x ??= xs[i];
    const [mean, interval] =
      mark.kind === "curve" && mark.low && mark.high ? estimate(mark.y[i], mark.low[i], mark.high[i]) : [];
    rows.push({ label, colour, value: interval && interval !== "–" ? `${mean} (${interval})` : number(mark.y[i], 5) });
  }
  x ??= frame.x.value(px);
  return { x: frame.x.pixel(x), rows: [{ label: chart.x.label, value: number(x, 5) }, ...rows] };
}

export function readSpace(chart: Chart, projection: Projection, px: number, py: number): Reading | undefined {
  let reading: Reading | undefined;
  let least = 16;
  for (const mark of chart.marks) {
    if (mark.kind !== "path") continue;
    const trace = projection.trace(mark);
    let best = -1;
    for (let i = 0; i < mark.x.length; i++) {
      const distance = Math.hypot(trace[2 * i] - px, trace[2 * i + 1] - py);
      if (distance < least) [best, least] = [i, distance];
    }
    if (best < 0) continue;
    const rows = (["x", "y", "z"] as const).map((axis) => ({
      label: chart[axis]?.label ?? axis,
      value: number(mark[axis]?.[best]),
    }));
    reading = { x: trace[2 * best], y: trace[2 * best + 1], rows };
  }
  return reading;
}
