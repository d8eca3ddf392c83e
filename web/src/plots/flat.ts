/** Lays out and draws a chart with two axes. */
import type { Chart, GridMark, Range } from "./chart";
import { BAR_ROOM, drawColourBar } from "./grid";
import { drawEvents, drawLegend, fit, type Sheet } from "./legend";
import { drawBackdrop, drawMark } from "./marks";
import { Scale } from "./scale";
import { type Box, type Trace, textWidth } from "./surface";

/** Where a drawn chart's axes lie. */
export interface Frame {
  box: Box;
  x: Scale;
  y: Scale;
}

/** The middle of a pixel, where a thin line is sharp. */
const sharp = (pixel: number) => Math.floor(pixel) + 0.5;

export function drawFlat(sheet: Sheet, chart: Chart, ranges: readonly Range[]): Frame {
  const { surface, palette, width, height, type } = sheet;
  const heat = chart.marks.find((mark): mark is GridMark => mark.kind === "heat");
  const top = Math.round(drawLegend(sheet, chart) + 8);
  const bottom = Math.max(top + 10, Math.round(height - 3.3 * type));
  const y = new Scale(ranges[1], chart.y.log ?? false, bottom, top);
  const yTicks = y.ticks(3.2 * type);
  const widest = Math.max(2 * type, ...yTicks.map((tick) => textWidth(tick.label, type)));
  // Rounded up, so that the plot does not shift whenever a label gains a digit.
  const left = Math.round(2.9 * type + 8 * Math.ceil(widest / 8));
  const right = Math.max(left + 10, Math.round(width - (heat ? BAR_ROOM : 1.6) * type));
  const x = new Scale(ranges[0], chart.x.log ?? false, left, right);
  const longest = Math.max(...x.ticks(6 * type).map((tick) => textWidth(tick.label, type)));
  const xTicks = x.ticks(Math.max(6 * type, 1.4 * (longest + type)), chart.x.whole);
  const box = { x: left, y: top, width: right - left, height: bottom - top };

  const grid: Trace = [];
  const axes: Trace = [sharp(left - 1), top, sharp(left - 1), sharp(bottom), right, sharp(bottom)];
  const lettering = { colour: palette.muted, size: type };
  for (const { value, label } of xTicks) {
    const at = sharp(x.pixel(value));
    grid.push(at, top, at, bottom, NaN, NaN);
    axes.push(NaN, NaN, at, bottom, at, bottom + 4);
    const middle = Math.min(at, width - 2 - textWidth(label, type) / 2);
    surface.text(label, middle, bottom + 1.05 * type, { ...lettering, align: "middle" });
  }
  for (const { value, label } of yTicks) {
    const at = sharp(y.pixel(value));
    grid.push(left, at, right, at, NaN, NaN);
    axes.push(NaN, NaN, left - 4, at, left, at);
    surface.text(label, left - 8, at, { ...lettering, align: "end" });
  }
  if (!heat) surface.line(grid, { colour: palette.grid, width: 1 });
  const naming = { colour: palette.ink, size: type, align: "middle" } as const;
  surface.text(fit(chart.x.label, box.width, type), (left + right) / 2, bottom + 2.4 * type, naming);
  surface.text(fit(chart.y.label, height - 8, type), 1.3 * type, (top + bottom) / 2, {
    ...naming,
    upright: textWidth(chart.y.label, type) > 1.8 * type,
  });

  const stage = { surface, palette, x, y, contourType: sheet.labelsContours ? type - 1 : undefined };
  surface.clip(box, () => {
    for (const mark of chart.marks) drawBackdrop(stage, mark);
    for (const mark of chart.marks) drawMark(stage, mark);
  });
  surface.line(axes, { colour: palette.faint, width: 1 });
  if (heat) drawColourBar(sheet, heat, box);
  drawEvents(sheet, chart, box, x);
  return { box, x, y };
}
