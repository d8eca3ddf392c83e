/** Play, step, reset, new seed, speed and progress. */
import { el, setText } from "../lab/dom";
import { withSettings } from "../lab/edits";
import { iconButton, setIcon } from "../lab/icons";
import type { Store } from "../lab/store";
import { count, number } from "../plots/format";
import { tabOf } from "./charts/table";
import { dropDown } from "./fields";
import type { Part } from "./part";

const SPEEDS = [
  ["step", "Watch each step"],
  ["slow", "Slow"],
  ["medium", "Medium"],
  ["fast", "Fast"],
  ["auto", "Slow, then flat out"],
  ["max", "Flat out"],
] as const;

/** After this many milliseconds of waiting for the core, the user is offered a way out. */
const LONG_WAIT = 1200;

/** How far the runs have come, from 0 to 1. */
function progressOf({ runs, sweeper }: Store): number {
  if (sweeper && !sweeper.finished) return sweeper.done / sweeper.values.length;
  const shares = runs.map(({ finished, snapshot }) =>
    finished ? 1 : snapshot.steps / (snapshot.settings.steps || Infinity),
  );
  return shares.reduce((sum, share) => sum + share, 0) / (runs.length || 1);
}

function describeProgress(store: Store): string {
  const { main, state, runs, sweeper } = store;
  if (!main) return state === "loading" ? "Loading…" : "";
  if (sweeper && (!sweeper.finished || tabOf(store) === "sweep"))
    return `${sweeper.done} of ${sweeper.values.length} values swept`;
  const seconds = `${number(
    runs.reduce((sum, run) => sum + run.snapshot.seconds, 0),
    2,
  )} s`;
  if (runs.length > 1)
    return `${runs.length} runs · ${state === "done" ? `done in ${seconds}` : `${Math.floor(100 * progressOf(store))}%`}`;
  const { steps, time, status } = main.snapshot;
  // The outcome comes first, since a crowded bar cuts off the end.
  const outcome = {
    running: "",
    done: `done in ${seconds} · `,
    diverged: "exploded · ",
    failed: "failed · ",
  };
  return `${outcome[status]}n = ${count(steps)} · t = ${number(time, 3)}`;
}

/** Offers Stop while the core is slow to answer. It is there even when the controls are hidden. */
export function stopButton(store: Store, toggled?: () => void): Part {
  const element = el(
    "button",
    { type: "button", class: "button small", hidden: true, onclick: () => store.stop() },
    "Stop",
  );
  let timer: ReturnType<typeof setTimeout> | undefined;
  const update = () => {
    const since = store.waitingSince;
    const hidden = since === undefined || performance.now() - since < LONG_WAIT;
    if (hidden !== element.hidden) {
      element.hidden = hidden;
      toggled?.();
    }
    // A core that is stuck sends no news, so this has to look again by itself.
    clearTimeout(timer);
    if (element.isConnected && (since !== undefined || store.state === "running"))
      timer = setTimeout(update, LONG_WAIT / 4);
  };
  return { element, update };
}

export function transport(store: Store): Part {
  const moving = () => store.playing && (store.state === "running" || store.state === "loading");
  const play = iconButton("pause", "Pause", () => (moving() ? store.pause() : store.play()));
  play.className = "button primary square";
  const step = iconButton("step", "Single step", () => store.player?.finished || store.step(1));
  const reseed = () => {
    const seed = 1 + Math.floor(Math.random() * 999_999);
    store.change((document) => withSettings(document, { seed }));
  };
  const [speed, showSpeed] = dropDown((value) => store.setView({ speed: value === "auto" ? undefined : value }));
  speed.setAttribute("aria-label", "Speed");
  speed.className = "quiet";
  const progress = el("progress", { max: 1, value: 0, "aria-label": "Progress" });
  const text = el("span");
  const showProgress = () => {
    // In a long wait for the next run, the last one's "done" would mislead.
    const preparing = store.main && store.state === "loading" && !stop.element.hidden;
    progress.value = preparing ? 0 : progressOf(store);
    const words = preparing ? "Preparing…" : describeProgress(store);
    setText(text, words.replace(/ (?!·)/g, "\u00a0")); // it may break only before a dot
  };
  const stop = stopButton(store, showProgress);
  const element = el(
    "div",
    { class: "transport" },
    el(
      "div",
      { class: "row buttons", role: "group", "aria-label": "Run" },
      play,
      step,
      iconButton("reset", "Reset", () => store.reset()),
      iconButton("seed", "New seed", reseed),
      speed,
    ),
    el("div", { class: "progress" }, text, progress),
    stop.element,
  );
  return {
    element,
    update() {
      if (moving()) setIcon(play, "pause", "Pause");
      else setIcon(play, "play", store.state === "done" ? "Play again" : "Play");
      step.setAttribute("aria-disabled", String(store.player?.finished ?? true));
      showSpeed(SPEEDS, store.speed());
      stop.update();
      showProgress();
    },
  };
}
