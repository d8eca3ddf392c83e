/** The words on a chart: its legend, its remark and its events. */
import type { Chart, Mark } from "./chart";
import { colourOf, type Palette } from "./palette";
import type { Scale } from "./scale";
import { type Box, corners, type Surface, textWidth } from "./surface";

export interface Sheet {
  surface: Surface;
  palette: Palette;
  width: number;
  height: number;
  /** The size of text. */
  type: number;
}

const SWATCH = 18;

function drawCross(surface: Surface, x: number, y: number, colour: string): void {
  const arms = [x - 4.5, y - 4.5, x + 4.5, y + 4.5, NaN, NaN, x + 4.5, y - 4.5, x - 4.5, y + 4.5];
  surface.line(arms, { colour, width: 2.5 });
}

function drawSwatch({ surface, palette }: Sheet, mark: Mark, x: number, y: number): void {
  const colour = mark.kind === "contours" ? palette.contour : colourOf(palette, mark.colour);
  const block = corners({ x, y: y - 5, width: SWATCH, height: 10 });
  if (mark.kind === "event") {
    drawCross(surface, x + SWATCH / 2, y, colour);
    return;
  }
  if (mark.kind === "dots") {
    surface.dots([x + SWATCH - 5, y], 3, { colour });
    return;
  }
  if ((mark.kind === "bars" && !mark.outline) || (mark.kind === "curve" && mark.low)) {
    surface.area(block, { colour, opacity: 0.22 });
  }
  const level = mark.kind === "bars" && !mark.outline ? y - 5 : y;
  const dashed = mark.kind === "level" || (mark.kind === "curve" && mark.dashed);
  surface.line([x, level, x + SWATCH, level], { colour, width: 2, dashed });
}

/** Shortens text to fit a width. */
export function fit(text: string, width: number, size: number): string {
  const full = textWidth(text, size);
  return full <= width ? text : `${text.slice(0, Math.max(1, Math.floor((text.length * width) / full) - 2))}…`;
}

/** Draws the legend and the remark in rows across the top, and returns their height. */
export function drawLegend(sheet: Sheet, chart: Chart): number {
  const { surface, palette, width, type } = sheet;
  const listed = chart.marks.filter((mark) => !mark.unlisted && mark.kind !== "heat");
  const [margin, leading] = [14, type + 6];
  let [x, y] = [margin, leading / 2];
  const place = (length: number) => {
    if (x > margin && x + length > width - 8) [x, y] = [margin, y + leading];
    x += length + 14;
    return x - length - 14;
  };
  for (const mark of listed) {
    const label = fit(mark.label, width - 50, type);
    const at = place(SWATCH + 6 + textWidth(label, type));
    drawSwatch(sheet, mark, at, y);
    surface.text(label, at + SWATCH + 6, y, { colour: palette.ink, size: type });
  }
  if (chart.remark) {
    const remark = fit(chart.remark, width - 24, type);
    surface.text(remark, place(textWidth(remark, type)), y, { colour: palette.muted, size: type });
  }
  return listed.length > 0 || chart.remark ? y + leading / 2 : 0;
}

/** Marks where each event happened. Its words are in the legend, where they hide no data. */
export function drawEvents({ surface, palette }: Sheet, chart: Chart, box: Box, scale: Scale): void {
  for (const mark of chart.marks) {
    const x = mark.kind === "event" && mark.x !== undefined ? scale.pixel(mark.x) : NaN;
    if (!(x >= box.x && x <= box.x + box.width + 1)) continue;
    const [colour, y] = [colourOf(palette, mark.colour), box.y + 3];
    surface.line([x, y, x, box.y + box.height], { colour, width: 1, dashed: true });
    surface.dots([x, y], 7, { colour: palette.surface });
    drawCross(surface, x, y, colour);
  }
}
