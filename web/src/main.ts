/** The full page. */

import { mountLab } from "./app/mount";
import { storedTheme, THEME_KEY } from "./embed/stored-theme";
import type { Theme } from "./lab/api";
import { el } from "./lab/dom";
import { STORY } from "./lab/story";
import { connectPage } from "./share/index";

function themeChosen(theme: Theme): void {
  try {
    localStorage.setItem(THEME_KEY, theme);
  } catch {
    // Without storage the choice lasts as long as the page.
  }
}

function start(): void {
  const actions = el("div", { class: "actions" });
  document.querySelector(".boot")?.remove();
  const lab = mountLab(document.body, { theme: storedTheme(), site: { base: "./", actions: [actions], themeChosen } });

  lab.on("state", (state) => {
    document.documentElement.dataset.state = state;
  });
  lab.on("document", () => {
    document.title = [lab.description()?.title, "Ergolab"].filter(Boolean).join(" · ");
  });
  connectPage(lab, actions, STORY);
}

// Reading the script, building the page and laying it out would be one long task, if this did not part them.
setTimeout(start);
