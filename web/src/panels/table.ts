import { type Child, changes, el, fill } from "../lab/dom";
import { formula } from "./equations";
import { explained, term } from "./terms";

/** Text, a formula, or text with a class for its look. */
export type Cell = string | { tex: string } | { text: string; look: string; colour?: string; meaning?: string };

/** A table whose first column names its rows. Only the cells that change are touched. */
export function table(label: string): [HTMLElement, (head: string[], rows: Cell[][]) => void] {
  const [thead, tbody] = [el("thead"), el("tbody")];
  const scroller = el(
    "div",
    { class: "scroller", tabindex: 0, role: "group", "aria-label": label },
    el("table", {}, thead, tbody),
  );
  const shapeChanged = changes();
  let cells: { element: HTMLElement; changed: ReturnType<typeof changes> }[][] = [];
  const content = (cell: Cell): Child => {
    if (typeof cell === "string") return cell;
    if ("tex" in cell) return cell.tex && formula(cell.tex, "span");
    const span = el("span", { class: cell.look }, ...(cell.meaning ? [term(cell.text, cell.meaning)] : [cell.text]));
    if (cell.colour) span.style.setProperty("--swatch", cell.colour);
    return span;
  };

  const show = (head: string[], rows: Cell[][]) => {
    if (shapeChanged([head, rows.length])) {
      fill(thead, el("tr", {}, ...head.map((title) => el("th", { scope: "col" }, ...explained(title)))));
      cells = rows.map(() =>
        head.map((title, i) => ({
          element: i === 0 ? el("th", { scope: "row" }) : el("td", { "data-title": title }),
          changed: changes(),
        })),
      );
      fill(tbody, ...cells.map((row) => el("tr", {}, ...row.map(({ element }) => element))));
    }
    for (const [i, row] of cells.entries()) {
      for (const [j, { element, changed }] of row.entries())
        if (changed(rows[i][j])) fill(element, content(rows[i][j]));
    }
  };
  return [scroller, show];
}
