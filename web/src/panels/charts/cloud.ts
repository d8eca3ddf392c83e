/** Particles that are dropped together, and the controls that play them. */
import { type Cloud, cloudOf, type Question, spreadingOf } from "../../core/dynamics";
import { prefersReducedMotion } from "../../lab/dom";
import type { Store } from "../../lab/store";
import { choice } from "../../lab/view";
import { count, number } from "../../plots/format";
import { cloudChart, timeOf } from "./cloud-chart";
import { fetched } from "./fetched";
import { homeOf, picked } from "./phase-space";
import { scrubber } from "./scrubber";
import { type Choice, type PlotContext, type PlotSpec, type Plotted, viewChoice } from "./spec";

const SIZES = ["4000", "1000", "10000"] as const;
const FRAMES_A_SECOND = 20;

function questionOf({ view, states }: Store, run: Plotted): Question {
  const from = view["cloud-from"]?.split(",").map(Number.parseFloat) ?? [];
  const dropped = from.length === states.length && from.every(Number.isFinite);
  const start = {
    ...run.experiment.start,
    ...(dropped && Object.fromEntries(states.map((name, k) => [name, from[k]]))),
  };
  return {
    experiment: { ...run.experiment, start },
    axes: homeOf(run),
    particles: Number(choice(view["cloud-size"], SIZES)),
    horizon: horizonOf(view["cloud-until"]),
  };
}

/** 0 leaves it to the engine. */
function horizonOf(text: string | undefined): number {
  const time = Number(text);
  return time > 0 && time < Infinity ? time : 0;
}

const endOf = ({ frames }: Cloud): number => frames[frames.length - 1].time;

function horizonChoice(store: Store, cloud: Cloud): Choice {
  const chosen = horizonOf(store.view["cloud-until"]);
  const end = chosen || endOf(cloud);
  const times = [0.1, 0.5, 1, 2, 10].map((factor) => Number((factor * end).toPrecision(3)));
  return {
    label: "How long",
    value: String(times[2]),
    options: [
      ...(chosen ? [["0", "until it settles"] as const] : []),
      ...times.map((t) => [String(t), `to t = ${number(t, 3)}`] as const),
    ],
    set: (time) => store.setView({ "cloud-until": time === "0" ? undefined : time, "cloud-frame": undefined }),
  };
}

export function cloud(context: PlotContext): PlotSpec {
  const { store } = context;
  // An answer carries its question, since the last one stands in while the next is worked out.
  const askCloud = fetched(context, async (question: Question, signal) => ({
    question,
    cloud: await cloudOf(question, signal),
  }));
  const askSpreading = fetched(context, async (question: Question, signal) => ({
    question,
    spreading: await spreadingOf(question, signal),
  }));
  let shown: Cloud | undefined;
  let position = 0;
  let playing = false;

  const last = () => (shown?.frames.length ?? 1) - 1;
  const frame = () => Math.floor(position);
  /** A link keeps the frame at which the user has stopped. */
  const stopAt = (chosen: number) => {
    [position, playing] = [chosen, false];
    store.setView({ "cloud-frame": String(chosen) });
    context.redraw();
  };

  function begin(cloud: Cloud): void {
    shown = cloud;
    const kept = Number.parseInt(store.view["cloud-frame"] ?? "", 10);
    playing = !(kept >= 0) && !prefersReducedMotion();
    position = playing ? 0 : Math.min(kept >= 0 ? kept : Infinity, last());
    context.redraw();
  }

  return {
    chart(_, [run]) {
      const got = askCloud(questionOf(store, run));
      if (!("answer" in got)) return got;
      const { question, cloud } = got.answer;
      if (cloud !== shown) begin(cloud);
      const sequel = { experiment: question.experiment, axes: cloud.reach, horizon: endOf(cloud) };
      const solved = askSpreading(sequel);
      const fresh = "answer" in solved && JSON.stringify(solved.answer.question) === JSON.stringify(sequel);
      return cloudChart({
        cloud,
        frame: frame(),
        spreading: fresh ? solved.answer.spreading : undefined,
        stationary: run.reference,
      });
    },

    choices() {
      const sizes = SIZES.toSorted((a, b) => Number(a) - Number(b)).map((size) => [size, count(Number(size))] as const);
      const size = viewChoice(store, "cloud-size", "Particles", choice(store.view["cloud-size"], SIZES), sizes);
      return [...(shown ? [horizonChoice(store, shown)] : []), { ...size, folded: true }];
    },

    picker: () => (x, y) => {
      store.setView({ "cloud-from": picked(store.states, x, y).join(), "cloud-frame": undefined });
      context.announce("The particles were dropped.");
    },

    animate(seconds) {
      const before = frame();
      if (playing) position = Math.min(position + FRAMES_A_SECOND * seconds, last());
      if (frame() !== before) context.redraw();
      playing &&= position < last();
      return playing;
    },

    controls: scrubber({
      label: "Time",
      last,
      position: frame,
      seek: stopAt,
      text: () => (shown ? timeOf(shown.frames[frame()]) : ""),
      playing: () => playing,
      setPlaying(play) {
        if (!play) return stopAt(frame());
        [position, playing] = [position < last() ? position : 0, true];
        store.setView({ "cloud-frame": undefined });
        context.redraw();
      },
    }),
  };
}
