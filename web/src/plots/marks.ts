/** Draws the marks of a flat chart. */
import type { ArrowsMark, BarsMark, CurveMark, Mark, Numbers } from "./chart";
import { partWay } from "./chart";
import { arrow, drawDots } from "./glyphs";
import { drawContours, drawHeat } from "./grid";
import { colourOf, type Palette } from "./palette";
import type { Scale } from "./scale";
import type { Surface, Trace } from "./surface";

export interface Stage {
  surface: Surface;
  palette: Palette;
  x: Scale;
  y: Scale;
  /** The size of the numbers on contours, which go unlabelled without one. */
  contourType?: number;
}

/** Keeps the first, lowest, highest and last point of each pixel column, so that one spike in a million shows. */
function thinned({ x, y }: Stage, xs: Numbers, ys: Numbers): Trace {
  const trace: Trace = [];
  let [start, end, first, low, high, last, held] = [0, 0, 0, 0, 0, 0, 0];
  const flush = () => {
    if (held > 0) trace.push(start, first);
    if (held > 2) trace.push(start, low, end, high);
    if (held > 1) trace.push(end, last);
    held = 0;
  };
  for (let i = 0; i < xs.length; i++) {
    const px = x.pixel(xs[i]);
    const py = y.pixel(ys[i]);
    if (Number.isNaN(px + py)) {
      if (held > 0) {
        flush();
        trace.push(NaN, NaN);
      }
      continue;
    }
    if (held > 0 && Math.floor(px) !== Math.floor(start)) flush();
    if (held++ === 0) [start, first, low, high] = [px, py, py, py];
    end = px;
    last = py;
    low = Math.min(low, py);
    high = Math.max(high, py);
  }
  flush();
  return trace;
}

function band({ x, y }: Stage, xs: Numbers, lows: Numbers, highs: Numbers): Trace {
  const trace: Trace = [];
  let back: Trace = [];
  for (let i = 0; i <= xs.length; i++) {
    const px = x.pixel(xs[i]);
    const bottom = y.log && lows[i] <= 0 ? y.from : y.pixel(lows[i]);
    const top = y.pixel(highs[i]);
    if (!Number.isNaN(px + bottom + top)) {
      trace.push(px, top);
      back.push(bottom, px);
    } else if (back.length > 0) {
      trace.push(...back.reverse(), NaN, NaN);
      back = [];
    }
  }
  return trace;
}

function drawCurve(stage: Stage, mark: CurveMark, colour: string): void {
  const trace = thinned(stage, mark.x, mark.y);
  const width = mark.width ?? 2;
  if (mark.dashed || mark.x.length < 400) stage.surface.line(trace, { colour, width, dashed: mark.dashed });
  else {
    // A long jagged line is stroked several times faster in pieces.
    for (let i = 0; i < trace.length; i += 32) stage.surface.line(trace.slice(i, i + 34), { colour, width });
  }
  if (trace.length === 2 || (mark.points && mark.x.length <= 120)) stage.surface.dots(trace, 2.5, { colour });
}

/** Draws a path in pieces that grow stronger towards its end, and marks the end. */
export function drawPath(surface: Surface, palette: Palette, trace: Trace, colour: string): void {
  const points = trace.length / 2;
  const piece = points > 200 ? 24 : 8;
  const faintest = points > 200 ? 0.42 : 0.7;
  for (let i = 0; i < trace.length - 2; i += piece) {
    const age = Math.min(1, (i + piece) / trace.length);
    const opacity = faintest + (1 - faintest) * age ** 3;
    surface.line(trace.slice(i, i + piece + 2), {
      colour,
      opacity,
      width: points > 200 ? 1 : 1.5,
      hairline: trace.length - i > 1600,
    });
  }
  if (points <= 120) surface.dots(trace, 2, { colour });
  surface.dots(trace.slice(-2), 5.5, { colour: palette.surface });
  surface.dots(trace.slice(-2), 4, { colour });
}

