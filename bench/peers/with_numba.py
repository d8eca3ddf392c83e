"""The workloads in Numba: one compiled loop for each, with γ_n tabulated once for all chains.
The noise comes from NumPy's ziggurat, which is faster than drawing it inside Numba.

Answers each line "workload chains steps step seed" with "seconds sum squares".
"""

import math
import sys
import time

import numpy as np
from numba import njit

compiled = njit(fastmath=True, error_model="numpy")


@compiled
def lorenz(gammas, noise):
    x = y = z = 1.0
    total = 0.0
    for n, gamma in enumerate(gammas):
        bx, by, bz = 10 * (y - x), 28 * x - y - x * z, x * y - 8 / 3 * z
        r2 = x * x + y * y + z * z
        h = min(gamma, 2 * (r2 + 1) / max(bx * bx + by * by + bz * bz, 1.0))
        root = math.sqrt(h)
        total += gamma * r2
        x += h * bx + root * noise[n, 0]
        y += h * by + root * noise[n, 1]
        z += h * bz
    return total


@compiled
def three_dof(gammas, noise):
    k = 0.2
    q1 = q2 = q3 = p1 = p2 = p3 = total = 0.0
    for n, gamma in enumerate(gammas):
        v2, v3 = -1.61 * (0.375 * q2 + q3), -1.61 * q2
        m12, m13, m22 = 0.3 + k * v2, k * v3, 0.314 + k * v2 * (2 + v2)
        m23, m33 = 0.0375 + k * v3 * (1 + v2), 0.1 + k * v3 * v3
        c11, c12, c13 = m22 * m33 - m23 * m23, m13 * m23 - m12 * m33, m12 * m23 - m13 * m22
        c22, c23, c33 = 1.3 * m33 - m13 * m13, m12 * m13 - 1.3 * m23, 1.3 * m22 - m12 * m12
        inverse = 1 / (1.3 * c11 + m12 * c12 + m13 * c13)
        u1 = (c11 * p1 + c12 * p2 + c13 * p3) * inverse
        u2 = (c12 * p1 + c22 * p2 + c23 * p3) * inverse
        u3 = (c13 * p1 + c23 * p2 + c33 * p3) * inverse
        s = -1.61 * k * (u1 + u2 + v2 * u2 + v3 * u3)
        f1, f2, f3 = -1.3 * q1 - 0.9965 * u1, s * (0.375 * u2 + u3) - 0.154 * q2, s * u2 - 0.196 * q3
        h = min(gamma, 1 / max(u1 * u1 + u2 * u2 + u3 * u3 + f1 * f1 + f2 * f2 + f3 * f3, 1.0))
        total += gamma * q1 * q1
        q1, q2, q3 = q1 + h * u1, q2 + h * u2, q3 + h * u3
        p1, p2, p3 = p1 + h * f1 + 0.5 * math.sqrt(h) * noise[n, 0], p2 + h * f2, p3 + h * f3
    return total


@compiled
def pendulum(gammas, noise):
    phi = omega = total = 0.0
    for n, gamma in enumerate(gammas):
        force = -0.5 * omega - math.sin(phi)
        h = min(gamma, 1 / max(omega * omega + force * force, 1.0))
        total += gamma * math.cos(phi)
        phi += h * omega
        omega += h * force + math.sqrt(0.6 * h) * noise[n, 0]
        if abs(phi) > math.pi:
            phi -= math.copysign(2 * math.pi, phi)
    return total


@compiled
def lorenz_96(gammas, noise):
    ring = 40
    x, b = np.full(ring + 3, 8.0), np.empty(ring)  # state i is x[i + 2], between copies of its neighbours
    total = 0.0
    for n, gamma in enumerate(gammas):
        x[0], x[1], x[ring + 2] = x[ring], x[ring + 1], x[2]
        level = size = speed = 0.0
        for i in range(ring):
            b[i] = (x[i + 3] - x[i]) * x[i + 1] - x[i + 2] + 8
            level, size, speed = level + x[i + 2], size + x[i + 2] * x[i + 2], speed + b[i] * b[i]
        h = min(gamma, 2 * (size + 1) / max(speed, 1.0))
        kick = 0.5 * math.sqrt(h)
        total += gamma * level / ring
        for i in range(ring):
            x[i + 2] += h * b[i] + kick * noise[n, i]
    return total


@compiled
def implicit(noise, h):
    paths, steps, _ = noise.shape
    a, c, root = 1 + 10 * h, 1 + 8 * h / 3, math.sqrt(h)
    values = np.empty(paths)
    for path in range(paths):
        x = y = z = 1.0
        for n in range(steps):
            x, y = x + root * noise[path, n, 0], y + root * noise[path, n, 1]
            x0, y0, z0 = x, y, z
            for _ in range(60):
                f1 = x - h * 10 * (y - x) - x0
                f2 = y - h * (28 * x - y - x * z) - y0
                f3 = z - h * (x * y - 8 / 3 * z) - z0
                if f1 * f1 + f2 * f2 + f3 * f3 <= 1e-20:
                    break
                l2, l3, hx = h / a * (z - 28), -h / a * y, h * x
                j22, j32, f2, f3 = 1 + h + 10 * h * l2, 10 * h * l3 - hx, f2 - l2 * f1, f3 - l3 * f1
                inverse = 1 / (j22 * c - hx * j32)
                dy = (f2 * c - hx * f3) * inverse
                x, y, z = x - (f1 + 10 * h * dy) / a, y - dy, z - (j22 * f3 - j32 * f2) * inverse
        values[path] = x * x + y * y + z * z
    return values


CHAINS = {"lorenz": (lorenz, 2), "three-dof": (three_dof, 1), "pendulum": (pendulum, 1), "lorenz-96": (lorenz_96, 40)}


def run(name, chains, steps, step, seed):
    rng = np.random.default_rng(seed)
    if name == "implicit":
        return implicit(rng.standard_normal((chains, steps, 2)), step)
    chain, noises = CHAINS[name]
    noise = np.empty((steps, noises))
    gammas = step / np.cbrt(np.arange(1, steps + 1))
    return np.array([chain(gammas, rng.standard_normal(out=noise)) for _ in range(chains)]) / gammas.sum()


for line in sys.stdin:
    words = line.split()
    began = time.perf_counter()
    estimates = run(words[0], int(words[1]), int(words[2]), float(words[3]), int(words[4]))
    print(time.perf_counter() - began, estimates.sum(), (estimates**2).sum(), flush=True)
