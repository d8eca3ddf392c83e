/** build/frame.js, the script of embed.html: one `<ergo-lab>` that takes everything from the address. */
import { el } from "../lab/dom";
import { defineElement } from "./element";
import { fetchRuntime } from "./fetch-runtime";
import { hostPage } from "./host-page";

defineElement(fetchRuntime);

const lab = el("ergo-lab", { link: location.href });
addEventListener("hashchange", () => lab.setAttribute("link", location.href));
document.querySelector("main")?.append(lab);
hostPage(lab);
