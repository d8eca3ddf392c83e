// What the two tuned peers share. Include it after models.h.

#define BLOCK 64

// Writes γ_n and its root for a block. Late in the run, a series in i/first replaces pow.
static void schedule(double gamma0, long first, double *gamma, double *root) {
    double base = sqrt(gamma0) * pow(first, -1.0 / 6), per = 1.0 / first;
    if (first < 8192) {
        for (int i = 0; i < BLOCK; i++) root[i] = sqrt(gamma0) * pow(first + i, -1.0 / 6);
    } else {
        for (int i = 0; i < BLOCK; i++) {
            double e = i * per;
            root[i] = base * (1 + e * (-1.0 / 6 + e * (7.0 / 72 + e * (-91.0 / 1296 + e * (1729.0 / 31104)))));
        }
    }
    for (int i = 0; i < BLOCK; i++) gamma[i] = root[i] * root[i];
}

// One step of Newton's method for implicit Lorenz, from the residual f, eliminated by hand.
INLINE void newton_step(double h, real *y, const real *f) {
    const double a = 1 + 10 * h, c = 1 + 8 * h / 3;
    real l2 = h / a * (y[2] - 28), l3 = -h / a * y[1], hx = h * y[0];
    real j22 = 1 + h + 10 * h * l2, j32 = 10 * h * l3 - hx, f2 = f[1] - l2 * f[0], f3 = f[2] - l3 * f[0];
    real inverse = 1 / (j22 * c - hx * j32), dy = (f2 * c - hx * f3) * inverse;
    y[0] -= (f[0] + 10 * h * dy) * (1 / a);
    y[1] -= dy;
    y[2] -= (j22 * f3 - j32 * f2) * inverse;
}
