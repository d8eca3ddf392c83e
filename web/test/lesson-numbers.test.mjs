// Holds the numbers that the lessons state to runs of their own figures, or to formulae.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { cli, LONG, ROOT, STATIC } from "./harness.mjs";

const mean = (run, k = 0) => run.observables[k].mean;
const lost = (run) => run.chains.filter((chain) => chain.diverged).length;
const average = (values) => values.reduce((sum, value) => sum + value) / values.length;
const euler = (x, steps) => (steps ? euler(x - x ** 3 / 8, steps - 1) : x);
/** An estimate, with four of its standard errors to spare. */
const estimate = (run, k = 0) => [mean(run, k), run.observables[k].high - run.observables[k].low];
const percent = (value) => value.map((part) => 100 * part);
/** The mean of a sample, likewise. */
const sampled = (values) => {
  const centre = average(values);
  return [centre, 4 * Math.sqrt(average(values.map((value) => (value - centre) ** 2)) / values.length)];
};

/** The real and imaginary parts of the spiral's eigenvalues at the eye of a wing, from the characteristic cubic. */
function spiral() {
  const [b, c, d] = [10 + 8 / 3 + 1, (8 / 3) * (10 + 28), 2 * 10 * (8 / 3) * 27];
  let root = -14;
  for (let i = 0; i < 20; i++) root -= (((root + b) * root + c) * root + d) / ((3 * root + 2 * b) * root + c);
  const real = -(b + root) / 2;
  return [real, Math.sqrt(-d / root - real ** 2)];
}

/** The midpoint rule, which also hands f the integral of `inner` so far. */
function integral(f, from, to, inner = () => 0) {
  const h = (to - from) / 20000;
  let [sum, within] = [0, 0];
  for (let x = from + h / 2; x < to; x += h) {
    sum += h * f(x, within + (h * inner(x)) / 2);
    within += h * inner(x);
  }
  return sum;
}

/** The mean time from the left well to `end`, by Pontryagin's double integral. */
function wait(T, end = 1) {
  const weight = (x) => Math.exp((x ** 2 / 2 - x ** 4 / 4) / T);
  const before = integral(weight, -4, -1);
  return integral((x, since) => (before + since) / weight(x) / T, -1, end, weight);
}
const kramers = (T) => Math.SQRT2 * Math.PI * Math.exp(1 / (4 * T));

function slope(xs, ys) {
  const centred = xs.map((x) => x - average(xs));
  return average(centred.map((x, i) => x * ys[i])) / average(centred.map((x) => x * x));
}
const swept = (runs) => runs.map(({ label }) => Number(label.split("=")[1]));

/**
 * By lesson, phrases of its text with the value of each #: alone, or with what it may be off by beyond its
 * rounding. `answers` are those of its questions, in order. `run(n, ...flags)` gives the runs of the nth figure.
 */
