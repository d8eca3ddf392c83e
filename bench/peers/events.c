// Events as one would write them with GSL: Gillespie's direct method for a gene, its RNA, its protein
// and the protein's dimer, and Euler's scheme with a plain threshold test for a leaky neuron.
// Usage: events gene EVENTS 0 SEED, or events neuron STEPS H SEED. It prints the seconds and the estimate.
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// Returns the mean number of proteins.
static double gene(long events, gsl_rng *rng) {
    double m = 0, p = 0, d = 0, t = 0, sum = 0;
    for (long n = 0; n < events; n++) {
        double a1 = 10, a2 = a1 + m, a3 = a2 + 2 * m, a4 = a3 + 0.5 * p, a5 = a4 + 0.005 * p * (p - 1), total = a5 + d;
        double wait = -log(gsl_rng_uniform_pos(rng)) / total, u = total * gsl_rng_uniform(rng);
        t += wait;
        sum += wait * p;
        if (u < a1) m++;
        else if (u < a2) m--;
        else if (u < a3) p++;
        else if (u < a4) p--;
        else if (u < a5) p -= 2, d++;
        else p += 2, d--;
    }
    return sum / t;
}

// Returns the rate of firing.
static double neuron(long steps, double h, gsl_rng *rng) {
    double v = 0, kick = sqrt(0.2 * h);
    long spikes = 0;
    for (long n = 0; n < steps; n++) {
        v += h * (0.8 - v) + gsl_ran_gaussian_ziggurat(rng, kick);
        if (v > 1) v = 0, spikes++;
    }
    return spikes / (steps * h);
}

int main(int count, char **words) {
    if (count != 5) return 2;
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(rng, atol(words[4]));
    struct timespec began, ended;
    clock_gettime(CLOCK_MONOTONIC, &began);
    double estimate = strcmp(words[1], "gene") == 0 ? gene(atol(words[2]), rng) : neuron(atol(words[2]), atof(words[3]), rng);
    clock_gettime(CLOCK_MONOTONIC, &ended);
    printf("%.9f %.17g\n", ended.tv_sec - began.tv_sec + 1e-9 * (ended.tv_nsec - began.tv_nsec), estimate);
    gsl_rng_free(rng);
    return 0;
}
