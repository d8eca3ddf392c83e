/** What only the full page has: the header and the tabs. */
import type { LabOptions } from "../lab/api";
import { el } from "../lab/dom";
import { NO_FIGURE } from "../lab/edits";
import { icon, iconButton } from "../lab/icons";
import type { Store } from "../lab/store";
import { choice, TABS, type Tab } from "../lab/view";
import { openGallery } from "./gallery";
import { openPaper } from "./paper";
import type { Part } from "./part";

export const TAB_PLOTS: Record<Tab, readonly string[]> = {
  overview: ["trajectory", "measure", "convergence", "steps"],
  compare: ["convergence", "trajectory"],
  accuracy: ["error", "autocorrelation"],
  theorems: ["lyapunov", "residual"],
};

export const tabOf = (store: Store): Tab => choice(store.view.tab, TABS);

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
    store.setView({ ...NO_FIGURE, tab: tab === TABS[0] ? undefined : tab, focus: undefined });
  const buttons = TABS.map((tab, i) => {
    const onkeydown = (event: KeyboardEvent) => {
      const target = { ArrowLeft: i + TABS.length - 1, ArrowRight: i + 1, Home: 0, End: TABS.length - 1 }[event.key];
      if (target === undefined) return;
      event.preventDefault();
      buttons[target % TABS.length].focus();
      select(TABS[target % TABS.length]);
    };
    const props = { type: "button", role: "tab", id: `${panel.id}-${tab}`, "aria-controls": panel.id };
    return el("button", { ...props, onkeydown, onclick: () => select(tab) }, tab[0].toUpperCase() + tab.slice(1));
  });
  panel.setAttribute("role", "tabpanel");
  return {
    element: el("div", { class: "tabs", role: "tablist", "aria-label": "Views" }, ...buttons),
    update() {
      const current = tabOf(store);
      if (panel.dataset.tab === current) return;
      panel.dataset.tab = current;
      panel.setAttribute("aria-labelledby", `${panel.id}-${current}`);
      for (const [i, button] of buttons.entries()) {
        button.setAttribute("aria-selected", String(TABS[i] === current));
        button.tabIndex = TABS[i] === current ? 0 : -1;
      }
    },
  };
}
