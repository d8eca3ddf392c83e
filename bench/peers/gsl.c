// The paper's set-up: one chain at a time, MT19937, GSL's ziggurat, pow for γ_n, and
// gsl_multiroot's Newton solver for the implicit scheme. Also plain Heun, for the race to 0.1%.
#include <gsl/gsl_multiroots.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdlib.h>

typedef double real;
#define SIN sin
#define COS cos
#define ROUND rint
#include "models.h"
#include "serve.h"

INLINE double adaptive(workload w, request r, gsl_rng *rng) {
    const int states = shapes[w].states;
    double x[RING], b[RING], sum = 0, weights = 0;
    for (int i = 0; i < states; i++) x[i] = shapes[w].start;
    for (long n = 1; n <= r.steps; n++) {
        double gamma = r.step * pow(n, -1.0 / 3);
        drift(w, x, b);
        double speed = squares(states, b), cap = room(w, x) / (speed > 1 ? speed : 1);
        double h = cap < gamma ? cap : gamma, kick = shapes[w].sigma * sqrt(h);
        sum += gamma * observe(w, x);
        weights += gamma;
        for (int i = 0; i < states; i++) x[i] += h * b[i];
        for (int i = 0; i < shapes[w].noises; i++) x[shapes[w].noisy + i] += gsl_ran_gaussian_ziggurat(rng, kick);
        wrap(w, x);
    }
    return sum / weights;
}

// The equation of an implicit step: y − h b(y) = target.
typedef struct {
    double h, target[3];
} equation;

static int residual(const gsl_vector *y, void *data, gsl_vector *f) {
    const equation *e = data;
    double b[3];
    drift(LORENZ, y->data, b);
    for (int i = 0; i < 3; i++) f->data[i] = y->data[i] - e->h * b[i] - e->target[i];
    return GSL_SUCCESS;
}

static int jacobian(const gsl_vector *y, void *data, gsl_matrix *j) {
    const double h = ((const equation *)data)->h, *v = y->data;
    const double entries[9] = {1 + 10 * h, -10 * h, 0, h * (v[2] - 28), 1 + h, h * v[0], -h * v[1], -h * v[0], 1 + 8 * h / 3};
    memcpy(j->data, entries, sizeof entries);
    return GSL_SUCCESS;
}

static int both(const gsl_vector *y, void *data, gsl_vector *f, gsl_matrix *j) {
    residual(y, data, f);
    return jacobian(y, data, j);
}

static double implicit(request r, gsl_rng *rng, gsl_multiroot_fdfsolver *solver) {
    equation e = {r.step, {1, 1, 1}};
    gsl_multiroot_function_fdf system = {residual, jacobian, both, 3, &e};
    gsl_vector_view start = gsl_vector_view_array(e.target, 3);
    for (long n = 0; n < r.steps; n++) {
        for (int i = 0; i < 2; i++) e.target[i] += gsl_ran_gaussian_ziggurat(rng, sqrt(e.h));
        gsl_multiroot_fdfsolver_set(solver, &system, &start.vector);
        int iterations = 0;
        do {
            if (gsl_multiroot_fdfsolver_iterate(solver) != GSL_SUCCESS || ++iterations > 60) return NAN;
        } while (gsl_multiroot_test_residual(solver->f, 1e-10) == GSL_CONTINUE);
        memcpy(e.target, solver->x->data, sizeof e.target);
    }
    return squares(3, e.target);
}

// Heun's scheme on Lorenz, at a constant step. The average leaves out the first 30 units of time,
// in which the path spirals out to the attractor.
static double heun(request r, gsl_rng *rng) {
    const double h = r.step, root = sqrt(h);
    const long burn = 30 / h;
    double x[3] = {1, 1, 1}, sum = 0;
    for (long n = 0; n < r.steps; n++) {
        double b[3], ahead[3], guess[3];
        double kick[3] = {gsl_ran_gaussian_ziggurat(rng, root), gsl_ran_gaussian_ziggurat(rng, root), 0};
        if (n >= burn) sum += squares(3, x);
        drift(LORENZ, x, b);
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) guess[i] = x[i] + kick[i] + h * b[i];
        drift(LORENZ, guess, ahead);
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) x[i] = guess[i] + h / 2 * (ahead[i] - b[i]);
    }
    return sum / (r.steps - burn);
}

static void run(request r, double sums[2]) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_multiroot_fdfsolver *solver = gsl_multiroot_fdfsolver_alloc(gsl_multiroot_fdfsolver_newton, 3);
    gsl_rng_set(rng, r.seed);
    for (int chain = 0; chain < r.chains; chain++) {
        double value = r.workload == LORENZ      ? adaptive(LORENZ, r, rng)
                       : r.workload == THREE_DOF ? adaptive(THREE_DOF, r, rng)
                       : r.workload == PENDULUM  ? adaptive(PENDULUM, r, rng)
                       : r.workload == LORENZ_96 ? adaptive(LORENZ_96, r, rng)
                       : r.workload == HEUN      ? heun(r, rng)
                                                 : implicit(r, rng, solver);
        sums[0] += value;
        sums[1] += value * value;
    }
    gsl_multiroot_fdfsolver_free(solver);
    gsl_rng_free(rng);
}
