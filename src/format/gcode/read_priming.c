/* Priming is what is laid before the first layer that a comment announces. With no such comments,
 * it is the longest start of a few runs of beads that are no stack of layers, and lie either higher
 * than the bead that follows them or, if no run is a loop, clear of the box around the later beads.
 * The time is linear in the moves, and the memory is bounded. */
#include "format/gcode/read_priming.h"

#include <assert.h>

/* Bounds on priming that no comment tells of. An arc is one line and many beads. */
enum { MAX_LINES = 256, MAX_RISES = 1, MAX_BEADS = 4096, ENOUGH_LINES = 1000 };

/* In mm. Priming often goes out and back, so a loop must be wider than MIN_LOOP_WIDTH. */
static const double SAME_HEIGHT = 0.004, CLEARANCE = 1, MAX_SEAM = 1, MIN_LOOP_WIDTH = 1;

static lam_box box_of(const lam_program_move *bead)
{
    lam_vec from = bead->from.at;
    from.z = bead->to.at.z;
    return lam_box_with((lam_box){.min = from, .max = from}, bead->to.at);
}

static int add_bead(lam_priming_finder *self, const lam_program_move *move, lam_error *err)
{
    if (self->lines == 0)
        self->later = lam_box_empty();
    self->lines += move->line != self->latest_line;
    self->latest_line = move->line;
    self->top = fmax(self->top, move->to.at.z);
    if (self->lines > MAX_LINES || self->beads.count == MAX_BEADS) {
        self->later = lam_box_union(self->later, box_of(move));
        return 0;
    }
    const bool starts_run = self->travelled || self->runs.count == 0;
    if (starts_run && LAM_PUSH(&self->runs, (lam_priming_run){0}, err) < 0)
        return -1;
    if (LAM_PUSH(&self->beads, *move, err) < 0)
        return -1;
    self->runs.at[self->runs.count - 1] =
        (lam_priming_run){.end = self->beads.count, .next_line = move->line + 1};
    self->travelled = false;
    return 0;
}

int lam_priming_take(void *context, const lam_program_move *move, lam_error *err)
{
    lam_priming_finder *self = context;
    if (!self->announced && self->program->marks.layers > 0)
        self->announced = move->line;
    const lam_vec step = lam_sub(move->to.at, move->from.at);
    if (move->extruded <= 0 || (step.x == 0 && step.y == 0)) {
        self->travelled |= lam_length(step) > 0;
        return 0;
    }
    if (!self->announced)
        return add_bead(self, move, err);
    self->first = box_of(move);
    self->complete = true;
    return lam_fail(err, LAM_EDATA, "the priming has ended");
}

static bool has_layers(lam_box box)
{
    return box.max.z > box.min.z + SAME_HEIGHT;
}

bool lam_priming_is_known(const lam_priming_finder *self)
{
    return self->lines >= ENOUGH_LINES && has_layers(self->later);
}

/* Whether the beads close around an area. Its mean width is twice the area over the length. */
static bool is_loop(const lam_program_move *beads, size_t count)
{
    assert(count > 0);
    const lam_vec start = beads[0].from.at;
    double area = 0, length = 0;
    for (size_t i = 0; i < count; i++) {
        area += lam_cross(lam_sub(beads[i].from.at, start), lam_sub(beads[i].to.at, start)).z / 2;
        length += lam_distance(beads[i].from.at, beads[i].to.at);
    }
    return lam_distance(start, beads[count - 1].to.at) < MAX_SEAM &&
           2 * fabs(area) > MIN_LOOP_WIDTH * length;
}

static bool is_clear_of(lam_box bead, lam_box part)
{
    for (int axis = 0; axis < 2; axis++)
        if (bead.min.at[axis] > part.max.at[axis] + CLEARANCE ||
            bead.max.at[axis] < part.min.at[axis] - CLEARANCE)
            return true;
    return false;
}

/* Whether the first `count` beads are separate from the others, of which the list has one or more.
 */
static bool is_separate(const lam_priming_finder *self, size_t count, bool loops)
{
    assert(count < self->beads.count);
    const lam_program_move *beads = self->beads.at;
    lam_box part = self->later;
    for (size_t i = count; i < self->beads.count; i++)
        part = lam_box_union(part, box_of(&beads[i]));
    const double next_height = beads[count].to.at.z;
    for (size_t i = 0; i < count; i++) {
        const bool higher = beads[i].to.at.z > next_height + SAME_HEIGHT;
        const bool beside = !loops && has_layers(part) && is_clear_of(box_of(&beads[i]), part);
        if (!higher && !beside)
            return false;
    }
    return true;
}

/* Whether the first layer that is announced stands on earlier ones. */
static bool is_announced_late(const lam_priming_finder *self)
{
    if (self->first.max.z <= self->top + SAME_HEIGHT)
        return false;
    for (size_t i = 0; i < self->beads.count; i++)
        if (!is_clear_of(box_of(&self->beads.at[i]), self->first))
            return true;
    return self->lines > MAX_LINES;
}

uint64_t lam_priming_end(const lam_priming_finder *self, bool *guessed)
{
    *guessed = !self->complete || is_announced_late(self);
    if (!*guessed)
        return self->announced;
    const lam_program_move *beads = self->beads.at;
    uint64_t end = 0;
    size_t first = 0, rises = 0;
    bool loops = false;
    for (size_t i = 0; i + 1 < self->runs.count; i++) {
        const lam_priming_run run = self->runs.at[i];
        rises += first > 0 && beads[first].to.at.z > beads[first - 1].to.at.z + SAME_HEIGHT;
        if (rises > MAX_RISES)
            break;
        loops |= is_loop(beads + first, run.end - first);
        if (is_separate(self, run.end, loops))
            end = run.next_line;
        first = run.end;
    }
    return end;
}

void lam_priming_free(lam_priming_finder *self)
{
    free(self->beads.at);
    free(self->runs.at);
}
