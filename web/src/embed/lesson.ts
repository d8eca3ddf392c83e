/** build/lesson.js: the script of a lesson that loads the lab from a site. */
import { el } from "../lab/dom";
import { enliven } from "./lesson-page";
import "./module";
import { readSource } from "./source";

/** The lab is where this script came from, which need not be where the lesson did. */
const SITE = new URL("..", import.meta.url).href;

enliven();

for (const lab of document.querySelectorAll("figure ergo-lab")) {
  const link = el("a", { class: "to-lab", href: `${SITE}#${readSource(lab).link}` }, "Open in the lab");
  lab.closest("figure")?.querySelector("figcaption")?.append(" ", link);
}
