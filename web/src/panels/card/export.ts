import { canvasSurface } from "../../plots/canvas";
import { toCsv } from "../../plots/csv";
import { drawSvg } from "../../plots/svg";
import type { PlotView } from "./view";

export type Format = "png" | "svg" | "csv";

/** The plot as it stands, zoom and turn included. Pictures are never smaller than a figure in a paper. */
export async function exportPlot(view: PlotView, format: Format, title: string): Promise<Blob | undefined> {
  const { chart } = view;
  if (!chart) return undefined;
  // The byte-order mark tells Excel that the Greek letters are UTF-8.
  if (format === "csv") return new Blob(["\uFEFF", toCsv(chart)], { type: "text/csv" });
  const width = Math.max(720, view.width);
  const height = Math.max(450, view.height);
  if (format === "svg") {
    const text = drawSvg(width, height, { title, summary: chart.summary }, (surface) =>
      view.paint(surface, width, height),
    );
    return new Blob([text], { type: "image/svg+xml" });
  }
  const canvas = document.createElement("canvas");
  view.paint(canvasSurface(canvas, width, height, 2), width, height);
  return new Promise((resolve) => canvas.toBlob((blob) => resolve(blob ?? undefined)));
}
