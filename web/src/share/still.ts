/** What an exported page shows where it cannot run: a picture of the result, and the estimates in words. */
import type { Snapshot } from "../core/types";
import type { LabHandle } from "../lab/api";

export interface Still {
  /** A data URL. */
  picture: string;
  result: string;
}

/** Estimates that are named. */
const SHOWN = 4;
/** Pixels across, which keeps the picture a small part of the file. */
const WIDEST = 1200;

/** Takes the lab as it is on the screen. `host` is any element in it. */
export function stillOf(lab: LabHandle, host: HTMLElement): Still {
  const snapshot = lab.snapshot();
  return { picture: pictureOf(host.closest(".lab") ?? host), result: snapshot ? inWords(snapshot) : "" };
}

/** The plot of the measure if it is on show, and else the first plot. */
function pictureOf(lab: Element): string {
  const plot = [...lab.querySelectorAll<HTMLCanvasElement>('[data-plot="measure"] canvas')]
    .concat(...lab.querySelectorAll<HTMLCanvasElement>("[data-plot] canvas"))
    .find((canvas) => canvas.checkVisibility() && canvas.width > 0);
  const copy = document.createElement("canvas");
  const context = copy.getContext("2d");
  if (!plot || !context) return "data:,";
  copy.width = Math.min(plot.width, WIDEST);
  copy.height = (plot.height * copy.width) / plot.width;
  context.fillStyle = getComputedStyle(plot.closest("[data-plot]") ?? lab).backgroundColor;
  context.fillRect(0, 0, copy.width, copy.height);
  context.drawImage(plot, 0, 0, copy.width, copy.height);
  return copy.toDataURL();
}

/** cli/still.go words them alike. */
function inWords({ observables, steps, interval }: Snapshot): string {
  const rounded = (value: number, digits: number) => Number(value.toPrecision(digits));
  const estimates = observables.slice(0, SHOWN).map(({ name, mean, low, high, reliable }) => {
    if (mean === null) return `${name} has no estimate`;
    if (!reliable || low === null || high === null) return `${name} = ${rounded(mean, 3)} (not reliable)`;
    return `${name} = ${rounded(mean, 5)} ± ${rounded((high - low) / 2, 2)}`;
  });
  const covered = interval === "sampling" ? " for the sampling error alone" : "";
  return `Means after ${steps.toLocaleString("en-GB")} steps, with 95% intervals${covered}: ${estimates.join("; ")}.`;
}
