// The results as Markdown.
import { arch, availableParallelism, cpus, loadavg, totalmem, type } from "node:os";
import { figure } from "./measure.mjs";
import { WORKLOADS } from "./workloads.mjs";

function table(header, rows) {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function estimate({ mean, error, agrees }) {
  const places = Math.min(10, Math.max(0, 1 - Math.floor(Math.log10(error)))) || 0;
  return `${mean.toFixed(places)} ± ${error.toFixed(places)}${agrees ? "" : " **DIFFERS**"}`;
}

export function report({ site, contenders, repeats, notes }, races, targets) {
  const versions = Object.values(contenders).flatMap(({ title, version }) => (version ? `${title}: ${version}.` : []));
  const parts = [
    `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${figure(totalmem() / 2 ** 30)} GiB, ${type()} ${arch()}; ` +
      `load average ${figure(loadavg()[1])}. Chromium ${site.browser.version()}. ${versions.join(" ")}`,
  ];
  const names = Object.keys(races);
  const byContender = (cell) =>
    table(
      ["", ...names.map((name) => WORKLOADS[name].title)],
      Object.entries(contenders).map(([key, { title }]) => [title, ...names.map((name) => cell(races[name][key]))]),
    );
  if (names.length > 0) {
    const sizes = names.map((name) => {
      const { title, experiment } = WORKLOADS[name];
      return `${title} ${figure(experiment.chains)} × ${figure(experiment.steps)}`;
    });
    parts.push(
      `Nanoseconds for one step of one chain, on one thread: medians of ${repeats} interleaved runs. ` +
        `Chains × steps: ${sizes.join(", ")}. Ergolab also collects its curves and histograms; the peers do not.`,
      byContender(({ cost }) => figure(cost)),
      "The estimates, with their standard errors, show that the work is the same.",
      byContender(estimate),
    );
  }
  if (targets.length > 0) {
    const verdict = ({ found, met }) => (found ? [found, met ? "yes" : "**no**"] : ["not measured", ""]);
    const rows = targets.map((row) => [row.measure, row.target, ...verdict(row)]);
    parts.push(table(["measure", "target", "found", "met"], rows));
  }
  return [...parts, ...notes].join("\n\n");
}
