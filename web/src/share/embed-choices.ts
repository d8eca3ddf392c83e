/** The Embed dialog's form: which parts of the lab an embed shows. */
import type { Look } from "../embed/keys";
import type { LabHandle } from "../lab/api";
import { el } from "../lab/dom";
import { PARTS } from "../panels/names";

export function choicesForm(parameters: string[], plots: ReturnType<LabHandle["plots"]>): HTMLFormElement {
  // An embed is smaller than the page, so of four plots on show it starts with two.
  const shown = plots.filter((plot) => plot.shown);
  const ticked = shown.slice(0, shown.length > 3 ? 2 : 3);
  const height = el("input", { type: "number", name: "height", value: 480, min: 160, max: 2000, step: 20 });
  return el(
    "form",
    { class: "embed-choices", onsubmit: (event: Event) => event.preventDefault() },
    group("Plots", ...plots.map((plot) => choice("checkbox", "panels", plot.name, plot.title, ticked.includes(plot)))),
    group("Panels", ...Object.entries(PARTS).map(([name, title]) => choice("checkbox", "panels", name, title, false))),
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
