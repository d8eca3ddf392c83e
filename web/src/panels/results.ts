/** The estimates, what their intervals cover, and why they may be wrong. */
import type { Observable } from "../core/types";
import { el, setText } from "../lab/dom";
import type { Run } from "../lab/runs";
import type { Store } from "../lab/store";
import { count, estimate, number, percent, plural, unquoted } from "../plots/format";
import { LIGHT } from "../plots/palette";
import { knownMean, knownText, lostChains, observableOf, SOLVED } from "./charts/spec";
import { fold, group, typed, when } from "./fields";
import { method } from "./method";
import type { Part } from "./part";
import { type Cell, table } from "./table";
import { warnings } from "./warnings";

const MOST_ROWS = 40;
const COVERS = { sampling: "sampling error only", "sampling+bias": "sampling error and bias" };

interface Row {
  run: Run;
  observable: Observable;
  name: Cell;
}

/** Every observable of a single run, or the chosen observable of every run of a comparison. */
function rowsOf(store: Store): Row[] {
  const chosen = observableOf(store);
  const rows = store.runs.flatMap((run) =>
    run.snapshot.observables
      .filter(({ name, residual }) => (run.label ? name === chosen : !residual || store.view.tab === "theorems"))
      .map((observable) => {
        const name = run.label
          ? { text: run.label, look: "swatch", colour: `var(--series-${run.colour % LIGHT.series.length})` }
          : observable.name;
        return { run, observable, name };
      }),
  );
  return rows.slice(0, MOST_ROWS);
}

function firstColumn(store: Store, rows: Row[]): string {
  const asked = rows.some(({ observable }) => observable.question);
  if (store.main?.label) return asked ? observableOf(store) : `Mean of ${observableOf(store)}`;
  return asked ? "Observable" : "Mean of";
}

/** An estimate and its interval. A mean time that not every path has ended has only a bound. */
function estimateOf({ run, observable: { name, mean, low, high, arrived } }: Row): [string, string] {
  if (run.snapshot.warnings.some(({ code, observable }) => code === "infinite-mean" && observable === name))
    return ["∞", "–"];
  return mean === null && low !== null && typeof arrived === "number"
    ? [`> ${number(low, 3)}`, "–"]
    : estimate(mean, low, high);
}

/** How each verdict looks, and what it means. */
const VERDICTS = {
  lost: ["bad", "These paths blew up or failed. A mean without them would be wrong."],
  failed: ["bad", "The model gave a value that is not a number. The message says where."],
  running: ["", "The run has not ended, so this may still move."],
  moment: ["", "This is the mean across paths at one moment, which need not be the long-run mean."],
  off: ["warn", "The exact value lies too far outside the interval for chance: usually the steps are biased."],
  censored: ["warn", "Some paths had not arrived when the run ended. A mean without them would be wrong."],
  unreliable: ["warn", "A check on the run has failed, so the interval cannot be trusted. The warning says which."],
  settled: ["", "The chains agree and have stopped drifting, but the bias of the step has not been measured."],
  reliable: ["good", "Every check has passed, and the interval allows for the bias of the step."],
};

function verdictOf(
  { run, observable }: Row,
  known: ReturnType<typeof knownMean>,
): [keyof typeof VERDICTS, text: string] {
  const [lost, { chains, status, interval }] = [lostChains(run).length, run.snapshot];
  // A question has paths of its own, and does not share the fate of the chains on view.
  if (lost > 0 && !observable.question) return ["lost", `${count(lost)} of ${plural(chains.length, "chain")} lost`];
  if (status === "failed" && !observable.reliable) return ["failed", "failed"];
  if (!run.finished) return ["running", "so far"];
  if (typeof observable.arrived === "number" && observable.arrived < 1) {
    return ["censored", `${percent(observable.arrived)} arrived`];
  }

  // An ensemble's mean belongs to one moment, and need not be the stationary one.
  if (run.snapshot.settings.estimator === "ensemble" && observable.reliable && !observable.question) {
    return ["moment", `at t = ${number(run.snapshot.time, 3)} only`];
  }
  const [mean, width] = [observable.mean ?? NaN, (observable.high ?? NaN) - (observable.low ?? NaN)];
  // Twice the half-width is four standard errors: too far to be chance.
  if (known && width > 0 && Math.abs(mean - known.value) > width + (known.error ?? 0)) {
    return [
      "off",
      known.value === 0 ? "misses the exact value" : `off by ${percent(Math.abs(mean / known.value - 1))}`,
    ];
  }
  if (!observable.reliable) return ["unreliable", "unreliable"];
  // Without an account of the bias, a settled run can be settled on the wrong value.
  return interval === "sampling" ? ["settled", "settled"] : ["reliable", "reliable"];
}

/** The function behind an observable's name, if that says more than the name and is short enough for a cell. */
function definitionOf(store: Store, name: string): string | undefined {
  const tex = store.description?.observables.find((observable) => observable.name === name)?.tex;
  const bare = (text: string) => text.replace(/[\\{}_]/g, "");
  return tex && tex.length < 120 && bare(tex) !== bare(name) ? tex : undefined;
}

