// Even with -s -w, Go's linker keeps the name of every function and the line of every instruction.
// Only the traceback of a fatal error reads them, and they are a tenth of the packed core.

/** How Go 1.20 to 1.26 begin the table of functions on WebAssembly: runtime.pcHeader. */
const HEADER = Buffer.from([0xf1, 0xff, 0xff, 0xff, 0, 0, 1, 8]);

/** The places of runtime.pcHeader's fields, and of runtime._func's, in bytes. */
const HEAD = { functions: 8, names: 32, values: 56, records: 64 };
const RECORD = {
  name: 4,
  stack: 16,
  file: 20,
  line: 24,
  tables: 28,
  unit: 32,
  start: 36,
  kind: 40,
  data: 43,
  size: 44,
};

/** Which of a function's tables and data serve to print its arguments: see internal/abi. */
const [ARGUMENT_TABLE, ARGUMENT_DATA] = [3, [5, 6]];

/** The runtime knows its own functions, and reflect's, by name. It also parses the names of wrappers, whose kind is not 0. */
const NAMES_IN_USE = /^(runtime|internal|reflect)[./]/;

/** Zeroes all that in the image of a Go program's memory. An image that is laid out in another way is left alone. */
export function blankTracebacks(memory) {
  const head = memory.indexOf(HEADER);
  if (head < 0) return;
  const word = (at) => memory.readUInt32LE(at);
  const [names, values, records] = [HEAD.names, HEAD.values, HEAD.records].map((field) => head + word(head + field));

  // Equal tables are stored once, so a table of lines may also be one that the collector needs.
  const needed = Buffer.alloc(records - names);
  const keep = (from, to) => memory.copy(needed, from - names, from, to);
  for (let i = 0; i < word(head + HEAD.functions); i++) {
    const record = records + word(records + 8 * i + 4);
    const blank = [RECORD.file, RECORD.line, RECORD.unit, RECORD.start];

    const name = names + word(record + RECORD.name);
    const text = memory.toString("latin1", name, memory.indexOf(0, name));
    if (memory[record + RECORD.kind] !== 0 || NAMES_IN_USE.test(text)) keep(name, name + text.length);
    else blank.push(RECORD.name);

    const tables = Array.from({ length: word(record + RECORD.tables) }, (_, k) => RECORD.size + 4 * k);
    const data = record + RECORD.size + 4 * tables.length;
    blank.push(...tables.splice(ARGUMENT_TABLE, 1));
    for (const table of [RECORD.stack, ...tables].map((field) => word(record + field))) {
      if (table > 0) keep(values + table, endOfTable(memory, values + table));
    }
    for (const field of blank) memory.writeUInt32LE(0, record + field);
    for (const k of ARGUMENT_DATA) if (k < memory[record + RECORD.data]) memory.writeInt32LE(-1, data + 4 * k);
  }
  needed.copy(memory, names);
}

/** A table is pairs of varints, a step in value and a step in address. A later step of 0 in value ends it. */
function endOfTable(memory, start) {
  let at = start;
  do {
    while (memory[at++] >= 128);
    while (memory[at++] >= 128);
  } while (memory[at] !== 0);
  return at + 1;
}
