import { el } from "./dom";

/** Outlines on a 24 by 24 grid. */
const OUTLINES = {
  play: "M8 5.5v13l10.5-6.5z",
  pause: "M8 5.5v13h2v-13zM14.5 5.5v13h2v-13z",
  step: "M6 6v12l9-6zM18.5 6v12",
  reset: "M5 12a7 7 0 1 0 2.2-5.1L4.5 9.5M4.5 4.5v5h5",
  undo: "M9 6.5l-4.5 4.5L9 15.5M4.5 11H15a4 4 0 0 1 0 8h-2",
  redo: "M15 6.5l4.5 4.5-4.5 4.5M19.5 11H9a4 4 0 0 0 0 8h2",
  seed: "M7 4h10a3 3 0 0 1 3 3v10a3 3 0 0 1-3 3H7a3 3 0 0 1-3-3V7a3 3 0 0 1 3-3zM8.5 8.5h.2M15.3 8.5h.2M11.9 12h.2M8.5 15.5h.2M15.3 15.5h.2",
  more: "M5 11.5a.5.5 0 1 0 .01 0M12 11.5a.5.5 0 1 0 .01 0M19 11.5a.5.5 0 1 0 .01 0",
  enlarge: "M14 5h5v5M19 5l-5.5 5.5M10 19H5v-5M5 19l5.5-5.5",
  shrink: "M19 10h-5V5M14 10l5.5-5.5M5 14h5v5M10 14l-5.5 5.5",
  close: "M6 6l12 12M18 6L6 18",
  theme: "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16zM12 4v16M14 5v14M16 6v12M18 8v8",
  edit: "M5 19l1-4L16.5 4.5l3 3L9 18zM14.5 6.5l3 3",
  logo: "M12 15C9 8 4 4.5 2.5 7.5S6 20 9.5 19 10 11 7 10.5M12 15c3-7 8-10.5 9.5-7.5S18 20 14.5 19 14 11 17 10.5",
};

export type IconName = keyof typeof OUTLINES;

export function icon(name: IconName): SVGElement {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("class", `icon icon-${name}`);
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", OUTLINES[name]);
  return svg;
}

/** Gives a button an icon, and a name for screen readers and as a tooltip. */
export function setIcon(button: HTMLElement, name: IconName, label: string): void {
  if (button.title === label) return;
  button.title = label;
  button.setAttribute("aria-label", label);
  button.replaceChildren(icon(name));
}

export function iconButton(name: IconName, label: string, onclick: () => void): HTMLButtonElement {
  const button = el("button", { type: "button", class: "button quiet square", onclick });
  setIcon(button, name, label);
  return button;
}
