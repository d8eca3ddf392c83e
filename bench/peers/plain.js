// The workloads in plain JavaScript: one loop for each, with γ_n tabulated once for all chains.

// The state is in typed arrays, where V8 need not box it.
const state = new Int32Array(4);
const spare = new Float64Array([Number.NaN]);

/** Uniform on (−1, 1), by Doty-Humphrey's sfc32. Math.random cannot be seeded. */
function uniform() {
  const result = (state[0] + state[1] + state[3]++) | 0;
  state[0] = state[1] ^ (state[1] >>> 9);
  state[1] = state[2] + (state[2] << 3);
  state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
  return (result + 0.5) / 2147483648;
}

/** Marsaglia's polar method. */
function normal() {
  const kept = spare[0];
  if (!Number.isNaN(kept)) {
    spare[0] = Number.NaN;
    return kept;
  }
  for (;;) {
    const u = uniform();
    const v = uniform();
    const s = u * u + v * v;
    if (s < 1) {
      const factor = Math.sqrt((-2 * Math.log(s)) / s);
      spare[0] = v * factor;
      return u * factor;
    }
  }
}

function lorenz(gammas) {
  let x = 1;
  let y = 1;
  let z = 1;
  let total = 0;
  for (let n = 0; n < gammas.length; n++) {
    const bx = 10 * (y - x);
    const by = 28 * x - y - x * z;
    const bz = x * y - (8 / 3) * z;
    const r2 = x * x + y * y + z * z;
    const h = Math.min(gammas[n], (2 * (r2 + 1)) / Math.max(bx * bx + by * by + bz * bz, 1));
    const root = Math.sqrt(h);
    total += gammas[n] * r2;
    x += h * bx + root * normal();
    y += h * by + root * normal();
    z += h * bz;
  }
  return total;
}

function threeDof(gammas) {
  const k = 0.2;
  let q1 = 0;
  let q2 = 0;
  let q3 = 0;
  let p1 = 0;
  let p2 = 0;
  let p3 = 0;
  let total = 0;
  for (let n = 0; n < gammas.length; n++) {
    const v2 = -1.61 * (0.375 * q2 + q3);
    const v3 = -1.61 * q2;
    const m12 = 0.3 + k * v2;
    const m13 = k * v3;
    const m22 = 0.314 + k * v2 * (2 + v2);
    const m23 = 0.0375 + k * v3 * (1 + v2);
    const m33 = 0.1 + k * v3 * v3;
    const c11 = m22 * m33 - m23 * m23;
    const c12 = m13 * m23 - m12 * m33;
    const c13 = m12 * m23 - m13 * m22;
    const c23 = m12 * m13 - 1.3 * m23;
    const inverse = 1 / (1.3 * c11 + m12 * c12 + m13 * c13);
    const u1 = (c11 * p1 + c12 * p2 + c13 * p3) * inverse;
    const u2 = (c12 * p1 + (1.3 * m33 - m13 * m13) * p2 + c23 * p3) * inverse;
    const u3 = (c13 * p1 + c23 * p2 + (1.3 * m22 - m12 * m12) * p3) * inverse;
    const s = -1.61 * k * (u1 + u2 + v2 * u2 + v3 * u3);
    const f1 = -1.3 * q1 - 0.9965 * u1;
    const f2 = s * (0.375 * u2 + u3) - 0.154 * q2;
    const f3 = s * u2 - 0.196 * q3;
    const h = Math.min(gammas[n], 1 / Math.max(u1 * u1 + u2 * u2 + u3 * u3 + f1 * f1 + f2 * f2 + f3 * f3, 1));
    total += gammas[n] * q1 * q1;
    q1 += h * u1;
    q2 += h * u2;
    q3 += h * u3;
    p1 += h * f1 + 0.5 * Math.sqrt(h) * normal();
    p2 += h * f2;
    p3 += h * f3;
  }
  return total;
}

