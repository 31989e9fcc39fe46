#include "format/core/slice_read.h"

#include <assert.h>
#include <inttypes.h>

#include "base/number.h"
#include "base/words.h"
#include "format/syntax/digits.h"

enum { BATCH_SLICES = 8, BATCH_POINTS = 8192 };

typedef struct {
    uint32_t first;
    lam_slice slices[BATCH_SLICES];
} batch;

static void warn_of(const lam_slice_reader *self, lam_defects defects, const char *what,
                    const lam_error *err)
{
    if (defects.count > 0 && !self->options.checking)
        lam_warn(err, "%s: %" PRIu64 " contour%s, the first at %.6g, %.6g, %.6g, %s",
                 lam_input_name(self->in), defects.count, lam_plural(defects.count), defects.at.x,
                 defects.at.y, defects.at.z, what);
}

/* A file is read in order, so a worker reads its whole batch while it holds the claim. */
static int claim_batch(lam_slices *slices, void *scratch, uint32_t first, lam_error *err)
{
    lam_slice_reader *self = (lam_slice_reader *)slices;
    batch *own = scratch;
    uint32_t count = 0;
    own->first = first;
    for (size_t points = 0; !self->ended && count < BATCH_SLICES && points < BATCH_POINTS;) {
        lam_slice *slice = &own->slices[count];
        const int got = self->next(self, first + count, slice, err);
        self->ended = got <= 0;
        if (got < 0)
            return -1;
        count += (uint32_t)got;
        points += slice->contours.points.count + slice->paths.points.count;
        if (self->ended) {
            warn_of(self, self->options.notes->open,
                    "did not close; a straight line joins the ends", err);
            warn_of(self, self->options.notes->mislabelled,
                    "ran against the stated direction; if a hole is lost, try --fill evenodd", err);
        }
    }
    return (int)count;
}

static int take_from_batch(lam_slices *slices, void *scratch, uint32_t index, lam_slice *slice,
                           lam_error *err)
{
    (void)slices;
    (void)err;
    batch *own = scratch;
    assert(index - own->first < BATCH_SLICES);
    lam_slice_swap(slice, &own->slices[index - own->first]);
    return 0;
}

static void free_batch(void *scratch)
{
    batch *own = scratch;
    for (size_t i = 0; i < BATCH_SLICES; i++)
        lam_slice_free(&own->slices[i]);
}

static void free_reader(lam_slices *slices)
{
    lam_slice_reader *self = (lam_slice_reader *)slices;
    if (self->release)
        self->release(self);
}

void *lam_slice_reader_new(size_t size, lam_input *in, const lam_read_options *options,
                           lam_error *err)
{
    static const lam_slices_class methods = {.scratch_size = sizeof(batch),
                                             .claim = claim_batch,
                                             .make = take_from_batch,
                                             .free_scratch = free_batch,
                                             .free_state = free_reader};
    lam_slice_reader *self = lam_slices_new(size, &methods, err);
    if (self) {
        self->in = in;
        self->options = *options;
        self->unit = options->unit > 0 ? options->unit : 1;
    }
    return self;
}

lam_slices *lam_slice_reader_opened(lam_slice_reader *self, int status)
{
    if (status >= 0)
        return &self->base;
    lam_slices_free(&self->base);
    return NULL;
}

void lam_slice_reader_unit(lam_slice_reader *self, double unit, const lam_error *err)
{
    self->options.notes->has_unit = unit > 0;
    if (unit > 0)
        self->unit = unit;
    else if (self->options.unit == 0)
        lam_warn(err, "%s: the header states no unit, so mm is assumed; --units names another",
                 lam_input_name(self->in));
}

int lam_read_float_points(const lam_slice_reader *self, lam_points *points, const uint8_t *from,
                          size_t count, lam_error *err)
{
    for (size_t i = 0; i < count; i++, from += 8)
        if (lam_read_point(self, points, lam_get_float(from), lam_get_float(from + 4), err) < 0)
            return -1;
    return 0;
}

