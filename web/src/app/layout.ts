/** Puts together the parts that a host asked for. */

import type { LabOptions } from "../lab/api";
import { uniqueId } from "../lab/dom";
import type { Store } from "../lab/store";
import { about } from "../panels/about";
import { banner } from "../panels/banner";
import { board } from "../panels/board";
import type { CardHost } from "../panels/card/card";
import { homeTab, plotNamed, plotsOnTab, tabOf } from "../panels/charts/table";
import { understood } from "../panels/equations";
import { fold, group, when } from "../panels/fields";
import { modelPanel } from "../panels/model";
import type { PARTS } from "../panels/names";
import { onDemand } from "../panels/on-demand";
import { caption } from "../panels/paper";
import type { Part } from "../panels/part";
import { results } from "../panels/results";
import { settings } from "../panels/settings";
import { header, morePlots, sitePlots, tabs } from "../panels/site";
import { sliders } from "../panels/sliders";
import { storyCast, storyLine } from "../panels/story";
import { stopButton, transport } from "../panels/transport";

export interface Layout extends Part {
  destroy(): void;
}

export interface LayoutHost extends Omit<CardHost, "enlargeable"> {
  switchTheme(): void;
}

export function layOut(store: Store, options: LabOptions, host: LayoutHost): Layout {
  const { site, panels, controls = true } = options;
  const has = (part: keyof typeof PARTS) => panels?.includes(part) ?? true;
  const shown = {
    editor: has("editor"),
    equations: has("equations"),
    settings: has("settings"),
    results: has("results"),
  };
  const asked = panels?.flatMap((name) => plotNamed(name) ?? []);
  const inStory = () => Boolean(site) && store.inStory && tabOf(store) === "overview";
  const onTab = (tab: string) => () => tabOf(store) === tab;

  const plots = board(store, () => (site ? sitePlots(store) : (asked ?? plotsOnTab(store, homeTab(store)))), {
    ...host,
    enlargeable: asked?.length !== 1,
  });
  const sheet = group(
    "sheet",
    site && caption(store),
    site && when(onTab("overview"), storyLine(store)),
    site &&
      when(
        onTab("compare"),
        onDemand(async () => (await import("../panels/compare")).compare(store)),
      ),
    site &&
      when(
        onTab("sweep"),
        onDemand(async () => (await import("../panels/sweep")).sweepPanel(store)),
      ),
    site &&
      when(
        onTab("theorems"),
        onDemand(async () => (await import("../panels/theorems")).theorems(store)),
      ),
    asked?.length !== 0 && plots,
    shown.results &&
      when(() => Boolean(store.main) && !(site && tabOf(store) === "sweep"), results(store, Boolean(site))),
  );
  sheet.element.id = uniqueId();

  const model = shown.equations || shown.editor ? modelPanel(store, { ...shown, picker: Boolean(site) }) : undefined;
  const knobs = [sliders(store, options.sliders), about(store, Boolean(site))];
  // Sliders alone do not deserve a column: they go above the plots, where no message can move them from under a finger.
  const side =
    (model || shown.settings) &&
    group(
      "side",
      group("side-top", model, knobs[0]),
      group(
        "side-rest",
        site && when(inStory, storyCast(store)),
        when(
          () => !inStory(),
          group(
            "contents",
            knobs[1],
            shown.settings && settings(store),
            shown.settings && fold("The model as understood", understood(store)),
          ),
        ),
      ),
    );
  const main = group(
    "main",
    group(
      "bar",
      controls ? transport(store) : stopButton(store),
      site && morePlots(store),
      site && tabs(store, sheet.element),
    ),
    !side && knobs[0],
    banner(store, shown),
    sheet,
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
