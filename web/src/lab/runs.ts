/** The runs of a document: one, or one for each variant of a comparison. */
import { openSession, type Session } from "../core/client";
import { reason } from "../core/errors";
import type { Description, Experiment, LabDocument, Plots, Reference, Series, Snapshot, Variant } from "../core/types";
import { stepSize, symbol } from "../plots/format";
import { overlaid } from "./edits";
import { firstBlock, nextBlock } from "./pace";
import { choice } from "./view";

/** Earlier states that the profile view keeps. */
const PROFILES = 8;

/** Whether a warning's code is of one that only says how an answer is found, and casts no doubt on it. */
export const isNote = (code: string): boolean => code === "splitting";

export class Run {
  /** Undefined until the first `refresh`. */
  plots?: Plots;
  /** The exact law of its equations, on the bins of its histograms. */
  reference?: Reference;
  /** The first chain's whole state at the latest refreshes, oldest first. */
  profiles: Series[] = [];
  private plotted = -1;
  private referenceFor = "";
  private lawless = false;
  private block: number;
  private quickest = Infinity;

  constructor(
    /** Empty unless the run is part of a comparison. */
    readonly label: string,
    readonly colour: number,
    readonly experiment: Experiment,
    readonly session: Session,
    public snapshot: Snapshot,
    states: number,
  ) {
    this.block = firstBlock(snapshot.chains.length, states);
  }

  get finished(): boolean {
    return this.snapshot.status !== "running";
  }

  /** Takes `wanted` steps, or as many as fit in about `budget` milliseconds. */
  async advance(wanted: number, budget: number): Promise<void> {
    const before = this.snapshot;
    const steps = Math.min(wanted, this.block);
    const started = performance.now();
    this.snapshot = await this.session.step(steps);
    const elapsed = performance.now() - started;
    this.quickest = Math.min(this.quickest, elapsed);
    const stepping = 1000 * (this.snapshot.seconds - before.seconds);
    this.block = nextBlock(
      this.block,
      { steps, elapsed, overhead: Math.max(elapsed - stepping, this.quickest / 2) },
      budget,
    );
  }

  /** Fetches the plots, unless the run has not moved since the last time. */
  async refresh(force = false): Promise<void> {
    const { steps } = this.snapshot;
    if (steps === this.plotted && !force) return;
    this.plots = await this.session.plots();
    this.plotted = steps;
    this.profiles = [...this.profiles.slice(-PROFILES), this.plots.state];
  }

  /** The exact law is tabulated on the histograms' own bins, so it follows them. `arrived` is called for each new one. */
  async fetchReference(arrived: () => void): Promise<void> {
    const { plots, session } = this;
    const bins = JSON.stringify([plots?.histograms.map(({ x }) => x), plots?.planes.map(({ x, y }) => [x, y])]);
    if (bins === this.referenceFor || this.lawless) return;
    const quick = await session.reference();
    [this.reference, this.referenceFor, this.lawless] = [quick, bins, !quick.basis && !quick.partial];
    arrived();
    if (!quick.partial || !plots) return;
    // The numerical solvers take seconds in a worker of their own, so the run does not wait for them.
    const settle = (full: Reference) => {
      if (bins !== this.referenceFor) return;
      this.reference = { ...full, partial: false };
      arrived();
    };
    session
      .fullReference(plots)
      .then(settle, (error) => error?.name === "AbortError" || settle({ ...quick, omitted: reason(error) }));
  }
}

const override = (base: Experiment, { label: _, ...variant }: Variant): Experiment => overlaid(base, variant);

export function labelOf({ label, model: _, set, ...settings }: Variant, index: number): string {
  const words = Object.entries({ ...settings, ...set }).map(([key, value]) => {
    if (key === "scheme") return String(value);
    return `${symbol(key)} = ${typeof value === "number" ? stepSize(value) : typeof value === "string" ? value : "…"}`;
  });
  return label || words.join(", ") || `run ${index + 1}`;
}

/** The experiment whose model is shown: the first of a comparison. */
export function mainExperiment({ experiment, compare }: LabDocument): Experiment {
  return override(experiment, compare?.[0] ?? {});
}

/** Up to three distinct states: those that the view asks for, then the experiment's, then the first. */
export function axesOf(document: LabDocument, states: string[], usual: string[] = []): string[] {
  const asked = document.view?.axes?.split(",") ?? document.experiment.axes ?? usual;
  const names = [...asked.map((name) => choice(name, states)), ...states.slice(0, 3)];
  return [...new Set(names)].slice(0, 3);
}

/** Opens every run of a document, or none. */
export async function openRuns(
  document: LabDocument,
  described: Promise<Description>,
  signal: AbortSignal,
): Promise<Run[]> {
  const states = async () => (await described).states.map(({ name }) => name);
  const variants = document.compare?.length ? document.compare : undefined;
  const { model } = mainExperiment(document);
  const sessions: Session[] = [];
  const runs: Run[] = [];
  try {
    for (const [index, variant] of (variants ?? [{}]).entries()) {
      const experiment = override(document.experiment, variant);
      if (document.view?.axes && (await states()).length > 3 && experiment.model === model) {
        experiment.axes = axesOf(document, await states());
      }
      const session = await openSession(experiment, signal);
      sessions.push(session);
      const label = variants ? labelOf(variant, index) : "";
      runs.push(new Run(label, index, experiment, session, await session.snapshot(), (await states()).length));
    }
    return runs;
  } catch (error) {
    for (const session of sessions) session.close();
    throw error;
  }
}
