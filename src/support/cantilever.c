/* How far each facet juts out: the way, within its layer, to a voxel that has another under it. */
#include "support/classify.h"

/* Ways are counted in whole parts of the limit. */
enum { LIMIT = 1 << 20, AROUND = 8 };
static const uint32_t UNREACHED = INT32_MAX, JUTS = 1U << 31;

static const int STEPS[AROUND][2] = {{-1, 0},  {1, 0},  {0, -1}, {0, 1},
                                     {-1, -1}, {1, -1}, {-1, 1}, {1, 1}};

typedef struct {
    const lam_undersides *net;
    uint32_t *way, *queue;
    uint32_t count; /* In the queue. */
    uint32_t step_length[AROUND];
} walk;

/* Finds the stacks that stand beside a facet, in its layer. Any may be LAM_NO_FACET. */
static void look_around(const lam_undersides *net, const lam_facet *facet, uint32_t found[AROUND])
{
    const uint32_t row = facet->column / net->width, x = facet->column - row * net->width;
    for (int k = 0; k < AROUND; k++) {
        const uint32_t to_x = x + (uint32_t)STEPS[k][0], to_row = row + (uint32_t)STEPS[k][1];
        found[k] = to_x < net->width && to_row < net->rows.end - net->rows.first
                       ? lam_facet_at(net, to_x + to_row * net->width, facet->z)
                       : LAM_NO_FACET;
    }
}

static bool has_backing(const lam_undersides *net, const lam_facet *facet)
{
    for (int side = 0; side < LAM_SIDES; side++)
        if (facet->next[side] != LAM_NO_FACET && net->facets.at[facet->next[side]].z < facet->z &&
            net->facets.at[facet->next[side]].top > facet->z)
            return true;
    uint32_t around[AROUND];
    look_around(net, facet, around);
    for (int k = 0; k < AROUND; k++)
        if (around[k] != LAM_NO_FACET && net->facets.at[around[k]].z < facet->z)
            return true;
    return false;
}

/* What lies beyond the band is unknown, so its first and last rows count as backed. */
static void start_walk(walk *self)
{
    const lam_undersides *net = self->net;
    const uint32_t last_row = (net->rows.end - net->rows.first - 1) * net->width;
    for (uint32_t i = 0; i < net->facets.count; i++) {
        const lam_facet *facet = &net->facets.at[i];
        const bool backed = facet->z == 0 || facet->column < net->width ||
                            facet->column >= last_row || has_backing(net, facet);
        self->way[i] = backed ? 0 : UNREACHED;
        if (backed && facet->z > 0)
            self->queue[self->count++] = i;
    }
}

static void walk_out(walk *self)
{
    for (uint32_t done = 0; done < self->count; done++) {
        const uint32_t here = self->queue[done];
        uint32_t around[AROUND];
        look_around(self->net, &self->net->facets.at[here], around);
        for (int k = 0; k < AROUND; k++) {
            const uint32_t next = around[k];
            if (next == LAM_NO_FACET ||
                self->net->facets.at[next].z != self->net->facets.at[here].z)
                continue;
            if (self->way[next] == UNREACHED)
                self->queue[self->count++] = next;
            const uint32_t way = LAM_MIN(self->way[here] + self->step_length[k], LIMIT);
            self->way[next] = LAM_MIN(self->way[next], way);
        }
    }
}

static void walk_back(const walk *self, uint8_t *verdict)
{
    for (uint32_t left = self->count; left-- > 0;) {
        const uint32_t here = self->queue[left];
        if (self->way[here] < LIMIT)
            continue;
        verdict[here] = LAM_SHALLOW;
        uint32_t around[AROUND];
        look_around(self->net, &self->net->facets.at[here], around);
        for (int k = 0; k < AROUND; k++)
            if (around[k] != LAM_NO_FACET &&
                self->net->facets.at[around[k]].z == self->net->facets.at[here].z &&
                self->way[around[k]] < (self->way[here] & ~JUTS))
                self->way[around[k]] |= JUTS;
    }
}

void lam_verdicts_add_juts(lam_verdicts *verdicts, const lam_undersides *net, lam_vec pitch,
                           double limit)
{
    walk self = {.net = net, .way = verdicts->marks.at, .queue = verdicts->queue.at};
    for (int k = 0; k < AROUND; k++)
        self.step_length[k] =
            (uint32_t)(LIMIT *
                       fmin(hypot(STEPS[k][0] * pitch.x, STEPS[k][1] * pitch.y) / limit, 1));
    start_walk(&self);
    walk_out(&self);
    walk_back(&self, verdicts->of.at);
}
