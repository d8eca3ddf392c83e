/** The stationary solution of the Fokker–Planck equation: its density, its current, and how fast it is reached. */
import { type Flow, flowOf } from "../../core/dynamics";
import type { Chart, Mark } from "../../plots/chart";
import { number } from "../../plots/format";
import { fetched } from "./fetched";
import { alongAxis, axisOf, overPlane } from "./phase-space";
import type { PlotContext, PlotSpec } from "./spec";

function picture({ axes, density, current }: Flow): Pick<Chart, "x" | "y" | "marks"> {
  if (axes.length === 1) {
    const curve: Mark = {
      kind: "curve",
      label: "density",
      colour: 0,
      ...alongAxis(axes[0], density),
      width: 2,
      unlisted: true,
    };
    return {
      x: axisOf(axes[0]),
      y: { label: "density", grounded: true, range: [0, Math.max(...density)] },
      marks: [curve],
    };
  }
  const marks: Mark[] = [{ kind: "contours", label: "density", colour: "muted", ...overPlane(axes, density) }];
  if (current.x.length > 0) marks.push({ kind: "arrows", label: "current", colour: 0, ...current });
  return { x: axisOf(axes[0]), y: axisOf(axes[1]), marks };
}

function balance({ axes, current }: Flow): string {
  if (current.x.length === 0) return "no current";
  return axes.length === 1 ? `current ${number(current.u[0], 3)} turns per unit of time` : "";
}

export function current(context: PlotContext): PlotSpec {
  const ask = fetched(context, flowOf);
  return {
    chart(_, [{ experiment }]) {
      const got = ask({ experiment });
      if (!("answer" in got)) return got;
      const flow = got.answer;
      if (flow.omitted) return { reason: `The Fokker–Planck equation was not solved: ${flow.omitted}.` };
      const { axes, rate, frequency } = flow;
      const turning = frequency ? `, turning at ω = ${number(frequency, 3)}` : "";
      const relaxation =
        rate === null
          ? "the slowest rate is not resolved"
          : `slowest relaxation rate ${number(rate, axes.length === 1 ? 3 : 2)}${turning}`;
      const flowing = balance(flow) || "a current that circulates";
      return {
        ...picture(flow),
        remark: [balance(flow), relaxation].filter(Boolean).join("; "),
        summary: `The stationary density of ${axes.map(({ name }) => name).join(" and ")}, from the Fokker–Planck equation: ${flowing}; ${relaxation}.`,
      };
    },
  };
}