/** The pixels of points, leaving out those that fall on a pixel already taken. */
function scatter({ x, y }: Stage, xs: Numbers, ys: Numbers, sparse: boolean): Trace {
  const trace: Trace = [];
  const taken = new Set<number>();
  for (let i = 0; i < xs.length; i++) {
    const px = x.pixel(xs[i]);
    const py = y.pixel(ys[i]);
    const cell = Math.round(px / 1.5) * 65536 + Math.round(py / 1.5);
    if (sparse && taken.has(cell)) continue;
    if (sparse) taken.add(cell);
    trace.push(px, py);
  }
  return trace;
}

function drawBars({ surface, x, y }: Stage, mark: BarsMark, colour: string): void {
  const edge = (i: number) => x.pixel(partWay(mark.over, i / mark.y.length, mark.log));
  const floor = y.log ? y.from + 2 : y.pixel(0);
  const tops: Trace = [];
  for (let i = 0; i < mark.y.length; i++) {
    const top = mark.y[i] > 0 ? y.pixel(mark.y[i]) : floor;
    const [left, right] = [edge(i), edge(i + 1)];
    if (Number.isNaN(left)) continue;
    // Bars under five pixels wide have no room for a gap.
    const gap = mark.apart && right - left >= 5 ? 0.15 * (right - left) : 0;
    if (gap) tops.push(left + gap, floor, left + gap, top, right - gap, top, right - gap, floor);
    else tops.push(left, top, right, top);
  }
  const trace = [tops[0], floor, ...tops, tops[tops.length - 2], floor];
  if (!mark.outline) surface.area(trace, { colour, opacity: 0.25 });
  surface.line(trace, { colour, width: 1.25 });
}

function drawArrows({ surface, x, y }: Stage, mark: ArrowsMark, colour: string): void {
  const [across, up] = [x, y].map(({ range, from, to }) => (to - from) / (range[1] - range[0]));
  const speeds = Float64Array.from(mark.u, (u, i) => Math.hypot(u * across, mark.v[i] * up));
  const typical = speeds.filter((speed) => speed > 0).sort();
  const median = typical[typical.length >> 1];
  const spacing = Math.sqrt(Math.abs((x.to - x.from) * (y.to - y.from)) / speeds.length);
  const trace = Array.from(speeds).flatMap((speed, i) => {
    // Speeds span decades, so the length levels off: no arrow reaches its neighbour, and slow ones can be seen.
    const stretch = (Math.min(spacing, 36) * (0.3 + (0.55 * speed) / (speed + median))) / speed;
    return arrow(x.pixel(mark.x[i]), y.pixel(mark.y[i]), stretch * across * mark.u[i], stretch * up * mark.v[i]);
  });
  surface.line(trace, { colour, width: 1 });
}

/** Draws what lies behind every line: bands and heat maps. */
export function drawBackdrop(stage: Stage, mark: Mark): void {
  if (mark.kind === "heat") drawHeat(stage, mark);
  if (mark.kind !== "curve" || !mark.low || !mark.high) return;
  const colour = colourOf(stage.palette, mark.colour);
  stage.surface.area(band(stage, mark.x, mark.low, mark.high), { colour, opacity: 0.18 });
}

export function drawMark(stage: Stage, mark: Mark): void {
  const { surface, palette, x, y } = stage;
  const colour = colourOf(palette, mark.colour);
  if (mark.kind === "curve") drawCurve(stage, mark, colour);
  else if (mark.kind === "bars") drawBars(stage, mark, colour);
  else if (mark.kind === "contours") drawContours(stage, mark);
  else if (mark.kind === "path") drawPath(surface, palette, scatter(stage, mark.x, mark.y, false), colour);
  else if (mark.kind === "dots") drawDots(surface, palette, mark, scatter(stage, mark.x, mark.y, true));
  else if (mark.kind === "arrows") drawArrows(stage, mark, colour);
  else if (mark.kind === "lines") {
    surface.line(scatter(stage, mark.x, mark.y, false), { colour, width: mark.width ?? 1.5, dashed: mark.dashed });
  } else if (mark.kind === "level") {
    surface.line([x.from, y.pixel(mark.y), x.to, y.pixel(mark.y)], { colour, width: 1.5, dashed: true });
  }
}
