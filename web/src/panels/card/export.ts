/** Saves a plot. This module is fetched when the user first does so. */
import { download, fileName } from "../../lab/dom";
import { canvasSurface } from "../../plots/canvas";
import type { Chart } from "../../plots/chart";
import { toCsv } from "../../plots/csv";
import type { Sheet } from "../../plots/legend";
import { drawSvg } from "../../plots/svg";
import { type PlotView, typeFor } from "./view";

export type Format = "png" | "svg" | "csv";

/** A chart, and how it is to look in a file. Lengths are in CSS pixels, of which an inch has 96. */
export interface Figure extends Omit<Sheet, "surface"> {
  chart: Chart;
  /** The pixels of a PNG to one CSS pixel. */
  density: number;
}

/** The plot as it stands. Pictures are never smaller than a page's width. */
export function asShown(view: PlotView, chart: Chart): Figure {
  const [width, height] = [Math.max(720, view.width), Math.max(450, view.height)];
  return {
    chart,
    width,
    height,
    type: typeFor(width, height),
    palette: view.palette,
    labelsContours: true,
    density: 2,
  };
}

export function paintOn(canvas: HTMLCanvasElement, view: PlotView, figure: Figure): void {
  view.paint({ ...figure, surface: canvasSurface(canvas, figure.width, figure.height, figure.density) }, figure.chart);
}

async function fileOf(view: PlotView, figure: Figure, format: Format, title: string): Promise<Blob | null> {
  const { chart, width, height } = figure;
  // The byte-order mark tells Excel that the Greek letters are UTF-8.
  if (format === "csv") return new Blob(["\uFEFF", toCsv(chart)], { type: "text/csv" });
  if (format === "svg") {
    const text = drawSvg(width, height, { title, summary: chart.summary }, (surface) =>
      view.paint({ ...figure, surface }, chart),
    );
    return new Blob([text], { type: "image/svg+xml" });
  }
  const canvas = document.createElement("canvas");
  paintOn(canvas, view, figure);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

export async function save(view: PlotView, figure: Figure, format: Format, title: string): Promise<void> {
  const file = await fileOf(view, figure, format, title);
  if (!file) throw new Error("The browser could not make so large a picture. Make it smaller, or save it as SVG.");
  download(`${fileName(title)}.${format}`, file);
}
