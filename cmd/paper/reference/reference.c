// The references of cmd/paper, and the true mean of the Lorenz system, by a program that shares
// nothing with the engine: the equations are written out by hand, and the noise is GSL's.
//
// It prints a line "name, value, standard error" for each quantity. Every error comes from the
// spread of independent chains. An argument keeps only the experiments whose names start with it.
// docs/paper.md has the command that writes values.tsv.
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef double real;
#define SIN sin
#define COS cos
#define ROUND rint
#include "../../../bench/peers/models.h"

#define MOST_CHAINS 10000

static gsl_rng *rng;
static const char *wanted = "";
static char name[64];
static double values[MOST_CHAINS];

// Names the next experiment, and says whether to run it. The name is its seed, so it gives the
// same values alone as among the others.
static bool begin(const char *format, int k) {
    snprintf(name, sizeof name, format, k);
    unsigned seed = 0;
    for (const char *c = name; *c; c++) seed = 31 * seed + *c;
    gsl_rng_set(rng, seed);
    return strncmp(name, wanted, strlen(wanted)) == 0;
}

static void print(const char *suffix, double value, double error) {
    printf("%s%s\t%.8g\t%.3g\n", name, suffix, value, error);
    fflush(stdout);
}

static void print_mean(const char *suffix, const double *x, int n) {
    print(suffix, gsl_stats_mean(x, 1, n), gsl_stats_sd(x, 1, n) / sqrt(n));
}

// The error is by the delta method, since the counts are far from Gaussian.
static void print_sd(const char *suffix, const double *x, int n) {
    double sd = gsl_stats_sd(x, 1, n);
    print(suffix, sd, sd * sqrt((gsl_stats_kurtosis(x, 1, n) + 2) / (4 * n)));
}

INLINE double gaussian(double sd) { return gsl_ran_gaussian_ziggurat(rng, sd); }

INLINE void lorenz_ahead(const double *x, double by, const double *slope, double *b) {
    const double y[3] = {x[0] + by * slope[0], x[1] + by * slope[1], x[2] + by * slope[2]};
    drift(LORENZ, y, b);
}

INLINE void runge_kutta(double *x, double h) {
    double k1[3], k2[3], k3[3], k4[3];
    drift(LORENZ, x, k1);
    lorenz_ahead(x, h / 2, k1, k2);
    lorenz_ahead(x, h / 2, k2, k3);
    lorenz_ahead(x, h, k3, k4);
    for (int i = 0; i < 3; i++) x[i] += h / 6 * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
}

// The true E|u|² of Lorenz, at the step 1/per_unit. Strang splitting puts a classical Runge–Kutta
// step of the drift between two exact half steps of the noise. Neighbouring halves merge into one,
// and the half that is still owed when a state is observed adds exactly h to E|u|².
static void lorenz_truth(int per_unit) {
    enum { LANES = 8, CHAINS = 1024, BURN = 100, TIME = 10000 };
    const double h = 1.0 / per_unit, root = sqrt(h);
    for (int first = 0; first < CHAINS; first += LANES) {
        double u[3][LANES], sum[LANES] = {0};
        for (int c = 0; c < LANES; c++) u[0][c] = u[1][c] = u[2][c] = 1;
        for (long n = -BURN * per_unit; n < (long)TIME * per_unit; n++) {
            if (n == 0) memset(sum, 0, sizeof sum);
            for (int c = 0; c < LANES; c++) u[0][c] += gaussian(root), u[1][c] += gaussian(root);
            for (int c = 0; c < LANES; c++) {
                double x[3] = {u[0][c], u[1][c], u[2][c]};
                runge_kutta(x, h);
                u[0][c] = x[0], u[1][c] = x[1], u[2][c] = x[2];
                sum[c] += x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
            }
        }
        for (int c = 0; c < LANES; c++) values[first + c] = sum[c] * h / TIME + h;
    }
    print_mean("", values, CHAINS);
}

// Returns γ_n = 2^-k n^(-1/3), from n = 1. It is good until the next call.
static const double *schedule(int k, long steps) {
    static double *gamma;
    if (!(gamma = realloc(gamma, steps * sizeof *gamma))) abort();
    for (long n = 0; n < steps; n++) gamma[n] = ldexp(1, -k) / cbrt(n + 1);
    return gamma;
}

INLINE void euler_step(workload w, double *x, const double *b, double h) {
    for (int i = 0; i < shapes[w].states; i++) x[i] += h * b[i];
    for (int i = 0; i < shapes[w].noises; i++) x[shapes[w].noisy + i] += gaussian(shapes[w].sigma * sqrt(h));
}

static double capped[MOST_CHAINS], last_capped[MOST_CHAINS];

