/** Puts together the parts that a host asked for. */
import { banner } from "../panels/banner";
import { board, isPlot } from "../panels/board";
import type { CardHost } from "../panels/card";
import { compare } from "../panels/compare";
import { understood } from "../panels/equations";
import { fold, group, when } from "../panels/fields";
import { about, modelPanel } from "../panels/model";
import { caption } from "../panels/paper";
import type { Part } from "../panels/part";
import { results } from "../panels/results";
import { settings } from "../panels/settings";
import { header, TAB_PLOTS, tabOf, tabs } from "../panels/site";
import { sliders } from "../panels/sliders";
import { theorems } from "../panels/theorems";
import { stopButton, transport } from "../panels/transport";
import { DEFAULT_PANELS, type LabOptions, type Panel } from "./api";
import { uniqueId } from "./dom";
import type { Store } from "./store";

export interface Layout extends Part {
  destroy(): void;
}

export interface LayoutHost extends Omit<CardHost, "enlargeable"> {
  switchTheme(): void;
}

export function layOut(store: Store, options: LabOptions, host: LayoutHost): Layout {
  const { site, panels = DEFAULT_PANELS, controls = true } = options;
  const has = (panel: Panel) => panels.includes(panel);
  const shown = {
    editor: has("editor"),
    equations: has("equations"),
    settings: has("settings"),
    results: has("results"),
  };
  const plotNames = panels.filter(isPlot);
  const onTab = (tab: string) => () => tabOf(store) === tab;

  const plots = board(store, () => (site ? TAB_PLOTS[tabOf(store)] : plotNames), {
    ...host,
    enlargeable: plotNames.length > 1,
  });
  const sheet = group(
    "sheet",
    site && caption(store),
    site && when(onTab("compare"), compare(store)),
    site && when(onTab("theorems"), theorems(store)),
    plotNames.length > 0 && plots,
    shown.results && when(() => Boolean(store.main), results(store, Boolean(site))),
  );
  sheet.element.id = uniqueId();

  const model = shown.equations || shown.editor ? modelPanel(store, { ...shown, picker: Boolean(site) }) : undefined;
  const knobs = [sliders(store, options.sliders), about(store, Boolean(site))];
  // Sliders alone do not deserve a column: they go under the plots.
  const side =
    (model || shown.settings) &&
    group(
      "side",
      group("side-top", model, knobs[0]),
      group(
        "side-rest",
        knobs[1],
        shown.settings && settings(store),
        shown.settings && fold("The model as understood", understood(store)),
      ),
    );
  const main = group(
    "main",
    group("bar", controls ? transport(store) : stopButton(store), site && tabs(store, sheet.element)),
    banner(store, shown),
    sheet,
    !side && knobs[0],
    !side && options.sliders?.length !== 0 && knobs[1],
  );
  const body = group(side ? "body beside" : "body", side, main);
  if (site) body.element.setAttribute("role", "main");
  const whole = group("whole", site && header(store, site, host.switchTheme), body);
  return {
    ...whole,
    destroy() {
      plots.destroy();
      model?.destroy();
    },
  };
}
