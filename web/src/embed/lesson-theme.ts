/** build/lesson-theme.js: a classic script of its own, so that a lesson has its theme before it is first painted. */
import { storedTheme } from "./stored-theme";

const darkness = matchMedia("(prefers-color-scheme: dark)");

function apply(): void {
  const theme = storedTheme();
  document.documentElement.dataset.theme = theme !== "auto" ? theme : darkness.matches ? "dark" : "light";
}

darkness.addEventListener("change", apply);
apply();

// Paper is white.
addEventListener("beforeprint", () => document.documentElement.setAttribute("data-theme", "light"));
addEventListener("afterprint", apply);
