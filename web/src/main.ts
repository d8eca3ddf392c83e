/** The full page. */
import { el } from "./lab/dom";
import { mountLab, type Theme } from "./lab/mount";
import { choice } from "./lab/view";
import { connectPage } from "./share/index";

/** Holds "light" or "dark" once the user has chosen. */
const THEME_KEY = "ergolab.theme.1";

function storedTheme(): Theme {
  try {
    return choice(localStorage.getItem(THEME_KEY) ?? undefined, ["auto", "light", "dark"]);
  } catch {
    return "auto";
  }
}

function themeChosen(theme: Theme): void {
  try {
    localStorage.setItem(THEME_KEY, theme);
  } catch {
    // Without storage the choice lasts as long as the page.
  }
}

const actions = el("div", { class: "actions" });
document.querySelector(".boot")?.remove();
const lab = mountLab(document.body, { theme: storedTheme(), site: { base: "./", actions: [actions], themeChosen } });

lab.on("state", (state) => {
  document.documentElement.dataset.state = state;
});
lab.on("document", () => {
  document.title = [lab.description()?.title, "Ergolab"].filter(Boolean).join(" · ");
});
connectPage(lab, actions, { experiment: { model: "lorenz" } });