// The paper's scheme. It leaves each chain's ν_n(f), its capped steps and the last of them.
INLINE void adaptive(workload w, int k, long steps, int chains) {
    const double *gamma = schedule(k, steps);
    for (int c = 0; c < chains; c++) {
        double x[6], b[6], sum = 0, weights = 0;
        for (int i = 0; i < shapes[w].states; i++) x[i] = shapes[w].start;
        capped[c] = last_capped[c] = 0;
        for (long n = 0; n < steps; n++) {
            drift(w, x, b);
            double h = gamma[n], speed = squares(shapes[w].states, b), cap = room(w, x) / (speed > 1 ? speed : 1);
            if (cap < h) h = cap, capped[c]++, last_capped[c] = n + 1;
            sum += gamma[n] * observe(w, x), weights += gamma[n];
            euler_step(w, x, b, h);
        }
        values[c] = sum / weights;
    }
}

// The share of explicit Euler's paths that explode by a time, which is to pass 1e8. By then the
// determinant of 3-DOF's mass matrix has lost its digits, so rounding decides when a path overflows.
INLINE void explosions(workload w, int k, int time, int paths) {
    for (int c = 0; c < paths; c++) {
        double x[6], b[6];
        for (int i = 0; i < shapes[w].states; i++) x[i] = shapes[w].start;
        values[c] = 0;
        for (long n = 0; n < (long)time << k && !values[c]; n++) {
            drift(w, x, b);
            euler_step(w, x, b, ldexp(1, -k));
            values[c] = !(squares(shapes[w].states, x) < 1e16);
        }
    }
    print_mean("", values, paths);
}

// Implicit Euler on Lorenz: the mean of |u|² from t = 100 to 200. At these steps y = target + h b(y)
// is a contraction, so plain iteration solves it, with no Jacobian to get wrong.
static void lorenz_implicit(int k, int chains) {
    const double h = ldexp(1, -k);
    for (int c = 0; c < chains; c++) {
        double y[3] = {1, 1, 1}, b[3], sum = 0;
        for (long n = 0; n < 200L << k; n++) {
            if (n >= 100L << k) sum += squares(3, y);
            double target[3] = {y[0], y[1], y[2]}, change[3] = {1};
            for (int i = 0; i < 2; i++) target[i] += gaussian(sqrt(h));
            for (int iteration = 0; !(squares(3, change) < 1e-20); iteration++) {
                if (iteration == 1000) abort();
                drift(LORENZ, y, b);
                for (int i = 0; i < 3; i++) change[i] = target[i] + h * b[i] - y[i], y[i] += change[i];
            }
        }
        values[c] = sum * h / 100;
    }
    print_mean("", values, chains);
}

// dx = (x - x³) dt + √2 dW from x = 100, with the cap 2(1 + x²) / max(b², 1).
static void far_start(bool by_step, long steps, int chains) {
    const double *gamma = schedule(1, steps);
    for (int c = 0; c < chains; c++) {
        double x = 100, sum = 0, weights = 0;
        for (long n = 0; n < steps; n++) {
            double b = x - x * x * x, h = fmin(gamma[n], 2 * (1 + x * x) / fmax(b * b, 1)), weight = by_step ? h : gamma[n];
            sum += weight * x * x, weights += weight;
            x += h * b + gaussian(sqrt(2 * h));
        }
        values[c] = sum / weights;
    }
    print_mean("", values, chains);
}

int main(int count, char **words) {
    if (count > 1) wanted = words[1];
    rng = gsl_rng_alloc(gsl_rng_mt19937);
    if (begin("paper/lorenz/cap", 0)) {
        const int chains = 1600;
        adaptive(LORENZ, 1, 1e5, chains);
        print_mean("/count", capped, chains), print_sd("/count-sd", capped, chains);
        print_mean("/last", last_capped, chains), print_sd("/last-sd", last_capped, chains);
    }
    for (int k = 1; k <= 4; k += 3)
        if (begin("paper/lorenz/1e6/%d", k)) adaptive(LORENZ, k, 1e6, 64), print_mean("", values, 64);
    for (int k = 1; k <= 5; k++)
        if (begin("paper/lorenz/1e7/%d", k)) adaptive(LORENZ, k, 1e7, 20), print_mean("", values, 20);
    for (int k = 4; k <= 10; k++)
        if (begin("paper/lorenz/euler/5/%d", k)) explosions(LORENZ, k, 5, 10000);
    for (int k = 6; k <= 10; k++)
        if (begin("paper/lorenz/implicit/%d", k)) lorenz_implicit(k, 128);
    for (int k = 1; k <= 4; k++)
        if (begin("paper/three-dof/1e6/%d", k)) adaptive(THREE_DOF, k, 1e6, 64), print_mean("", values, 64);
    if (begin("paper/three-dof/euler/5/%d", 1)) explosions(THREE_DOF, 1, 5, 10000);
    for (int k = 1; k <= 3; k++)
        if (begin("paper/three-dof/euler/500/%d", k)) explosions(THREE_DOF, k, 500, 4000);
    if (begin("paper/far-start/schedule", 0)) far_start(false, 1e6, 32);
    if (begin("paper/far-start/step", 0)) far_start(true, 1e6, 32);
    for (int per_unit = 25; per_unit <= 100; per_unit *= 2)
        if (begin("truth/lorenz/%d", per_unit)) lorenz_truth(per_unit);
    gsl_rng_free(rng);
}
