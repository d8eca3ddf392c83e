/** The items of a plot's menu. */

import { el } from "../../lab/dom";
import type { Store } from "../../lab/store";
import type { Chart } from "../../plots/chart";
import type { PlotSpec } from "../charts/spec";
import type { PlotRow } from "../charts/table";
import { group, rebuilt } from "../fields";
import type { Part } from "../part";
import type { Format } from "./export";
import type { PlotView } from "./view";

export function menuItems(
  store: Store,
  row: PlotRow,
  view: PlotView,
  lists: Part,
  actions: () => PlotSpec["actions"],
): Part {
  const button = (text: string, onclick: () => void) =>
    el("button", { type: "button", class: "button small", onclick }, text);
  const boxes = (["x", "y"] as const).map((axis) =>
    el("input", { type: "checkbox", value: axis, onchange: () => setLogs() }),
  );
  const setLogs = () => {
    const axes = boxes.map((box) => (box.checked ? box.value : "")).join("");
    store.setView({ [`${row.name}-log`]: axes || "none" });
  };
  const logs = el(
    "div",
    { class: "menu-row", role: "group", "aria-label": "Log scale" },
    "Log scale",
    ...boxes.map((box) => el("label", { class: "row" }, box, box.value)),
  );
  const update = () => {
    const { chart } = view;
    logs.hidden = !chart || chart.x.log === undefined || Boolean(chart.x.fixedScale);
    boxes[0].checked = Boolean(chart?.x.log);
    boxes[1].checked = Boolean(chart?.y.log);
  };
  const title = () => `${store.description?.title || "Model"}: ${row.title}`;
  const withChart = (act: (chart: Chart) => Promise<void>) => () =>
    view.chart && act(view.chart).catch((error) => store.failed(error, false));
  const saveAs = (format: Format) =>
    withChart(async (chart) => {
      const { asShown, save } = await import("./export");
      await save(view, asShown(view, chart), format, title());
    });
  const figure = withChart(async (chart) => (await import("./figure")).openFigure(view, chart, title()));
  return group(
    "menu-items",
    lists,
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
      ...(["png", "svg", "csv"] as const).map((format) => button(format.toUpperCase(), saveAs(format))),
    ),
    button("Figure for a paper…", figure),
    rebuilt(
      () => actions()?.length,
      () =>
        group(
          "contents",
          ...(actions() ?? []).map(({ label, run }) =>
            button(
              label,
              withChart(() => run(store, view.element)),
            ),
          ),
        ),
    ),
    el(
      "p",
      { class: "hint" },
      "Drag a box to zoom. With the keyboard: arrows read values or turn the box, + and − zoom, and 0 fits.",
    ),
  );
}
