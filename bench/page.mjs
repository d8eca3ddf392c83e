// How the full page feels: the wait after an edit, and the main thread while a run goes flat out.
import { figure, median, row } from "./measure.mjs";

/** Models by dimension. Each edit observes its own power `n`, which is code, so that no compiled kernel is reused. */
const MODELS = {
  1: (n) => `dx = (x - x^3) dt + dW\nobserve NAME = x^${n}`,
  3: (n) => `dx = 10*(y - x) dt + dW1\ndy = (28*x - y - x*z) dt + dW2\ndz = (x*y - 8/3*z) dt\nobserve NAME = z^${n}`,
  10: (n) =>
    `dx[i] = ((x[i+1] - x[i-2])*x[i-1] - x[i] + 8) dt + dW[i] for i in 1..10\nperiodic x\nobserve NAME = mean(x)^${n}`,
};

/** In the page: the milliseconds from the next edit to the end of the first frame that shows an observable, and of the next. */
function timeNextEdit(name) {
  const shown = () => [...document.querySelectorAll(".estimates th")].some((cell) => cell.textContent === name);
  const delay = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error(`The page never showed ${name}.`)), 60_000);
    let edited;
    const afterTask = () => new Promise((done) => setTimeout(() => done(performance.now() - edited)));
    addEventListener("beforeinput", ({ timeStamp }) => (edited ??= timeStamp), { capture: true, once: true });
    const watch = new MutationObserver(() => {
      if (!shown()) return;
      watch.disconnect();
      // This may be inside the frame. A new ResizeObserver fires after the coming layout, either way.
      const layout = new ResizeObserver(async () => {
        layout.disconnect();
        resolve(await Promise.all([afterTask(), new Promise(requestAnimationFrame).then(afterTask)]));
      });
      layout.observe(document.body);
    });
    watch.observe(document.body, { childList: true, characterData: true, subtree: true });
  });
  return { delay };
}

export async function edit({ site, repeats }) {
  const page = await site.open("#model=lorenz");
  await page.getByRole("button", { name: "Edit", exact: true }).click();
  const editor = page.getByRole("textbox", { name: "Model text" });
  const delays = Object.fromEntries(Object.keys(MODELS).map((d) => [d, []]));
  for (let round = 0; round <= repeats + 2; round++) {
    for (const [d, model] of Object.entries(MODELS)) {
      const name = `f${d}r${round}`;
      await editor.press("ControlOrMeta+a");
      const timer = await page.evaluateHandle(timeNextEdit, name);
      await page.keyboard.insertText(model(round + 1).replace("NAME", name));
      const delay = await timer.evaluate(({ delay }) => delay); // a locator would poll on the thread that is being timed
      if (round > 0) delays[d].push(delay);
      await page.waitForTimeout(400); // the next edit interrupts a run under way, as a user's would
    }
  }
  await page.close();
  return Object.entries(delays).map(([d, frames]) => {
    const [first, second] = [0, 1].map((frame) => median(frames.map((times) => times[frame])));
    const measure = `an edit to its first frame, with the pilot, d = ${d}`;
    return row({ measure, ours: `the second after ${figure(second)} ms`, value: first, unit: " ms", most: 70 });
  });
}

const TRACED_SECONDS = 5;

/** The row for the longest task of a page's main thread while `act` starts something, and for a while after. */
async function longestTask(site, page, what, most, act) {
  await site.browser.startTracing(page, { categories: ["disabled-by-default-devtools.timeline"] });
  await act?.();
  await page.waitForTimeout(1000 * TRACED_SECONDS);
  const { traceEvents } = JSON.parse(await site.browser.stopTracing());
  await page.close();
  const thread = ({ pid, tid }) => `${pid}/${tid}`;
  const main = new Set(traceEvents.filter(({ args }) => args?.name === "CrRendererMain").map(thread));
  const tasks = traceEvents.filter((event) => event.name === "RunTask" && event.dur && main.has(thread(event)));
  if (tasks.length === 0) throw new Error("Chromium's trace holds no main-thread task.");
  const times = tasks.map(({ dur }) => dur / 1000).sort((a, b) => b - a);
  // A virtual machine may halt any program for a tenth of a second. The tenth longest tells that from a slow frame.
  const ours = `${figure(times.length)} tasks, the tenth longest ${figure(times[9] ?? 0)} ms`;
  const measure = `the longest main-thread task in ${TRACED_SECONDS} s of ${what}`;
  return [row({ measure, ours, value: times[0], unit: " ms", most })];
}

export async function drawing({ site }) {
  const page = await site.open("#model=lorenz&steps=1e11&view.speed=max");
  await page.locator('html[data-state="running"]').waitFor();
  await page.waitForTimeout(1000);
  return longestTask(site, page, "Lorenz flat out", 35);
}

export async function particles({ site }) {
  const view = "view.tab=dynamics&view.focus=cloud&view.cloud-size=10000&view.cloud-frame=0";
  const page = await site.open(`#model=van-der-pol&steps=1000&${view}`);
  const card = page.locator('[data-plot="cloud"]');
  await card.getByRole("slider", { name: "Time" }).waitFor();
  await page.locator('[data-plot="cloud"]:not([aria-busy])').waitFor(); // the densities have come too
  const play = () => card.getByRole("button", { name: "Time: play" }).click();
  return longestTask(site, page, "10,000 particles moving", 50, play);
}
