/** The grid of plots. */
import { el } from "../lab/dom";
import type { Store } from "../lab/store";
import { Card, type CardHost } from "./card";
import { autocorrelation, error } from "./charts/accuracy";
import { convergence } from "./charts/convergence";
import { measure } from "./charts/measure";
import { lyapunov, residual } from "./charts/residuals";
import { steps } from "./charts/steps";
import { trajectory } from "./charts/trajectory";
import type { Part } from "./part";

const SPECS = [trajectory, measure, convergence, steps, error, autocorrelation, lyapunov, residual];

export const isPlot = (name: string) => SPECS.some((spec) => spec.name === name);

/** Milliseconds of drawing in one frame, which take several times as long to rasterise. The other plots wait. */
const BUDGET = 2.5;

export interface Board extends Part {
  destroy(): void;
}

/** Shows the plots that `offered` names, or the one of them that is enlarged. */
export function board(store: Store, offered: () => readonly string[], host: CardHost): Board {
  const element = el("div", { class: "plots" });
  const cards = new Map<string, Card>();
  let shown: Card[] = [];
  let turn = 0;

  const cardOf = (name: string): Card[] => {
    const spec = SPECS.find((candidate) => candidate.name === name);
    if (!spec) return [];
    const card = cards.get(name) ?? new Card(store, spec, host);
    cards.set(name, card);
    return [card];
  };
  const arrange = () => {
    const { focus = "" } = store.view;
    const all = offered().flatMap(cardOf);
    if (all.length !== element.children.length || all.some((card, i) => card.element !== element.children[i])) {
      element.replaceChildren(...all.map((card) => card.element));
    }
    // The others are hidden, not removed, so that the enlarged plot keeps the keyboard's focus.
    const before = shown;
    shown = offered().includes(focus) ? cardOf(focus) : all;
    for (const card of all) card.element.hidden = !shown.includes(card);
    element.dataset.count = String(shown.length);
    element.style.setProperty("--count", String(shown.length));
    if (shown.some((card) => card.spec === autocorrelation && !before.includes(card))) store.player?.complete();
  };
  store.wantsAutocorrelation = () => offered().includes(autocorrelation.name);

  return {
    element,
    update() {
      arrange();
      for (const card of shown) card.update();
      const started = performance.now();
      // A run's last frame is drawn whole, so that "done" means that every plot is final.
      const patient = store.state === "running" || store.state === "loading";
      for (let i = 0; i < shown.length && (!patient || performance.now() - started < BUDGET); i++) {
        const card = shown[turn++ % shown.length];
        if (card.stale) card.draw();
      }
      if (shown.some((card) => card.stale)) host.redraw();
    },
    destroy() {
      for (const card of cards.values()) card.destroy();
    },
  };
}
