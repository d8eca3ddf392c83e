/** Why a result may be wrong, with a button wherever there is a remedy. */
import type { Warning } from "../core/types";
import { el, prose } from "../lab/dom";
import { withRemedy } from "../lab/edits";
import { isNote, type Run } from "../lab/runs";
import type { Store } from "../lab/store";
import { lostChains } from "./charts/spec";
import { fold, group, rebuilt } from "./fields";
import type { Part } from "./part";
import { explained } from "./terms";

const MOST = 40;

/** The buttons that answer a warning of one of the runs. */
function cures(store: Store, { remedy, fixes = [] }: Warning, run: number): [label: string, act: () => void][] {
  const edits = fixes.map((fix): [string, () => void] => [fix.label, () => store.mend(fix)]);
  // Text that is being mended, or that belongs to another run, is not the text that the warning speaks of.
  const editable = store.draft === undefined && store.runs[run].experiment.model === store.wanted.experiment.model;
  if (!remedy || (remedy.append && !editable)) return editable ? edits : [];
  const apply = () => {
    const { settings, append } = remedy;
    if (settings) store.change((document) => withRemedy(document, run, settings), false, remedy.label);
    if (append) store.type(`${store.text.trimEnd()}\n${append}\n`, remedy.label);
  };
  return [[remedy.label, apply], ...(editable ? edits : [])];
}

/** A warning of the run with the given index. */
export function warningItem(store: Store, warning: Warning, run: number): HTMLElement {
  const { label } = store.runs[run];
  return el(
    "li",
    { class: isNote(warning.code) && "calm" },
    el("p", {}, label && `${label}: `, ...explained(warning.message)),
    ...cures(store, warning, run).map(([label, onclick]) =>
      el("button", { type: "button", class: "button small", onclick }, ...prose(label)),
    ),
  );
}

export const warningList = (items: HTMLElement[]): HTMLElement =>
  el("ul", { class: "warnings", "aria-label": "Warnings" }, ...items);

export function warnings(store: Store): Part {
  // Early in a run everything is unsettled, so warnings wait until it halts, loses a chain, or has had some time.
  const ripe = (run: Run) => run.finished || !store.playing || run.snapshot.seconds > 3 || lostChains(run).length > 0;
  const due = () =>
    store.runs
      .flatMap((run, index) =>
        run.snapshot.warnings
          .filter(({ code }) => isNote(code) || (code === "warming-up" ? !store.playing : ripe(run)))
          .map((warning) => ({ ...warning, label: run.label, index })),
      )
      .slice(0, MOST);
  const list = () =>
    rebuilt(
      () => [due(), store.draft === undefined],
      () => due().length > 0 && warningList(due().map((warning) => warningItem(store, warning, warning.index))),
    );
  // In the story, failure is the point, and the sentence above the plots has told it.
  const folded = () =>
    store.inStory &&
    store.main?.snapshot.status !== "failed" &&
    due().length > 0 &&
    due().every(({ index }) => index > 0);
  return rebuilt(folded, () =>
    folded() ? fold("What went wrong with the others", group("contents", list())) : list(),
  );
}
