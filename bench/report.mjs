// The results as Markdown: the machine, and one table.
import { readFileSync, writeFileSync } from "node:fs";
import { arch, availableParallelism, cpus, loadavg, totalmem, type } from "node:os";
import { figure } from "./measure.mjs";

const MANUAL = new URL("../docs/performance.md", import.meta.url);
const COLUMNS = ["measure", "Ergolab", "against", "result", "target"];

export function report({ site, contenders, notes }, rows) {
  const versions = Object.values(contenders).flatMap(({ title, version }) => (version ? `${title}: ${version}` : []));
  const machine =
    `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${figure(totalmem() / 2 ** 30)} GiB, ${type()} ${arch()}, ` +
    `load average ${figure(loadavg()[1])}. ${[`Chromium ${site.browser.version()}`, ...versions].join("; ")}.`;
  const cells = rows.map(({ measure, ours, against, found, target, met }) => [
    measure,
    ours,
    against,
    `**${found}**`,
    met === false ? `${target}, missed` : target,
  ]);
  const table = [COLUMNS, COLUMNS.map(() => "---"), ...cells].map((line) => `| ${line.join(" | ")} |`).join("\n");
  return [machine, table, ...notes].join("\n\n");
}

/** Makes a report the section "Results" of the manual's page. */
export function writeToManual(text) {
  const [page, section] = [readFileSync(MANUAL, "utf8"), /(?<=^## Results\n\n).*?(?=\n\n## )/ms];
  if (!section.test(page)) throw new Error('docs/performance.md has no section "Results" with another after it.');
  writeFileSync(
    MANUAL,
    page.replace(section, () => text),
  );
}
