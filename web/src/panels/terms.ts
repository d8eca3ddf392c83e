/** The lab's words, each of which explains itself on hover, focus or tap. */
import { type Child, el, prose } from "../lab/dom";

/** A pattern for each term, with its meaning. The first pattern that matches at a place wins. */
const GLOSSARY: [pattern: string, meaning: string][] = [
  ["cap(?:ped)?", "A limit on the length of one step. It bites only where a full step would overshoot and blow up."],
  ["chains?", "One simulated path. The lab runs several, each with its own noise, and checks that they agree."],
  ["paper's scheme", "Lemaire's scheme: Euler with steps that shrink as the run goes on, and a cap on each."],
  ["schemes?", "A rule for moving a simulated path on by one small step of time."],
  ["auto", "The lab's own scheme. It picks its steps from a short trial run, and counts their bias in its interval."],
  ["Euler", "The simplest scheme: step along the drift, then add a kick of noise."],
  ["explod(?:es?|ed)", "The computed path flew off to infinity. That is often the scheme's fault, not the model's."],
  ["long-run mean", "The average over a very long time, once the system has forgotten where it started."],
  ["Lyapunov function", "An energy V that tends to fall whenever the state is far out. It shows that paths come back."],
  ["invariant measure", "The distribution that the system settles into, whatever its start."],
  ["attractor", "The set that paths are drawn to, and then wander on."],
  ["bias", "The error that comes from taking steps of finite length. A longer run does not average it away."],
  ["sampling error", "The error that comes from averaging over a finite time. It shrinks as the run goes on."],
  ["Gibbs law", "The distribution of thermal equilibrium, whose density goes with exp(−energy / temperature)."],
  ["limit cycle", "A closed orbit that nearby paths are drawn to."],
  [
    "Fokker–Planck",
    "The equation that the density of paths obeys. Solving it checks a simulation with no noise at all.",
  ],
  ["stationary law", "The distribution that the system settles into. A system that drifts away for ever has none."],
  ["pilot", "A short trial run, from which the lab chooses its steps and its ranges."],
  ["splitting", "A way to see rare events: a path that gets part of the way is copied, and each copy counts for less."],
  ["budget", "The most steps that a run may take. It ends sooner if it is accurate enough."],
  ["tolerance", "The accuracy at which a run stops: the interval's half-width, as a share of the mean."],
  ["seed", "The number from which the noise is made. The same seed gives the same run on any machine."],
  ["95% interval", "Nineteen runs in twenty give an interval that holds the value being estimated."],
  ["It covers", "Which errors the interval allows for. One that leaves out bias can be narrow and still miss."],
  ["(?:Split )?R̂", "Compares the chains, and the halves of each. Near 1 they agree; well above 1 they do not."],
  ["Effective size", "How many independent draws would give the same sampling error."],
  ["Wall time", "The seconds that this machine spent on the run."],
];

const TERMS = new RegExp(`(?<![\\w-])(?:${GLOSSARY.map(([pattern]) => `(${pattern})`).join("|")})(?![\\w-])`, "gi");

/** Text that shows its meaning in the lab's tooltip. */
export function term(text: string, meaning: string): HTMLElement {
  return el("span", { class: "term", tabindex: 0, "data-meaning": meaning, "aria-description": meaning }, text);
}

/** A message as `prose` writes it, with the first use of each term explained. */
export function explained(message: string): Child[] {
  const seen = new Set<number>();
  return prose(message).flatMap((part): Child[] => {
    if (typeof part !== "string") return [part];
    const pieces: Child[] = [];
    let end = 0;
    for (const match of part.matchAll(TERMS)) {
      const entry = match.slice(1).findIndex(Boolean);
      if (seen.has(entry)) continue;
      seen.add(entry);
      pieces.push(part.slice(end, match.index), term(match[0], GLOSSARY[entry][1]));
      end = match.index + match[0].length;
    }
    return [...pieces, part.slice(end)];
  });
}
