/** build/lesson.js: typesets a lesson's mathematics, and links each of its figures to the full lab. */
import { el } from "../lab/dom";
import { typeset } from "../panels/maths";
import "./module";
import { readSource } from "./source";
import { storedTheme } from "./stored-theme";

/** Inline \( \) and displayed \[ \] mathematics, and the punctuation that must stay on its line. */
const MATHS = /(\\\(.+?\\\)[.,;:?]?|\\\[.+?\\\])/s;

/** The lab is where this script came from, which need not be where the lesson did. */
const SITE = new URL("..", import.meta.url).href;

function typesetAll(root: Element): void {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const texts: Text[] = [];
  while (walker.nextNode()) texts.push(walker.currentNode as Text);
  for (const text of texts.filter(({ data }) => MATHS.test(data))) {
    text.replaceWith(...text.data.split(MATHS).map((piece, i) => (i % 2 === 0 ? piece : formula(piece))));
  }
}

function formula(source: string): HTMLElement {
  const display = source.startsWith("\\[");
  const end = source.lastIndexOf("\\");
  const latex = source.slice(2, end);
  const maths = el("span", {}, latex);
  queueMicrotask(() => typeset(maths, latex, display)); // once it is in the page
  // A displayed formula may scroll on a narrow screen, so the keyboard must be able to reach it.
  return el("span", display ? { class: "displayed", tabindex: 0 } : { class: "formula" }, maths, source.slice(end + 2));
}

typesetAll(document.body);

for (const lab of document.querySelectorAll("figure ergo-lab")) {
  lab.setAttribute("theme", storedTheme());
  const link = el("a", { href: `${SITE}#${readSource(lab).link}` }, "Open in the lab");
  lab.closest("figure")?.querySelector("figcaption")?.append(" ", link);
}
