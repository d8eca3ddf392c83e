/** The model: its name, its equations, its text and what is wrong with it. */
import type { Problem } from "../core/types";
import { el, prose, setText, uniqueId } from "../lab/dom";
import { choseScheme, withSettings } from "../lab/edits";
import { icon, iconButton } from "../lab/icons";
import type { Store } from "../lab/store";
import type { Editor } from "./editor";
import { equations } from "./equations";
import { dropDown, fold, group, rebuilt, when } from "./fields";
import type { Part } from "./part";

/** What "Write your own" starts from. */
const STARTER = `# The run follows as you type.
a = 1 in [0, 3]
dx = (a*x - x^3) dt + dW
observe m2 = x^2
`;
const [OWN, NEW] = ["(own)", "(new)"];

/** The manual is not part of the site, so the editor carries the lines that most models need. */
const CRIB = [
  "`dx = -x dt + 0.5 dW` is an equation. `dW1` and `dW2` are independent noises.",
  "`x'' = -x - x' + xi` is one in Langevin form.",
  "`x(0) = 1` is a start. The default is 0.",
  "`a = 1 in [0, 3]` is a parameter, with a slider.",
  "`U = x^4/4` names an expression, and `diff(U, x)` is its derivative.",
  "`observe p = x > 1` asks for a mean, here a probability.",
  "`positive x`, `angle x` and `reflect x in [0, 1]` confine a state.",
  "`stratonovich` changes the reading from Itô's.",
  "`du[i] = -u[i] dt + dW[i] for i in 1..10` is a family.",
  "`when v > 1: v = 0, rest 2` is a threshold with a reset and a rest period.",
  "`at rate 3: x = x + exponential(0.5)` jumps at Poisson times.",
  "`2 P -> D with constant k` is a reaction, and `at rate …` gives a whole propensity.",
  "`observe tau = passage(x > 1)` asks a question. So do `before`, `at`, `rate`, `autocorrelation`, `spectrum` and `lyapunov_exponent`.",
  "`z in C` makes a state complex, so that `i` and `3i` can be used.",
];

const STALE_EXACT = "The `exact` line was written for the original equations, so it is ignored until you change it.";

const crib = () =>
  fold("How to write a model", group("stack", ...CRIB.map((line) => el("p", { class: "hint" }, ...prose(line)))));

export interface ModelOptions {
  picker: boolean;
  equations: boolean;
  editor: boolean;
}

export interface ModelPanel extends Part {
  destroy(): void;
}

function picker(store: Store, startEditing: () => void): Part {
  const [select, show] = dropDown((chosen) => {
    if (chosen === OWN) return;
    store.open({ experiment: { model: chosen === NEW ? STARTER : chosen } });
    if (chosen === NEW) startEditing();
  });
  select.setAttribute("aria-label", "Model");
  // A list cannot wrap a long name, so it lies unseen over a copy that can.
  const name = el("span", { "aria-hidden": "true" });
  return {
    element: el("div", { class: "model-picker" }, name, select),
    update() {
      const { model } = store.wanted.experiment;
      const builtIn = store.catalogue.some(({ name }) => name === model);
      const title = store.description?.title;
      const edited = store.catalogue.some((entry) => entry.title === title);
      const own = [
        OWN,
        store.catalogue.length === 0 ? "Model" : edited ? `${title} (edited)` : title || "Your model",
      ] as const;
      const names = store.catalogue.map((entry) => [entry.name, entry.title] as const);
      show([...(builtIn ? [] : [own]), ...names, [NEW, "Write your own…"]], builtIn ? model : OWN);
      setText(name, select.selectedOptions[0]?.text ?? "");
    },
  };
}

function heading(store: Store): Part {
  const element = el("p", { class: "model-title" });
  return { element, update: () => setText(element, store.description?.title || "Model") };
}

function travelButton(store: Store, way: "undo" | "redo", label: string): Part {
  const element = iconButton(way, label, () => store.travel(way));
  return {
    element,
    update() {
      // Both appear with the first change and then stay, so that the one in use keeps its place and the focus.
      element.hidden = !store.history.can("undo") && !store.history.can("redo");
      element.setAttribute("aria-disabled", String(!store.history.can(way)));
    },
  };
}

/** The values in force that the text does not show, such as a start that was clicked. */
function overrides(store: Store): Part {
  const list = () => {
    const { set = {}, start = {} } = store.wanted.experiment;
    const { written } = store.shown;
    const unwritten = Object.entries(set).filter(([name]) => !written.includes(name));
    const starts = Object.entries(start).map(([name, value]) => [`${name}(0)`, value]);
    return [...unwritten, ...starts]
      .slice(0, 12)
      .map(([name, value]) => `\`${name} = ${value}\``)
      .join(", ");
  };
  return rebuilt(
    list,
    () => list() && el("p", { class: "hint" }, ...prose(`In place of the text's values: ${list()}.`)),
  );
}