function pendulum(gammas) {
  let phi = 0;
  let omega = 0;
  let total = 0;
  for (let n = 0; n < gammas.length; n++) {
    const force = -0.5 * omega - Math.sin(phi);
    const h = Math.min(gammas[n], 1 / Math.max(omega * omega + force * force, 1));
    total += gammas[n] * Math.cos(phi);
    phi += h * omega;
    omega += h * force + Math.sqrt(0.6 * h) * normal();
    if (Math.abs(phi) > Math.PI) phi -= 2 * Math.PI * Math.sign(phi);
  }
  return total;
}

function lorenz96(gammas) {
  const ring = 40;
  const x = new Float64Array(ring + 3).fill(8); // state i is x[i + 2], between copies of its neighbours
  const b = new Float64Array(ring);
  let total = 0;
  for (let n = 0; n < gammas.length; n++) {
    x[0] = x[ring];
    x[1] = x[ring + 1];
    x[ring + 2] = x[2];
    let level = 0;
    let size = 0;
    let speed = 0;
    for (let i = 0; i < ring; i++) {
      b[i] = (x[i + 3] - x[i]) * x[i + 1] - x[i + 2] + 8;
      level += x[i + 2];
      size += x[i + 2] * x[i + 2];
      speed += b[i] * b[i];
    }
    const h = Math.min(gammas[n], (2 * (size + 1)) / Math.max(speed, 1));
    const kick = 0.5 * Math.sqrt(h);
    total += (gammas[n] * level) / ring;
    for (let i = 0; i < ring; i++) x[i + 2] += h * b[i] + kick * normal();
  }
  return total;
}

function implicit(steps, h) {
  const a = 1 + 10 * h;
  const c = 1 + (8 * h) / 3;
  const root = Math.sqrt(h);
  let x = 1;
  let y = 1;
  let z = 1;
  for (let n = 0; n < steps; n++) {
    x += root * normal();
    y += root * normal();
    const x0 = x;
    const y0 = y;
    const z0 = z;
    for (let iteration = 0; iteration < 60; iteration++) {
      const f1 = x - h * 10 * (y - x) - x0;
      const f2 = y - h * (28 * x - y - x * z) - y0;
      const f3 = z - h * (x * y - (8 / 3) * z) - z0;
      if (f1 * f1 + f2 * f2 + f3 * f3 <= 1e-20) break;
      const l2 = (h / a) * (z - 28);
      const l3 = (-h / a) * y;
      const hx = h * x;
      const j22 = 1 + h + 10 * h * l2;
      const j32 = 10 * h * l3 - hx;
      const inverse = 1 / (j22 * c - hx * j32);
      const dy = ((f2 - l2 * f1) * c - hx * (f3 - l3 * f1)) * inverse;
      x -= (f1 + 10 * h * dy) / a;
      y -= dy;
      z -= (j22 * (f3 - l3 * f1) - j32 * (f2 - l2 * f1)) * inverse;
    }
  }
  return x * x + y * y + z * z;
}

/** Returns the sum of the chains' estimates, and of their squares. */
export function run(name, chains, steps, step, seed) {
  state.set([1, seed, 2, 1]);
  for (let i = 0; i < 16; i++) uniform();
  let estimate = () => implicit(steps, step);
  if (name !== "implicit") {
    const gammas = new Float64Array(steps);
    let weights = 0;
    for (let n = 0; n < steps; n++) {
      gammas[n] = step / Math.cbrt(n + 1);
      weights += gammas[n];
    }
    const chain = { lorenz, "three-dof": threeDof, pendulum, "lorenz-96": lorenz96 }[name];
    estimate = () => chain(gammas) / weights;
  }
  const sums = [0, 0];
  for (let chain = 0; chain < chains; chain++) {
    const value = estimate();
    sums[0] += value;
    sums[1] += value * value;
  }
  return sums;
}
