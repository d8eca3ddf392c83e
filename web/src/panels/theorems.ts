/** Whether the paper's theorems cover the model. */
import { check } from "../core/client";
import { reason } from "../core/errors";
import type { Condition, Report } from "../core/types";
import { type Child, changes, el, fill } from "../lab/dom";
import { withEntries } from "../lab/edits";
import { mainExperiment } from "../lab/runs";
import type { Store } from "../lab/store";
import { number } from "../plots/format";
import { formula } from "./equations";
import type { Part } from "./part";

const BADGES = { holds: ["good", "holds"], fails: ["bad", "fails"], open: ["", "undecided"] };

/** The search keeps the core busy, so it waits for a pause in typing or sliding. */
const DELAY = 300;

function badge(status: Report["verdict"]): HTMLElement {
  const [look, text] = BADGES[status];
  return el("span", { class: `badge ${look}` }, text);
}

/** Lowers the subscripts of the paper's constants, and raises the powers of V. */
function scripted(text: string): Child[] {
  return text
    .split(/((?<=\bC)_(?:Vσ|[Vσb])|(?<=δ)_max|(?<=V)\^(?:[al]\b|\d+(?:\.\d+)?))/)
    .map((part, i) => (i % 2 === 0 ? part : el(part[0] === "_" ? "sub" : "sup", {}, part.slice(1))));
}

function conditionItem(store: Store, { title, tex, status, message, witness }: Condition): HTMLElement {
  const visit = () => store.change((document) => withEntries(document, "start", witness ?? {}), true);
  return el(
    "li",
    {},
    badge(status),
    el(
      "div",
      {},
      el("h3", {}, title),
      tex && formula(tex),
      el(
        "p",
        { class: "hint" },
        ...scripted(message),
        " ",
        witness && el("button", { type: "button", class: "link", onclick: visit }, "Start a run there"),
      ),
    ),
  );
}

function layOut(store: Store, report: Report): HTMLElement[] {
  const constants = report.constants.map(({ tex, value, meaning }) =>
    el(
      "div",
      {},
      el("dt", {}, formula(tex, "span"), ` = ${number(value, 3)}`),
      el("dd", { class: "hint" }, ...scripted(meaning)),
    ),
  );
  return [
    el("p", { class: "verdict" }, badge(report.verdict), el("span", {}, ...scripted(report.summary))),
    // The notes qualify the verdict, as when the run uses a scheme that the theorems do not cover.
    ...report.notes.map((note) => el("p", { class: "hint" }, ...scripted(note))),
    el("ul", { class: "conditions" }, ...report.conditions.map((condition) => conditionItem(store, condition))),
    ...(constants.length > 0 ? [el("dl", { class: "constants" }, ...constants)] : []),
  ];
}

export function theorems(store: Store): Part {
  const body = el("div", { class: "stack" });
  const element = el("div", { class: "card theorems" }, el("h2", {}, "Do the paper's theorems apply?"), body);
  const experimentChanged = changes();
  let latest = 0;
  return {
    element,
    update() {
      const { seed: _, residuals: __, ...experiment } = mainExperiment(store.document);
      if (!store.description || !experimentChanged(experiment)) return;
      const search = ++latest;
      body.setAttribute("aria-busy", "true");
      if (search === 1) fill(body, el("p", { class: "hint" }, "Searching…"));
      setTimeout(
        async () => {
          if (search !== latest) return;
          const content = await check(experiment).then(
            (report) => layOut(store, report),
            (error) => [el("p", { class: "field-problem" }, `The check could not be made. ${reason(error)}`)],
          );
          if (search !== latest) return;
          fill(body, ...content);
          body.removeAttribute("aria-busy");
        },
        search === 1 ? 0 : DELAY,
      );
    },
  };
}
