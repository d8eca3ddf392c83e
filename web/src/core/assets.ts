/** Finds the workers' script and the packed modules. standalone.js has assets-inline.ts in its place. */
import { nodeModule } from "./node.js";
import type { Role } from "./protocol.js";

/** A hash of the modules and the workers' script, set by the build. It keeps a cache from mixing two versions. */
declare const BUILD: string;

export const build: string = BUILD;

const XZ_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a];

let bridge: URL | undefined;

export function workerAddress(): URL {
  const address = versioned(new URL("./worker.js", import.meta.url));
  if (nodeModule("node:os") || address.origin === globalThis.origin) return address;
  // A worker's script must have the page's origin, but it may import one that has not.
  const source = new Blob([`importScripts(${JSON.stringify(address.href)})`], { type: "text/javascript" });
  bridge ??= new URL(URL.createObjectURL(source));
  return bridge;
}

/** How errors name the files. */
export const workerName: string = new URL("./worker.js", import.meta.url).pathname;
export const moduleName = (role: Role): string => moduleAddress(role).pathname;

export async function packedModule(role: Role): Promise<Uint8Array<ArrayBuffer>> {
  const address = versioned(moduleAddress(role));
  const files = nodeModule("node:fs/promises");
  if (files) return files.readFile(address);
  const response = await fetch(address);
  if (!response.ok) throw new Error(`status ${response.status}`);
  const packed = new Uint8Array(await response.arrayBuffer());
  // Some hosts answer for a missing file with their front page.
  if (XZ_MAGIC.some((byte, i) => packed[i] !== byte)) throw new Error("the server sent something else");
  return packed;
}

/** Each address is written out, so that a bundler can find the file. */
function moduleAddress(role: Role): URL {
  return role === "core" ? new URL("./core.bin", import.meta.url) : new URL("./analysis.bin", import.meta.url);
}

function versioned(address: URL): URL {
  if (address.protocol.startsWith("http")) address.search = `v=${build}`;
  return address;
}
