/** The few drawing operations that charts need, in CSS pixels. */

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Points as x, y, x, y, … A pair of NaNs lifts the pen. */
export type Trace = number[];

export interface Paint {
  colour: string;
  opacity?: number;
}

export interface Stroke extends Paint {
  width: number;
  dashed?: boolean;
  /** May be drawn one device pixel wide, and stronger to make up for it, which is far quicker without a GPU. */
  hairline?: boolean;
}

export interface Lettering extends Paint {
  size: number;
  align?: "start" | "middle" | "end";
  /** Reads upwards. */
  upright?: boolean;
}

export interface Surface {
  line(trace: Trace, stroke: Stroke): void;
  area(trace: Trace, paint: Paint): void;
  dots(trace: Trace, radius: number, paint: Paint): void;
  /** y is the middle of the line of text. */
  text(text: string, x: number, y: number, lettering: Lettering): void;
  image(pixels: ImageData, box: Box): void;
  clip(box: Box, draw: () => void): void;
}

export const FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", sans-serif';

let ruler: CanvasRenderingContext2D | undefined;
let rulerSize = 0;

export function context2d(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("This browser would not give the page a canvas to draw on.");
  return context;
}

export function textWidth(text: string, size: number): number {
  ruler ??= context2d(document.createElement("canvas"));
  if (size !== rulerSize) ruler.font = `${size}px ${FONT}`;
  rulerSize = size;
  return ruler.measureText(text).width;
}

/** By size. A fresh canvas for each frame lengthens the collector's pauses. */
const easels = new Map<string, HTMLCanvasElement>();

/** The canvas is good until the next call. */
export function canvasOf(pixels: ImageData): HTMLCanvasElement {
  const { width, height } = pixels;
  const canvas = easels.get(`${width} ${height}`) ?? Object.assign(document.createElement("canvas"), { width, height });
  easels.set(`${width} ${height}`, canvas);
  context2d(canvas).putImageData(pixels, 0, 0);
  return canvas;
}

export function corners({ x, y, width, height }: Box): Trace {
  return [x, y, x + width, y, x + width, y + height, x, y + height, x, y];
}

/** Calls `visit` with each point, and whether the pen was lifted before it. */
export function follow(trace: Trace, visit: (x: number, y: number, lifted: boolean) => void): void {
  let lifted = true;
  for (let i = 0; i < trace.length; i += 2) {
    const gap = Number.isNaN(trace[i] + trace[i + 1]);
    if (!gap) visit(trace[i], trace[i + 1], lifted);
    lifted = gap;
  }
}
