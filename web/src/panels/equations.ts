/** The model as mathematics. */
import type { Description } from "../core/types";
import { changes, copyText, download, el, fileName, fill, setText } from "../lab/dom";
import type { Store } from "../lab/store";
import { plural } from "../plots/format";
import { rebuilt } from "./fields";
import { typeset } from "./maths";
import type { Part } from "./part";

/** A longer list, or a longer line, would hold up the page while it is typeset. */
const MOST_LINES = 24;
const LONGEST_LINE = 3000;

export function formula(latex: string, tag: "div" | "span" = "div"): HTMLElement {
  const element = el(tag, { class: "formula" });
  if (latex.length > LONGEST_LINE) element.append(el("span", { class: "hint" }, "(too long to show)"));
  else typeset(element, latex).catch(() => setText(element, latex));
  return element;
}

function formulas(lines: string[], label: string): HTMLElement {
  const rest = lines.length - MOST_LINES;
  return el(
    "div",
    // It scrolls when a line is too wide, so the keyboard must be able to reach it.
    { class: "formulas", tabindex: 0, role: "group", "aria-label": label },
    ...lines.slice(0, MOST_LINES).map((line) => formula(line)),
    rest > 0 && el("p", { class: "hint" }, `and ${plural(rest, "more line")}`),
  );
}

export function equations(store: Store): Part {
  const element = el("div", { class: "equations" });
  const linesChanged = changes();
  let shown: Description | undefined;
  return {
    element,
    update() {
      // Typed text takes over only after its pilot, which can be seconds away for a question.
      element.classList.toggle("stale", store.draft !== undefined || store.textProblems !== undefined);
      if (shown === store.description) return;
      shown = store.description;
      // A few short definitions belong with the equations. More are kept for "The model as understood".
      const { equations = [], definitions = [] } = shown ?? {};
      const lines = definitions.length <= 2 ? [...equations, ...definitions] : equations;
      if (linesChanged(lines)) fill(element, lines.length > 0 && formulas(lines, "Equations"));
    },
  };
}

export function toLatex({ equations, definitions, conditions }: Description): string {
  return `\\begin{gather*}\n${[...equations, ...definitions, ...conditions].map((line) => `  ${line}`).join(" \\\\\n")}\n\\end{gather*}\n`;
}

function latexButtons(description: Description): HTMLElement {
  const status = el("span", { class: "hint", role: "status" });
  const copy = async () =>
    setText(status, (await copyText(toLatex(description))) ? "Copied." : "The browser refused. Save it instead.");
  const save = () =>
    download(
      `${fileName(description.title || "model")}.tex`,
      new Blob([toLatex(description)], { type: "application/x-tex" }),
    );
  return el(
    "div",
    { class: "row" },
    el("button", { type: "button", class: "button small", onclick: copy }, "Copy LaTeX"),
    el("button", { type: "button", class: "button small", onclick: save }, "Save LaTeX"),
    status,
  );
}

/** What the lab made of the text: the reading of the noise, the drift and the covariance. */
export function understood(store: Store): Part {
  return rebuilt(
    () => store.description && { ...store.description, states: store.states.length, parameters: undefined },
    () => {
      const { description } = store;
      if (!description) return el("p", { class: "hint" }, "There is no model yet.");
      const section = (title: string, lines: string[]) =>
        lines.length > 0 ? [el("h2", {}, title), formulas(lines, title)] : [];
      const reading = description.reading === "ito" ? "read in Itô's sense" : "read in Stratonovich's sense";
      const size = `${plural(description.states.length, "state")} and ${plural(description.noises, "Brownian motion")}`;
      const observables = description.observables
        .slice(0, MOST_LINES)
        .map(({ name, tex }) => el("div", { class: "row" }, el("code", {}, name), formula(tex)));
      return el(
        "div",
        { class: "stack" },
        el("p", {}, `${size}, ${reading}.`),
        ...section("Definitions", description.definitions),
        ...section("Conditions", description.conditions),
        ...section(
          "Drift, in Itô form",
          description.drift.map(({ tex }) => tex),
        ),
        ...section(
          "Noise covariance",
          description.covariance.map(({ tex }) => tex),
        ),
        ...section("Events", description.events?.map(({ tex }) => tex) ?? []),
        el("h2", {}, "Observables"),
        ...observables,
        latexButtons(description),
      );
    },
  );
}
