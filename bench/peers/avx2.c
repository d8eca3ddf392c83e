// The practical limit: eight chains in two AVX2 vectors, with fused multiply-adds. Noise
// and γ_n are made a block at a time, and the cap divides only when some lane needs it.
#include <immintrin.h>
#include <math.h>
#include <stdint.h>

typedef __m256d real;
real _ZGVdN4v_sin(real), _ZGVdN4v_cos(real); // glibc's libmvec
#define SIN _ZGVdN4v_sin
#define COS _ZGVdN4v_cos
#define ROUND(x) _mm256_round_pd(x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC)
#include "models.h"
#include "serve.h"
#include "tuned.h"

#define BOTH _Pragma("GCC unroll 2") for (int v = 0; v < 2; v++)

typedef uint32_t words __attribute__((vector_size(32)));
typedef struct {
    words s[4];
} generator;

static generator seeded(uint64_t seed) {
    generator g;
    for (int i = 0; i < 32; i++) {
        seed = seed * 6364136223846793005u + 1442695040888963407u;
        g.s[i / 8][i % 8] = (seed ^ seed >> 29) * 0x9e3779b97f4a7c15u >> 32;
    }
    return g;
}

// xoshiro128++ (Blackman and Vigna), in eight lanes.
INLINE words next(generator *g) {
    words *s = g->s, sum = s[0] + s[3], result = (sum << 7 | sum >> 25) + s[0], shifted = s[1] << 9;
    s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3], s[2] ^= shifted;
    s[3] = s[3] << 11 | s[3] >> 21;
    return result;
}

// Writes an even number of Gaussian variates for each lane, by Box–Muller in single
// precision. The angle lies within ±π/4, and three more bits choose its octant.
static void gaussians(generator *state, __m256 *out, int count) {
    generator g = *state;
    for (int i = 0; i < count; i += 2) {
        words first = next(&g), second = next(&g);
        words bits = (words)_mm256_cvtepi32_ps((__m256i)(first >> 1 | 1)) - 0x3f3504f3; // the bits of √½
        __m256 exponent = _mm256_cvtepi32_ps((__m256i)(bits >> 23)) - 31, m = (__m256)((bits & 0x7fffff) + 0x3f3504f3);
        __m256 s = (m - 1) / (m + 1), z = s * s;
        __m256 radius = _mm256_sqrt_ps(exponent * -1.3862944f - s * (4 + z * (4.0f / 3 + z * (0.8f + z * (4.0f / 7)))));
        __m256 t = _mm256_cvtepi32_ps((__m256i)(second << 3)) * (float)(M_PI / 0x1p33), u = t * t;
        __m256 sine = t + t * u * (-1.0f / 6 + u * (1.0f / 120 - u * (1.0f / 5040)));
        __m256 cosine = 1 + u * (-0.5f + u * (1.0f / 24 + u * (-1.0f / 720 + u * (1.0f / 40320))));
        radius = (__m256)((words)radius ^ (second & 0x80000000));
        out[i] = radius * _mm256_blendv_ps(sine, cosine, (__m256)(second << 1));
        out[i + 1] = radius * _mm256_blendv_ps(cosine, sine, (__m256)(second << 1));
    }
    *state = g;
}

INLINE real widen(const __m256 *variates, int v) { return _mm256_cvtps_pd(((const __m128 *)variates)[v]); }

INLINE void adaptive(workload w, request r, generator *g, real result[2]) {
    const int states = shapes[w].states, noises = shapes[w].noises;
    const real one = _mm256_set1_pd(1);
    real x[2][states], sum[2] = {{0}};
    __m256 noise[BLOCK * noises];
    double gamma[BLOCK], root[BLOCK], weights = 0;
    BOTH for (int i = 0; i < states; i++) x[v][i] = one * shapes[w].start;
    for (long first = 1; first <= r.steps; first += BLOCK) {
        gaussians(g, noise, BLOCK * noises);
        schedule(r.step, first, gamma, root);
        int count = r.steps - first < BLOCK ? r.steps - first + 1 : BLOCK;
        for (int n = 0; n < count; n++) {
            weights += gamma[n];
            BOTH {
                real b[states], h = one * gamma[n], kick = one * (shapes[w].sigma * root[n]);
                drift(w, x[v], b);
                real speed = _mm256_max_pd(squares(states, b), one), allowed = room(w, x[v]);
                sum[v] += h * observe(w, x[v]);
                if (__builtin_expect(_mm256_movemask_pd((real)(h * speed > allowed)), 0)) {
                    h = _mm256_min_pd(h, allowed / speed);
                    kick = shapes[w].sigma * _mm256_sqrt_pd(h);
                }
                for (int i = 0; i < states; i++) x[v][i] += h * b[i];
                for (int i = 0; i < noises; i++) x[v][shapes[w].noisy + i] += kick * widen(&noise[n * noises + i], v);
                wrap(w, x[v]);
            }
        }
    }
    BOTH result[v] = sum[v] / weights;
}

// Newton's method for y − h b(y) = target, until every lane's residual is small.
static void implicit(request r, generator *g, real result[2]) {
    const double h = r.step, root = sqrt(h);
    real y[2][3], target[2][3];
    __m256 noise[2 * BLOCK];
    BOTH for (int i = 0; i < 3; i++) y[v][i] = _mm256_set1_pd(1);
    for (long n = 0; n < r.steps; n++) {
        if (n % BLOCK == 0) gaussians(g, noise, 2 * BLOCK);
        BOTH {
            for (int i = 0; i < 2; i++) y[v][i] += root * widen(&noise[2 * (n % BLOCK) + i], v);
            memcpy(target[v], y[v], sizeof y[v]);
        }
        for (int iteration = 0; iteration < 60; iteration++) {
            real f[2][3];
            int open = 0;
            BOTH {
                drift(LORENZ, y[v], f[v]);
                for (int i = 0; i < 3; i++) f[v][i] = y[v][i] - h * f[v][i] - target[v][i];
                open |= _mm256_movemask_pd((real)(squares(3, f[v]) > 1e-20));
            }
            if (!open) break;
            BOTH newton_step(h, y[v], f[v]);
        }
    }
    BOTH result[v] = squares(3, y[v]);
}

static void run(request r, double sums[2]) {
    generator g = seeded(r.seed);
    for (int first = 0; first < r.chains; first += 8) {
        real result[2];
        switch (r.workload) {
        case LORENZ: adaptive(LORENZ, r, &g, result); break;
        case THREE_DOF: adaptive(THREE_DOF, r, &g, result); break;
        case PENDULUM: adaptive(PENDULUM, r, &g, result); break;
        case LORENZ_96: adaptive(LORENZ_96, r, &g, result); break;
        default: implicit(r, &g, result);
        }
        for (int lane = 0; lane < 8 && first + lane < r.chains; lane++) {
            double value = result[lane / 4][lane % 4];
            sums[0] += value;
            sums[1] += value * value;
        }
    }
}
