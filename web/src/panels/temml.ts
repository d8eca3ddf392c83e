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
  // Browsers stretch brackets even round a subscript, which loosens the line.
  for (const bracket of element.querySelectorAll('mo[fence="true"]')) {
    if (!bracket.parentElement?.querySelector(TALL)) bracket.setAttribute("stretchy", "false");
  }
}
