/* The weights are worked out on an even lattice over the variables that they use, from the first
 * voxel or grey value of the solid to the last. It has at most SAMPLES points, and so takes in
 * every voxel of a small grid, and every value of a single variable but on the longest axes. */
#include "halftone/gaps.h"

#include "voxel/formula.h"

enum { SAMPLES = 1 << 18, CHUNK = 4096, DIMENSIONS = LAM_MIX_GREY + 1 };

typedef struct {
    const lam_mix_job *job;
    lam_span range[DIMENSIONS]; /* Of voxels along each axis, and of stored grey values. */
    uint32_t points[DIMENSIONS];
    double columns[LAM_MIX_VARIABLE_COUNT][CHUNK];
    double weights[CHUNK];
    bool covered[SAMPLES];
} lattice;

static lam_span solid_values(const bool *mixed)
{
    lam_span values = {0, UINT16_MAX + 1};
    while (values.first < UINT16_MAX && !mixed[values.first])
        values.first++;
    while (values.end > values.first + 1 && !mixed[values.end - 1])
        values.end--;
    return values;
}

/* Doubles the points along each used dimension in turn, while there is room. Gives their number. */
static size_t lay_out(lattice *self)
{
    for (int axis = 0; axis < 3; axis++)
        self->range[axis] = (lam_span){0, self->job->header->grid.size[axis]};
    self->range[LAM_MIX_GREY] = solid_values(self->job->mixed);
    for (int i = 0; i < DIMENSIONS; i++)
        self->points[i] = 1;
    size_t total = 1;
    for (size_t before = 0; total > before;) {
        before = total;
        for (int i = 0; i < DIMENSIONS; i++) {
            const size_t others = total / self->points[i];
            const size_t most =
                LAM_MIN(self->range[i].end - self->range[i].first, SAMPLES / others);
            if (self->job->uses & 1U << i)
                self->points[i] = (uint32_t)LAM_MIN(2 * (size_t)self->points[i], most);
            total = others * self->points[i];
        }
    }
    return total;
}

static void set_variables(lattice *self, size_t point, size_t at)
{
    const lam_header *header = self->job->header;
    for (int i = 0; i < DIMENSIONS; i++) {
        const lam_span range = self->range[i];
        const uint64_t step = point % self->points[i], steps = LAM_MAX(self->points[i] - 1, 1);
        const uint32_t index =
            range.first + (uint32_t)(step * (range.end - 1 - range.first) / steps);
        if (i == LAM_MIX_GREY)
            self->columns[i][at] = header->grey.offset + header->grey.scale * index;
        else
            self->columns[i][at] =
                header->grid.origin.at[i] + (index + 0.5) * header->grid.pitch.at[i];
        point /= self->points[i];
    }
}

/* A weight that is no number makes no gap: mix refuses it, should it fall in the part. */
static int cover(lattice *self, size_t total, const char *weight, lam_error *err)
{
    double *columns[LAM_MIX_VARIABLE_COUNT];
    for (size_t i = 0; i < LAM_COUNT(columns); i++)
        columns[i] = self->columns[i];
    lam_formula *formula =
        lam_formula_new(LAM_FORMULA_WEIGHT, weight, LAM_MIX_VARIABLES, columns, err);
    int status = formula ? 0 : -1;
    for (size_t first = 0; status == 0 && first < total; first += CHUNK) {
        const size_t count = LAM_MIN(total - first, CHUNK);
        for (size_t i = 0; i < count; i++)
            set_variables(self, first + i, i);
        status = lam_formula_run(formula, self->weights, count, err);
        for (size_t i = 0; status == 0 && i < count; i++)
            self->covered[first + i] |= !(self->weights[i] <= 0);
    }
    lam_formula_free(formula);
    return status;
}

int lam_mix_has_gaps(const lam_mix_job *job, lam_error *err)
{
    lattice *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return -1;
    self->job = job;
    const size_t total = lay_out(self);
    int status = 0;
    for (uint32_t i = 0; status == 0 && i < job->mixture->materials.count; i++)
        status = cover(self, total, job->mixture->weights[i], err);
    const bool gaps = memchr(self->covered, false, total) != NULL;
    free(self);
    return status < 0 ? -1 : gaps;
}
