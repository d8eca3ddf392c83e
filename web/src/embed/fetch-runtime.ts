/** Fetches the runtime for a classic script, wherever that was loaded from. */
import { el } from "../lab/dom";
import type { Runtime } from "./element";

declare const BUILD: string;

/** Where standalone.js leaves the runtime. */
export const STANDALONE = Symbol.for("ergolab.runtime");

// A script that is loaded with type="module" has no currentScript.
const script = (document.currentScript ??
  document.querySelector('script[src*="ergo-lab.js"]')) as HTMLScriptElement | null;

let runtime: Promise<Runtime> | undefined;

/**
 * Modules and fetch need CORS, across origins and in a sandboxed frame, and are refused on file://.
 * A classic script never is, so the larger standalone.js serves where they fail.
 */
export function fetchRuntime(): Promise<Runtime> {
  runtime ??= (
    beside("").protocol === "file:" ? standalone() : import(beside("runtime.js").href).catch(standalone)
  ).catch((error) => {
    runtime = undefined;
    throw error;
  });
  return runtime;
}

function standalone(): Promise<Runtime> {
  return new Promise((resolve, reject) => {
    const address = beside("standalone.js");
    const tag = el("script", {
      src: address.href,
      onload: () => resolve(Reflect.get(globalThis, STANDALONE)),
      onerror: () => reject(new Error(`nothing came from ${address.host || address.pathname}`)),
    });
    tag.nonce = script?.nonce ?? "";
    document.head.append(tag);
  });
}

function beside(name: string): URL {
  return new URL(`./${name}?v=${BUILD}`, script?.src);
}
