/** Finds the workers' script and the packed core. standalone.js has assets-inline.ts in its place. */
import { nodeModule } from "./node.js";

/** A hash of the core and the workers' script, set by the build. It keeps a cache from mixing two versions. */
declare const BUILD: string;

export const build: string = BUILD;

let bridge: URL | undefined;

export function workerAddress(): URL {
  const address = versioned(new URL("./worker.js", import.meta.url));
  if (nodeModule("node:os") || address.origin === globalThis.origin) return address;
  // A worker's script must have the page's origin, but it may import one that has not.
  const source = new Blob([`importScripts(${JSON.stringify(address.href)})`], { type: "text/javascript" });
  bridge ??= new URL(URL.createObjectURL(source));
  return bridge;
}

export async function packedCore(): Promise<Uint8Array<ArrayBuffer>> {
  const address = versioned(new URL("./core.bin", import.meta.url));
  const files = nodeModule("node:fs/promises");
  if (files) return files.readFile(address);
  const response = await fetch(address);
  if (!response.ok) throw new Error(`${address.pathname} gave status ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

function versioned(address: URL): URL {
  if (address.protocol.startsWith("http")) address.search = `v=${build}`;
  return address;
}
