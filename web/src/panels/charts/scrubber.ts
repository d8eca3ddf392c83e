/** A play button and a slider under a plot that moves. */
import { el, setText } from "../../lab/dom";
import { iconButton, setIcon } from "../../lab/icons";
import type { Part } from "../part";

export interface ScrubberOptions {
  /** Names the slider for screen readers, as in "Time". */
  label: string;
  /** Positions are the whole numbers from 0 to this, such as the indices of frames. */
  last(): number;
  position(): number;
  seek(position: number): void;
  /** The position in words, as in "t = 0.5". */
  text(): string;
  playing(): boolean;
  setPlaying(playing: boolean): void;
}

export function scrubber(options: ScrubberOptions): Part {
  const play = iconButton("play", "", () => options.setPlaying(!options.playing()));
  const range = el("input", {
    type: "range",
    min: 0,
    "aria-label": options.label,
    oninput: () => options.seek(range.valueAsNumber),
  });
  const text = el("span", { class: "hint" });
  return {
    element: el("div", { class: "scrubber" }, play, range, text),
    update() {
      if (options.playing()) setIcon(play, "pause", `${options.label}: pause`);
      else setIcon(play, "play", `${options.label}: play`);
      range.max = String(options.last());
      range.value = String(options.position());
      range.setAttribute("aria-valuetext", options.text());
      range.style.setProperty("--filled", `${(100 * options.position()) / (options.last() || 1)}%`);
      setText(text, options.text());
    },
  };
}
