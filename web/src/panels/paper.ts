/** The paper's figures, each a document that the lab computes at full size. */
import figures from "../../../models/figures.json";
import type { Experiment, LabDocument } from "../core/types";
import { openDialog } from "../lab/dialog";
import { el, setText } from "../lab/dom";
import { NO_FIGURE } from "../lab/edits";
import type { Store } from "../lab/store";
import { compact, withView } from "../lab/view";
import { count, plural } from "../plots/format";
import { rebuilt } from "./fields";
import type { Part } from "./part";

type Figure = (typeof figures)[number];

function documentOf({ name, plot, experiment, compare, view, xRange, yRange }: Figure): LabDocument {
  const focus = plot === "steps" ? "steps" : "convergence";
  const framing = { figure: name, focus, [`${focus}-log`]: "none", xrange: xRange?.join(), yrange: yRange?.join() };
  return withView(compact({ experiment, compare }), { ...view, ...framing });
}

function sizeOf({ experiment, compare }: Figure): string {
  const each = experiment.steps
    ? plural(experiment.steps, "step")
    : `${count(experiment.chains)} paths to T = ${experiment.time}`;
  return compare.length > 0 ? `${compare.length} runs of ${each}` : each;
}

export function openPaper(store: Store, host: Element): void {
  const item = (figure: Figure) => {
    const run = () => {
      dialog.close();
      store.open(documentOf(figure));
    };
    return el(
      "li",
      {},
      el(
        "button",
        { type: "button", class: "tile", onclick: run },
        el("strong", {}, figure.title),
        el("span", { class: "hint" }, figure.caption),
        el("span", { class: "badge" }, sizeOf(figure)),
      ),
    );
  };
  const credit = "V. Lemaire, “An adaptive scheme for the approximation of dissipative systems”.";
  const body = el(
    "div",
    { class: "stack" },
    el(
      "p",
      {},
      credit,
      el("span", { class: "hint" }, " Choose a figure, and the lab computes it here, at the paper's full size."),
    ),
    el("ul", { class: "tiles figures" }, ...figures.map(item)),
  );
  const dialog = openDialog(host, "The paper", body);
  dialog.classList.add("broad");
}

/** The caption of the figure on show, with a way to cancel it. */
export function caption(store: Store): Part {
  // A link may name a figure beside another model or other parameters, of which the caption would be untrue.
  const figure = () =>
    figures.find(
      ({ name, experiment }) =>
        name === store.view.figure &&
        experiment.model === store.document.experiment.model &&
        store.description?.parameters.every(
          (one) =>
            one.value === (new Map(Object.entries((experiment as Experiment).set ?? {})).get(one.name) ?? one.default),
        ),
    );
  const busy = () => store.state === "running";
  const button = el("button", { type: "button", class: "button small" });
  button.addEventListener("click", () => {
    if (busy()) store.pause();
    else store.setView({ ...NO_FIGURE, focus: undefined });
  });
  const content = rebuilt(
    () => figure()?.name,
    () =>
      figure() &&
      el("div", { class: "caption" }, el("p", {}, el("strong", {}, `${figure()?.title}. `), figure()?.caption), button),
  );
  return {
    element: content.element,
    update() {
      content.update();
      setText(button, busy() ? "Cancel" : "Show all the plots");
    },
  };
}
