/**
 * A reversible rewriting of a Go program's WebAssembly that makes it compress better.
 *
 * Go stores a return address before each call and unwinds by branching to the outermost block, so
 * code that is otherwise alike differs in numbers that follow from its position. The filter writes
 * each as what does not: a return address as the step from the one before, a branch by the depth of
 * its target, and a branch table by its differences. The build checks that the inverse is exact.
 */

const CODE_SECTION = 10;
/** Go numbers its functions from here, and a return address is that number times 2¹⁶ plus an offset. */
const FIRST_FUNCTION = 4096;
const I64_CONST = 0x42;
/** No instruction has this code. It stands for an i64.const that holds a return address. */
const RETURN_ADDRESS = 0xff;

/** Reads one array and writes another. Numbers are in LEB128. */
export class Tape {
  readonly output: Uint8Array<ArrayBuffer>;
  at = 0;
  written = 0;

  constructor(readonly input: Uint8Array) {
    this.output = new Uint8Array(2 * input.length);
  }

  read(): number {
    let value = 0;
    for (let scale = 1, byte = 128; byte >= 128; scale *= 128) {
      byte = this.input[this.at++];
      value += (byte & 127) * scale;
    }
    return value;
  }

  /** A signed number needs a last byte under 64, or it would read as negative. */
  write(value: number, signed = false): void {
    let rest = value;
    for (; rest >= (signed ? 64 : 128); rest = Math.floor(rest / 128)) this.put((rest & 127) | 128);
    this.put(rest);
  }

  put(byte: number): void {
    this.output[this.written++] = byte;
  }

  copy(count: number): void {
    this.output.set(this.input.subarray(this.at, this.at + count), this.written);
    this.at += count;
    this.written += count;
  }

  /** Copies a number as it is spelt, and returns it. */
  copyNumber(): number {
    const from = this.at;
    const value = this.read();
    for (let i = from; i < this.at; i++) this.put(this.input[i]);
    return value;
  }

  /** Copies a module up to the length of one of its sections. */
  copyUntilSection(id: number): void {
    this.copy(8);
    while (this.copyNumber() !== id) this.copy(this.copyNumber());
  }

  /** Copies what is left, and returns all that has been written. */
  finish(): Uint8Array<ArrayBuffer> {
    this.copy(this.input.length - this.at);
    return this.output.subarray(0, this.written);
  }
}

export function filter(module: Uint8Array, direction: "apply" | "undo"): Uint8Array<ArrayBuffer> {
  const tape = new Tape(module);
  tape.copyUntilSection(CODE_SECTION);
  tape.copyNumber();
  const functions = tape.copyNumber();
  for (let i = 0; i < functions; i++) filterFunction(tape, (FIRST_FUNCTION + i) * 65536, direction === "apply");
  return tape.finish();
}

function filterFunction(tape: Tape, entry: number, apply: boolean): void {
  tape.copyNumber(); // the length, which is right again once the filter is undone
  for (let left = 2 * tape.copyNumber(); left > 0; left--) tape.copyNumber(); // the locals
  let address = entry;
  for (let depth = 0; depth >= 0; ) {
    const code = tape.input[tape.at++];
    if (code === RETURN_ADDRESS) {
      address += tape.read();
      tape.put(I64_CONST);
      tape.write(address, true);
      continue;
    }
    if (code === I64_CONST && apply) {
      const from = tape.at;
      const value = tape.read();
      if (value >= address && value < entry + 65536 && tape.input[tape.at - 1] < 64) {
        tape.put(RETURN_ADDRESS);
        tape.write(value - address);
        address = value;
        continue;
      }
      tape.at = from;
    }
    tape.put(code);
    if (code === 0x0b) depth--;
    else if (code >= 0x02 && code <= 0x04) depth++;
    if (code === 0x0c || code === 0x0d) tape.write(depth - tape.read());
    else if (code === 0x0e) filterTable(tape, apply);
    else copyOperands(tape, code);
  }
}

function filterTable(tape: Tape, apply: boolean): void {
  let target = 0;
  for (let left = tape.copyNumber(); left >= 0; left--) {
    const value = tape.read();
    // A difference keeps its sign in its lowest bit.
    const step = apply ? value - target : (value >> 1) ^ -(value & 1);
    target += step;
    tape.write(apply ? (step << 1) ^ (step >> 31) : target);
  }
}

function copyOperands(tape: Tape, code: number): void {
  if (code === 0x43 || code === 0x44) {
    tape.copy(code === 0x43 ? 4 : 8); // a float
    return;
  }
  let numbers = 0;
  if ((code >= 0x28 && code <= 0x3e) || code === 0x11) numbers = 2;
  else if ((code >= 0x02 && code <= 0x04) || code === 0x10 || (code >= 0x20 && code <= 0x42)) numbers = 1;
  else if (code === 0xfc) numbers = { 10: 2, 11: 1 }[tape.copyNumber()] ?? 0; // memory.copy and memory.fill
  for (; numbers > 0; numbers--) tape.copyNumber();
}
