/* Particle swarm optimization of the raster angle, with the settings of Table 1 in Ghazanfari,
 * Li, Leu and Landers, "Optimal Rastering Orientation in Freeform Extrusion Fabrication
 * Processes". It makes at most about a thousand evaluations. */
#include "base/hash.h"
#include "toolpath/angle_search.h"

enum { PARTICLES = 10, ITERATIONS = 100, PATIENCE = 20 };
static const double LEARNING = 2, FIRST_INERTIA = 0.9, LAST_INERTIA = 0.4;
static const double MIN_GAIN = 1e-5; /* mm2 */

/* In degrees. The error repeats every 180, so a longer step would be a shorter one back. */
static const double TOP_SPEED = 90;

typedef struct {
    double at, speed, best_at, best;
} particle;

typedef struct {
    particle particles[PARTICLES];
    double best_at, best;
    uint64_t seed, draws;
} swarm;

/* From 0 up to 1. */
static double next_random(swarm *self)
{
    const uint64_t bits = lam_hash(lam_hash(self->seed, self->draws++), self->seed);
    return 0x1p-53 * (double)(bits >> 11);
}

static void move(swarm *self, double inertia)
{
    for (particle *p = self->particles; p < self->particles + PARTICLES; p++) {
        const double own = LEARNING * next_random(self) * (p->best_at - p->at);
        const double shared = LEARNING * next_random(self) * (self->best_at - p->at);
        p->speed = fmax(-TOP_SPEED, fmin(inertia * p->speed + own + shared, TOP_SPEED));
        p->at += p->speed;
    }
}

/* A particle need only know whether it beats its own best, so the evaluation may stop there. */
static int score(swarm *self, lam_angle_cost *cost, lam_error *err)
{
    for (particle *p = self->particles; p < self->particles + PARTICLES; p++) {
        lam_angle_sample sample;
        if (p->at == p->best_at && p->best < HUGE_VAL)
            continue;
        if (lam_angle_evaluate(cost, p->at, p->best, &sample, err) < 0)
            return -1;
        if (sample.score < p->best) {
            p->best = sample.score;
            p->best_at = p->at;
        }
        if (p->best < self->best) {
            self->best = p->best;
            self->best_at = p->at;
        }
    }
    return 0;
}

int lam_angle_swarm(lam_angle_cost *cost, lam_error *err)
{
    swarm self = {.best = HUGE_VAL, .seed = cost->problem->rules.seed};
    for (size_t i = 0; i < PARTICLES; i++)
        self.particles[i] = (particle){.at = 180 * next_random(&self), .best = HUGE_VAL};
    if (score(&self, cost, err) < 0)
        return -1;
    for (int i = 1, idle = 0; i <= ITERATIONS && idle < PATIENCE; i++) {
        const double before = self.best;
        move(&self, FIRST_INERTIA - (FIRST_INERTIA - LAST_INERTIA) * i / ITERATIONS);
        if (score(&self, cost, err) < 0)
            return -1;
        idle = before - self.best < MIN_GAIN ? idle + 1 : 0;
    }
    return 0;
}
