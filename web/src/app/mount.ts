/** Mounts a lab in an element. The full page, the iframe and the custom element all come through here. */

import type { LabHandle, LabOptions, Theme } from "../lab/api";
import { adopt, el, setText } from "../lab/dom";
import { withEntries } from "../lab/edits";
import { Store } from "../lab/store";
import { suitable } from "../panels/charts/table";
import { sitePlots } from "../panels/site";
import { DARK, LIGHT } from "../plots/palette";
import base from "../style/base.css";
import layoutCss from "../style/layout.css";
import panels from "../style/panels.css";
import plots from "../style/plots.css";
import printCss from "../style/print.css";
import results from "../style/results.css";
import { layOut } from "./layout";
import { tooltip } from "./tooltip";
import { watchUndoKeys } from "./undo-keys";

const SPOKEN = { loading: "", running: "Running.", paused: "Paused.", done: "The run has ended.", error: "" };

export function mountLab(root: HTMLElement, options: LabOptions = {}): LabHandle {
  const store = new Store(options.autoplay ?? true);
  const speaker = el("p", { class: "unseen", role: "status" });
  const element = el("div", { class: options.site ? "lab site" : "lab", lang: "en-GB" });
  const listening = new AbortController();
  const { signal } = listening;
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  let theme: Theme = options.theme ?? "auto";
  let frame: number | undefined;

  // Read only as the theme is set: reading `matches` in a frame can swallow Chromium's change event.
  let dark = false;
  let printing = false;

  const render = () => {
    if (frame !== undefined) cancelAnimationFrame(frame);
    frame = undefined;
    if (!signal.aborted) layout.update();
  };
  const redraw = () => {
    if (store.visible) frame ??= requestAnimationFrame(render);
  };
  const setTheme = (chosen: Theme) => {
    theme = chosen;
    dark = !printing && (theme === "auto" ? darkness.matches : theme === "dark");
    element.dataset.theme = dark ? "dark" : "light";
    for (const [i, colour] of (dark ? DARK : LIGHT).series.entries())
      element.style.setProperty(`--series-${i}`, colour);
    redraw();
  };
  const layout = layOut(store, options, {
    redraw,
    printing: () => printing,
    palette: () => (dark ? DARK : LIGHT),
    announce: (text) => setText(speaker, text),
    switchTheme() {
      setTheme(dark ? "light" : "dark");
      options.site?.themeChosen?.(theme);
    },
  });

  // Registered before any host's listener, so that what a new state says is already on show.
  store.on("state", (state) => {
    if (state === "done" || state === "error") render();
    root.dataset.state = state;
    if (options.site && state !== "loading") setText(speaker, SPOKEN[state]);
  });
  store.on("change", redraw);
  darkness.addEventListener("change", () => setTheme(theme), { signal });
  // The pixel density changes with the browser's zoom, which is also a resize.
  addEventListener("resize", redraw, { signal });
  closeMenusOnLeaving(element, signal);
  watchUndoKeys(options.site ? document : element, store, signal);
  // Paper is white, and a lab that is out of sight has not been drawing.
  const print = (started: boolean) => {
    printing = started;
    setTheme(theme);
    render();
  };
  addEventListener("beforeprint", () => print(true), { signal });
  addEventListener("afterprint", () => print(false), { signal });

  element.append(layout.element, speaker, tooltip(element, signal));
  root.append(element);
  root.dataset.state = store.state;
  for (const css of [base, layoutCss, panels, plots, results, printCss]) adopt(root, css);
  setTheme(theme);
  render();
  if (options.document) store.open(options.document, "load");

  return {
    document: () => store.document,
    load: (document) => store.open(document, "load"),
    edit: (text) => void store.type(text),
    fail(error) {
      store.failed(error, false);
      if (options.site) store.loadLists().catch(() => {}); // so that the reader can pick another model
    },
    hasDraft: () => store.draft !== undefined,
    play: () => store.play(),
    pause: () => store.pause(),
    reset: () => store.reset(),
    step: (count = 1) => store.step(count),
    set: (name, value) => store.change((document) => withEntries(document, "set", { [name]: value })),
    state: () => store.state,
    snapshot: () => store.main?.snapshot,
    description: () => store.description,
    plots() {
      const offered = sitePlots(store);
      const enlarged = offered.filter(({ name }) => name === store.view.focus);
      const shown = enlarged.length > 0 ? enlarged : offered;
      return suitable(store).map((row) => ({ name: row.name, title: row.title, shown: shown.includes(row) }));
    },
    setVisible: (visible) => store.setVisible(visible),
    setTheme,
    on: (name, listener) => store.on(name, listener),
    destroy() {
      listening.abort();
      store.close();
      layout.destroy();
      element.remove();
    },
  };
}

/** A plot's menu closes on Escape, and when the pointer or the focus goes elsewhere. */
function closeMenusOnLeaving(lab: HTMLElement, signal: AbortSignal): void {
  const close = (event: Event) => {
    const byKey = event instanceof KeyboardEvent;
    if (byKey && event.key !== "Escape") return;
    for (const menu of lab.querySelectorAll<HTMLDetailsElement>(".menu[open]")) {
      const inside = event.composedPath().includes(menu);
      if (byKey && inside) menu.querySelector("summary")?.focus();
      if (byKey || !inside) menu.open = false;
    }
  };
  for (const name of ["pointerdown", "focusin", "keydown"]) lab.addEventListener(name, close, { signal });
}