const QUICK = {
  async "why-euler-explodes"(run) {
    const [[home], [away], [noisy], [quiet], [fine, coarse]] = await Promise.all([
      run(1),
      run(1, "--set", "start=4.05"),
      run(2),
      run(2, "--set", "sigma=1.5"),
      run(3),
    ]);
    assert.deepEqual([home.status, away.status], ["done", "diverged"]);
    assert.ok(noisy.chains[0].lost_step > 500, "the path on show is safe for a while, and then lost");
    assert.deepEqual([lost(quiet), lost(fine), lost(coarse)], [0, 0, coarse.chains.length]);
    return {
      "goes to #, then to #, then to about #.": [euler(5, 1), euler(5, 2), [euler(5, 3), 500]],
      "about #% are lost": [sampled(noisy.chains.map((chain) => 100 * chain.diverged))],
      answers: [16 ** (1 / 4)],
    };
  },
  async "invariant-measure"(run) {
    const [[spring], [wells], [cold], [butterfly]] = await Promise.all([
      run(1),
      run(2),
      run(2, "--set", "T=0.02", "--plots"),
      run(3),
    ]);
    assert.equal(mean(cold), 0, "at the lowest temperature the path never reaches the right well");
    assert.ok(cold.plots.histograms[0].x.high > 1.5, "and the histogram has room for that well");
    return {
      "which is # at first": [estimate(spring)],
      "about #% of its time": [percent(estimate(wells))],
      "which is about #.": [estimate(butterfly)],
      answers: [Math.exp(0.25 / 0.02 - 0.25 / 0.15)],
    };
  },
  async "decreasing-steps"(run) {
    const [[half, fifth], [third, slow, fast], [biased, auto]] = await Promise.all([run(1), run(2), run(3)]);
    return {
      "wrong values, # and #.": [estimate(half), estimate(fifth)],
      "about #% high": [percent([mean(slow) - 1, estimate(slow)[1]])],
      "only # units of time against # for": [fast.time, [third.time, 5]],
      "give # for a mean whose true value is #.": [estimate(biased), estimate(auto)],
      answers: [2 * (1 - 1 / 1.01), 1 / 5],
    };
  },
  async "the-cap"(run) {
    const [[capped, bare], [{ chains }], [schedule, step]] = await Promise.all([
      run(1),
      run(2, "--chains", "200", "--steps", "5e4"),
      run(3),
    ]);
    assert.equal(capped.status, "done");
    return {
      "lost within # steps": [Math.ceil(bare.chains[0].lost_step / 20) * 20],
      "binds about # times": [sampled(chains.map((chain) => chain.capped))],
      "near step #.": [sampled(chains.map((chain) => chain.last_capped))],
      "weights give # for": [mean(schedule)],
      "taken gives #,": [estimate(step)],
      answers: [],
    };
  },
  async "implicit-trap"(run) {
    const [[trapped], [sixth, seventh, tenth], [ninth], [adaptive]] = await Promise.all([
      run(1, "--burn", "6400"),
      run(2),
      run(1, "--h", "2^-9", "--burn", "51200", "--chains", "8"),
      run(3),
    ]);
    const [real, imaginary] = spiral();
    assert.ok(Math.abs(mean(trapped) - 873) < 5 && mean(ninth) < 800, `${mean(trapped)} and ${mean(ninth)}`);
    assert.ok(Math.abs(mean(sixth) - mean(seventh)) < 10, `${mean(sixth)} and ${mean(seventh)}`);
    return {
      "z^2$ is #.": [2 * 72 + 27 ** 2],
      "= # \\pm #\\,i": [real, imaginary],
      "which is #, a little": [(2 * real) / (real ** 2 + imaginary ** 2)],
      "agree on about #.": [[(mean(sixth) + mean(seventh)) / 2, 5]],
      "mean is about #. The true value is #.": [
        [mean(tenth), Math.max(5, estimate(tenth)[1])],
        tenth.observables[0].exact,
      ],
      "gives about # after": [estimate(adaptive)],
      answers: [],
    };
  },
};

