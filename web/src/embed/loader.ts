/** build/ergo-lab.js: the one script tag that an embedding page needs. */
import { defineElement } from "./element";
import { fetchRuntime } from "./fetch-runtime";

defineElement(fetchRuntime);
