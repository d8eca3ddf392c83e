/** A chart on a canvas, with its zoom, its turn and its hover values. */
import { el, fill, setText, uniqueId } from "../../lab/dom";
import { canvasSurface } from "../../plots/canvas";
import { type AxisSpec, along, type Chart, extent, type Range } from "../../plots/chart";
import { drawFlat, type Frame } from "../../plots/flat";
import type { Sheet } from "../../plots/legend";
import { colourOf, LIGHT } from "../../plots/palette";
import { type Reading, readFlat, readSpace } from "../../plots/probe";
import { pad, steady } from "../../plots/scale";
import { DEFAULT_TURN, drawSpace, type Projection } from "../../plots/space";
import { corners } from "../../plots/surface";

/** Text grows with the plot, so that an enlarged one reads from the back of a hall. */
export const typeFor = (width: number, height: number) =>
  Math.round(Math.max(12, Math.min(17, width / 48, height / 30)));

export class PlotView {
  readonly element: HTMLElement;
  chart?: Chart;
  /** Where the axes of a flat chart were last drawn. */
  frame?: Frame;
  palette = LIGHT;
  turn = DEFAULT_TURN;
  width = 0;
  height = 0;
  /** The pixel whose values are shown. */
  cursor?: readonly [number, number];

  private readonly canvas = el("canvas");
  private readonly summary = el("p", { id: uniqueId(), hidden: true });
  private readonly marker = el("div", { class: "plot-marker", hidden: true });
  private readonly tip = el("div", { class: "plot-tip", hidden: true });
  private readonly observer: ResizeObserver;
  private projection?: Projection;
  private fitted: Range[] = [];
  private window?: Range[];
  private magnification = 1;
  private axes = "";

  /** `invalidate` asks for a call to `draw` in a coming frame. */
  constructor(
    name: string,
    readonly invalidate: () => void,
  ) {
    this.element = el(
      "div",
      { class: "plot-view", tabindex: 0, role: "img", "aria-label": name, "aria-describedby": this.summary.id },
      this.canvas,
      this.marker,
      this.tip,
      this.summary,
    );
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      this.width = Math.floor(contentRect.width);
      this.height = Math.floor(contentRect.height);
      invalidate();
    });
    this.observer.observe(this.element);
  }

  get zoomed(): boolean {
    return this.window !== undefined || this.magnification !== 1;
  }

  /** Shows a chart. Once it is `settled`, its axes no longer depend on the frames before. */
  draw(chart: Chart | undefined, settled: boolean): void {
    this.chart = chart;
    this.element.hidden = !chart;
    if (!chart) return;
    const specs = chart.z ? [chart.x, chart.y, chart.z] : [chart.x, chart.y];
    const axes = JSON.stringify(specs.map(({ label, log }) => [label, log]));
    if (axes !== this.axes) [this.axes, this.window, this.magnification, this.fitted] = [axes, undefined, 1, []];
    this.fitted = specs.map((spec, i) => fitAxis(chart, spec, i, settled ? undefined : this.fitted[i]));
    setText(this.summary, chart.summary);
    this.element.classList.toggle("turnable", Boolean(chart.z));
    if (this.width === 0 || this.height === 0) return;
    const surface = canvasSurface(this.canvas, this.width, this.height, devicePixelRatio);
    this.canvas.style.setProperty("--drawn-width", `${this.width}px`);
    const { palette, width, height } = this;
    const layout = this.paint({ surface, palette, width, height, type: typeFor(width, height), onScreen: true }, chart);
    [this.frame, this.projection] = "box" in layout ? [layout, undefined] : [undefined, layout];
    this.point(this.cursor);
  }

  /** Draws the chart with the present zoom and turn, on screen or for a file. */
  paint(sheet: Sheet, chart: Chart): Frame | Projection {
    const { surface, palette, width, height } = sheet;
    surface.area(corners({ x: 0, y: 0, width, height }), { colour: palette.surface });
    if (chart.z) return drawSpace(sheet, chart, this.fitted, this.turn, this.magnification);
    return drawFlat(sheet, chart, this.window ?? this.fitted);
  }

  /** Shows the values at a pixel, or hides them. */
  point(cursor: readonly [number, number] | undefined): Reading | undefined {
    const { chart, frame, projection, marker, tip } = this;
    this.cursor = cursor;
    let reading: Reading | undefined;
    if (chart && cursor && frame) reading = readFlat(chart, frame, ...cursor);
    if (chart && cursor && projection) reading = readSpace(chart, projection, ...cursor);
    marker.hidden = tip.hidden = !reading;
    if (!reading || !cursor) return undefined;

    const rule = reading.y === undefined ? frame?.box : undefined;
    marker.classList.toggle("rule", Boolean(rule));
    marker.style.translate = `${reading.x}px ${reading.y ?? rule?.y}px`;
    marker.style.height = rule ? `${rule.height}px` : "";
    const rows = reading.rows.map(({ label, value, colour }) => {
      const swatch = el("i");
      if (colour !== undefined) swatch.style.background = colourOf(this.palette, colour);
      return el("div", {}, colour !== undefined && swatch, el("span", {}, label), el("b", {}, value));
    });
    fill(tip, ...rows);
    const [x, y] = cursor;
    const left = x > this.width / 2 ? x - 14 - tip.offsetWidth : x + 14;
    const top = Math.min(y + 14, this.height - tip.offsetHeight);
    tip.style.translate = `${Math.max(0, Math.min(left, this.width - tip.offsetWidth))}px ${Math.max(0, top)}px`;
    return reading;
  }

  /** Shows the part of a flat chart between two corners, given in pixels. */
  zoomTo(x0: number, y0: number, x1: number, y1: number): void {
    if (this.frame) this.window = [this.frame.x.between(x0, x1), this.frame.y.between(y0, y1)];
    this.invalidate();
  }

  /** Magnifies about the cursor, or else about the middle. */
  zoomBy(factor: number): void {
    if (this.frame) {
      const { x, y } = this.frame;
      const [cx, cy] = this.cursor ?? [(x.from + x.to) / 2, (y.from + y.to) / 2];
      const towards = (centre: number, end: number) => centre + (end - centre) / factor;
      this.zoomTo(towards(cx, x.from), towards(cy, y.from), towards(cx, x.to), towards(cy, y.to));
    } else {
      this.magnification = Math.max(0.5, Math.min(8, this.magnification * factor));
      this.invalidate();
    }
  }

  pan(dx: number, dy: number): void {
    const { frame } = this;
    if (frame) this.zoomTo(frame.x.from + dx, frame.y.from + dy, frame.x.to + dx, frame.y.to + dy);
  }

  resetZoom(): void {
    this.window = undefined;
    this.magnification = 1;
    this.invalidate();
  }

  destroy(): void {
    this.observer.disconnect();
  }
}

function fitAxis(chart: Chart, spec: AxisSpec, index: number, before: Range | undefined): Range {
  const log = spec.log ?? false;
  const given = spec.range && (!log || spec.range[0] > 0) ? spec.range : undefined;
  const columns = chart.marks.map((mark) => along(mark, (["x", "y", "z"] as const)[index]));
  const wanted = given ?? extent(columns, log) ?? (log ? [1, 10] : [0, 1]);
  if (spec.tight) return pad(wanted, 0, log);
  const range = steady(before, wanted, log);
  return spec.grounded ? [wanted[0], range[1]] : range;
}
