/* Finds where the local fraction of a material differs between two solids.
 *
 * Each material is counted in windows that overlap by half, and whose side doubles from four voxels
 * up to the whole grid. One solid has too much of it in a window if the other has fewer voxels of
 * it there, however the window is moved within the tolerance, and by more than dithering explains.
 * Small windows find small patches, and large ones slight changes of a fraction.
 *
 * Counts come from a summed-area table for each slab of windows (Franklin Crow, "Summed-Area Tables
 * for Texture Mapping"). For each material and size, time follows the runs plus the slabs' area. */
#include "analysis/compare_materials.h"

#include "voxel/masks.h"
#include "voxel/morph/dilate.h"
#include "voxel/regrid.h"

/* What dithering explains: so many standard deviations of a random choice for every voxel, and
 * this fraction of the solid in the window. Real dithers are far more even than random choice. */
static const double DEVIATIONS = 3.5, MIN_FRACTION = 0.01;

typedef struct {
    const lam_volume *counted; /* The material, in the solid that may have too much of it. */
    const lam_volume *other;   /* The same material in the other solid. */
    const lam_volume *both;    /* Where both are solid. */
    const lam_volume *wrong;   /* The counted voxels that have another material in the other. */
    int64_t shift[3];          /* The tolerance, in whole voxels. */
    double grain;              /* The voxels of the grid that one voxel of a dither fills. */
    lam_regridding cells;      /* A window is two cells long, and is named for its first. */
} excess_test;

/* Entry (x, y) is the count of the voxels of a slab that come before both. */
typedef struct {
    LAM_ARRAY(int64_t) sums;
    int64_t width, height;
} summed_area;

typedef struct {
    summed_area counted, both, other[3];
} slab_sums;

typedef struct {
    int64_t x, y, width, height;
} rectangle;

static int sum_slab(summed_area *self, const lam_volume *mask, int64_t bottom, int64_t top,
                    lam_layer_buffer *buffer, lam_error *err)
{
    self->width = mask->size[LAM_X];
    self->height = mask->size[LAM_Y];
    const int64_t stride = self->width + 1;
    const size_t count = (size_t)(stride * (self->height + 1));
    if (LAM_RESERVE(&self->sums, count, err) < 0)
        return -1;
    int64_t *sums = memset(self->sums.at, 0, count * sizeof *sums);
    /* First the steps of the count along each row. */
    for (int64_t z = LAM_MAX(bottom, 0); z < top && z < mask->size[LAM_Z]; z++) {
        const lam_layer *layer = lam_volume_read(mask, (uint32_t)z, buffer, err);
        if (!layer)
            return -1;
        for (uint32_t y = 0; y < layer->height; y++) {
            const lam_row row = lam_layer_row(layer, y);
            int64_t *steps = sums + (y + 1) * stride;
            steps[0] += row.begin->value;
            for (const lam_run *run = row.begin; run + 1 < row.end; run++)
                steps[run->end] += run->value ? -1 : 1;
        }
    }
    for (int64_t *row = sums + stride; row < sums + count; row += stride) {
        int64_t column = 0, before = 0;
        for (int64_t x = 0; x < stride; x++) {
            column += row[x];
            row[x] = row[x - stride] + before;
            before += column;
        }
    }
    return 0;
}

static int64_t count_in(const summed_area *self, rectangle window)
{
    const int64_t left = LAM_MIN(LAM_MAX(window.x, 0), self->width),
                  right = LAM_MIN(LAM_MAX(window.x + window.width, 0), self->width);
    const int64_t low = LAM_MIN(LAM_MAX(window.y, 0), self->height),
                  high = LAM_MIN(LAM_MAX(window.y + window.height, 0), self->height);
    const int64_t *first = self->sums.at + low * (self->width + 1),
                  *last = self->sums.at + high * (self->width + 1);
    return last[right] - last[left] - first[right] + first[left];
}

static bool exceeds(const excess_test *self, double count, double other, double solid)
{
    const double fraction = (count + other) / (2 * solid);
    const double excess = count - other - MIN_FRACTION * solid;
    const double variance = 2 * solid * fraction * (1 - fraction) * self->grain;
    return excess > 0 && excess * excess > DEVIATIONS * DEVIATIONS * variance;
}

