/** A crowd of tiny dots, written straight into pixels. Ten thousand calls of the canvas would take most of a frame. */
import { context2d, follow, type Trace } from "./surface";

let easel: HTMLCanvasElement | undefined;
let pixels: ImageData | undefined;

/** Draws squares with the given side, in the pen's own colour and opacity. `density` is device pixels to a unit of the trace. */
export function drawSpecks(pen: CanvasRenderingContext2D, trace: Trace, side: number, density: number): void {
  const { width, height } = pen.canvas;
  if (!easel || !pixels || pixels.width < width || pixels.height < height) {
    pixels = new ImageData(Math.max(width, pixels?.width ?? 1), Math.max(height, pixels?.height ?? 1));
    easel = Object.assign(document.createElement("canvas"), { width: pixels.width, height: pixels.height });
  }
  const brush = context2d(easel);
  const { data, width: stride } = pixels;
  // A canvas gives an opaque colour back as #rrggbb, however it was written.
  const [red, green, blue] = [1, 3, 5].map((at) => Number.parseInt(String(pen.fillStyle).slice(at, at + 2), 16));
  const size = Math.max(1, Math.round(side * density));
  const opacity = Math.min(1, pen.globalAlpha * ((side * density) / size) ** 2);
  let [left, top, right, bottom] = [width, height, 0, 0];
  follow(trace, (x, y) => {
    const column = Math.round(x * density - size / 2);
    const row = Math.round(y * density - size / 2);
    if (!(column >= 0 && row >= 0 && column + size <= width && row + size <= height)) return;
    left = Math.min(left, column);
    top = Math.min(top, row);
    right = Math.max(right, column + size);
    bottom = Math.max(bottom, row + size);
    for (let j = row; j < row + size; j++) {
      for (let i = column, at = 4 * (j * stride + i); i < column + size; i++, at += 4) {
        data[at] = red;
        data[at + 1] = green;
        data[at + 2] = blue;
        data[at + 3] += (255 - data[at + 3]) * opacity;
      }
    }
  });
  if (right <= left) return;
  const box = [left, top, right - left, bottom - top] as const;
  brush.putImageData(pixels, 0, 0, ...box);
  data.fill(0, 4 * top * stride, 4 * bottom * stride);
  pen.save();
  pen.resetTransform();
  pen.globalAlpha = 1;
  pen.drawImage(easel, ...box, ...box);
  pen.restore();
}
