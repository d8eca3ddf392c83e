/** What only the full page has: the header and the tabs. */
import type { LabOptions } from "../lab/api";
import { changes, el } from "../lab/dom";
import { NO_FIGURE } from "../lab/edits";
import { icon, iconButton } from "../lab/icons";
import type { Store } from "../lab/store";
import { TABS, type Tab } from "../lab/view";
import { homeTab, type PlotRow, plotNamed, plotsOnTab, suitable, tabOf, tabsOf } from "./charts/table";
import { dropDown } from "./fields";
import { openGallery } from "./gallery";
import { openPaper } from "./paper";
import type { Part } from "./part";

/** The plots of the tab on show, and the enlarged plot, which may be any that suits the model. */
export function sitePlots(store: Store): PlotRow[] {
  const tab = tabOf(store);
  const story = tab === "overview" && store.inStory;
  const usual = story ? ["convergence", "trajectory"].flatMap((name) => plotNamed(name) ?? []) : plotsOnTab(store, tab);
  return [...usual, ...suitable(store).filter((row) => row.name === store.view.focus && !usual.includes(row))];
}

/** Offers the plots that suit the model but have no room on a tab. */
export function morePlots(store: Store): Part {
  const [select, show] = dropDown((focus) => {
    store.setView({ ...NO_FIGURE, focus: focus || undefined });
  });
  select.setAttribute("aria-label", "More plots");
  select.className = "quiet";
  return {
    element: select,
    update() {
      const placed = TABS.flatMap((tab) => plotsOnTab(store, tab));
      const spare = suitable(store).filter((row) => !placed.includes(row));
      const chosen = spare.find(({ name }) => name === store.view.focus)?.name ?? "";
      select.hidden = spare.length === 0;
      show(
        [["", chosen ? "All the plots" : "More plots"], ...spare.map(({ name, title }) => [name, title] as const)],
        chosen,
      );
    },
  };
}

export function header(store: Store, site: NonNullable<LabOptions["site"]>, switchTheme: () => void): Part {
  const link = (text: string, onclick: () => void) =>
    el("button", { type: "button", class: "button quiet", onclick }, text);
  const gallery = link("Gallery", () => openGallery(store, element, `${site.base}gallery/`));
  const element: HTMLElement = el(
    "header",
    { class: "top" },
    el("h1", {}, icon("logo"), "Ergolab"),
    el("p", { class: "tagline" }, "Where does a noisy system settle?"),
    el(
      "nav",
      { "aria-label": "Sections" },
      gallery,
      link("The paper", () => openPaper(store, element)),
      el("a", { class: "button quiet", href: `${site.base}lessons/` }, "Lessons"),
      iconButton("theme", "Switch between light and dark", switchTheme),
    ),
    ...site.actions,
  );
  return {
    element,
    update() {
      gallery.disabled = store.catalogue.length === 0;
    },
  };
}

/** Tabs over `panel`. The arrow keys move between them. */
export function tabs(store: Store, panel: HTMLElement): Part {
  const select = (tab: Tab) =>
    store.setView({ ...NO_FIGURE, tab: tab === homeTab(store) ? undefined : tab, focus: undefined });
  const buttons = TABS.map((tab) => {
    const onkeydown = (event: KeyboardEvent) => {
      const shown = tabsOf(store);
      const i = shown.indexOf(tab);
      const target = { ArrowLeft: i - 1, ArrowRight: (i + 1) % shown.length, Home: 0, End: -1 }[event.key];
      if (target === undefined) return;
      event.preventDefault();
      const next = shown.at(target) ?? tab;
      buttons[TABS.indexOf(next)].focus();
      select(next);
    };
    const props = { type: "button", role: "tab", id: `${panel.id}-${tab}`, "aria-controls": panel.id };
    return el("button", { ...props, onkeydown, onclick: () => select(tab) }, tab[0].toUpperCase() + tab.slice(1));
  });
  const tabsChanged = changes();
  panel.setAttribute("role", "tabpanel");
  return {
    element: el("div", { class: "tabs", role: "tablist", "aria-label": "Views" }, ...buttons),
    update() {
      const [current, shown] = [tabOf(store), tabsOf(store)];
      if (!tabsChanged([current, shown])) return;
      panel.dataset.tab = current;
      panel.setAttribute("aria-labelledby", `${panel.id}-${current}`);
      for (const [i, button] of buttons.entries()) {
        button.setAttribute("aria-selected", String(TABS[i] === current));
        button.hidden = !shown.includes(TABS[i]);
        button.tabIndex = TABS[i] === current ? 0 : -1;
      }
    },
  };
}
