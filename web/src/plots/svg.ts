import { canvasOf, FONT, follow, type Paint, type Surface, type Trace } from "./surface";

type Attributes = Record<string, string | number | undefined>;

const round = (value: number) => Math.round(value * 100) / 100;

/** Draws into an SVG document and returns its text. It is built as a tree, so names and titles stay text. */
export function drawSvg(
  width: number,
  height: number,
  about: { title: string; summary: string },
  draw: (surface: Surface) => void,
): string {
  const namespace = "http://www.w3.org/2000/svg";
  // A document of its own is inert: its images are not loaded, and so not refused by the page's policy.
  const file = document.implementation.createDocument(namespace, "svg");
  const root = file.documentElement;
  let parent: Element = root;
  let clips = 0;

  const set = (element: Element, attributes: Attributes) => {
    for (const [name, value] of Object.entries(attributes)) {
      if (value !== undefined) element.setAttribute(name, String(typeof value === "number" ? round(value) : value));
    }
    return element;
  };
  const add = (tag: string, attributes: Attributes, text = "", to = parent) => {
    const element = set(to.appendChild(file.createElementNS(namespace, tag)), attributes);
    // XML cannot hold control characters, even escaped.
    element.textContent = text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " ");
    return element;
  };
  const outline = (trace: Trace) => {
    let d = "";
    follow(trace, (x, y, lifted) => {
      d += `${lifted ? "M" : "L"}${round(x)} ${round(y)}`;
    });
    return d;
  };
  const filled = (paint: Paint) => ({ fill: paint.colour, "fill-opacity": paint.opacity });

  set(root, { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, role: "img" });
  add("title", {}, about.title);
  add("desc", {}, about.summary);
  draw({
    line(trace, stroke) {
      add("path", {
        d: outline(trace),
        fill: "none",
        stroke: stroke.colour,
        "stroke-width": stroke.width,
        "stroke-opacity": stroke.opacity,
        "stroke-linejoin": "round",
        "stroke-dasharray": stroke.dashed ? "6 4" : undefined,
      });
    },
    area(trace, paint) {
      add("path", { d: outline(trace), ...filled(paint) });
    },
    dots(trace, r, paint) {
      const group = add("g", filled(paint));
      follow(trace, (cx, cy) => add("circle", { cx, cy, r }, "", group));
    },
    text(text, x, y, lettering) {
      const transform = `translate(${round(x)} ${round(y)})${lettering.upright ? " rotate(-90)" : ""}`;
      const type = { "font-size": lettering.size, "text-anchor": lettering.align, dy: "0.35em" };
      add("text", { transform, ...type, ...filled(lettering) }, text);
    },
    image(pixels, box) {
      add("image", { ...box, preserveAspectRatio: "none", href: canvasOf(pixels).toDataURL() });
    },
    clip(box, inside) {
      const id = `clip-${++clips}`;
      add("rect", { ...box }, "", add("clipPath", { id }));
      const outer = parent;
      parent = add("g", { "clip-path": `url(#${id})` });
      inside();
      parent = outer;
    },
  });
  return new XMLSerializer().serializeToString(root);
}
