// The plainest of static hosts: no compression, no CORS, and no header for caches but ETag.
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, sep } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** The site under test. */
export const STATIC = process.env.ERGOLAB_SITE ?? join(ROOT, "static");

const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".webp": "image/webp",
};

/**
 * Serves `root` under the path `prefix` on loopback. `pages` maps further paths to their text (it may be
 * added to later), and `headers` go on every response. Returns {url, pages, requests, close}, where
 * `url` ends with the prefix and `requests` lists {path, status, bytes (sent), body (received)}.
 */
export async function startServer({ root = STATIC, prefix = "/", pages = {}, headers = {} } = {}) {
  const requests = [];

  async function find(path) {
    if (!path.startsWith(prefix)) return undefined;
    const name = path.slice(prefix.length);
    if (Object.hasOwn(pages, name)) return Buffer.from(pages[name]);
    const file = join(root, name);
    return file.startsWith(join(root, sep)) ? readFile(file).catch(() => undefined) : undefined;
  }

  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    const found = await find(path);
    const ETag = `"${createHash("md5")
      .update(found ?? "")
      .digest("hex")}"`;
    const status = found ? (request.headers["if-none-match"] === ETag ? 304 : 200) : 404;
    const body = status === 200 ? found : undefined;
    requests.push({ path, status, bytes: body?.length ?? 0, body: await text(request).catch(() => "") });
    response.writeHead(status, {
      "Content-Type": TYPES[extname(path)] ?? "application/octet-stream",
      ETag,
      ...headers,
    });
    response.end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}${prefix}`,
    pages,
    requests,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
