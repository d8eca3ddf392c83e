import { el, uniqueId } from "./dom";
import { iconButton } from "./icons";

/** Opens a modal dialog inside the lab that holds `host`. It is removed when it closes. */
export function openDialog(host: Element, title: string, body: Node): HTMLDialogElement {
  const id = uniqueId();
  const dialog = el(
    "dialog",
    { class: "dialog", "aria-labelledby": id, onclose: () => dialog.remove() },
    el(
      "div",
      { class: "dialog-head" },
      el("h2", { id }, title),
      iconButton("close", "Close", () => dialog.close()),
    ),
    el("div", { class: "dialog-body" }, body),
  );
  // The dialog has no padding, so only its backdrop is the target itself.
  dialog.addEventListener("mousedown", (event) => event.target === dialog && dialog.close());
  (host.closest(".lab") ?? host).append(dialog);
  dialog.showModal();
  return dialog;
}
