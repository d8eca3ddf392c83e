/** The words on a chart: its legend, its remark and its events. */
import type { Chart, Mark } from "./chart";
import { unquoted } from "./format";
import { arrow, cross, drawDots } from "./glyphs";
import { colourOf, contourColour, type Palette } from "./palette";
import type { Scale } from "./scale";
import { type Box, corners, type Surface, textWidth } from "./surface";

export interface Sheet {
  surface: Surface;
  palette: Palette;
  width: number;
  height: number;
  /** The size of text. */
  type: number;
  labelsContours?: boolean;
  onScreen?: boolean;
}

const SWATCH = 18;

function drawCross(surface: Surface, x: number, y: number, colour: string): void {
  surface.line(cross(x, y, 4.5), { colour, width: 2.5 });
}

function drawSwatch({ surface, palette }: Sheet, mark: Mark, x: number, y: number): void {
  const colour = (mark.kind === "contours" ? contourColour : colourOf)(palette, mark.colour);
  const block = corners({ x, y: y - 5, width: SWATCH, height: 10 });
  if (mark.kind === "event") {
    drawCross(surface, x + SWATCH / 2, y, colour);
    return;
  }
  if (mark.kind === "dots") {
    const radius = Math.max(3, Math.min(5, mark.radius));
    drawDots(surface, palette, { ...mark, radius, opacity: 1 }, [x + SWATCH - 5, y]);
    return;
  }
  if (mark.kind === "arrows") {
    surface.line(arrow(x + SWATCH / 2, y, SWATCH, 0), { colour, width: 1 });
    return;
  }
  if ((mark.kind === "bars" && !mark.outline) || (mark.kind === "curve" && mark.low)) {
    surface.area(block, { colour, opacity: 0.22 });
  }
  const level = mark.kind === "bars" && !mark.outline ? y - 5 : y;
  const dashed = mark.kind === "level" || ("dashed" in mark && mark.dashed);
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
  const notes = [sheet.onScreen ? chart.hint : chart.stamp, chart.remark].filter((note): note is string =>
    Boolean(note),
  );
  for (const note of notes) {
    const text = fit(unquoted(note), width - 24, type);
    surface.text(text, place(textWidth(text, type)), y, { colour: palette.muted, size: type });
  }
  return listed.length + notes.length > 0 ? y + leading / 2 : 0;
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
