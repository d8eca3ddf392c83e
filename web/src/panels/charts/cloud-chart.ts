/** One frame of a cloud, beside the densities that it should match. */
import type { Cloud, Frame, Spreading } from "../../core/dynamics";
import type { Reference } from "../../core/types";
import { type Chart, extent, type Mark } from "../../plots/chart";
import { count, number } from "../../plots/format";
import { alongAxis, axisOf, overPlane, placeOf, span } from "./phase-space";

export interface Scene {
  cloud: Cloud;
  frame: number;
  spreading: Spreading | undefined;
  stationary: Reference | undefined;
}

type Picture = Pick<Chart, "x" | "y" | "marks">;

const NOW = "density at t";

function onLine({ cloud: { axes, frames }, frame, spreading, stationary }: Scene): Picture {
  const [axis] = axes;
  const marks: Mark[] = [{ kind: "bars", label: "particles", colour: 0, over: span(axis), y: frames[frame].density }];
  const law = stationary?.histograms.find(({ x }) => x.name === axis.name);
  if (law)
    marks.push({ kind: "curve", label: "stationary", colour: "ink", ...alongAxis(law.x, law.density), dashed: true });
  const now = spreading?.densities[frame];
  if (spreading && now?.length)
    marks.push({ kind: "curve", label: NOW, colour: 1, ...alongAxis(spreading.axes[0], now), width: 2 });
  // The frame stays put, so the first spike runs off its top.
  const later = frames.slice(frames.length / 16).map(({ density }) => density);
  const top = extent([...later, law?.density])?.[1] ?? 1;
  return { x: axisOf(axis), y: { label: "density", range: [0, 1.1 * top], grounded: true, tight: true }, marks };
}

function onPlane({ cloud: { axes, frames }, frame, spreading, stationary }: Scene): Picture {
  const [x, y] = frames[frame].positions;
  const opacity = x.length > 5000 ? 0.3 : 0.45;
  const marks: Mark[] = [{ kind: "dots", label: "particles", colour: 0, x, y, radius: 1.4, opacity }];
  const law = stationary?.planes.find((plane) => plane.x.name === axes[0].name && plane.y.name === axes[1].name);
  if (law)
    marks.unshift({
      kind: "contours",
      label: "stationary",
      colour: "muted",
      ...overPlane([law.x, law.y], law.density),
    });
  const now = spreading?.densities[frame];
  if (spreading && now?.length)
    marks.push({ kind: "contours", label: NOW, colour: 1, ...overPlane(spreading.axes, now) });
  return { x: axisOf(axes[0]), y: axisOf(axes[1]), marks };
}

export const timeOf = ({ time }: Frame): string => `t = ${number(time, 3)}`;

export function cloudChart(scene: Scene): Chart {
  const { axes, frames, shortened } = scene.cloud;
  const frame = frames[scene.frame];
  const particles = count(frame.positions[0].length);
  const picture = (axes.length === 1 ? onLine : onPlane)(scene);
  const omitted = scene.spreading?.omitted;
  const loss = frame.lost > 0 && `${count(frame.lost)} of ${particles} particles exploded or failed`;
  const cut = shortened && "too stiff to follow for longer";
  const remark = [cut, omitted && `no density at t, as ${omitted}`].filter(Boolean).join("; ");
  const spread = Array.from(frame.sd, (sd) => number(sd, 3)).join(" and ");
  return {
    ...picture,
    marks: loss ? [...picture.marks, { kind: "event", label: loss, colour: "danger" }] : picture.marks,
    remark,
    hint: "click to drop them",
    stamp: timeOf(frame),
    summary: `${particles} particles were dropped at ${placeOf(axes, frames[0].mean)}. At ${timeOf(frame)} their mean is ${placeOf(axes, frame.mean)}, with a standard deviation of ${spread}.${loss ? ` ${loss}.` : ""}`,
  };
}
