// Go's linker keeps the file and the line of every instruction, even with -s -w. Only a traceback reads them.

/** How Go 1.20 to 1.26 begin the table of functions on WebAssembly: runtime.pcHeader. */
const HEADER = Buffer.from([0xf1, 0xff, 0xff, 0xff, 0, 0, 1, 8]);

/** The places of runtime.pcHeader's fields, and of runtime._func's, in bytes. */
const HEAD = { functions: 8, units: 40, values: 56, records: 64 };
const RECORD = { stack: 16, file: 20, line: 24, tables: 28, unit: 32, startLine: 36, size: 44 };

/**
 * Zeroes files and lines in the image of a Go program's memory, which saves 8% of its packed size.
 * A traceback still names its functions. An image that is laid out in another way is left alone.
 */
export function blankLines(memory) {
  const head = memory.indexOf(HEADER);
  if (head < 0) return;
  const word = (at) => memory.readUInt32LE(at);
  const [units, values, records] = [HEAD.units, HEAD.values, HEAD.records].map((field) => head + word(head + field));

  // Equal tables are stored once, so a table of lines may also be one that the collector needs.
  const needed = Buffer.alloc(records - values);
  for (let i = 0; i < word(head + HEAD.functions); i++) {
    const record = records + word(records + 8 * i + 4);
    const tables = Array.from({ length: word(record + RECORD.tables) }, (_, k) => word(record + RECORD.size + 4 * k));
    for (const table of [word(record + RECORD.stack), ...tables]) {
      if (table > 0) memory.copy(needed, table, values + table, endOfTable(memory, values + table));
    }
    for (const field of [RECORD.file, RECORD.line, RECORD.unit, RECORD.startLine]) {
      memory.writeUInt32LE(0, record + field);
    }
  }
  memory.fill(0, units, values);
  needed.copy(memory, values);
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
