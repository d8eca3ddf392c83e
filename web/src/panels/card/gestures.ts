/** Pointer and keyboard on a plot. The wheel and vertical swipes are left to the page, so scrolling is never trapped. */
import { el } from "../../lab/dom";
import type { Turn } from "../../plots/space";
import type { PlotView } from "./view";

export interface Gestures {
  /** A click or Enter on a flat chart, at these values. */
  pick(x: number, y: number): void;
  turned(turn: Turn): void;
  /** Reads values aloud. */
  announce(text: string): void;
}

const ARROWS: Record<string, readonly [number, number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const clamp = (value: number, low: number, high: number) => Math.max(low, Math.min(high, value));

function turnBy(view: PlotView, dx: number, dy: number): void {
  view.turn = [(view.turn[0] + dx) % 360, clamp(view.turn[1] + dy, -89, 89)];
  view.invalidate();
}

function pickAt(view: PlotView, gestures: Gestures): void {
  const { frame, cursor } = view;
  if (frame && cursor && view.point(cursor)) gestures.pick(frame.x.value(cursor[0]), frame.y.value(cursor[1]));
}

function watchPointer(view: PlotView, gestures: Gestures): void {
  const { element } = view;
  const selection = element.appendChild(el("div", { class: "plot-selection", hidden: true }));
  let drag: { from: [number, number]; last: [number, number]; moved: boolean } | undefined;
  const place = (event: MouseEvent): [number, number] => {
    const { left, top } = element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const finish = () => {
    if (drag?.moved && view.chart?.z) gestures.turned(view.turn);
    drag = undefined;
    selection.hidden = true;
  };

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    drag = { from: place(event), last: place(event), moved: false };
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    const [x, y] = place(event);
    if (drag) drag.moved ||= Math.hypot(x - drag.from[0], y - drag.from[1]) > 5;
    if (!drag?.moved || (event.pointerType === "touch" && view.frame)) {
      view.point([x, y]);
      return;
    }
    view.point(undefined);
    const [dx, dy] = [x - drag.last[0], y - drag.last[1]];
    drag.last = [x, y];
    if (view.chart?.z) turnBy(view, dx / 2, dy / 2);
    else if (event.shiftKey) view.pan(-dx, -dy);
    else {
      selection.hidden = false;
      selection.style.translate = `${Math.min(x, drag.from[0])}px ${Math.min(y, drag.from[1])}px`;
      selection.style.width = `${Math.abs(x - drag.from[0])}px`;
      selection.style.height = `${Math.abs(y - drag.from[1])}px`;
    }
  });
  element.addEventListener("pointerup", (event) => {
    const [x, y] = place(event);
    const { frame } = view;
    if (drag && !drag.moved) {
      view.point([x, y]);
      pickAt(view, gestures);
    } else if (drag && frame && !selection.hidden) {
      // A thin selection zooms one axis only.
      const [x0, x1] = Math.abs(x - drag.from[0]) < 12 ? [frame.x.from, frame.x.to] : [drag.from[0], x];
      const [y0, y1] = Math.abs(y - drag.from[1]) < 12 ? [frame.y.from, frame.y.to] : [drag.from[1], y];
      view.zoomTo(x0, y0, x1, y1);
    }
    finish();
  });
  element.addEventListener("pointercancel", () => {
    view.point(undefined);
    finish();
  });
  element.addEventListener("pointerleave", (event) => event.pointerType === "touch" || view.point(undefined));
  element.addEventListener("dblclick", () => view.resetZoom());
  element.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      view.zoomBy(Math.exp(clamp(-event.deltaY / 100, -0.3, 0.3)));
    },
    { passive: false },
  );
}

function watchKeys(view: PlotView, gestures: Gestures): void {
  const moveCursor = (dx: number, dy: number) => {
    if (!view.frame) return;
    const { x, y, width, height } = view.frame.box;
    const [fromX, fromY] = view.cursor ?? [x + width / 2, y + height / 2];
    const to = [
      clamp(fromX + (dx * width) / 40, x, x + width),
      clamp(fromY + (dy * height) / 20, y, y + height),
    ] as const;
    const rows = view.point(to)?.rows ?? [];
    gestures.announce(rows.map(({ label, value }) => `${label} ${value}`).join(", "));
  };
  view.element.addEventListener("blur", () => view.point(undefined));
  view.element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    if (arrow && view.chart?.z) {
      turnBy(view, 10 * arrow[0], 10 * arrow[1]);
      gestures.turned(view.turn);
    } else if (arrow && event.shiftKey) view.pan(30 * arrow[0], 30 * arrow[1]);
    else if (arrow) moveCursor(...arrow);
    else if (event.key === "+" || event.key === "=") view.zoomBy(1.5);
    else if (event.key === "-") view.zoomBy(1 / 1.5);
    else if (event.key === "0") view.resetZoom();
    else if (event.key === "Enter") pickAt(view, gestures);
    else if (event.key === "Escape") view.point(undefined);
    else return;
    event.preventDefault();
  });
}

export function watchGestures(view: PlotView, gestures: Gestures): void {
  watchPointer(view, gestures);
  watchKeys(view, gestures);
}
