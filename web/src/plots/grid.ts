/** Draws values on a grid: as a heat map with its colour bar, or as contours. */
import { extent, type GridMark, partWay } from "./chart";
import { contours } from "./contours";
import { number, toPlace } from "./format";
import { fit, type Sheet } from "./legend";
import type { Stage } from "./marks";
import { contourColour, rampTable } from "./palette";
import { type Box, corners, follow, type Trace, textWidth } from "./surface";

/** Contours of a density are at these shares of its peak. */
const SHARES = [0.05, 0.25, 0.5, 0.8];

const ceilings = new WeakMap<GridMark, number>();

/** The density that gets the strongest colour. The highest few cells are clipped, or one spike would wash out the rest. */
function ceilingOf(mark: GridMark): number {
  const known = ceilings.get(mark);
  if (known !== undefined) return known;
  const { values } = mark;
  let filled = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > 0) filled++;
  // The highest cells so far, in rising order. Sorting them all would be the dearest part of a frame.
  const highest = new Float64Array(Math.max(1, Math.ceil(0.003 * filled)));
  for (let i = 0; i < values.length; i++) {
    if (!(values[i] > highest[0])) continue;
    let at = 0;
    for (; at + 1 < highest.length && highest[at + 1] < values[i]; at++) highest[at] = highest[at + 1];
    highest[at] = values[i];
  }
  const [ceiling] = highest;
  ceilings.set(mark, ceiling);
  return ceiling;
}

/** The colour of a density goes with its square root, which shows thin regions as well as peaks. A cell with no value is clear. */
export function drawHeat({ surface, palette, x, y }: Stage, mark: GridMark): void {
  const { values, columns, linear } = mark;
  const rows = values.length / columns;
  const peak = ceilingOf(mark);
  if (!peak) return;
  const colours = new Uint32Array(rampTable(palette).buffer);
  const pixels = new ImageData(columns, rows);
  const cells = new Uint32Array(pixels.data.buffer);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const share = Math.max(0, Math.min(1, values[row * columns + column] / peak));
      if (Number.isNaN(share)) continue;
      cells[(rows - 1 - row) * columns + column] = colours[Math.round(255 * (linear ? share : Math.sqrt(share)))];
    }
  }
  const [left, right] = mark.overX.map((value) => x.pixel(value));
  const [bottom, top] = mark.overY.map((value) => y.pixel(value));
  surface.image(pixels, { x: left, y: top, width: right - left, height: bottom - top });
}

/** The room that a colour bar takes, with its numbers and its name, in units of the size of text. */
export const BAR_ROOM = 7;

export function drawColourBar({ surface, palette, type, width }: Sheet, mark: GridMark, box: Box): void {
  const peak = ceilingOf(mark);
  const colours = new Uint32Array(rampTable(palette).buffer).reverse();
  const bar = { x: box.x + box.width + 0.7 * type, y: box.y, width: 0.7 * type, height: box.height };
  surface.image(new ImageData(new Uint8ClampedArray(colours.buffer), 1, 256), bar);
  const left = bar.x + type;
  let widest = 0;
  for (const share of peak > 0 ? [0, 0.5, 1] : []) {
    const value = toPlace((mark.linear ? share : share ** 2) * peak, peak / 40 || 1, peak, true);
    const text = fit(value, width - left, type - 1);
    widest = Math.max(widest, textWidth(text, type - 1));
    surface.text(text, left, bar.y + 5 + (1 - share) * (bar.height - 10), { colour: palette.muted, size: type - 1 });
  }
  const naming = { colour: palette.ink, size: type, align: "middle", upright: true } as const;
  const at = Math.min(left + widest + type, width - 0.7 * type);
  surface.text(fit(mark.label, box.height, type), at, box.y + box.height / 2, naming);
}

/** Writes a contour's height at its top, bottom, right or left: the first of them that is on the plot and free. */
function labelContour(
  { surface, palette, x, y }: Stage,
  trace: Trace,
  text: string,
  size: number,
  colour: string,
  taken: Box[],
): void {
  const [width, height] = [textWidth(text, size) + 4, size + 1];
  const places: Box[] = [];
  follow(trace, (px, py) => {
    const inside =
      px - width / 2 > x.from && px + width / 2 < x.to && py - height / 2 > y.to && py + height / 2 < y.from;
    if (inside) places.push({ x: px - width / 2, y: py - height / 2, width, height });
  });
  if (places.length === 0) return;
  const furthest = (score: (box: Box) => number) => places.reduce((a, b) => (score(b) > score(a) ? b : a));
  const free = (box: Box) =>
    taken.every(
      (other) => Math.abs(box.y - other.y) > height || box.x > other.x + other.width || other.x > box.x + width,
    );
  const sides = [
    furthest((one) => -one.y),
    furthest((one) => one.y),
    furthest((one) => one.x),
    furthest((one) => -one.x),
  ];
  // Neighbouring contours start from opposite sides, so that their labels do not pile up.
  const box = [sides[taken.length % 2], ...sides].find(free);
  if (!box) return;
  taken.push(box);
  surface.area(corners(box), { colour: palette.surface, opacity: 0.85 });
  surface.text(text, box.x + width / 2, box.y + height / 2, { colour, size, align: "middle" });
}

export function drawContours(stage: Stage, mark: GridMark): void {
  const { surface, palette, x, y, contourType } = stage;
  const rows = mark.values.length / mark.columns;
  const peak = extent([mark.values])?.[1] ?? 0;
  // Two digits, so that a label is the very height of its contour.
  const levels = mark.levels ?? SHARES.map((share) => Number((share * peak).toPrecision(2)));
  const traces = levels.map((level) => {
    const trace: Trace = [];
    follow(contours(mark.values, mark.columns, level), (column, row, lifted) => {
      if (lifted) trace.push(NaN, NaN);
      trace.push(
        x.pixel(partWay(mark.overX, (column + 0.5) / mark.columns)),
        y.pixel(partWay(mark.overY, (row + 0.5) / rows)),
      );
    });
    surface.line(trace, { colour: contourColour(palette, mark.colour), width: 1.25 });
    return trace;
  });
  // A lone contour, such as a nullcline, is named by the legend.
  if (!contourType || levels.length < 2) return;
  const taken: Box[] = [];
  for (const [i, trace] of traces.entries())
    labelContour(stage, trace, number(levels[i], 3), contourType, palette.ink, taken);
}
