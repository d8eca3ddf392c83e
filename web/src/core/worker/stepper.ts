/** Runs jobs on compiled kernels. A stepper keeps nothing between jobs but the kernels' instances. */
import { reason } from "../errors.js";
import type { Assignment, Outcome } from "../protocol.js";

interface Kernel {
  memory: WebAssembly.Memory;
  run(): void;
}

const PAGE = 65536;
const kernels = new Map<string, Kernel>();

export function serveJobs(port: MessagePort): void {
  port.onmessage = ({ data: job }: MessageEvent<Assignment>) => port.postMessage(perform(job), [job.parcel.buffer]);
}

export function perform(job: Assignment): Outcome {
  try {
    run(kernelFor(job), job);
    return { parcel: job.parcel };
  } catch (error) {
    kernels.delete(job.key);
    return { parcel: job.parcel, failure: reason(error) };
  }
}

function kernelFor({ key, bytes, forget }: Assignment): Kernel {
  if (forget !== undefined) kernels.delete(forget);
  if (bytes) kernels.set(key, new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as unknown as Kernel);
  return kernels.get(key) as Kernel;
}

function run(kernel: Kernel, { parcel, layout }: Assignment): void {
  const [pages, recordsAt, recordsLength, outputAt, outputLength, countsAt, countsLength] = layout;
  const missing = pages - kernel.memory.buffer.byteLength / PAGE;
  if (missing > 0) kernel.memory.grow(missing);
  const memory = new Uint8Array(kernel.memory.buffer);
  memory.set(parcel.subarray(0, recordsAt + recordsLength));
  memory.fill(0, countsAt, countsAt + countsLength);
  kernel.run();
  parcel.set(memory.subarray(recordsAt, recordsAt + recordsLength));
  parcel.set(memory.subarray(outputAt, outputAt + outputLength), recordsLength);
}
