import { nodeModule } from "../node.js";
import type { FromWorker } from "../protocol.js";

/** The thread that started this worker. */
export const page = nodeModule("node:worker_threads")?.parentPort ?? (globalThis as unknown as MessagePort);

export function tell(message: FromWorker, transfer: Transferable[] = []): void {
  page.postMessage(message, transfer);
}