int lam_read_height(const lam_slice_reader *self, double stored, double *z, lam_error *err)
{
    if (!(fabs(stored * self->unit) <= LAM_SLICE_REACH))
        return lam_fail(err, LAM_EDATA, "the height %g is not within %g mm of the origin",
                        stored * self->unit, LAM_SLICE_REACH);
    *z = lam_stored_height(lam_stored_height(stored) * self->unit);
    return 0;
}

int lam_read_order(const lam_slice_reader *self, double before, double z, lam_error *err)
{
    if (z > before)
        return 0;
    lam_defects_note(&self->options.notes->disorder, lam_xyz(0, 0, z));
    if (self->options.checking)
        return 0;
    return lam_fail(err, LAM_EDATA,
                    "heights are out of order: %.9g mm follows %.9g; slice the part again", z,
                    before);
}

const uint8_t *lam_read_items(const lam_slice_reader *self, uint32_t count, size_t size,
                              const char *what, lam_error *err)
{
    const int64_t left = lam_input_remaining(self->in);
    if (left < 0 || count * size <= (uint64_t)left)
        return lam_input_take(self->in, count * size, what, err);
    lam_input_fail(self->in, err,
                   "byte %" PRIu64 ": %s needs %zu bytes, and only %" PRId64
                   " are left; the file is cut short or damaged",
                   lam_input_offset(self->in), what, count * size, left);
    return NULL;
}

lam_polyline lam_pending_contour(const lam_slice *slice)
{
    const lam_rings *rings = &slice->contours;
    const size_t first = rings->ends.count ? rings->ends.at[rings->ends.count - 1] : 0;
    return first < rings->points.count
               ? (lam_polyline){rings->points.at + first, rings->points.count - first}
               : (lam_polyline){0};
}

bool lam_ends_meet(lam_polyline line)
{
    return line.count == 0 || lam_point_distance(line.at[0], line.at[line.count - 1]) <=
                                  lam_height_slack(fabs(line.at[0].x) + fabs(line.at[0].y));
}

int lam_read_contour(const lam_slice_reader *self, lam_slice *slice, bool open, lam_error *err)
{
    const lam_polyline line = lam_pending_contour(slice);
    const lam_point end = line.count ? line.at[line.count - 1] : (lam_point){0, 0};
    const size_t before = slice->contours.ends.count;
    if (lam_rings_close(&slice->contours, err) < 0)
        return -1;
    if (slice->contours.ends.count == before)
        lam_defects_note(&self->options.notes->collapsed, lam_plane_point(&slice->top, end));
    if (open)
        lam_defects_note(&self->options.notes->open, lam_plane_point(&slice->top, end));
    return 0;
}

int lam_read_path(lam_slice *slice, lam_path_role role, double width, lam_error *err)
{
    lam_paths *paths = &slice->paths;
    const size_t first = paths->list.count ? paths->list.at[paths->list.count - 1].end : 0;
    if (paths->points.count == first)
        return 0;
    const lam_point start = paths->points.at[first];
    if (paths->points.count == first + 1 && LAM_PUSH(&paths->points, start, err) < 0)
        return -1;
    return lam_paths_close(paths, role, width, err);
}

double lam_stored_height(double z)
{
    char digits[sizeof(lam_digits)];
    const char *text = digits;
    *lam_put_float(digits, (float)z) = '\0';
    lam_scan_number(&text, &z);
    return z;
}

void lam_set_heights(lam_slice *slice, double bottom, double top)
{
    /* 0.3 - 0.2 is to be 0.1. */
    const double thickness = top - bottom, tidy = rint(thickness * 1e12) / 1e12;
    slice->top.origin.z = top;
    slice->thickness = top - tidy == bottom || (tidy > 0 && bottom != 0) ? tidy : thickness;
}
