/** A plot with its title, its choices and its menu. */

import { reason } from "../../core/errors";
import type { LabState } from "../../lab/api";
import { changes, el, setText, uniqueId } from "../../lab/dom";
import { NO_FIGURE } from "../../lab/edits";
import { icon, iconButton, setIcon } from "../../lab/icons";
import { lawOf } from "../../lab/laws";
import type { Store } from "../../lab/store";
import { pair } from "../../lab/view";
import type { Chart } from "../../plots/chart";
import { unquoted } from "../../plots/format";
import type { Palette } from "../../plots/palette";
import { DEFAULT_TURN } from "../../plots/space";
import type { Blank, Choice, Plot, PlotSpec, Plotted } from "../charts/spec";
import type { PlotRow } from "../charts/table";
import { dropDown, group, rebuilt } from "../fields";
import type { Part } from "../part";
import { term } from "../terms";
import { watchGestures } from "./gestures";
import { menuItems } from "./menu";
import { PlotView } from "./view";

export interface CardHost {
  palette(): Palette;
  /** Asks for a frame. */
  redraw(): void;
  announce(text: string): void;
  printing(): boolean;
  /** Whether there are other plots for this one to replace. */
  enlargeable: boolean;
}

/** The seconds by which one frame may move an animation, so that it does not leap after being out of sight. */
const LONGEST_FRAME = 0.1;

export class Card {
  readonly element: HTMLElement;
  /** Whether the picture is out of date. */
  stale = true;

  private readonly view: PlotView;
  private readonly head: Part;
  private readonly menu: HTMLDetailsElement;
  private readonly menuItems: Part;
  private readonly enlarge: HTMLButtonElement;
  private readonly unzoom: HTMLButtonElement;
  private readonly blank = el("div", { class: "blank" });
  private readonly reason = this.blank.appendChild(el("p", { class: "hint" }));
  private readonly action = el("button", { type: "button", class: "button", onclick: () => this.remedy?.run() });
  private readonly lawChanged = changes();
  private readonly controls = el("div", { class: "plot-controls", hidden: true });
  private readonly closing = new AbortController();
  private spec: PlotSpec = { chart: () => ({ reason: "Loading…" }) };
  private awaited = 0;
  private animatedAt?: number;
  private remedy: Blank["action"];
  private choices: Choice[] = [];
  private sources: unknown[] = [];
  private state: LabState = "loading";
  private turn: string | undefined;

  constructor(
    private readonly store: Store,
    readonly row: PlotRow,
    private readonly host: CardHost,
  ) {
    this.view = new PlotView(`${row.title} plot`, this.redraw);
    watchGestures(this.view, {
      pick: (x, y) => this.spec.picker?.(store)?.(x, y),
      turned: (turn) => store.setView({ turn: turn.map(Math.round).join(",") }),
      announce: host.announce,
    });
    this.head = this.lists(false);
    this.menuItems = menuItems(store, row, this.view, this.lists(true), () => this.spec.actions);
    this.menu = el(
      "details",
      { class: "menu", ontoggle: () => this.menuItems.update() },
      el(
        "summary",
        {
          class: "button quiet square",
          title: "Options and downloads",
          "aria-label": `${row.title}: options and downloads`,
        },
        icon("more"),
      ),
      this.menuItems.element,
    );
    this.enlarge = iconButton("enlarge", "", () =>
      store.setView({ ...NO_FIGURE, focus: this.focused ? undefined : row.name }),
    );
    this.unzoom = el(
      "button",
      { type: "button", class: "button small unzoom", onclick: () => this.view.resetZoom() },
      "Reset zoom",
    );
    this.blank.append(this.action);
    const id = uniqueId();
    this.element = el(
      "div",
      { class: "card plot", role: "group", "data-plot": row.name, "aria-labelledby": id },
      el(
        "div",
        { class: "card-head" },
        el("h2", { id }, term(row.title, row.about)),
        el("div", { class: "choices" }, this.head.element),
        host.enlargeable && this.enlarge,
        this.menu,
      ),
      el("div", { class: "plot-body" }, this.view.element, this.blank, this.unzoom),
      this.controls,
    );
    if ("plot" in row) this.adopt(row.plot);
    else this.load(row.load);
  }

  private readonly redraw = (): void => {
    this.stale = true;
    this.host.redraw();
  };

  private readonly waitFor = (work: Promise<unknown>): void => {
    this.awaited++;
    this.element.setAttribute("aria-busy", "true");
    work.finally(() => {
      this.awaited--;
      this.redraw();
    });
  };

  private adopt(plot: Plot): void {
    const { store, redraw, waitFor, host, closing } = this;
    const context = {
      store,
      redraw,
      waitFor,
      announce: host.announce,
      alone: !host.enlargeable,
      signal: closing.signal,
    };
    this.spec = typeof plot === "function" ? plot(context) : plot;
    if (this.spec.controls) this.controls.append(this.spec.controls.element);
  }

