import { XzReadableStream } from "xz-decompress";
import { filter } from "./filter.js";

/** Undoes what web/build/core.mjs did to the core. It is shipped packed, so its size does not depend on the server. */
export async function unpack(packed: Uint8Array<ArrayBuffer>): Promise<Uint8Array<ArrayBuffer>> {
  const stream = new XzReadableStream(new Response(packed).body as ReadableStream<Uint8Array>);
  return filter(new Uint8Array(await new Response(stream).arrayBuffer()), "undo");
}
