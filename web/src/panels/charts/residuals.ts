/** ν_n(V) and ν_n(𝒜f), which check a run without knowing its answer. */
import { withSettings } from "../../lab/edits";
import type { Store } from "../../lab/store";
import { choice } from "../../lab/view";
import { estimateChart } from "./convergence";
import { type PlotSpec, viewChoice } from "./spec";

function residualPlot(name: "lyapunov" | "residual", purpose: string): PlotSpec {
  const namesIn = (store: Store) =>
    (store.main?.snapshot.observables ?? [])
      .filter((observable) => observable.residual && (observable.name === "V") === (name === "lyapunov"))
      .map((observable) => observable.name);
  const chosen = (store: Store) => choice(store.view.residual, namesIn(store));
  return {
    choices(store) {
      const options = namesIn(store).map((observable) => [observable, observable] as const);
      return [viewChoice(store, "residual", "Residual", chosen(store), options)];
    },
    chart(store, runs) {
      if (!runs[0].experiment.residuals) {
        const run = () => store.change((document) => withSettings(document, { residuals: true }));
        return { reason: purpose, action: { label: "Run again and follow it", run } };
      }
      if (!chosen(store)) return { reason: "The model has no Lyapunov function. Give it one with a lyapunov line." };
      const target = () => (name === "residual" ? 0 : undefined);
      return estimateChart(store, runs, { name, observable: chosen(store), estimator: "average", target });
    },
  };
}

export const lyapunov = residualPlot("lyapunov", "νₙ(V) stays bounded when the scheme is stable.");

export const residual = residualPlot(
  "residual",
  "The average of the generator applied to f tends to 0 under the invariant measure, so it checks a run without knowing the answer.",
);