function targetCell(known: ReturnType<typeof knownMean>): Cell {
  const text = known ? knownText(known) : "–";
  if (known?.error === undefined) return text;
  const meaning = `From the ${SOLVED} equation, solved on a grid, to about ±${number(known.error, 1)}.`;
  return { text: `≈ ${text}`, look: "", meaning };
}

function estimates(store: Store): Part {
  const [element, show] = table("Estimates");
  element.classList.add("estimates");
  const update = () => {
    const rows = rowsOf(store);
    const targets = rows.map(({ run, observable }) => knownMean(store, observable.name, run));
    const exact = targets.some((target) => target !== undefined);
    // An ensemble's mean at one moment is not meant to equal the stationary mean.
    const ensemble = rows.some(({ run }) => run.snapshot.settings.estimator === "ensemble");
    const story = store.inStory;
    const compared = store.runs.length > 1;
    const functions = rows.map(({ observable }) => (compared ? undefined : definitionOf(store, observable.name)));
    const defined = functions.some(Boolean);
    const head = [
      firstColumn(store, rows),
      ...(defined ? ["Function"] : []),
      "Estimate",
      "95% interval",
      "It covers",
      ...(exact ? [ensemble ? "Stationary" : "Exact"] : []),
      ...(compared ? ["Steps", "Wall time"] : []),
      "Verdict",
    ];
    const cells = rows.map((row, i): Cell[] => {
      const { snapshot } = row.run;
      const [mean, interval] = estimateOf(row);
      const [verdict, text] = verdictOf(row, targets[i]);
      const [tone, meaning] = VERDICTS[verdict];
      // A number in bold is taken for the answer, so one that is in doubt, or a mere rival in the story, is plain.
      const plain = tone === "warn" || tone === "bad" || (story && i > 0);
      return [
        row.name,
        ...(defined ? [{ tex: functions[i] ?? "" }] : []),
        { text: mean, look: plain ? "" : story ? "estimate headline" : "estimate" },
        interval,
        { text: interval === "–" ? "" : COVERS[snapshot.interval], look: "hint" },
        ...(exact ? [targetCell(targets[i])] : []),
        ...(compared ? [count(snapshot.steps), `${number(snapshot.seconds, 2)} s`] : []),
        { text, look: `badge ${tone}`, meaning },
      ];
    });
    show(head, cells);
  };
  return { element, update };
}

/** What the main run used, in a sentence. */
function choicesOf({ snapshot: { settings } }: Run): string {
  const {
    scheme,
    gamma0,
    p,
    h,
    time,
    cap,
    delta,
    weights,
    burn,
    starts,
    tolerance,
    steps,
    chains = 0,
    seed,
  } = settings;
  return [
    `Scheme ${scheme}`,
    gamma0 && `γ₀ = ${number(gamma0)}`,
    p !== undefined && `p = ${typed(p, 3)}`,
    h && `h = ${number(h)}`,
    time && `T = ${number(time)}`,
    cap && `cap ${cap}`,
    delta && `δ = ${number(delta)}`,
    weights && `weights by ${weights}`,
    `${plural(chains, "chain")}${starts === "apart" ? " started apart" : ""}`,
    steps && `${tolerance ? "a budget of " : ""}${plural(steps, "step")}`,
    burn && `the first ${count(burn)} left out`,
    tolerance && `tolerance ${number(tolerance)}`,
    `seed ${seed}.`,
  ]
    .filter(Boolean)
    .join(", ");
}

function diagnostics(store: Store): Part {
  const [element, show] = table("Diagnostics and quantiles");
  const [choices, basis] = [el("p", { class: "hint" }), el("p", { class: "hint" })];
  const legend =
    "Split R̂ is near 1 when the chains agree. The effective sample size is how many independent draws would give the same error; it can exceed the steps where an oscillation cancels itself.";
  const update = () => {
    const head = [
      store.main?.label ? observableOf(store) : "Observable",
      "Split R̂",
      "Effective size",
      "Std deviation",
      "2.5%",
      "25%",
      "Median",
      "75%",
      "97.5%",
    ];
    const cells = rowsOf(store).map(({ name, observable: { rhat, ess, sd, quantiles } }) => [
      name,
      rhat === null ? "–" : rhat > 100 ? "> 100" : rhat.toFixed(3),
      number(ess && Number(ess.toPrecision(2))),
      number(sd),
      ...[0, 1, 2, 3, 4].map((i) => number(quantiles?.[i], 3)),
    ]);
    show(head, cells);
    setText(choices, store.main ? `${store.main.label && `${store.main.label}: `}${choicesOf(store.main)}` : "");
    const { basis: found, omitted } = store.player?.reference ?? {};
    setText(basis, unquoted([found && `Reference: ${found.replace(/\.$/, "")}.`, omitted].filter(Boolean).join(" ")));
  };
  return group("stack", { element, update }, el("p", { class: "hint" }, legend), choices, basis);
}

/** On the full page the diagnostics have a tab. Elsewhere they are folded away. */
export function results(store: Store, tabbed: boolean): Part {
  const details = tabbed
    ? when(() => store.view.tab === "accuracy", diagnostics(store))
    : fold("Diagnostics and quantiles", diagnostics(store));
  return group(
    "card results",
    el("h2", { class: "unseen" }, "Results"),
    estimates(store),
    warnings(store),
    method(store),
    details,
  );
}