const SLOW = {
  async "paths-to-densities"(run) {
    const wells = "dx = (x - x^3) dt + 0.5 dW; x(0) = 0.3; observe a = at(x > 0, 5); observe b = at(x > 0, 40)";
    const [[bead], [split], [swirl]] = await Promise.all([run(1), run(wells, "--tolerance", "1%"), run(3)]);
    return {
      "$\\sigma = 1$ are # and #.": [estimate(bead), estimate(bead, 1)],
      "about #% of it": [percent(estimate(split))],
      "is still #%": [percent(estimate(split, 1))],
      "y^2$ is #.": [estimate(swirl)],
      answers: [2 * (1 - Math.exp(-2)), Math.log(3 * Math.SQRT2)],
    };
  },
  async escape(run) {
    const [[crossing], line] = await Promise.all([run(2), run(3)]);
    const [{ sd }] = crossing.observables;
    assert.ok(Math.abs(mean(crossing) - wait(0.1)) < estimate(crossing)[1]);
    const coldness = swept(line).map((T) => 1 / T);
    const logs = line.map((one) => Math.log(mean(one)));
    return {
      "the mean wait is #.": [wait(0.1)],
      "standard deviation, #,": [[sd, 2 * estimate(crossing)[1]]],
      "this gives #, which is #% short": [kramers(0.1), 100 * (1 - kramers(0.1) / wait(0.1))],
      "it is #% short": [100 * (1 - kramers(0.02) / wait(0.02))],
      "slope is about #,": [[slope(coldness, logs), 0.01]],
      answers: [kramers(0.02), Math.exp(-2), wait(0.01, 0) / wait(0.01)],
    };
  },
  async "ito-stratonovich"(run) {
    const [[mild], [ito, stratonovich], [smooth], [asked]] = await Promise.all([
      run(1),
      run(2),
      run(3),
      run(1, "--set", "sigma=0.8"),
    ]);
    return {
      "likeliest size is #, and the mean is #.": [1 - 0.5 ** 2, estimate(mild)],
      "has the mean #.": [estimate(ito)],
      "its mean is #.": [estimate(stratonovich)],
      "smooth noise the mean is #,": [estimate(smooth)],
      answers: [mean(asked), Math.SQRT2],
    };
  },
  async "stochastic-resonance"(run) {
    const curve = await run(2);
    const best = curve.reduce((a, b) => (mean(a) > mean(b) ? a : b));
    return {
      "response is # at": [estimate(curve[0])],
      "climbs to # near $T = #$": [estimate(best), swept([best])[0]],
      "fallen to # by": [estimate(curve.at(-1))],
      answers: [2 / 27 ** 0.5, 1 / (4 * Math.log(25 / Math.SQRT2 / Math.PI))],
    };
  },
  async "counting-molecules"(run) {
    const bursts = "k = 4; 0 -> 5 X at rate k/5; X -> 0 at rate X; observe fano = (X - k)^2/k";
    const [[few], sizes, [langevin], [bursty]] = await Promise.all([
      run(1),
      run(2),
      run(3),
      run(bursts, "--tolerance", "1%"),
    ]);
    const logs = sizes.map((one) => Math.log(mean(one)));
    return {
      "the mean is #, as": [estimate(few)],
      "variance is # too, and for #% of": [estimate(few, 1), percent(estimate(few, 2))],
      "slope is #.": [slope(swept(sizes).map(Math.log), logs)],
      "zero, for #% of": [percent(estimate(langevin))],
      "having none is #%": [100 * Math.exp(-1)],
      answers: [Math.log(100), 1 / 0.05 ** 2, mean(bursty)],
    };
  },
};

function checkPhrase(text, phrase, values) {
  const pattern = phrase.replace(/[$.^\\]/g, "\\$&").replaceAll("#", "(−?\\d[\\d,]*(?:\\.\\d+)?)");
  const [, ...numbers] = text.match(pattern) ?? assert.fail(`the lesson no longer says “${phrase}”`);
  return numbers.flatMap((shown, i) => {
    const [value, slack = 0] = [values[i]].flat();
    const rounding = 0.5 * 10 ** -(shown.split(".")[1]?.length ?? 0);
    const error = Number(shown.replace("−", "-").replaceAll(",", "")) - value;
    return Math.abs(error) <= rounding + slack ? [] : `“${phrase}” has ${shown} for ${value} ± ${slack}`;
  });
}

for (const [name, claimsOf] of Object.entries({ ...QUICK, ...SLOW })) {
  test(`the numbers in ${name} are what its figures give`, name in SLOW ? LONG : {}, async () => {
    const text = readFileSync(join(ROOT, `lessons/${name}.md`), "utf8").replace(/\s+/g, " ");
    const page = readFileSync(join(STATIC, `lessons/${name}.html`), "utf8");
    const links = [...page.matchAll(/ link="(.*?)"/g)].map(([, link]) => link);
    const { answers, ...phrases } = await claimsOf(async (figure, ...flags) => {
      const printed = cli("run", links[figure - 1] ?? figure, ...flags, "--json");
      const result = JSON.parse(await printed.catch((failure) => failure.stdout || assert.fail(failure)));
      return result.compare ?? [result];
    });
    const wrong = Object.entries(phrases).flatMap(([phrase, values]) => checkPhrase(text, phrase, values));
    assert.deepEqual(wrong, []);

    const asked = [...page.matchAll(/data-answer="(.*?)" data-within="(.*?)"/g)];
    assert.equal(asked.length, answers.length);
    for (const [i, [, answer, within]] of asked.entries())
      assert.ok(Math.abs(answer - answers[i]) <= within, `the answer ${answer} should be ${answers[i]}`);
  });
}
