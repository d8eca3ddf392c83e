/** Data that a plot asks for itself. */
import { reason } from "../../core/errors";
import { changes } from "../../lab/dom";
import type { Blank, PlotContext } from "./spec";

/** Milliseconds without a new question before one is asked, so that a slider does not queue up stale work. */
const PAUSE = 150;

export type Fetched<Answer> = { answer: Answer } | Blank;

/**
 * Returns a function for `chart` to call with a question, which is plain data. It gives the answer once that has come,
 * and until then a Blank to show. A new question cancels the one before, whose answer stands in meanwhile.
 */
export function fetched<Question, Answer>(
  context: PlotContext,
  ask: (question: Question, signal: AbortSignal) => Promise<Answer>,
): (question: Question) => Fetched<Answer> {
  const isNew = changes();
  let latest: AbortController | undefined;
  let known: Fetched<Answer> = { reason: "Working it out…" };

  const fetch = async (question: Question) => {
    const pause = latest ? PAUSE : 0;
    latest?.abort();
    latest = new AbortController();
    const signal = AbortSignal.any([latest.signal, context.signal]);
    await new Promise((resolve) => setTimeout(resolve, pause));
    if (signal.aborted) return;
    const retry = { label: "Try again", run: () => context.waitFor(fetch(question)) };
    const outcome = await ask(question, signal).then(
      (answer) => ({ answer }),
      (error) => ({ reason: reason(error), action: retry }),
    );
    if (!signal.aborted) known = outcome;
  };
  return (question) => {
    if (isNew(question)) context.waitFor(fetch(question));
    return known;
  };
}
