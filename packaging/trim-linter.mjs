// Usage: node trim-linter.mjs COPY. Takes the linters that .golangci.yml does not name out of a copy of
// golangci-lint's source. They are most of what there is to download and compile.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const named = new Set(readFileSync(new URL("../.golangci.yml", import.meta.url), "utf8").match(/\w+/g));
const list = join(process.argv[2], "pkg/lint/lintersdb/builder_linter.go");
const source = readFileSync(list, "utf8");

const IMPORT = /^\t"[^"]+\/golinters\/(\w+)"\n/gm;
// An entry runs from its constructor to the next blank line, or to the end of the list.
const ENTRY = /^\t\tlinter\.NewConfig\((\w+)\.New.*\n(?:\t\t.*\n)*/gm;
const unwanted = new Set([...source.matchAll(IMPORT)].map(([, name]) => name).filter((name) => !named.has(name)));
const drop = (text, name) => (unwanted.has(name) ? "" : text);
writeFileSync(list, source.replace(IMPORT, drop).replace(ENTRY, drop));
