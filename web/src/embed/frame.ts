/** build/frame.js, the script of embed.html: one `<ergo-lab>` that takes everything from the address. */
import { el } from "../lab/dom";
import { defineElement } from "./element";
import { fetchRuntime } from "./fetch-runtime";
import { hostPage } from "./host-page";

// In a sandboxed frame, WebKit's 'self' matches nothing. So the policy also names the site's origin,
// which a static file cannot know.
const site = location.protocol === "file:" ? "'self' file:" : `'self' ${location.origin}`;
const policy = `default-src ${site}; script-src ${site} 'wasm-unsafe-eval'; worker-src ${site} blob:; object-src 'none'; base-uri 'none'`;
document.head.append(el("meta", { "http-equiv": "Content-Security-Policy", content: policy }));

defineElement(fetchRuntime);

const lab = el("ergo-lab", { link: location.href });
addEventListener("hashchange", () => lab.setAttribute("link", location.href));
document.querySelector(".still")?.replaceWith(lab);
hostPage(lab);
