import { drawSpecks } from "./specks";
import { canvasOf, context2d, FONT, follow, type Paint, type Surface, type Trace } from "./surface";

/** Sizes and clears a canvas, and draws on it with `density` device pixels to a CSS pixel. */
export function canvasSurface(canvas: HTMLCanvasElement, width: number, height: number, density: number): Surface {
  const [across, down] = [Math.round(width * density), Math.round(height * density)];
  if (canvas.width !== across) canvas.width = across;
  if (canvas.height !== down) canvas.height = down;
  const pen = context2d(canvas);
  pen.setTransform(density, 0, 0, density, 0, 0);
  pen.clearRect(0, 0, width, height);

  const use = (paint: Paint) => {
    pen.fillStyle = pen.strokeStyle = paint.colour;
    pen.globalAlpha = paint.opacity ?? 1;
    pen.beginPath();
  };
  const outline = (trace: Trace) => follow(trace, (x, y, lifted) => (lifted ? pen.moveTo(x, y) : pen.lineTo(x, y)));

  return {
    line(trace, stroke) {
      use(stroke);
      outline(trace);
      pen.lineWidth = stroke.hairline ? 1 / density : stroke.width;
      if (stroke.hairline) pen.globalAlpha = Math.min(1, (stroke.opacity ?? 1) * density);
      pen.lineJoin = "bevel";
      pen.setLineDash(stroke.dashed ? [6, 4] : []);
      pen.stroke();
    },
    area(trace, paint) {
      use(paint);
      outline(trace);
      pen.fill();
    },
    dots(trace, radius, paint) {
      use(paint);
      // In a crowd, a square of the same area looks the same.
      if (radius <= 2 && trace.length > 4000) return drawSpecks(pen, trace, Math.sqrt(Math.PI) * radius, density);
      // One small path a dot fills much faster than one path of thousands.
      follow(trace, (x, y) => {
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
      });
    },
    text(text, x, y, lettering) {
      // The font is left set: setting the same one again is free, and any other is looked up afresh.
      use(lettering);
      pen.translate(x, y);
      if (lettering.upright) pen.rotate(-Math.PI / 2);
      pen.font = `${lettering.size}px ${FONT}`;
      pen.textAlign = lettering.align === "middle" ? "center" : (lettering.align ?? "start");
      pen.fillText(text, 0, 0.35 * lettering.size);
      pen.setTransform(density, 0, 0, density, 0, 0);
    },
    image(pixels, box) {
      pen.globalAlpha = 1;
      pen.drawImage(canvasOf(pixels), box.x, box.y, box.width, box.height);
    },
    clip(box, draw) {
      pen.save();
      pen.beginPath();
      pen.rect(box.x, box.y, box.width, box.height);
      pen.clip();
      draw();
      pen.restore();
    },
  };
}
