/** A plot with its title, its choices and its menu. */
import type { LabState } from "../lab/api";
import { changes, download, el, fileName, setText, uniqueId } from "../lab/dom";
import { NO_FIGURE } from "../lab/edits";
import { icon, iconButton, setIcon } from "../lab/icons";
import type { Store } from "../lab/store";
import { pair } from "../lab/view";
import type { Chart } from "../plots/chart";
import { exportPlot, type Format } from "../plots/export";
import { watchGestures } from "../plots/gestures";
import type { Palette } from "../plots/palette";
import { DEFAULT_TURN } from "../plots/space";
import { PlotView } from "../plots/view";
import { type Blank, type Choice, lawOf, type PlotSpec, type Plotted } from "./charts/spec";
import { dropDown, group, rebuilt } from "./fields";
import type { Part } from "./part";

export interface CardHost {
  palette(): Palette;
  /** Asks for a frame. */
  redraw(): void;
  announce(text: string): void;
  /** Whether there are other plots for this one to replace. */
  enlargeable: boolean;
}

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
  private remedy: Blank["action"];
  private choices: Choice[] = [];
  private sources: unknown[] = [];
  private state: LabState = "loading";
  private turn: string | undefined;

  constructor(
    private readonly store: Store,
    readonly spec: PlotSpec,
    private readonly host: CardHost,
  ) {
    this.view = new PlotView(`${spec.title} plot`, () => {
      this.stale = true;
      host.redraw();
    });
    watchGestures(this.view, {
      pick: (x, y) => spec.picker?.(store)?.(x, y),
      turned: (turn) => store.setView({ turn: turn.map(Math.round).join(",") }),
      announce: host.announce,
    });
    this.head = this.lists(false);
    this.menuItems = this.buildMenu();
    this.menu = el(
      "details",
      { class: "menu", ontoggle: () => this.menuItems.update() },
      el(
        "summary",
        {
          class: "button quiet square",
          title: "Options and downloads",
          "aria-label": `${spec.title}: options and downloads`,
        },
        icon("more"),
      ),
      this.menuItems.element,
    );
    this.enlarge = iconButton("enlarge", "", () =>
      store.setView({ ...NO_FIGURE, focus: this.focused ? undefined : spec.name }),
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
      { class: "card plot", role: "group", "data-plot": spec.name, "aria-labelledby": id },
      el(
        "div",
        { class: "card-head" },
        el("h2", { id }, spec.title),
        el("div", { class: "choices" }, this.head.element),
        host.enlargeable && this.enlarge,
        this.menu,
      ),
      el("div", { class: "plot-body" }, this.view.element, this.blank, this.unzoom),
    );
  }

  private get focused(): boolean {
    return this.store.view.focus === this.spec.name;
  }

  /** Notes whether anything that the picture depends on has changed. */
  update(): void {
    const { store } = this;
    const { player } = store;
    // While an edit opens, the old run's pictures stand. Painting them again would hold up the new ones.
    if (store.state !== "loading" || !player) this.state = store.state;
    const sources = [
      store.document,
      this.state,
      player?.reference,
      player?.autocorrelation,
      this.host.palette(),
      devicePixelRatio,
      ...store.runs.map(({ plots }) => plots),
    ];
    this.stale ||= sources.length !== this.sources.length || sources.some((source, i) => source !== this.sources[i]);
    this.sources = sources;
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
    setText(this.reason, blank?.reason ?? "");
    setText(this.action, this.remedy?.label ?? "");
    this.unzoom.hidden = !view.zoomed || Boolean(blank);
    if (this.focused) setIcon(this.enlarge, "shrink", "Show all the plots");
    else setIcon(this.enlarge, "enlarge", `Enlarge: ${spec.title}`);
    this.choices = runs.length > 0 ? spec.choices(store).filter(({ options }) => options.length > 1) : [];
    this.head.update();
    if (this.menu.open) this.menuItems.update();
  }

  destroy(): void {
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

  private buildMenu(): Part {
    const { view, store, spec } = this;
    const button = (text: string, onclick: () => void) =>
      el("button", { type: "button", class: "button small", onclick }, text);
    const boxes = (["x", "y"] as const).map((axis) =>
      el("input", { type: "checkbox", value: axis, onchange: () => setLogs() }),
    );
    const setLogs = () => {
      const axes = boxes.map((box) => (box.checked ? box.value : "")).join("");
      store.setView({ [`${spec.name}-log`]: axes || "none" });
    };
    const logs = el(
      "div",
      { class: "menu-row", role: "group", "aria-label": "Log scale" },
      "Log scale",
      ...boxes.map((box) => el("label", { class: "row" }, box, box.value)),
    );
    const update = () => {
      const { chart } = view;
      logs.hidden = !chart || chart.x.log === undefined;
      boxes[0].checked = Boolean(chart?.x.log);
      boxes[1].checked = Boolean(chart?.y.log);
    };
    const save = async (format: Format) => {
      const title = store.description?.title || "Model";
      const blob = await exportPlot(view, format, `${title}: ${spec.title}`);
      if (blob) download(`${fileName(title, spec.title)}.${format}`, blob);
    };
    return group(
      "menu-items",
      this.lists(true),
      { element: logs, update },
      el(
        "div",
        { class: "menu-row" },
        "Zoom",
        button("In", () => view.zoomBy(1.5)),
        button("Out", () => view.zoomBy(1 / 1.5)),
        button("Fit", () => view.resetZoom()),
      ),
      el(
        "div",
        { class: "menu-row" },
        "Save",
        ...(["png", "svg", "csv"] as const).map((format) => button(format.toUpperCase(), () => save(format))),
      ),
      el(
        "p",
        { class: "hint" },
        "Drag a box to zoom. With the keyboard: arrows read values or turn the box, + and − zoom, and 0 fits.",
      ),
    );
  }
}
