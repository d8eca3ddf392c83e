import temml from "temml";
import { adopt } from "../lab/dom";
import font from "../style/font/maths.woff2";
import css from "../style/maths.css";

// Added from script, because @font-face has no effect inside a shadow root.
document.fonts.add(new FontFace("Ergolab Maths", font));

const TALL = "mfrac, mtable, munder, munderover, msqrt, [movablelimits]";

/** Falls back to the LaTeX itself if it cannot be typeset. */
export function render(element: HTMLElement, latex: string, display: boolean): void {
  adopt(element, css);
  element.classList.add("ergolab-maths");
  try {
    temml.render(latex, element, { displayMode: display, throwOnError: true, wrap: "tex" });
  } catch {
    element.textContent = latex;
  }
  // Temml makes a row of each stretch between two breaks, and WebKit never wraps inside one <math>.
  const whole = element.querySelector("math:not(.tml-display)");
  const rows = [...(whole?.children ?? [])];
  if (whole && rows.length > 1 && rows.every(({ localName }) => localName === "mrow")) {
    whole.replaceWith(...rows.map((row) => whole.cloneNode().appendChild(row).parentNode as Node));
  }
  // Browsers stretch brackets even round a subscript, which loosens the line.
  for (const bracket of element.querySelectorAll('mo[fence="true"]:not([minsize])')) {
    if (!bracket.parentElement?.querySelector(TALL)) bracket.setAttribute("stretchy", "false");
  }
}
