// The main program of a peer in C. Include it after models.h, and define run.
#include <stdio.h>
#include <string.h>
#include <time.h>

static const char *const names[] = {"lorenz", "three-dof", "pendulum", "lorenz-96", "implicit", "heun"};

typedef struct {
    workload workload;
    int chains;
    long steps;
    double step; // γ0, or h
    unsigned long seed;
} request;

// Adds each chain's estimate to sums[0], and its square to sums[1].
static void run(request r, double sums[2]);

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + 1e-9 * t.tv_nsec;
}

// Answers each line "workload chains steps step seed" with "seconds sum squares".
int main(void) {
    char name[32];
    request r;
    while (scanf("%31s %d %ld %lf %lu", name, &r.chains, &r.steps, &r.step, &r.seed) == 5) {
        for (r.workload = LORENZ; strcmp(name, names[r.workload]) != 0; r.workload++)
            if (r.workload == HEUN) return 2;
        double sums[2] = {0, 0}, began = now();
        run(r, sums);
        printf("%.9f %.17g %.17g\n", now() - began, sums[0], sums[1]);
        fflush(stdout);
    }
    return 0;
}
