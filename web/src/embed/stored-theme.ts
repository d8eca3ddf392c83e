import type { Theme } from "../lab/api";

/** Holds "light" or "dark" once the user has chosen, for the lab and the lessons alike. */
export const THEME_KEY = "ergolab.theme.1";

export function storedTheme(): Theme {
  try {
    const theme = localStorage.getItem(THEME_KEY);
    return theme === "light" || theme === "dark" ? theme : "auto";
  } catch {
    return "auto";
  }
}
