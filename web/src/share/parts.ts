/** What the Share and Embed dialogs have in common. */
import type { LabHandle } from "../lab/api";
import { openDialog } from "../lab/dialog";
import { adopt, type Child, copyText, el } from "../lab/dom";
import css from "./share.css";

export function openSharingDialog(
  host: HTMLElement,
  title: string,
  kind: string,
  ...children: Child[]
): HTMLDialogElement {
  adopt(host, css);
  const dialog = openDialog(host, title, el("div", { class: "sharing-body" }, ...children));
  dialog.classList.add("sharing", kind);
  return dialog;
}

/**
 * A button that copies text and says what came of it. Where the clipboard is withheld, as on a page
 * served over plain HTTP, it selects `field` for the reader to copy.
 */
export function copyButton(
  label: string,
  look: string,
  text: () => string | Promise<string>,
  field?: HTMLInputElement | HTMLTextAreaElement,
): HTMLButtonElement {
  let timer: ReturnType<typeof setTimeout>;
  const onclick = async () => {
    const copied = await copy(text());
    if (!copied) field?.select();
    button.textContent =
      copied || (field && document.execCommand("copy")) ? "Copied" : field ? "Press Ctrl+C" : "Not copied";
    clearTimeout(timer);
    timer = setTimeout(() => button.replaceChildren(label), 2000);
  };
  const button = el("button", { type: "button", class: `button copy ${look}`, "aria-live": "polite", onclick }, label);
  return button;
}

/** WebKit allows a write only during the click itself, so text that is still to come is promised at once. */
async function copy(text: string | Promise<string>): Promise<boolean> {
  if (typeof text === "string") return copyText(text);
  const blob = text.then((whole) => new Blob([whole], { type: "text/plain" }));
  try {
    await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
    return true;
  } catch {
    // Firefox has had ClipboardItem only since version 127.
    return blob.then(() => text).then(copyText, () => false);
  }
}

export function titleOf(lab: LabHandle): string {
  return lab.description()?.title || "Ergolab experiment";
}

/** Warns that the editor's text is not what is being passed on, if it is not. */
export function draftLeftOut(lab: LabHandle): HTMLElement | false {
  const text = "The text in the editor has a fault, so this holds the last model that ran.";
  return lab.hasDraft() && el("p", { class: "hint sharing-note" }, text);
}

/** Warns that other people cannot reach this page's address, if they cannot. */
export function localOnly(consequence: string): HTMLElement | false {
  const local = /^(localhost|127\.[\d.]+|\[::1\]|)$/.test(location.hostname);
  return (
    local && el("p", { class: "hint sharing-note" }, `This lab is served from your own computer, so ${consequence}`)
  );
}
