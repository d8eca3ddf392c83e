/**
 * A lab runs only once it is seen, and a browser that is about to print waits for nothing. So each
 * lab that the reader has not reached has a short run out of sight, and starts again when it is reached.
 */
import type { ErgoLabElement } from "./types";

// Times are in milliseconds.
/** Long enough for a picture worth printing, and short enough to spare a phone's battery. */
const LONGEST_RUN = 4000;
/** For a download or a solver, which ends by itself. The limit only keeps one that hangs from holding up the rest. */
const PATIENCE = 60_000;
const POLL = 200;

const pause = () => new Promise((resolve) => setTimeout(resolve, POLL));

/** Sets `data-printable` on the page when every lab has something to show. */
export async function prepareForPaper(labs: readonly ErgoLabElement[]): Promise<void> {
  const seen = new Set<Element>();
  const rehearsed = new Set<Element>();
  const observer = new IntersectionObserver((entries) => {
    for (const lab of labs.filter((lab) => entries.some((entry) => entry.target === lab && entry.isIntersecting))) {
      seen.add(lab);
      // A failure is on show in the lab.
      if (rehearsed.delete(lab)) lab.reset().catch(() => {});
    }
  });
  for (const lab of labs) observer.observe(lab);
  await pause();

  for (const lab of labs) {
    if (!seen.has(lab)) rehearsed.add(lab);
    lab.toggleAttribute("eager", true);
    await settled(lab);
    lab.toggleAttribute("eager", false);
  }
  document.documentElement.toggleAttribute("data-printable", true);
}

async function settled(lab: ErgoLabElement): Promise<void> {
  await waitWhile(() => lab.state === "loading", PATIENCE);
  await waitWhile(() => lab.state === "running", LONGEST_RUN);
  await waitWhile(() => Boolean(lab.shadowRoot?.querySelector('[aria-busy="true"]')), PATIENCE);
}

async function waitWhile(holds: () => boolean, most: number): Promise<void> {
  await pause();
  for (let waited = POLL; waited < most && holds(); waited += POLL) await pause();
}