static bool has_too_much(const excess_test *self, const slab_sums *slab, rectangle window)
{
    const int64_t count = count_in(&slab->counted, window);
    if (count == 0)
        return false;
    const int64_t solid = count_in(&slab->both, window);
    for (int i = 0; i < 27; i++) {
        const int place = (i + 13) % 27; /* The window itself first, which decides most cases. */
        rectangle moved = window;
        moved.x += (place % 3 - 1) * self->shift[LAM_X];
        moved.y += (place / 3 % 3 - 1) * self->shift[LAM_Y];
        if (!exceeds(self, (double)count, (double)count_in(&slab->other[place / 9], moved),
                     (double)solid))
            return false;
    }
    return true;
}

static int test_slab(const void *context, lam_volume_scratch *scratch, uint32_t z, lam_layer *layer,
                     lam_error *err)
{
    const excess_test *self = context;
    slab_sums *slab = scratch->own;
    const int64_t cell[3] = {self->cells.factor[0], self->cells.factor[1], self->cells.factor[2]};
    const int64_t bottom = z * cell[LAM_Z], top = bottom + 2 * cell[LAM_Z];
    if (sum_slab(&slab->counted, self->counted, bottom, top, scratch->buffers, err) < 0 ||
        sum_slab(&slab->both, self->both, bottom, top, scratch->buffers, err) < 0)
        return -1;
    for (int i = 0; i < 3; i++) {
        const int64_t lift = (i - 1) * self->shift[LAM_Z];
        if (sum_slab(&slab->other[i], self->other, bottom + lift, top + lift, scratch->buffers,
                     err) < 0)
            return -1;
    }
    const uint32_t width = (uint32_t)((slab->both.width - 1) / cell[LAM_X] + 1);
    const uint32_t height = (uint32_t)((slab->both.height - 1) / cell[LAM_Y] + 1);
    for (uint32_t y = 0; y < height; y++) {
        for (uint32_t x = 0; x < width; x++) {
            const rectangle window = {.x = x * cell[LAM_X],
                                      .y = y * cell[LAM_Y],
                                      .width = 2 * cell[LAM_X],
                                      .height = 2 * cell[LAM_Y]};
            if (!has_too_much(self, slab, window))
                continue;
            for (uint32_t row = y; row < LAM_MIN(y + 2, height); row++)
                if (lam_spans_add(&scratch->spans, row, x, LAM_MIN(x + 2, width), err) < 0)
                    return -1;
        }
    }
    return lam_spans_to_layer(&scratch->spans, width, height, layer, err);
}

static void free_slab_sums(void *own)
{
    slab_sums *slab = own;
    free(slab->counted.sums.at);
    free(slab->both.sums.at);
    for (size_t i = 0; i < LAM_COUNT(slab->other); i++)
        free(slab->other[i].sums.at);
}

static uint32_t either(uint32_t a, uint32_t b, uint32_t unused)
{
    (void)unused;
    return a | b;
}

/* A slab of windows also covers the layer of cells above its own. */
static int cover_above(const void *slabs, lam_volume_scratch *scratch, uint32_t z, lam_layer *layer,
                       lam_error *err)
{
    const lam_layer *own = lam_volume_read(slabs, z, &scratch->buffers[0], err);
    if (!own)
        return -1;
    const lam_layer *below = lam_volume_read(slabs, z - (z > 0), &scratch->buffers[1], err);
    if (!below)
        return -1;
    return lam_layer_merge(layer, own, below, either, 0, err);
}

/* The mask of the cells of the windows that have too much. */
static const lam_volume *test_windows(lam_scope *scope, const excess_test *self)
{
    lam_volume_generator generator = {.largest = 1,
                                      .make = test_slab,
                                      .context = self,
                                      .batch = 1,
                                      .own_size = sizeof(slab_sums),
                                      .free_own = free_slab_sums};
    for (int axis = 0; axis < 3; axis++)
        generator.size[axis] = (self->both->size[axis] - 1) / self->cells.factor[axis] + 1;
    const lam_volume *slabs = lam_volume_make(scope, &generator);
    if (!slabs || slabs->filled == 0)
        return slabs;
    generator = lam_generator_like(slabs);
    generator.make = cover_above;
    generator.context = slabs;
    return lam_volume_make(scope, &generator);
}

/* Doubles the windows along the axes where one does not yet span the grid. */
static bool enlarge(excess_test *self)
{
    bool any = false;
    for (int axis = 0; axis < 3; axis++) {
        if (2 * self->cells.factor[axis] < self->both->size[axis]) {
            self->cells.factor[axis] *= 2;
            any = true;
        }
    }
    return any;
}

