// The workloads' equations, written out by hand. The includer defines `real`, which is a double or
// a vector, and SIN, COS and ROUND.
#include <math.h>

#define INLINE static inline __attribute__((always_inline))
#define RING 40

typedef enum { LORENZ, THREE_DOF, PENDULUM, LORENZ_96, IMPLICIT, HEUN } workload;

// The noise is `sigma` on each of `noises` states, from state `noisy` on.
static const struct {
    int states, noisy, noises;
    double sigma, start;
} shapes[] = {
    [LORENZ] = {3, 0, 2, 1, 1},
    [THREE_DOF] = {6, 3, 1, 0.5, 0},
    [PENDULUM] = {2, 1, 1, 0.7745966692414834, 0},
    [LORENZ_96] = {RING, 0, RING, 0.5, 8},
};

INLINE void drift(workload w, const real *x, real *b) {
    if (w == LORENZ) {
        b[0] = 10 * (x[1] - x[0]);
        b[1] = 28 * x[0] - x[1] - x[0] * x[2];
        b[2] = x[0] * x[1] - 8.0 / 3 * x[2];
    } else if (w == THREE_DOF) {
        const double k = 0.2;
        real v2 = -1.61 * (0.375 * x[1] + x[2]), v3 = -1.61 * x[1];
        real m12 = 0.3 + k * v2, m13 = k * v3, m22 = 0.314 + k * v2 * (2 + v2);
        real m23 = 0.0375 + k * v3 * (1 + v2), m33 = 0.1 + k * v3 * v3;
        real c11 = m22 * m33 - m23 * m23, c12 = m13 * m23 - m12 * m33, c13 = m12 * m23 - m13 * m22;
        real c22 = 1.3 * m33 - m13 * m13, c23 = m12 * m13 - 1.3 * m23, c33 = 1.3 * m22 - m12 * m12;
        real inverse = 1 / (1.3 * c11 + m12 * c12 + m13 * c13);
        b[0] = (c11 * x[3] + c12 * x[4] + c13 * x[5]) * inverse;
        b[1] = (c12 * x[3] + c22 * x[4] + c23 * x[5]) * inverse;
        b[2] = (c13 * x[3] + c23 * x[4] + c33 * x[5]) * inverse;
        real s = -1.61 * k * (b[0] + b[1] + v2 * b[1] + v3 * b[2]);
        b[3] = -1.3 * x[0] - 0.9965 * b[0];
        b[4] = s * (0.375 * b[1] + b[2]) - 0.154 * x[1];
        b[5] = s * b[1] - 0.196 * x[2];
    } else if (w == PENDULUM) {
        b[0] = x[1];
        b[1] = -0.5 * x[1] - SIN(x[0]);
    } else {
        b[0] = (x[1] - x[RING - 2]) * x[RING - 1] - x[0] + 8;
        b[1] = (x[2] - x[RING - 1]) * x[0] - x[1] + 8;
        for (int i = 2; i < RING - 1; i++) b[i] = (x[i + 1] - x[i - 2]) * x[i - 1] - x[i] + 8;
        b[RING - 1] = (x[0] - x[RING - 3]) * x[RING - 2] - x[RING - 1] + 8;
    }
}

INLINE real squares(int n, const real *x) {
    real sum = x[0] * x[0];
#pragma GCC unroll 8
    for (int i = 1; i < n; i++) sum += x[i] * x[i];
    return sum;
}

// The cap is this over max(|b|², 1).
INLINE real room(workload w, const real *x) {
    if (w == LORENZ || w == LORENZ_96) return 2 * (squares(shapes[w].states, x) + 1);
    return (real){0} + 1;
}

INLINE real observe(workload w, const real *x) {
    if (w == LORENZ) return squares(3, x);
    if (w == THREE_DOF) return x[0] * x[0];
    if (w == PENDULUM) return COS(x[0]);
    real sum = x[0];
    for (int i = 1; i < RING; i++) sum += x[i];
    return sum * (1.0 / RING);
}

INLINE void wrap(workload w, real *x) {
    if (w == PENDULUM) x[0] -= 2 * M_PI * ROUND(x[0] * (1 / (2 * M_PI)));
}
