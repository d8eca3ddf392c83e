/** One history for text, sliders and settings. */
import type { LabDocument } from "../core/types";

/** What undoing goes back to: the experiment, and any text that was not yet a model. */
export interface Moment {
  document: LabDocument;
  draft?: string;
}

/** Changes to one thing that follow each other within so many milliseconds, as in a drag or a word, are one step. */
const BURST = 800;
/** Bounds the memory: a moment holds a model's whole text. */
const DEPTH = 200;

const substance = ({ document: { view: _, ...rest }, draft }: Moment) => JSON.stringify([rest, draft]);

export class History {
  private steps: Record<"undo" | "redo", Moment[]> = { undo: [], redo: [] };
  private last?: { subject: string; at: number };

  can(way: "undo" | "redo"): boolean {
    return this.steps[way].length > 0;
  }

  /** Notes how things stood before a change. Without a subject, the change is a step of its own. */
  record(before: Moment, subject?: string, at = performance.now()): void {
    const continues = subject && subject === this.last?.subject && at - this.last.at < BURST;
    this.last = subject ? { subject, at } : undefined;
    this.steps = { undo: continues ? this.steps.undo : [...this.steps.undo.slice(1 - DEPTH), before], redo: [] };
  }

  /** Returns the moment to go to. Changes that came to nothing, such as a refused setting, are passed over. */
  travel(way: "undo" | "redo", now: Moment): Moment | undefined {
    this.last = undefined;
    let moment = this.steps[way].pop();
    while (moment && substance(moment) === substance(now)) moment = this.steps[way].pop();
    if (moment) this.steps[way === "undo" ? "redo" : "undo"].push(now);
    return moment;
  }
}