  private load(load: () => Promise<Plot>): void {
    const failed = (error: unknown) => {
      const message = `This plot could not be loaded. Check the connection, and reload the page. (${reason(error)})`;
      this.spec = { chart: () => ({ reason: message }) };
    };
    this.waitFor(load().then((plot) => this.closing.signal.aborted || this.adopt(plot), failed));
  }

  private get focused(): boolean {
    return this.store.view.focus === this.row.name;
  }

  /** Notes whether anything that the picture depends on has changed. */
  update(): void {
    const { store } = this;
    const { player } = store;
    // While an edit opens, the old run's pictures stand. Painting them again would hold up the new ones.
    if (store.state !== "loading" || !player) this.state = store.state;
    const sources = [
      store.document,
      store.description,
      this.state,
      player?.autocorrelation,
      this.row.tabs.includes("sweep") && (store.sweeper?.points ?? store.wanted.sweep),
      this.host.palette(),
      devicePixelRatio,
      ...store.runs.flatMap(({ plots, reference }) => [plots, reference]),
    ];
    this.stale ||= sources.length !== this.sources.length || sources.some((source, i) => source !== this.sources[i]);
    this.sources = sources;
    this.animate();
  }

  draw(): void {
    const { store, spec, view } = this;
    this.stale = false;
    const runs = store.runs.filter((run): run is Plotted => run.plots !== undefined);
    const idle: Blank = { reason: this.state === "loading" ? "Loading…" : "Nothing is running." };
    const result = runs.length > 0 ? spec.chart(store, runs) : idle;
    const blank = "reason" in result ? result : undefined;
    if (store.view.turn !== this.turn) view.turn = pair(store.view.turn) ?? DEFAULT_TURN;
    this.turn = store.view.turn;
    if (this.lawChanged(lawOf(store.main)) && view.zoomed) view.resetZoom();
    view.palette = this.host.palette();
    view.draw("reason" in result ? undefined : this.framed(result), this.state === "done");
    view.element.classList.toggle("pickable", Boolean(runs.length > 0 && spec.picker?.(store)));

    this.blank.hidden = !blank;
    this.remedy = blank?.action;
    this.action.hidden = !this.remedy;
    setText(this.reason, unquoted(blank?.reason ?? ""));
    setText(this.action, this.remedy?.label ?? "");
    this.unzoom.hidden = !view.zoomed || Boolean(blank);
    if (this.focused) setIcon(this.enlarge, "shrink", "Show all the plots");
    else setIcon(this.enlarge, "enlarge", `Enlarge: ${this.row.title}`);
    this.choices = runs.length > 0 ? (spec.choices?.(store) ?? []).filter(({ options }) => options.length > 1) : [];
    this.head.update();
    if (this.menu.open) this.menuItems.update();
    this.controls.hidden = !spec.controls || Boolean(blank);
    if (!blank) spec.controls?.update();
    if (this.awaited === 0) this.element.removeAttribute("aria-busy");
  }

  private animate(): void {
    const now = performance.now();
    const moving = this.spec.animate?.(Math.min(LONGEST_FRAME, (now - (this.animatedAt ?? now)) / 1000));
    this.animatedAt = moving ? now : undefined;
    if (moving) this.host.redraw();
  }

  destroy(): void {
    this.closing.abort();
    this.view.destroy();
  }

  /** The view may fix the ranges of the enlarged plot, as the paper's figures do. */
  private framed(chart: Chart): Chart {
    if (!this.focused) return chart;
    const fixed = (text: string | undefined) => {
      const range = pair(text);
      return range && range[0] < range[1] && { range, tight: true };
    };
    const { xrange, yrange } = this.store.view;
    return { ...chart, x: { ...chart.x, ...fixed(xrange) }, y: { ...chart.y, ...fixed(yrange) } };
  }

  /** The drop-down lists that go in the head, or in the menu. */
  private lists(folded: boolean): Part {
    const labels = () => this.choices.filter((choice) => Boolean(choice.folded) === folded).map(({ label }) => label);
    const list = (label: string): Part => {
      const current = () => this.choices.find((choice) => choice.label === label);
      const [select, show] = dropDown((value) => {
        if (this.store.view.xrange || this.store.view.yrange)
          this.store.setView({ xrange: undefined, yrange: undefined });
        current()?.set(value);
      });
      select.setAttribute("aria-label", label);
      select.className = folded ? "" : "quiet";
      return {
        element: folded ? el("label", { class: "menu-row" }, label, select) : select,
        update: () => show(current()?.options ?? [], current()?.value ?? ""),
      };
    };
    return rebuilt(labels, () => group("contents", ...labels().map(list)));
  }
}