/* The windows that have too much, as 1, and the wrong voxels in them, as 2. What small windows find
 * is not counted again, so that a patch does not flag the large windows around it. */
static const lam_volume *find_excess(lam_scope *scope, excess_test self)
{
    const lam_volume *wrong = self.wrong;
    const lam_volume *windows = lam_mask_minus(scope, wrong, wrong);
    do {
        if (!windows || !self.counted || !self.wrong)
            return NULL;
        if (self.wrong->filled == 0)
            break;
        const lam_volume *cells = test_windows(scope, &self);
        if (cells && cells->filled == 0)
            continue;
        const lam_volume *found = lam_volume_refine(scope, cells, &self.cells, self.both);
        windows = lam_mask_or(scope, windows, found);
        self.counted = lam_mask_minus(scope, self.counted, lam_mask_and(scope, wrong, found));
        self.wrong = lam_mask_minus(scope, self.wrong, found);
    } while (enlarge(&self));
    return lam_volume_paint(scope, windows, lam_mask_and(scope, wrong, windows), 2);
}

/* Where `one` has more of a material than the other, as find_excess() gives it. */
static const lam_volume *excess_of(lam_scope *scope, const lam_comparand *one,
                                   const lam_comparand *other, uint32_t number, lam_vec tolerance)
{
    excess_test self = {.both = lam_mask_and(scope, one->solid, other->solid), .grain = 1};
    lam_vec radii, grain;
    for (int axis = 0; axis < 3; axis++) {
        const double pitch = one->grid.pitch.at[axis], size = one->grid.size[axis];
        const double coarsest = fmax(one->own_grid.pitch.at[axis], other->own_grid.pitch.at[axis]);
        radii.at[axis] = fmin(tolerance.at[axis] / pitch, size);
        grain.at[axis] = fmin(fmax(coarsest / pitch, 1), size);
        self.grain *= grain.at[axis];
        self.shift[axis] = (int64_t)ceil(radii.at[axis] - 1e-6);
        self.cells.factor[axis] =
            (uint32_t)fmax(round(2 * grain.at[axis]), (double)self.shift[axis]);
    }
    self.other = lam_comparand_material_mask(
        scope, other, lam_materials_find(&other->materials, one->materials.at[number - 1].name));
    const lam_volume *own =
        lam_mask_and(scope, lam_comparand_material_mask(scope, one, number), self.both);
    self.wrong = lam_mask_minus(scope, own, self.other);
    if (!self.wrong || self.wrong->filled == 0)
        return self.wrong;

    /* The border of an undithered region may move either way, which no shift of a window mimics. */
    const lam_volume *mixed =
        lam_mask_dilate(scope, lam_mask_minus(scope, other->solid, self.other), grain);
    const lam_volume *near_pure =
        lam_mask_dilate_rounded_box(scope, lam_mask_minus(scope, self.other, mixed), radii, grain);
    self.counted = lam_mask_minus(scope, own, lam_mask_and(scope, self.wrong, near_pure));
    self.wrong = lam_mask_minus(scope, self.wrong, near_pure);
    return find_excess(scope, self);
}

int lam_misplaced_find(lam_scope *scope, const lam_comparand *a, const lam_comparand *b,
                       lam_vec tolerance, lam_misplaced *misplaced)
{
    static const uint32_t only_voxels[] = {0, 0, 1};
    const size_t mark = scope->volumes.count;
    const lam_comparand *const solids[2] = {a, b};
    const lam_volume *all = lam_comparand_material_mask(scope, a, 0);
    for (int side = 0; side < 2; side++) {
        for (uint32_t number = 1; all && number <= solids[side]->materials.count; number++) {
            const lam_volume *found =
                excess_of(scope, solids[side], solids[!side], number, tolerance);
            if (!found || found->filled > 0) {
                const lam_volume *voxels =
                    lam_mask_or(scope, lam_volume_map(scope, all, only_voxels),
                                lam_volume_map(scope, found, only_voxels));
                all = lam_volume_paint(scope, lam_mask_or(scope, all, found), voxels, 2);
            }
            lam_scope_keep(scope, mark, all);
        }
    }
    misplaced->windows = lam_mask_or(scope, all, all);
    misplaced->voxels = lam_volume_map(scope, all, only_voxels);
    return misplaced->windows && misplaced->voxels ? 0 : -1;
}
