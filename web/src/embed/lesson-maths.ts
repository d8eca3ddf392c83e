/** Typesets a lesson's formulae. Each is an element whose text is LaTeX. */
import { el } from "../lab/dom";
import { typeset } from "../panels/maths";

/** Punctuation that must stay on its formula's line. */
const PUNCTUATION = /^[.,;:?!)]+/;

export function typesetAll(root: Element): void {
  const definitions = [...root.querySelectorAll(".definitions")].map(({ textContent }) => asDef(textContent)).join("");
  for (const formula of root.querySelectorAll<HTMLElement>(".formula, .displayed")) {
    const latex = formula.textContent;
    const display = formula.classList.contains("displayed");
    const maths = el("span", {}, latex);
    formula.replaceChildren(maths, display ? "" : takePunctuation(formula.nextSibling));
    // A displayed formula may scroll on a narrow screen, so the keyboard must be able to reach it.
    if (display) formula.tabIndex = 0;
    typeset(maths, definitions + latex, display).then(() => {
      if (maths.querySelector("math")) return;
      maths.replaceChildren(el("code", { class: "untypeset", title: "This LaTeX could not be typeset." }, latex));
    });
  }
}

function takePunctuation(next: Node | null): string {
  if (!(next instanceof Text)) return "";
  const [marks = ""] = next.data.match(PUNCTUATION) ?? [];
  next.deleteData(0, marks.length);
  return marks;
}

/** Temml has more commands of its own than LaTeX, such as \R, and \newcommand would refuse to replace them. */
function asDef(latex: string): string {
  const argumentsOf = (count: string) => "#1#2#3#4#5#6#7#8#9".slice(0, 2 * Number(count));
  return latex
    .replace(/\\(?:re)?newcommand\*?\s*\{?(\\[a-zA-Z]+)\}?(?:\[(\d)\])?/g, (_, name, count = "0") => {
      return `\\def${name}${argumentsOf(count)}`;
    })
    .replace(/\\DeclareMathOperator(\*?)\s*\{(\\[a-zA-Z]+)\}(\{[^{}]*\})/g, "\\def$2{\\operatorname$1$3}");
}
