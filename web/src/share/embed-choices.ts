/** The Embed dialog's form: which parts of the lab an embed shows. */
import type { LabDocument } from "../core/types";
import type { Look } from "../embed/keys";
import { PANELS, type Panel } from "../lab/api";
import { el } from "../lab/dom";

const LABELS: Record<Panel, string> = {
  trajectory: "Trajectory",
  measure: "Measure",
  convergence: "Convergence",
  steps: "Step sizes",
  error: "Error",
  autocorrelation: "Autocorrelation",
  results: "Results",
  equations: "Equations",
  editor: "Editor",
  settings: "Settings",
};
const PLOTS: Panel[] = ["trajectory", "measure", "convergence", "steps", "error", "autocorrelation"];

/** The plots that are ticked at first: the enlarged one, as in a figure of the paper, or those that suit the tab. */
function plotsAtFirst({ focus, tab }: NonNullable<LabDocument["view"]>): Panel[] {
  const enlarged = PLOTS.find((name) => name === focus);
  if (enlarged) return [enlarged];
  if (tab === "compare") return ["trajectory", "convergence"];
  return tab === "accuracy" ? ["error", "autocorrelation"] : ["trajectory", "measure"];
}

export function choicesForm(parameters: string[], view: LabDocument["view"] = {}): HTMLFormElement {
  const ticked = plotsAtFirst(view);
  const panel = (name: Panel) => choice("checkbox", "panels", name, LABELS[name], ticked.includes(name));
  const height = el("input", { type: "number", name: "height", value: 480, min: 160, max: 2000, step: 20 });
  return el(
    "form",
    { class: "embed-choices", onsubmit: (event: Event) => event.preventDefault() },
    group("Plots", ...PLOTS.map(panel)),
    group("Panels", ...PANELS.filter((name) => !PLOTS.includes(name)).map(panel)),
    parameters.length > 0 &&
      group("Sliders", ...parameters.map((name) => choice("checkbox", "sliders", name, name, true))),
    group(
      "Playing",
      choice("checkbox", "controls", "1", "Controls", true),
      choice("checkbox", "autoplay", "1", "Start by itself", true),
    ),
    group(
      "Theme",
      choice("radio", "theme", "auto", "Reader’s", true),
      choice("radio", "theme", "light", "Light", false),
      choice("radio", "theme", "dark", "Dark", false),
    ),
    el("label", { class: "embed-height" }, "Height in pixels", height),
  );
}

/** The look that the form asks for, without what is the default anyway, and the iframe's height. */
export function readChoices(form: HTMLFormElement): { look: Look; height: number } {
  const data = new FormData(form);
  const look: Look = { panels: data.getAll("panels").join(",") };
  if (form.querySelector('[name="sliders"]:not(:checked)')) look.sliders = data.getAll("sliders").join(",") || "none";
  if (!data.has("controls")) look.controls = "0";
  if (!data.has("autoplay")) look.autoplay = "0";
  if (data.get("theme") !== "auto") look.theme = String(data.get("theme"));
  return { look, height: Math.min(Math.max(Math.round(Number(data.get("height"))) || 480, 160), 2000) };
}

export function choice(type: string, name: string, value: string, label: string, checked: boolean): HTMLElement {
  return el("label", { class: "sharing-choice" }, el("input", { type, name, value, checked }), label);
}

function group(legend: string, ...choices: HTMLElement[]): HTMLElement {
  return el("fieldset", {}, el("legend", {}, legend), el("div", {}, ...choices));
}
