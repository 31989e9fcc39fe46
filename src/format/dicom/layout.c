/* If the slices are evenly spaced and run along the patient's axes, each pixel becomes a voxel.
 * Otherwise the grid is the box around all pixel centres, fine enough to skip no pixel or slice.
 * Sorting the gaps between n slices costs O(n log n); no pixel is read. */
#include "format/dicom/layout.h"

#include <assert.h>

#include "base/sort.h"

/* A pixel within this fraction of a voxel from a voxel's centre is taken to be there, since files
 * round their positions. */
#define TOLERANCE 0.05
/* A gap may be this many times the median. */
#define MAX_GAP 4
/* A slice may lie this many times as far to the side of the one before as it is from it. */
#define MAX_DRIFT 2
/* A grid may have this many voxels for each pixel, and some more. */
#define MAX_GROWTH 200
#define FREE_VOXELS 1e6

typedef struct {
    const lam_dicom_frame *first, *last;
    size_t count;
    lam_vec shear; /* From the first slice towards the last, for a unit of depth. */
    double narrowest, median, widest;
    bool uneven, tilted, oblique;
} stack;

/* Takes off the noise of arithmetic, so that equal scans get equal headers. */
static double round_length(double length)
{
    return round(length * 1e10) / 1e10 + 0.0;
}

static int measure_gaps(stack *self, lam_error *err)
{
    const size_t count = self->count - 1;
    double *gaps = lam_alloc(count, sizeof *gaps, err);
    if (!gaps)
        return -1;
    for (size_t i = 0; i < count; i++)
        gaps[i] = self->first[i + 1].depth - self->first[i].depth;
    qsort(gaps, count, sizeof *gaps, lam_compare_doubles);
    self->narrowest = gaps[0];
    self->median = gaps[(count - 1) / 2];
    self->widest = gaps[count - 1];
    free(gaps);
    return 0;
}

static int check_neighbours(const stack *self, lam_vec normal, lam_error *err)
{
    for (const lam_dicom_frame *slice = self->first; slice < self->last; slice++) {
        const double gap = slice[1].depth - slice->depth;
        const double drift =
            lam_distance(slice[1].position, lam_add(slice->position, lam_scale(normal, gap)));
        if (gap > (MAX_GAP + TOLERANCE) * self->median)
            return lam_fail(err, LAM_EDATA,
                            "the slices are unevenly spaced: there is a gap of %.6g mm between %s "
                            "and %s, where %.6g mm is usual; add the missing slices, or put those "
                            "of one side in a folder of their own",
                            gap, lam_dicom_label_of(slice).text, lam_dicom_label_of(slice + 1).text,
                            self->median);
        if (!(gap > 0) || drift > MAX_DRIFT * gap + slice->spacing[0])
            return lam_fail(
                err, LAM_EDATA, "%s lies %.6g mm to the side of %s, so they are not of one stack",
                lam_dicom_label_of(slice + 1).text, drift, lam_dicom_label_of(slice).text);
    }
    return 0;
}

static int measure_slices(stack *self, lam_dicom_layout *layout, lam_error *err)
{
    const lam_dicom_frame *first = self->first;
    const lam_vec normal = layout->measure[2];
    if (measure_gaps(self, err) < 0 || check_neighbours(self, normal, err) < 0)
        return -1;
    const double extent = self->last->depth - first->depth;
    layout->step = extent / (double)(self->count - 1);
    self->shear = lam_scale(lam_sub(self->last->position, first->position), 1 / extent);
    for (size_t i = 0; i < self->count; i++) {
        const lam_vec moved = lam_sub(first[i].position, first->position);
        self->uneven |= fabs(lam_dot(moved, normal) / layout->step - (double)i) > TOLERANCE;
        self->tilted |= fabs(lam_dot(moved, layout->measure[0])) > TOLERANCE ||
                        fabs(lam_dot(moved, layout->measure[1])) > TOLERANCE;
    }
    if (self->uneven)
        layout->step = extent / round(extent / fmax(self->narrowest, self->median / MAX_GAP));
    return 0;
}

/* Tries to give each of the scan's axes one of the grid's. */
static bool align(lam_dicom_layout *layout, const stack *self)
{
    const lam_dicom_frame *first = self->first;
    const lam_vec directions[3] = {first->direction[0], first->direction[1], layout->measure[2]};
    const double pitches[3] = {first->spacing[0], first->spacing[1], layout->step};
    lam_grid *grid = &layout->grid;
    unsigned taken = 0;
    for (int i = 0; i < 3; i++) {
        const lam_axis axis = layout->axis[i] = lam_dicom_axis(directions[i]);
        layout->reversed[i] = directions[i].at[axis] < 0;
        const double before = layout->reversed[i] ? layout->size[i] - 0.5 : 0.5;
        grid->size[axis] = layout->size[i];
        grid->pitch.at[axis] = round_length(pitches[i]);
        grid->origin.at[axis] = round_length(first->position.at[axis] - before * pitches[i]);
        taken |= 1U << axis;
    }
    for (int i = 0; taken == 7 && i < 3; i++)
        for (lam_axis axis = LAM_X; axis <= LAM_Z; axis++)
            if (axis != layout->axis[i] &&
                fabs(directions[i].at[axis]) * pitches[i] * (layout->size[i] - 1) >
                    TOLERANCE * grid->pitch.at[axis])
                return false;
    return taken == 7;
}

