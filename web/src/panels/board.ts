/** The grid of plots. */
import { el } from "../lab/dom";
import type { Store } from "../lab/store";
import { Card, type CardHost } from "./card/card";
import type { PlotRow } from "./charts/table";
import type { Part } from "./part";

/** Milliseconds of drawing in one frame, which take several times as long to rasterise. The other plots wait. */
const BUDGET = 2.5;

/** Milliseconds for which the old run's plots stand still while an edit opens, and leave it the processor. Most take less. */
const GRACE = 200;

export interface Board extends Part {
  destroy(): void;
}

/** Shows the plots that are `offered`, or the one of them that is enlarged. */
export function board(store: Store, offered: () => readonly PlotRow[], host: CardHost): Board {
  const element = el("div", { class: "plots" });
  const cards = new Map<PlotRow, Card>();
  let shown: Card[] = [];
  let turn = 0;
  /** The last player for which every plot has been drawn. */
  let seen: Store["player"];
  const givingWay = () =>
    store.state === "loading" && seen && seen === store.player && performance.now() < (store.waitingSince ?? 0) + GRACE;

  const cardOf = (row: PlotRow): Card => {
    const card = cards.get(row) ?? new Card(store, row, host);
    cards.set(row, card);
    return card;
  };
  const arrange = () => {
    const all = offered().map(cardOf);
    if (all.length !== element.children.length || all.some((card, i) => card.element !== element.children[i])) {
      element.replaceChildren(...all.map((card) => card.element));
    }
    // The others are hidden, not removed, so that the enlarged plot keeps the keyboard's focus.
    const before = shown;
    const enlarged = all.find(({ row }) => row.name === store.view.focus);
    shown = enlarged ? [enlarged] : all;
    for (const card of all) card.element.hidden = !shown.includes(card);
    element.dataset.count = String(shown.length);
    element.style.setProperty("--count", String(shown.length));
    if (shown.some((card) => card.row.sideRun && !before.includes(card))) store.player?.complete();
  };
  store.wantsAutocorrelation = () => offered().some(({ sideRun }) => sideRun);

  return {
    element,
    update() {
      arrange();
      for (const card of shown) card.update();
      if (givingWay() && !host.printing()) {
        if (shown.some((card) => card.stale)) setTimeout(host.redraw, GRACE);
        return;
      }
      const started = performance.now();
      // A run's last frame is drawn whole, so that "done" means that every plot is final. So is a page to print.
      const patient = (store.state === "running" || store.state === "loading") && !host.printing();
      for (let i = 0; i < shown.length && (!patient || performance.now() - started < BUDGET); i++) {
        const card = shown[turn++ % shown.length];
        if (card.stale) card.draw();
      }
      if (shown.some((card) => card.stale)) host.redraw();
      else seen = store.player;
    },
    destroy() {
      for (const card of cards.values()) card.destroy();
    },
  };
}