function problemList(store: Store, editor: () => Editor | undefined): Part {
  // A fix holds offsets, which mean nothing once the text has moved on.
  const current = () => store.textProblems?.text === store.text;
  const item = (problem: Problem) => {
    const place = el(
      "button",
      { type: "button", class: "link", onclick: () => editor()?.focus(problem) },
      `Line ${problem.line}`,
    );
    const fixes = (problem.fixes ?? []).map((fix) =>
      el(
        "button",
        { type: "button", class: "button small", onclick: () => current() && editor()?.apply(fix) },
        fix.label,
      ),
    );
    return el(
      "li",
      {},
      el(
        "p",
        {},
        problem.line ? place : undefined,
        " ",
        ...prose(problem.message),
        " ",
        el("span", { class: "hint" }, ...prose(problem.remedy)),
      ),
      fixes.length > 0 && el("div", { class: "row" }, ...fixes),
    );
  };
  const list = rebuilt(
    () => [store.textProblems?.problems, Boolean(store.player)],
    () =>
      store.textProblems &&
      el(
        "div",
        { class: "problems" },
        el("ul", {}, ...store.textProblems.problems.slice(0, 20).map(item)),
        store.player && el("p", { class: "hint" }, "The plots still show the last model that ran."),
      ),
  );
  const live = group("live", list);
  live.element.setAttribute("aria-live", "polite");
  return live;
}

/** Doubts about a text that runs, such as a line that has no effect. */
function notices(store: Store, editable: boolean): Part {
  const list = () => (store.draft === undefined ? (store.description?.notices ?? []) : []);
  const item = ({ line, message, remedy, fixes = [] }: Problem) =>
    el(
      "li",
      {},
      el("p", {}, line ? `Line ${line}: ` : "", ...prose(`${message} ${remedy}`)),
      ...(editable ? fixes : []).map((fix) =>
        el("button", { type: "button", class: "button small", onclick: () => store.mend(fix) }, fix.label),
      ),
    );
  return rebuilt(
    list,
    () =>
      list().length > 0 && el("ul", { class: "warnings", "aria-label": "Notices" }, ...list().slice(0, 20).map(item)),
  );
}

/** Says so when an edit has moved a built-in model from its own scheme to auto, and offers the way back. */
function schemeNotice(store: Store): Part {
  let origin: { generation: number; settings: Store["catalogue"][number]["settings"] } | undefined;
  const restore = () => store.change((document) => withSettings(document, origin?.settings ?? {}));
  const button = el("button", { type: "button", class: "link", onclick: restore });
  const element = el("p", { class: "hint" }, "The edited model runs with the automatic scheme. ", button);
  const left = () => {
    const entry = store.catalogue.find(({ name }) => name === store.document.experiment.model);
    if (entry) origin = { generation: store.generation, settings: entry.settings };
    return (
      !entry &&
      origin?.generation === store.generation &&
      Boolean(origin.settings?.scheme) &&
      !choseScheme(store.document)
    );
  };
  return when(left, { element, update: () => setText(button, `Go back to ${origin?.settings?.scheme}`) });
}

export function modelPanel(store: Store, options: ModelOptions): ModelPanel {
  const host = el("div", { class: "editor", id: uniqueId() });
  const label = el("span", {}, "Edit");
  const toggle = el(
    "button",
    { type: "button", class: "button small", "aria-controls": host.id, onclick: () => setEditing(!editing, true) },
    icon("edit"),
    label,
  );
  let editing = options.editor && !options.equations;
  let editor: Editor | undefined;
  let loading: Promise<void> | undefined;
  let seenProblems: Store["textProblems"];

  const load = () => {
    loading ??= import("./editor").then(
      ({ createEditor }) => {
        editor = createEditor(host, (text) => store.type(text, "typing"));
        update();
      },
      (error) => {
        [loading, editing] = [undefined, false];
        store.failed(new Error(`The editor could not be loaded. Check the connection. (${error})`), false);
      },
    );
    return loading;
  };
  const setEditing = (wanted: boolean, focus: boolean) => {
    editing = wanted;
    update();
    if (wanted && focus) load().then(() => editor?.focus());
  };

  const shown = options.equations ? equations(store) : undefined;
  if (options.editor)
    shown?.element.addEventListener("click", () => getSelection()?.isCollapsed !== false && setEditing(true, true));
  const panel = group(
    "model",
    group(
      "model-head",
      options.picker ? picker(store, () => setEditing(true, true)) : heading(store),
      options.editor && travelButton(store, "undo", "Undo"),
      options.editor && travelButton(store, "redo", "Redo"),
      options.editor && options.equations && toggle,
    ),
    // The editor comes first, so that it does not move as the equations change.
    options.editor && host,
    options.editor && problemList(store, () => editor),
    notices(store, options.editor),
    options.editor && when(() => editing, overrides(store)),
    options.editor && when(() => editing, crib()),
    shown,
    schemeNotice(store),
    when(() => store.staleExact, group("contents", el("p", { class: "hint" }, ...prose(STALE_EXACT)))),
  );

  function update(): void {
    // Text with a fault is never hidden, whether it came from a link, a file or a saved draft.
    if (options.editor && store.textProblems && store.textProblems !== seenProblems) editing = true;
    seenProblems = store.textProblems;
    // Until the first model has arrived there is nothing to edit, and it would replace what was typed.
    toggle.disabled = store.generation === 0 && store.state === "loading";
    host.hidden = !editing || toggle.disabled;
    toggle.setAttribute("aria-expanded", String(editing));
    setText(label, editing ? "Done" : "Edit");
    panel.element.classList.toggle("editing", editing);
    panel.update();
    if (!editing) return;
    load();
    editor?.show(store.text, store.textProblems?.problems);
  }

  return { element: panel.element, update, destroy: () => editor?.destroy() };
}
