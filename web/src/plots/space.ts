/** Draws a chart with three axes as a box that can be turned. */
import type { Chart, DotsMark, PathMark, Range } from "./chart";
import { drawLegend, type Sheet } from "./legend";
import { drawPath } from "./marks";
import { colourOf } from "./palette";
import { Scale } from "./scale";
import type { Trace } from "./surface";

/** The viewer's bearing and elevation, in degrees. */
export type Turn = readonly [bearing: number, elevation: number];

export const DEFAULT_TURN: Turn = [-25, 14];

/** A point of the box, each coordinate from −1 to 1. */
type Point = readonly number[];

export interface Projection {
  /** The pixels of a mark's points. */
  trace(mark: PathMark | DotsMark): Trace;
}

export function drawSpace(sheet: Sheet, chart: Chart, ranges: readonly Range[], turn: Turn, zoom: number): Projection {
  const { surface, palette, width, height, type } = sheet;
  const top = drawLegend(sheet, chart) + 4;
  const [bearing, elevation] = turn.map((degrees) => (degrees * Math.PI) / 180);
  const [cos, sin] = [Math.cos(bearing), Math.sin(bearing)];
  const right = [cos, -sin, 0];
  const up = [sin * Math.sin(elevation), cos * Math.sin(elevation), Math.cos(elevation)];
  const away = [sin * Math.cos(elevation), cos * Math.cos(elevation), -Math.sin(elevation)];
  // Sized for the widest bearing, so that the box does not breathe as it turns.
  const tall = Math.cos(elevation) + Math.SQRT2 * Math.abs(Math.sin(elevation));
  const down = (height - top - 2.2 * type) / 2 / tall;
  const across = Math.min((width / 2 - 4 * type) / Math.SQRT2, 1.6 * down);
  const [unitX, unitY] = [zoom * across, zoom * Math.min(down, 1.2 * across)];
  const [middleX, middleY] = [width / 2 + type, (top + height - 1.8 * type) / 2];
  const project = (x: number, y: number, z: number) => [
    middleX + unitX * (x * right[0] + y * right[1]),
    middleY - unitY * (x * up[0] + y * up[1] + z * up[2]),
  ];
  const at = (point: Point) => project(point[0], point[1], point[2]);
  const moved = (point: Point, axis: number, value: number) => point.map((old, i) => (i === axis ? value : old));

  const scales = ranges.map((range) => new Scale(range, false, -1, 1));
  const ticks = ranges.map((range, i) => {
    const length = 2 * Math.hypot(unitX * right[i], unitY * up[i]);
    return length < 3 * type ? [] : new Scale(range, false, 0, length).ticks(3.6 * type);
  });
  const far = away.map((part) => (part >= 0 ? 1 : -1));

  const drawWalls = () => {
    const [grid, edges]: Trace[] = [[], []];
    for (let wall = 0; wall < 3; wall++) {
      for (const axis of [(wall + 1) % 3, (wall + 2) % 3]) {
        const rule = (place: number) => {
          const ends = [-1, 1].flatMap((end) => at(moved(moved(far, axis, place), 3 - wall - axis, end)));
          return [...ends, NaN, NaN];
        };
        for (const tick of ticks[axis]) grid.push(...rule(scales[axis].pixel(tick.value)));
        edges.push(...rule(-1), ...rule(1));
      }
    }
    surface.line(grid, { colour: palette.grid, width: 1 });
    surface.line(edges, { colour: palette.faint, width: 1, opacity: 0.6 });
  };

  /** The level axes are named along the floor's near edges, and the upright one along the leftmost edge. */
  const drawNames = (axis: number, label: string) => {
    const edge = axis === 2 ? [cos > 0 ? -1 : 1, sin > 0 ? 1 : -1, 0] : [-far[0], -far[1], -1];
    const [fromX, fromY] = at(moved(edge, axis, 0));
    const [toX, toY] = axis === 2 ? [fromX - 1, fromY] : at(moved(moved(edge, axis, 0), 1 - axis, 2 * edge[1 - axis]));
    const bearingOut = Math.atan2(toY - fromY + (axis === 2 ? 0 : 0.4 * unitY), toX - fromX);
    const write = (text: string, place: number, gap: number, colour: string, size: number) => {
      const [x, y] = at(moved(edge, axis, place));
      const [dx, dy] = [1.3 * gap * Math.cos(bearingOut), 0.8 * gap * Math.sin(bearingOut)];
      surface.text(text, x + dx, y + dy, { colour, size, align: axis === 2 ? "end" : "middle" });
    };
    for (const tick of ticks[axis]) {
      const place = scales[axis].pixel(tick.value);
      if (Math.abs(place) < 0.9) write(tick.label, place, (axis === 2 ? 0.4 : 1.1) * type, palette.muted, type - 1);
    }
    const longest = Math.max(0, ...ticks[axis].map((tick) => tick.label.length));
    write(label, 0, (axis === 2 ? 1 + 0.45 * longest : 2.7) * type, palette.ink, type + 1);
  };

  const trace = (mark: PathMark | DotsMark) => {
    const points: Trace = [];
    const place = (axis: number, value: number) => Math.max(-20, Math.min(20, scales[axis].pixel(value)));
    for (let i = 0; mark.z && i < mark.x.length; i++) {
      const [x, y] = project(place(0, mark.x[i]), place(1, mark.y[i]), place(2, mark.z[i]));
      points.push(x, y);
    }
    return points;
  };

  const box = { x: 0, y: top, width, height: height - top };
  surface.clip(box, () => {
    drawWalls();
    for (const [axis, spec] of [chart.x, chart.y, chart.z].entries()) drawNames(axis, spec?.label ?? "");
    for (const mark of chart.marks) {
      const colour = colourOf(palette, mark.colour);
      if (mark.kind === "path") drawPath(surface, palette, trace(mark), colour);
      if (mark.kind === "dots") surface.dots(trace(mark), mark.radius, { colour, opacity: mark.opacity });
    }
  });
  return { trace };
}
