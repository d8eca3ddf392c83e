/** The small shapes that a plot and its legend share. */
import type { DotsMark } from "./chart";
import { colourOf, type Palette } from "./palette";
import { follow, type Surface, type Trace } from "./surface";

export function cross(x: number, y: number, arm: number): Trace {
  return [x - arm, y - arm, x + arm, y + arm, NaN, NaN, x + arm, y - arm, x - arm, y + arm, NaN, NaN];
}

/** An arrow along (dx, dy), with its middle at (x, y). */
export function arrow(x: number, y: number, dx: number, dy: number): Trace {
  const [tipX, tipY] = [x + dx / 2, y + dy / 2];
  const barb = (side: number) => [tipX - 0.3 * dx + side * dy, tipY - 0.3 * dy - side * dx];
  return [tipX - dx, tipY - dy, tipX, tipY, NaN, NaN, ...barb(0.18), tipX, tipY, ...barb(-0.18), NaN, NaN];
}

export function drawDots(surface: Surface, palette: Palette, mark: DotsMark, points: Trace): void {
  const { shape, radius, opacity } = mark;
  const colour = colourOf(palette, mark.colour);
  if (shape === "cross" || shape === "tick") {
    const strokes: Trace = [];
    follow(points, (x, y) =>
      strokes.push(...(shape === "cross" ? cross(x, y, 0.8 * radius) : [x, y - radius, x, y + radius, NaN, NaN])),
    );
    surface.line(strokes, { colour, opacity, width: shape === "cross" ? 2 : 1.25 });
    return;
  }
  surface.dots(points, radius, { colour, opacity });
  if (shape === "ring") surface.dots(points, Math.max(1, radius - 1.75), { colour: palette.surface });
}
