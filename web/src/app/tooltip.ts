/** The one tooltip of a lab. It serves terms, and the labels of fields that have help. */
import { el, setText } from "../lab/dom";

/** Pixels between the tooltip and its term, and the edges of the lab. */
const GAP = 6;

export function tooltip(lab: HTMLElement, signal: AbortSignal): HTMLElement {
  // Screen readers get the same words as the description of the term or the field.
  const tip = el("div", { class: "tooltip", "aria-hidden": "true", hidden: true });
  const hide = () => {
    tip.hidden = true;
  };
  const show = (event: Event) => {
    const target = event.target as HTMLElement;
    if (target === tip) return;
    const field = event.type === "focusin" && target.matches('[type="text"]') ? target.closest(".field") : undefined;
    const anchor = field?.querySelector("label") ?? target.closest<HTMLElement>("[data-meaning], .field > label");
    if (anchor?.title) {
      anchor.dataset.meaning = anchor.title;
      anchor.removeAttribute("title"); // or the browser would show it too
    }
    const meaning = anchor?.dataset.meaning;
    tip.hidden = !meaning;
    if (!anchor || !meaning) return;
    setText(tip, meaning);
    const [frame, place] = [lab.getBoundingClientRect(), anchor.getBoundingClientRect()];
    const left = Math.max(GAP, Math.min(place.left - frame.left, lab.clientWidth - tip.offsetWidth - GAP));
    const above = place.top - tip.offsetHeight - GAP;
    const top = above > Math.max(0, frame.top) ? above : place.bottom + GAP;
    tip.style.translate = `${left}px ${top - frame.top + lab.scrollTop}px`;
  };
  for (const name of ["pointerover", "focusin", "click"]) {
    // The click that ends a tap on a field must not undo what its focus has shown.
    lab.addEventListener(
      name,
      (event) => (name === "click" && event.target instanceof HTMLInputElement) || show(event),
      { signal },
    );
  }
  for (const name of ["focusout", "input", "scroll"]) lab.addEventListener(name, hide, { signal, capture: true });
  lab.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide(), { signal });
  addEventListener("keydown", (event) => event.key === "Escape" && hide(), { signal });
  return tip;
}
