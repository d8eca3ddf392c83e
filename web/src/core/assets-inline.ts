/** What assets.ts offers, for standalone.js: the build writes the assets into the script. */

declare const BUILD: string;
declare const WORKER_SOURCE: string;
declare const MODULE_BASE64: string;

export const build: string = BUILD;

let address: URL | undefined;

export function workerAddress(): URL {
  address ??= new URL(URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" })));
  return address;
}

export const workerName = "its own script";

export const moduleName = (): string => "the module in standalone.js";

/** The analysis module, which can do all that the core does. */
export async function packedModule(): Promise<Uint8Array<ArrayBuffer>> {
  const text = atob(MODULE_BASE64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
