/** build/standalone.js: the element, the lab and the core in one classic script. */
import { defineElement } from "./element";
import { STANDALONE } from "./fetch-runtime";
import { hostPage } from "./host-page";
import * as runtime from "./runtime";

Reflect.set(globalThis, STANDALONE, runtime);
defineElement(async () => runtime);

const exported = document.querySelector<HTMLElementTagNameMap["ergo-lab"]>("html[data-ergolab-export] ergo-lab");
if (exported) hostPage(exported);
