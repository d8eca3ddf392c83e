import type { Problem } from "../core/types";
import { download, el, fileName, prose } from "../lab/dom";
import { copyButton, openSharingDialog } from "./parts";
import type { Translation } from "./xppaut";

/** Shows what an XPPAUT model has become, and offers it as a file. */
export function openTranslationDialog(host: HTMLElement, { text, notes }: Translation): void {
  const title = text.match(/^title (.*)/)?.[1] ?? "model";
  const save = () => download(`${fileName(title)}.sde`, new Blob([text], { type: "text/plain" }));
  const withoutNotes = text.replace(/^(#.*\n)+/m, "");
  const done = el(
    "button",
    { type: "button", class: "button primary", onclick: () => dialog.close() },
    "Go to the run",
  );
  const dialog = openSharingDialog(
    host,
    "Translated from XPPAUT",
    "translation-dialog",
    el("ul", {}, ...notes.map((note) => el("li", {}, ...prose(note)))),
    el(
      "div",
      { class: "sharing-row" },
      done,
      el("button", { type: "button", class: "button", onclick: save }, "Save as .sde"),
      copyButton("Copy text", "", () => text),
    ),
    el("textarea", { class: "code", readonly: true, rows: 14, wrap: "off", "aria-label": "Translation" }, withoutNotes),
  );
  done.focus({ preventScroll: true });
}

/** Lists the lines of an XPPAUT model that stand in the way. */
export function openRefusalDialog(host: HTMLElement, problems: readonly Problem[]): void {
  const item = ({ line, source, message, remedy }: Problem) =>
    el(
      "li",
      {},
      el("p", {}, line ? el("strong", {}, `Line ${line}: `) : undefined, source && el("code", {}, source)),
      el("p", {}, ...prose(message), " ", el("span", { class: "hint" }, ...prose(remedy))),
    );
  const list = el("ul", {}, ...problems.map(item));
  openSharingDialog(host, "This XPPAUT model cannot be opened", "translation-dialog", list);
}
