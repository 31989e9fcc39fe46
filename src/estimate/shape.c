/* Traces the loops of each layer along the ends of its runs, in linear time, and straightens the
 * voxels' steps out of them by Douglas-Peucker simplification. The loops are only measured, so
 * no more than one is kept at a time. */
#include "estimate/shape.h"

#include "base/pool.h"
#include "geom/polyline.h"

/* The cosine of 60 degrees. A lesser turn is taken for part of a curve. */
static const double SHARP = 0.5;
static const size_t TRACED = SIZE_MAX;

/* Where a run ends within its row; it has the run's index. With material on its left hand, it
 * leads up if the run is set, and else down. */
typedef struct {
    size_t next;
    uint32_t y;
} edge;

typedef struct {
    lam_layer_buffer buffer;
    LAM_ARRAY(edge) edges;
    lam_points loop, straight; /* In cells. Each ends with its first point. */
} tracer;

/* Along the line between two rows, the edges of both pair up from left to right. */
static void link_rows(const lam_layer *layer, uint32_t y, edge *edges)
{
    const lam_row below = lam_layer_row(layer, y - 1), above = lam_layer_row(layer, y);
    const lam_run *p = below.begin, *q = above.begin;
    while (p + 1 < below.end || q + 1 < above.end) {
        size_t arriving = 0, leaving = 0;
        for (int i = 0; i < 2; i++) {
            const bool lower = p->end <= q->end;
            const lam_run *run = lower ? p++ : q++;
            const size_t index = (size_t)(run - layer->runs.at);
            edges[index].y = y - lower;
            if ((run->value != 0) == lower)
                arriving = index;
            else
                leaving = index;
        }
        edges[arriving].next = leaving;
    }
}

/* Collects the corners of the loop that has edge `start`, and marks its edges as traced. */
static int trace(tracer *self, size_t start, lam_error *err)
{
    const lam_run *runs = self->buffer.layer.runs.at;
    self->loop.count = 0;
    for (size_t i = start; self->edges.at[i].next != TRACED;) {
        edge *at = &self->edges.at[i];
        if (LAM_RESERVE(&self->loop, self->loop.count + 3, err) < 0)
            return -1;
        const bool up = runs[i].value != 0;
        const lam_point tail = {runs[i].end, at->y + !up}, head = {runs[i].end, at->y + up};
        const lam_point *last = self->loop.at + self->loop.count;
        if (self->loop.count && last[-1].x == tail.x)
            self->loop.count--;
        else
            self->loop.at[self->loop.count++] = tail;
        self->loop.at[self->loop.count++] = head;
        i = at->next;
        at->next = TRACED;
    }
    self->loop.at[self->loop.count++] = self->loop.at[0];
    return 0;
}

static double length_of(const lam_points *line)
{
    double length = 0;
    for (size_t i = 1; i < line->count; i++) {
        const lam_point side = lam_point_sub(line->at[i], line->at[i - 1]);
        length += sqrt(lam_point_dot(side, side));
    }
    return length;
}

static uint32_t count_corners(const lam_point *points, size_t count)
{
    uint32_t corners = 0;
    lam_point before = lam_point_sub(points[0], points[count - 2]);
    for (size_t i = 1; i < count; i++) {
        const lam_point after = lam_point_sub(points[i], points[i - 1]);
        const double lengths = sqrt(lam_point_dot(before, before) * lam_point_dot(after, after));
        corners += lam_point_dot(before, after) < SHARP * lengths;
        before = after;
    }
    return corners;
}

/* Adds the loop that has just been traced. */
static int add_loop(tracer *self, const lam_outline_rules *rules, lam_layer_outline *shape,
                    lam_box *box, lam_error *err)
{
    const double cell = rules->cell;
    double area = 0; /* Below 0 for a hole. */
    for (size_t i = 1; i < self->loop.count; i++)
        area += self->loop.at[i].x * (self->loop.at[i].y - self->loop.at[i - 1].y);
    area *= cell * cell;
    shape->area += area;

    const double tolerance =
        lam_outline_steps_are_coarse(rules) ? 1 + rules->step / cell : LAM_OUTLINE_TOLERANCE;
    if (lam_polyline_simplify(lam_polyline_of(&self->loop), tolerance, &self->straight, err) < 0)
        return -1;
    const double length = cell * length_of(&self->straight);
    if (4 * fabs(area) < rules->line * length)
        return 0;
    shape->outline += length;
    shape->small_outline +=
        length - copysign(M_PI * rules->line, area) < rules->small_loop ? length : 0;
    shape->loops++;
    shape->corners += count_corners(self->straight.at, self->straight.count);
    for (size_t i = 0; i < self->straight.count; i++)
        *box = lam_box_with(*box, lam_xyz(self->straight.at[i].x, self->straight.at[i].y, 0));
    return 0;
}

typedef struct {
    const lam_volume *mask;
    const lam_outline_rules *rules;
    lam_layer_outline *shapes;
} measuring;

static int measure_layer(const measuring *job, tracer *self, uint32_t z, lam_error *err)
{
    const lam_layer *layer = lam_volume_read(job->mask, z, &self->buffer, err);
    if (!layer || LAM_RESERVE(&self->edges, layer->runs.count, err) < 0)
        return -1;
    for (size_t i = 0; i < layer->runs.count; i++)
        self->edges.at[i].next = TRACED;
    for (uint32_t y = 1; y < layer->height; y++)
        link_rows(layer, y, self->edges.at);

    lam_layer_outline shape = {0};
    lam_box box = lam_box_empty();
    for (size_t i = 0; i < layer->runs.count; i++) {
        if (self->edges.at[i].next == TRACED)
            continue;
        if (trace(self, i, err) < 0)
            return -1;
        if (add_loop(self, job->rules, &shape, &box, err) < 0)
            return -1;
    }
    if (shape.loops)
        shape.diagonal = job->rules->cell * lam_length(lam_box_size(box));
    job->shapes[z] = shape;
    return 0;
}

static int measure_layers(void *context, lam_chunk chunk, lam_error *err)
{
    tracer self = {0};
    int result = 0;
    for (size_t z = chunk.first; result == 0 && z < chunk.end; z++)
        result = measure_layer(context, &self, (uint32_t)z, err);
    lam_layer_buffer_free(&self.buffer);
    free(self.edges.at);
    free(self.loop.at);
    free(self.straight.at);

    return result;
}

int lam_outlines_measure(const lam_volume *mask, const lam_outline_rules *rules,
                         lam_layer_outline *shapes, lam_error *err)
{
    enum { LAYERS_AT_ONCE = 16 };
    measuring job = {.mask = mask, .rules = rules, .shapes = shapes};
    if (!mask)
        return -1;
    return lam_pool_for(mask->size[LAM_Z], LAYERS_AT_ONCE, measure_layers, &job, err);
}
