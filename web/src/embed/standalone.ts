/** build/standalone.js: the element, the lab and the core in one classic script. */
import { defineElement } from "./element";
import { STANDALONE } from "./fetch-runtime";
import { hostPage } from "./host-page";
import { enliven } from "./lesson-page";
import * as runtime from "./runtime";

Reflect.set(globalThis, STANDALONE, runtime);
defineElement(async () => runtime);

const exported = document.querySelector<HTMLElementTagNameMap["ergo-lab"]>("html[data-ergolab-export] ergo-lab");
if (exported) {
  hostPage(exported);
  // Once the lab has run, a failure is the experiment's, and the picture has no part to play.
  exported.addEventListener("ergolab-snapshot", () => document.querySelector(".still")?.remove(), { once: true });
}

if (document.documentElement.hasAttribute("data-ergolab-lesson")) enliven();
