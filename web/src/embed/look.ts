import { badSetting } from "../core/errors";
import type { LabOptions, Theme } from "../lab/api";
import { PANELS } from "../panels/names";
import type { Look } from "./keys";

const THEMES: Theme[] = ["auto", "light", "dark"];

/** Turns the text of an embed's look into the lab's options. It throws an InputError for a bad value. */
export function optionsOf({ panels, sliders, controls, autoplay, theme }: Look): LabOptions {
  const options: LabOptions = {};
  if (panels !== undefined) options.panels = list(panels).map((name) => oneOf("panels", name, PANELS));
  if (sliders !== undefined) options.sliders = sliders.trim() === "none" ? [] : list(sliders);
  if (controls !== undefined) options.controls = flag("controls", controls);
  if (autoplay !== undefined) options.autoplay = flag("autoplay", autoplay);
  if (theme !== undefined) options.theme = oneOf("theme", theme, THEMES);
  return options;
}

function list(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

function flag(key: string, text: string): boolean {
  // As with HTML's own attributes, `controls` and `controls="controls"` mean yes.
  return text === "" || text === key || ["1", "true"].includes(oneOf(key, text, ["true", "false", "1", "0"]));
}

function oneOf<Name extends string>(key: string, text: string, names: readonly Name[]): Name {
  const name = names.find((known) => known === text);
  if (name === undefined)
    throw badSetting(key, `“${text}” is not a choice for ${key}.`, `The choices are ${names.join(", ")}.`);
  return name;
}
