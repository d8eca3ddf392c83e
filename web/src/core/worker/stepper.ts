/** Runs jobs on compiled kernels. A stepper keeps nothing between jobs but the kernels' instances. */
import { reason } from "../errors.js";
import type { Assignment, Outcome } from "../protocol.js";

interface Kernel {
  memory: WebAssembly.Memory;
  run(from: number, count: number, stride: number, flags: number): void;
}

const PAGE = 65536;
const kernels = new Map<string, Kernel>();

export function serveJobs(port: MessagePort): void {
  port.onmessage = ({ data: job }: MessageEvent<Assignment>) => {
    try {
      const result = run(kernelFor(job), job);
      port.postMessage({ result } satisfies Outcome, [result.buffer]);
    } catch (error) {
      kernels.delete(job.key);
      port.postMessage({ failure: reason(error) } satisfies Outcome);
    }
  };
}

function kernelFor({ key, module, forget }: Assignment): Kernel {
  if (forget !== undefined) kernels.delete(forget);
  if (module) kernels.set(key, new WebAssembly.Instance(new WebAssembly.Module(module)).exports as unknown as Kernel);
  return kernels.get(key) as Kernel;
}

function run(kernel: Kernel, job: Assignment): Uint8Array<ArrayBuffer> {
  const { calls, recordsAt, recordsLength, outputAt, outputLength } = job;
  const missing = job.pages - kernel.memory.buffer.byteLength / PAGE;
  if (missing > 0) kernel.memory.grow(missing);
  const memory = new Uint8Array(kernel.memory.buffer);
  memory.set(job.image);
  memory.fill(0, outputAt, outputAt + outputLength);

  for (let i = 0; i < calls.length; i += 4) kernel.run(calls[i], calls[i + 1], calls[i + 2], calls[i + 3]);
  // Touching fresh memory costs a large ensemble more than its steps do.
  const size = recordsLength + outputLength;
  const result = job.spare && job.spare.byteLength >= size ? new Uint8Array(job.spare, 0, size) : new Uint8Array(size);
  result.set(memory.subarray(recordsAt, recordsAt + recordsLength));
  result.set(memory.subarray(outputAt, outputAt + outputLength), recordsLength);
  return result;
}