static lam_box box_of_centres(const lam_dicom_layout *layout, const stack *self)
{
    lam_vec sides[2];
    for (int i = 0; i < 2; i++)
        sides[i] =
            lam_scale(self->first->direction[i], self->first->spacing[i] * (layout->size[i] - 1));
    lam_box box = lam_box_empty();
    for (const lam_dicom_frame *slice = self->first; slice <= self->last; slice++)
        for (int corner = 0; corner < 4; corner++)
            box =
                lam_box_with(box, lam_add(lam_add(slice->position, lam_scale(sides[0], corner & 1)),
                                          lam_scale(sides[1], corner >> 1)));
    return box;
}

/* A step of the grid goes at most one pixel or slice along any axis of the scan. Under a tilted
 * gantry that keeps the rows and the columns, and only slides them along the table. */
static int make_covering_grid(lam_dicom_layout *layout, const stack *self, lam_error *err)
{
    const lam_box box = box_of_centres(layout, self);
    const lam_vec *measure = layout->measure;
    lam_vec size;
    for (int axis = 0; axis < 3; axis++) {
        double rate = fabs(measure[2].at[axis]) / layout->step;
        for (int i = 0; i < 2; i++)
            rate = fmax(rate, fabs(measure[i].at[axis] -
                                   measure[2].at[axis] * lam_dot(self->shear, measure[i])));
        size.at[axis] = ceil(lam_box_size(box).at[axis] * rate - TOLERANCE) + 1;
        layout->grid.size[axis] = (uint32_t)fmin(size.at[axis], UINT32_MAX);
        layout->grid.pitch.at[axis] = round_length(1 / rate);
        layout->grid.origin.at[axis] = round_length(box.min.at[axis] - 0.5 / rate);
    }
    const double pixels = (double)layout->size[0] * layout->size[1] * layout->size[2];
    if (size.x * size.y * size.z <= MAX_GROWTH * pixels + FREE_VOXELS)
        return 0;
    return lam_fail(err, LAM_EDATA,
                    "the slices are so few and so oblique that a grid around them would have over "
                    "%d voxels for each pixel",
                    MAX_GROWTH);
}

static double degrees_between(lam_vec a, lam_vec b)
{
    return lam_degrees(atan2(lam_length(lam_cross(a, b)), fabs(lam_dot(a, b))));
}

static double obliquity(const lam_dicom_frame *frame)
{
    double max_angle = 0;
    for (int i = 0; i < 2; i++) {
        lam_vec axis = {0};
        axis.at[lam_dicom_axis(frame->direction[i])] = 1;
        max_angle = fmax(max_angle, degrees_between(frame->direction[i], axis));
    }
    return max_angle;
}

static void warn_of_resampling(const lam_dicom_layout *layout, const stack *self, const char *name,
                               const lam_error *err)
{
    lam_buffer why = {0};
    const double tilt = degrees_between(self->shear, layout->measure[2]);
    if (self->tilted)
        lam_buffer_printf(&why, " and tilted by %.3g degrees, or shifted", tilt);
    else if (self->oblique)
        lam_buffer_printf(&why, " and oblique by %.3g degrees", obliquity(self->first));
    if (self->uneven)
        lam_buffer_printf(&why, " and unevenly spaced, %.6g to %.6g mm apart", self->narrowest,
                          self->widest);
    const lam_vec pitch = layout->grid.pitch;
    lam_warn(err, "%s: the slices are%s, so they were resampled linearly to %.6g x %.6g x %.6g mm",
             name, why.failed ? " askew" : lam_buffer_text(&why) + strlen(" and"), pitch.x, pitch.y,
             pitch.z);
    lam_buffer_free(&why);
}

int lam_dicom_lay_out(lam_dicom_layout *layout, const lam_dicom_slices *slices, const char *name,
                      lam_error *err)
{
    assert(slices->count > 0);
    const lam_dicom_frame *first = slices->at;
    const lam_dicom_pixels *pixels = &first->image->pixels;
    const lam_vec normal = lam_dicom_normal(first);
    stack self = {
        .first = first, .last = first + slices->count - 1, .count = slices->count, .shear = normal};
    *layout = (lam_dicom_layout){.size = {pixels->columns, pixels->rows, (uint32_t)slices->count},
                                 .measure[2] = normal,
                                 .step = first->thickness > 0 ? first->thickness : 1};
    for (int i = 0; i < 2; i++) {
        const lam_vec across = lam_cross(first->direction[1 - i], normal);
        layout->measure[i] =
            lam_scale(across, 1 / (lam_dot(across, first->direction[i]) * first->spacing[i]));
    }
    if (self.count > 1 && measure_slices(&self, layout, err) < 0)
        return lam_fail_in(err, "%s", name);
    self.oblique = !align(layout, &self);
    layout->resampled = self.oblique || self.tilted || self.uneven;
    if (layout->resampled && make_covering_grid(layout, &self, err) < 0)
        return lam_fail_in(err, "%s", name);
    if (lam_grid_check(&layout->grid, err) < 0)
        return lam_fail_in(err, "%s", name);
    if (layout->resampled)
        warn_of_resampling(layout, &self, name, err);
    return 0;
}
