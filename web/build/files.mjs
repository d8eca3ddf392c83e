// Where the build reads and writes, and how two builds at once keep out of each other's way.
import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CACHE = join(ROOT, "node_modules/.cache/ergolab");

/** Waits until no other build is running, and holds the lock until this process ends. */
export async function takeLock() {
  mkdirSync(CACHE, { recursive: true });
  const lock = join(CACHE, "lock");
  const claim = `${lock}.${process.pid}`;
  writeFileSync(claim, String(process.pid));
  for (let waited = false; ; waited = true) {
    try {
      linkSync(claim, lock); // atomic, and the lock is never seen without its owner's id
      break;
    } catch (error) {
      if (error.code !== "EEXIST") throw error;
    }
    if (abandoned(lock)) rmSync(lock, { force: true });
    else if (!waited) console.error(`Waiting for another build (it holds ${lock})…`);
    await sleep(300);
  }
  rmSync(claim);
  process.on("exit", () => rmSync(lock, { force: true }));
}

function abandoned(lock) {
  try {
    process.kill(Number(readFileSync(lock, "utf8")), 0);
    return false;
  } catch (error) {
    return error.code === "ESRCH";
  }
}

/** Writes the files, and removes the chunks and types of earlier builds. A server never sees half a file. */
export function publish(folder, files) {
  const names = (existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [])
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll("\\", "/"));
  for (const [name, content] of Object.entries(files)) writeWhole(join(folder, name), Buffer.from(content));
  for (const name of names)
    if (!(name in files) && /^(chunk-\w+\.js|types\/.*\.d\.ts)$/.test(name)) rmSync(join(folder, name));
}

export function writeWhole(path, bytes) {
  if (existsSync(path) && readFileSync(path).equals(bytes)) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.partial`, bytes);
  renameSync(`${path}.partial`, path);
}
