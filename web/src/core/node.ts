/** Node's modules, reached without an import, so that bundlers and browsers never meet them. */

export interface NodeWorker {
  on(event: "message" | "error" | "exit", listener: (detail: never) => void): void;
  postMessage(message: unknown, transfer?: Transferable[]): void;
  terminate(): void;
  unref(): void;
}

interface Modules {
  "node:worker_threads": { Worker: new (url: URL, options: object) => NodeWorker; parentPort: MessagePort };
  "node:fs/promises": { readFile(url: URL): Promise<Uint8Array<ArrayBuffer>> };
  "node:os": { availableParallelism(): number };
}

const { process } = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };

/** One of Node's modules, or undefined in a browser. */
export function nodeModule<Name extends keyof Modules>(name: Name): Modules[Name] | undefined {
  return "postMessage" in globalThis ? undefined : (process?.getBuiltinModule?.(name) as Modules[Name] | undefined);
}
