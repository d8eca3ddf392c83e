/** The dialog that saves a chain's whole path, which the core steps again from its start. */
import { reason } from "../core/errors";
import { wholePath } from "../core/path";
import { openDialog } from "../lab/dialog";
import { download, el, fileName, setText } from "../lab/dom";
import type { Store } from "../lab/store";
import { cell } from "../plots/csv";
import { count, number, plural } from "../plots/format";
import { group, numberField, selectField } from "./fields";

/** At full precision a number and its comma take about this many bytes. */
const BYTES = 19;
/** The numbers in a file: at first as many as open quickly anywhere, and at most as many as a browser can hold. */
const [USUAL, MOST] = [1e6, 2e7];

export function openWholePath(store: Store, host: Element): void {
  const { runs } = store;
  const columns = store.states.length + 2;
  // The run may be going on, so its length is read once.
  const lengths = runs.map(({ snapshot }) => snapshot.steps);
  const least = (run: number, numbers: number) => Math.max(1, Math.ceil((lengths[run] * columns) / numbers));
  const asked = { run: 0, chain: 0, every: 10 ** Math.ceil(Math.log10(least(0, USUAL))) };
  const status = el("p", { class: "hint", role: "status" });
  const closing = new AbortController();

  const update = () => {
    const rows = Math.floor(lengths[asked.run] / asked.every) + 1;
    const size = `${plural(rows, "row")}, about ${number((rows * columns * BYTES) / 1e6, 2)} MB`;
    setText(status, `The chain has taken ${plural(lengths[asked.run], "step")}. The file will have ${size}.`);
    fields.update();
  };
  const whole = (key: "chain" | "every", label: string, limits: () => [number, number]) =>
    numberField({
      label,
      value: () => asked[key],
      set(value = NaN) {
        const [low, high] = limits();
        if (!Number.isInteger(value) || value < low || value > high)
          throw new Error(`Give a whole number from ${count(low)} to ${count(high)}.`);
        asked[key] = value;
        update();
      },
    });
  const fields = group(
    "fields",
    runs.length > 1 &&
      selectField({
        label: "Run",
        options: () => runs.map(({ label }, i) => [String(i), label]),
        value: () => String(asked.run),
        set(index) {
          const run = Number(index);
          Object.assign(asked, { run, chain: 0, every: Math.max(asked.every, least(run, MOST)) });
          update();
        },
      }),
    whole("chain", "Chain, from 0", () => [0, runs[asked.run].snapshot.chains.length - 1]),
    whole("every", "Steps to a row", () => [least(asked.run, MOST), Math.max(1, lengths[asked.run])]),
  );

  const progress = el("progress", { max: 1, value: 0, hidden: true, "aria-label": "Progress" });
  const save = async () => {
    const { run, chain, every } = asked;
    const pieces: Blob[] = [];
    let ending = "";
    for await (const stretch of wholePath(runs[run].session, {
      chain,
      every,
      steps: lengths[run],
      signal: closing.signal,
    })) {
      const { names, step, time, values, lost_step } = stretch;
      if (pieces.length === 0) pieces.push(new Blob(["\uFEFF", ["step", "t", ...names].map(cell).join(","), "\r\n"]));
      const rows = Array.from(
        step,
        (n, i) => `${[n, time[i], ...values.map((series) => series[i])].map(cell).join(",")}\r\n`,
      );
      pieces.push(new Blob([rows.join("")]));
      progress.value = (step.at(-1) ?? 0) / (lengths[run] || 1);
      if (lost_step) ending = ` The chain was lost at step ${count(lost_step)}, so the file ends there.`;
    }
    download(`${fileName(store.description?.title || "model", "path")}.csv`, new Blob(pieces, { type: "text/csv" }));
    setText(status, `Saved.${ending}`);
  };
  const onclick = async () => {
    if (!progress.hidden) return;
    progress.hidden = false;
    await save().catch((error) => setText(status, `The path could not be saved. ${reason(error)}`));
    progress.hidden = true;
  };
  const button = el("button", { type: "button", class: "button primary", onclick }, "Save CSV");
  const body = el("div", { class: "stack" }, fields.element, status, progress, el("div", { class: "row" }, button));
  openDialog(host, "Save the whole path", body).addEventListener("close", () => closing.abort());
  update();
}
