// The best scalar code that we can write on GSL's noise: eight chains take each step in turn, so
// that they share γ_n and the processor overlaps their work. The cap divides only when it binds.
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <math.h>

typedef double real;
#define SIN sin
#define COS cos
#define ROUND rint
#include "models.h"
#include "serve.h"
#include "tuned.h"

#define LANES 8
#define EACH for (int c = 0; c < LANES; c++)

INLINE void adaptive(workload w, request r, gsl_rng *rng, double *result) {
    const int states = shapes[w].states, noises = shapes[w].noises;
    double x[LANES][states], noise[LANES][noises], sum[LANES] = {0}, gamma[BLOCK], root[BLOCK], weights = 0;
    EACH for (int i = 0; i < states; i++) x[c][i] = shapes[w].start;
    for (long first = 1; first <= r.steps; first += BLOCK) {
        schedule(r.step, first, gamma, root);
        for (int n = 0; n < BLOCK && first + n <= r.steps; n++) {
            weights += gamma[n];
            EACH for (int i = 0; i < noises; i++) noise[c][i] = gsl_ran_gaussian_ziggurat(rng, shapes[w].sigma);
            EACH {
                double b[states], h = gamma[n], kick = root[n];
                drift(w, x[c], b);
                double speed = squares(states, b), allowed = room(w, x[c]);
                sum[c] += h * observe(w, x[c]);
                if (__builtin_expect(h * speed > allowed || h > allowed, 0)) h = allowed / fmax(speed, 1), kick = sqrt(h);
                for (int i = 0; i < states; i++) x[c][i] += h * b[i];
                for (int i = 0; i < noises; i++) x[c][shapes[w].noisy + i] += kick * noise[c][i];
                wrap(w, x[c]);
            }
        }
    }
    EACH result[c] = sum[c] / weights;
}

// Newton's method for y − h b(y) = target, until every chain's residual is small.
static void implicit(request r, gsl_rng *rng, double *result) {
    const double h = r.step, root = sqrt(h);
    double y[LANES][3], target[LANES][3], f[LANES][3];
    EACH y[c][0] = y[c][1] = y[c][2] = 1;
    for (long n = 0; n < r.steps; n++) {
        EACH for (int i = 0; i < 2; i++) y[c][i] += gsl_ran_gaussian_ziggurat(rng, root);
        memcpy(target, y, sizeof y);
        for (int iteration = 0; iteration < 60; iteration++) {
            int open = 0;
            EACH {
                drift(LORENZ, y[c], f[c]);
                for (int i = 0; i < 3; i++) f[c][i] = y[c][i] - h * f[c][i] - target[c][i];
                open |= squares(3, f[c]) > 1e-20;
            }
            if (!open) break;
            EACH newton_step(h, y[c], f[c]);
        }
    }
    EACH result[c] = squares(3, y[c]);
}

static void run(request r, double sums[2]) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(rng, r.seed);
    for (int first = 0; first < r.chains; first += LANES) {
        double result[LANES];
        switch (r.workload) {
        case LORENZ: adaptive(LORENZ, r, rng, result); break;
        case THREE_DOF: adaptive(THREE_DOF, r, rng, result); break;
        case PENDULUM: adaptive(PENDULUM, r, rng, result); break;
        case LORENZ_96: adaptive(LORENZ_96, r, rng, result); break;
        default: implicit(r, rng, result);
        }
        EACH if (first + c < r.chains) sums[0] += result[c], sums[1] += result[c] * result[c];
    }
    gsl_rng_free(rng);
}
