// The parts of the page that need no browser.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { test } from "node:test";
import { build } from "esbuild";
import { ROOT } from "./server.mjs";

const modules = [
  "lab/edits",
  "lab/history",
  "lab/pace",
  "lab/written",
  "plots/contours",
  "plots/csv",
  "plots/format",
  "plots/marks",
  "plots/palette",
  "plots/resample",
  "plots/scale",
];
const { outputFiles } = await build({
  stdin: { contents: modules.map((name) => `export * from "./${name}";`).join(""), resolveDir: join(ROOT, "web/src") },
  bundle: true,
  format: "esm",
  write: false,
});
const page = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

test("each folder of the lab imports only from those below it", () => {
  const below = {
    core: [],
    plots: [],
    lab: ["core", "plots"],
    panels: ["core", "plots", "lab", "style"],
    app: ["core", "plots", "lab", "panels", "style"],
  };
  const source = join(ROOT, "web/src");
  const upward = Object.entries(below).flatMap(([folder, allowed]) =>
    readdirSync(join(source, folder), { recursive: true })
      .map((name) => join(folder, name))
      .filter((file) => file.endsWith(".ts"))
      .flatMap((file) =>
        [...readFileSync(join(source, file), "utf8").matchAll(/(?:from |import[ (])"(\.[^"]+)"/g)]
          .map(([, path]) => join(dirname(file), path))
          .filter((target) => ![folder, "..", ...allowed].includes(target.split(sep)[0]))
          .map((target) => `${file} imports ${target}`),
      ),
  );
  assert.deepEqual(upward, []);
});

test("an estimate is rounded to the digits that its interval supports", () => {
  assert.deepEqual(page.estimate(843.1312, 842.9871, 843.2753), ["843.13", "842.99 to 843.28"]);
  assert.deepEqual(page.estimate(-0.20012, -0.2154, -0.1849), ["−0.200", "−0.215 to −0.185"]);
  assert.deepEqual(page.estimate(4.1419e-12, 4.12e-12, 4.164e-12), ["4.142×10⁻¹²", "4.120×10⁻¹² to 4.164×10⁻¹²"]);
  assert.deepEqual(page.estimate(null, null, null), ["–", "–"]);
});

test("numbers and names are written as in print", () => {
  const numbers = [0, 0.5, -1234.4, 999999.9, 1e6, 2.5e-7, 1e300, NaN].map((value) => page.number(value));
  assert.deepEqual(numbers, ["0", "0.5", "−1234", "10⁶", "10⁶", "2.5×10⁻⁷", "10³⁰⁰", "–"]);
  assert.deepEqual(["theta_1", "gamma0", "x12", "Omega", "x^2"].map(page.symbol), ["θ₁", "γ₀", "x₁₂", "Ω", "x^2"]);
});

test("an axis has a few ticks with distinct labels, at any size and offset", () => {
  for (let power = -30; power <= 30; power += 3) {
    for (const [low, high] of [
      [-1, 1],
      [0, 7.3],
      [1000, 1000.02],
      [1, 12],
      [2, 9],
      [1, 3e9],
    ]) {
      for (const log of low > 0 ? [false, true] : [false]) {
        const range = [low * 10 ** power, high * 10 ** power];
        const labels = new page.Scale(range, log, 0, 400).ticks(70).map(({ label }) => label);
        const context = `${range} ${log}: ${labels}`;
        assert.ok(labels.length >= 2 && labels.length <= 11, context);
        assert.equal(new Set(labels).size, labels.length, context);
      }
    }
  }
});

test("one small step among a million stays visible, in a line of few points", () => {
  const x = Float64Array.from({ length: 1e6 }, (_, i) => i);
  const y = x.map((i) => (i === 654_321 ? 0 : 1));
  const drawn = [];
  const surface = { line: (trace) => drawn.push(...trace) };
  const scales = { x: new page.Scale([0, 1e6], false, 0, 500), y: new page.Scale([0, 1], false, 300, 0) };
  page.drawMark({ surface, palette: page.LIGHT, ...scales }, { kind: "curve", label: "", colour: 0, x, y });
  assert.ok(drawn.length < 5000);
  assert.equal(drawn.filter((pixel, i) => i % 2 === 1 && pixel === 300).length, 1);
});

test("the contour of a paraboloid is a circle", () => {
  const values = Array.from({ length: 41 * 41 }, (_, i) => ((i % 41) - 20) ** 2 + (Math.floor(i / 41) - 20) ** 2);
  const trace = page.contours(values, 41, 150.5).filter(Number.isFinite);
  assert.ok(trace.length > 300);
  for (let i = 0; i < trace.length; i += 2) {
    assert.ok(Math.abs(Math.hypot(trace[i] - 20, trace[i + 1] - 20) - Math.sqrt(150.5)) < 0.02);
  }
});

test("CSV keeps every digit and holds no live formula", () => {
  const curve = (label) => ({ kind: "curve", label, x: [1], y: [-0.1 - 0.2], low: [NaN], high: [2] });
  const marks = ["=1+1", ' @x,"y"', "a;=2"].map(curve);
  const rows = page.toCsv({ x: { label: "-n" }, y: { label: "f" }, marks }).split("\r\n");
  const numbers = "1,-0.30000000000000004,,2";
  assert.deepEqual(rows, [
    "series,'-n,f,low,high",
    `'=1+1,${numbers}`,
    `"' @x,""y""",${numbers}`,
    `"a;'=2",${numbers}`,
    "",
  ]);
});

test("blocks settle near their budget, and a high fixed cost does not starve them", () => {
  const settle = (fixed) => {
    let block = 1;
    for (let i = 0; i < 40; i++) {
      const stepping = block / 1000;
      block = page.nextBlock(block, { steps: block, elapsed: fixed + stepping, overhead: fixed }, 90);
    }
    return block / 1000;
  };
  assert.ok(Math.abs(settle(2) - 88) < 5);
  assert.ok(settle(200) > 200);
  assert.equal(page.nextBlock(1000, { steps: 1000, elapsed: 900, overhead: 1 }, 90), 500);
});

test("editing a built-in model leaves its scheme behind, unless the user had chosen", () => {
  const catalogue = [{ name: "m", text: "original", settings: { scheme: "adaptive", gamma0: 0.5 } }];
  const edited = (settings, text = "new") =>
    page.withText({ experiment: { model: "m", ...settings } }, text, catalogue).experiment;
  assert.deepEqual(edited({ seed: 3 }), { model: "new", seed: 3 });
  assert.deepEqual(edited({ p: 0.4 }), { model: "new", scheme: "adaptive", gamma0: 0.5, p: 0.4 });
  assert.deepEqual(edited({ scheme: "euler" }), { model: "new", scheme: "euler" });
  assert.deepEqual(edited({ model: "new" }, "original"), { model: "m" });
});

test("an edit drops the overrides that it contradicts, and keeps the rest", () => {
  const described = (parameters, states) => ({
    parameters: Object.entries(parameters).map(([name, value]) => ({ name, value })),
    states: Object.entries(states).map(([name, start]) => ({ name, start })),
    observables: [],
  });
  const experiment = { model: "text", set: { a: 5, b: 6, c: 7 }, start: { x: 1, y: 2 }, cap: "model" };
  const [before, after] = [described({ a: 1, b: 1, c: 1 }, { x: 0, y: 0 }), described({ a: 1, b: 2 }, { x: 0 })];
  assert.deepEqual(page.withoutStale({ experiment }, before, after).experiment, {
    model: "text",
    set: { a: 5 },
    start: { x: 1 },
  });
});

test("a slider's value is written over its declaration and nowhere else", () => {
  const cases = [
    ["s = 1 in [0, 2]  # s = 3", "s = 0.43 in [0, 2]  # s = 3"],
    ["title s = 1\nas = 2, s=8/3, b = 1\r\n", "title s = 1\nas = 2, s=0.43, b = 1\r\n"],
    ["# s = 1\nexact m = 2 if s == 1\n  s = max(1, 2) # note", "# s = 1\nexact m = 2 if s == 1\n  s = 0.43 # note"],
    ["observe a = x, s = x^2\ns = 1e-3", "observe a = x, s = x^2\ns = 0.43"],
  ];
  for (const [before, text] of cases) assert.deepEqual(page.withValues(before, { s: 0.43 }), { text, written: ["s"] });
  assert.deepEqual(page.withValues("a = 1", { s: 2, "(": 1 }), { text: "a = 1", written: [] });
});

test("a drag is one step of the history, and a change that came to nothing is none", () => {
  const history = new page.History();
  const at = (a) => ({ document: { experiment: { model: "m", set: { a } } } });
  for (let a = 0; a < 5; a++) history.record(at(a), "a", 100 * a);
  history.record(at(5), "a", 5000);
  history.record(at(6));
  assert.deepEqual(history.travel("undo", at(6)), at(5));
  assert.deepEqual(history.travel("undo", at(5)), at(0));
  assert.equal(history.travel("undo", at(0)), undefined);
  assert.deepEqual(history.travel("redo", at(0)), at(5));
  history.record(at(5));
  assert.ok(!history.can("redo"));
});

test("a remedy changes only its own run, and a new scheme leaves the old one's steps behind", () => {
  const experiment = { model: "m", scheme: "euler", h: 0.1, steps: 10, seed: 2, set: { a: 1 } };
  const remedied = (document, settings) => page.withRemedy(document, 1, { model: "", ...settings });
  assert.deepEqual(remedied({ experiment }, { h: 0.01, set: { b: 2 } }).experiment, {
    ...experiment,
    h: 0.01,
    set: { a: 1, b: 2 },
  });
  assert.deepEqual(remedied({ experiment }, { scheme: "auto" }).experiment, {
    model: "m",
    scheme: "auto",
    seed: 2,
    set: { a: 1 },
  });
  assert.deepEqual(remedied({ experiment, compare: [{ h: 1 }, { h: 2 }] }, { steps: 99 }).compare, [
    { h: 1 },
    { h: 2, steps: 99 },
  ]);
});

test("a histogram keeps its mass on other bins, and a line is fitted to its slope", () => {
  const density = [1, 3, 0, 4];
  assert.deepEqual([...page.rebin(density, [0, 4], [0, 4], 2)], [2, 2]);
  assert.deepEqual([...page.rebin(density, [0, 4], [-0.5, 1.5], 2)], [0.5, 2]);
  const fine = page.rebin(density, [0, 4], [-1, 6], 77);
  assert.ok(Math.abs((fine.reduce((a, b) => a + b) * 7) / 77 - 8) < 1e-12);
  const line = page.fitLine([0, 1, 2, 3], [2, 3, 5, 8]);
  assert.deepEqual([line.slope, line.at(0)], [2, 1.5]);
  assert.equal(page.fitLine([1, 1, 1], [1, 2, 3]), undefined);
});
