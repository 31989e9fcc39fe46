/* Frames are grouped by series, then by orientation, spacing and size, and sorted by depth along
 * their normal. Duplicates are dropped, and a stack that was scanned several times is split into
 * its passes. It costs O(n log n) for n frames, and a comparison of each with the stacks of its
 * series. */
#include "format/dicom/series.h"

#include <assert.h>
#include <stdio.h>

#include "base/words.h"

enum { MAX_STACKS = 10000 };

/* Frames are alike if their directions, and their spacings in proportion, differ by no more. */
#define ALIKE 2e-4
/* Frames are in one place if their depths differ by no more than this fraction of a pixel. */
#define SAME_PLACE 0.01

/* A line of the listing: every `repeats`th frame of a stack, from the one numbered `repeat`. */
typedef struct {
    const lam_dicom_frame *frames;
    size_t count; /* Of its slices. */
    size_t repeat, repeats;
    const lam_dicom_frame *conflict; /* The first of two in one place that cannot be told apart. */
} series;

typedef struct {
    const char *name;
    lam_dicom_slices frames;
    LAM_ARRAY(series) list;
} catalog;

lam_dicom_label lam_dicom_label_of(const lam_dicom_frame *frame)
{
    lam_dicom_label label;
    const bool single = frame->image->pixels.frames == 1;
    const lam_axis axis = lam_dicom_axis(lam_dicom_normal(frame));
    snprintf(label.text, sizeof label.text, "%s %.10g at %c = %.7g", single ? "image" : "frame",
             single ? frame->image->instance : frame->index + 1, "xyz"[axis],
             frame -> position.at[axis] + 0.0);
    return label;
}

#define ORDER_BY(member)                                                                           \
    if (a->member != b->member)                                                                    \
    return a->member < b->member ? -1 : 1

/* The order of acquisition. It is 0 for two copies of one frame. */
static int compare_identity(const lam_dicom_frame *a, const lam_dicom_frame *b)
{
    ORDER_BY(time);
    ORDER_BY(image->echo);
    ORDER_BY(image->acquisition);
    ORDER_BY(image->instance);
    ORDER_BY(image->instance_key);
    ORDER_BY(index);
    return 0;
}

/* Of two copies, one that can be read comes first. */
static int by_acquisition(const void *first, const void *second)
{
    const lam_dicom_frame *a = first, *b = second;
    ORDER_BY(image->series);
    ORDER_BY(image->series_key);
    const int order = compare_identity(a, b);
    if (order)
        return order;
    ORDER_BY(image->refusal[0]);
    ORDER_BY(image);
    return 0;
}

static int by_depth(const void *first, const void *second)
{
    const lam_dicom_frame *a = first, *b = second;
    ORDER_BY(stack);
    ORDER_BY(depth);
    return by_acquisition(a, b);
}

static bool has_position(const lam_dicom_frame *frame)
{
    return !(frame->image->warnings & LAM_DICOM_NO_POSITION);
}

static bool is_same_series(const lam_dicom_frame *a, const lam_dicom_frame *b)
{
    return a->image->series == b->image->series && a->image->series_key == b->image->series_key;
}

static bool is_alike(const lam_dicom_frame *a, const lam_dicom_frame *b)
{
    for (int i = 0; i < 2; i++)
        if (lam_distance(a->direction[i], b->direction[i]) > ALIKE ||
            fabs(a->spacing[i] - b->spacing[i]) > ALIKE * a->spacing[i])
            return false;
    return a->image->pixels.columns == b->image->pixels.columns &&
           a->image->pixels.rows == b->image->pixels.rows && a->image->scout == b->image->scout &&
           has_position(a) == has_position(b);
}

/* Gives each frame its stack and its depth. Without positions, the numbers stand in for depths. */
static int find_stacks(catalog *self, lam_error *err)
{
    const lam_dicom_frame **leaders = lam_alloc(MAX_STACKS, sizeof(void *), err);
    if (!leaders)
        return -1;
    uint32_t first = 0, count = 0;
    size_t i = 0;
    for (; i < self->frames.count; i++) {
        lam_dicom_frame *frame = &self->frames.at[i];
        if (i > 0 && !is_same_series(frame, frame - 1))
            first = count;
        for (frame->stack = first; frame->stack < count && !is_alike(leaders[frame->stack], frame);)
            frame->stack++;
        if (frame->stack == MAX_STACKS)
            break;
        if (frame->stack == count)
            leaders[count++] = frame;
        frame->depth = has_position(frame)
                           ? lam_dot(frame->position, lam_dicom_normal(leaders[frame->stack]))
                           : frame->image->instance * LAM_DICOM_MAX_FRAMES + frame->index;
    }
    free((void *)leaders);
    if (i == self->frames.count)
        return 0;
    return lam_fail(err, LAM_ELIMIT, "%s: it holds more series than the limit of %d", self->name,
                    MAX_STACKS);
}

/* How many frames from `first` on are in its place. */
static size_t count_in_place(const lam_dicom_frame *first, const lam_dicom_frame *end)
{
    const double near = has_position(first) ? SAME_PLACE * first->spacing[0] : 0;
    const lam_dicom_frame *next = first + 1;
    while (next < end && next->stack == first->stack && next->depth - first->depth <= near)
        next++;
    return (size_t)(next - first);
}

/* Puts the frames of each place in the order of their acquisition. */
static void drop_duplicates(lam_dicom_slices *frames)
{
    lam_dicom_frame *kept = frames->at, *end = frames->at + frames->count;
    for (lam_dicom_frame *place = frames->at; place < end;) {
        const size_t count = count_in_place(place, end);
        const double depth = place->depth;
        qsort(place, count, sizeof *place, by_acquisition);
        for (size_t i = 0; i < count; i++) {
            place[i].depth = depth;
            if (i == 0 || compare_identity(kept - 1, &place[i]) != 0)
                *kept++ = place[i];
        }
        place += count;
    }
    frames->count = (size_t)(kept - frames->at);
}

/* A stack with the same number of frames in every place was scanned that many times. */
static int list_stack(catalog *self, const lam_dicom_frame *first, const lam_dicom_frame *end,
                      lam_error *err)
{
    series entry = {.frames = first, .repeats = count_in_place(first, end)};
    bool regular = has_position(first);
    for (const lam_dicom_frame *place = first; place < end; entry.count++) {
        const size_t count = count_in_place(place, end);
        regular &= count == entry.repeats;
        if (count > 1 && !entry.conflict)
            entry.conflict = place;
        place += count;
    }
    if (regular)
        entry.conflict = NULL;
    else
        entry.repeats = 1;
    for (; entry.repeat < entry.repeats; entry.repeat++)
        if (LAM_PUSH(&self->list, entry, err) < 0)
            return -1;
    return 0;
}

static int make_catalog(catalog *self, const lam_dicom_files *files, lam_error *err)
{
    lam_dicom_slices *frames = &self->frames;
    for (size_t i = 0; i < files->count; i++)
        for (uint32_t k = 0; k < files->images[i].pixels.frames; k++)
            if (LAM_PUSH(frames, files->images[i].frames[k], err) < 0)
                return -1;
    if (frames->count == 0)
        return lam_fail(err, LAM_EDATA, "%s: there is no image in this DICOM data", self->name);
    qsort(frames->at, frames->count, sizeof *frames->at, by_acquisition);
    if (find_stacks(self, err) < 0)
        return -1;
    qsort(frames->at, frames->count, sizeof *frames->at, by_depth);
    drop_duplicates(frames);
    for (size_t first = 0, end = 0; first < frames->count; first = end) {
        while (end < frames->count && frames->at[end].stack == frames->at[first].stack)
            end++;
        if (list_stack(self, frames->at + first, frames->at + end, err) < 0)
            return -1;
    }
    return 0;
}

static const lam_dicom_frame *slice_of(const series *entry, size_t index)
{
    assert(index < entry->count);
    return &entry->frames[index * entry->repeats + entry->repeat];
}

static const lam_dicom_frame *first_refused(const series *entry)
{
    for (size_t i = 0; i < entry->count; i++)
        if (slice_of(entry, i)->image->refusal[0])
            return slice_of(entry, i);
    return NULL;
}

static void describe(const series *entry, size_t number, lam_buffer *line)
{
    const lam_dicom_frame *frame = slice_of(entry, 0);
    const lam_dicom_image *image = frame->image;
    const lam_word plane =
        lam_choice_name("sagittal|coronal|axial", (int)lam_dicom_axis(lam_dicom_normal(frame)));
    lam_buffer_printf(line, "--series %zu: %s%s%s%s, %u x %u x %zu, %.4g x %.4g", number,
                      image->modality, image->modality[0] ? " " : "",
                      image->warnings & LAM_DICOM_NO_ORIENTATION ? "image" : plane.text,
                      image->scout ? " scout" : "", image->pixels.columns, image->pixels.rows,
                      entry->count, frame->spacing[0], frame->spacing[1]);
    if (entry->count > 1 && has_position(frame) && !entry->conflict)
        lam_buffer_printf(line, " x %.4g",
                          (slice_of(entry, entry->count - 1)->depth - frame->depth) /
                              (double)(entry->count - 1));
    lam_buffer_printf(line, " mm, the scanner's number %.10g", image->series);
    if (entry->repeats > 1)
        lam_buffer_printf(line, ", pass %zu of %zu", entry->repeat + 1, entry->repeats);
    lam_buffer_puts(line, entry->conflict || first_refused(entry) ? ", cannot be read\n" : "\n");
}

static bool is_auxiliary(const series *entry)
{
    return entry->frames->image->scout || (entry->count == 1 && !first_refused(entry));
}

/* The one stack of a lone series whose other images are scouts, or NULL. */
static const series *obvious_choice(const catalog *self, const lam_error *err)
{
    if (self->list.count == 1)
        return self->list.at;
    const series *found = NULL;
    size_t others = 0;
    for (const series *entry = self->list.at; entry < self->list.at + self->list.count; entry++) {
        if (!is_same_series(entry->frames, self->frames.at) || (found && !is_auxiliary(entry)))
            return NULL;
        if (is_auxiliary(entry))
            others += entry->count;
        else
            found = entry;
    }
    if (!found || found->count <= others)
        return NULL;
    lam_warn(err, "%s: left out as not of the stack: %zu scout or single image%s", self->name,
             others, lam_plural(others));
    return found;
}

static const series *choose(const catalog *self, const lam_read_options *options, lam_error *err)
{
    const size_t count = self->list.count;
    if (options->series > 0 && options->series <= count)
        return self->list.at + (options->series - 1);
    const series *chosen = options->series == 0 ? obvious_choice(self, err) : NULL;
    if (chosen)
        return chosen;
    for (size_t i = 0; self->list.at && i < count; i++)
        describe(&self->list.at[i], i + 1, &options->notes->listing);
    if (options->series)
        lam_fail(err, LAM_EDATA, "%s: there is no series %u; it holds %zu", self->name,
                 options->series, count);
    else
        lam_fail(err, LAM_EDATA, "%s: it holds %zu series; choose one with --series N", self->name,
                 count);
    return NULL;
}

static int copy_slices(const catalog *self, const series *entry, lam_dicom_slices *slices,
                       lam_error *err)
{
    const lam_dicom_frame *refused = first_refused(entry);
    if (refused && self->frames.count > refused->image->pixels.frames)
        return lam_fail(err, LAM_EDATA, "%s: %s: %s", self->name, lam_dicom_label_of(refused).text,
                        refused->image->refusal);
    if (refused)
        return lam_fail(err, LAM_EDATA, "%s: %s", self->name, refused->image->refusal);
    if (entry->conflict && !has_position(entry->conflict))
        return lam_fail(err, LAM_EDATA,
                        "%s: the slices have neither positions nor numbers that give their order",
                        self->name);
    if (entry->conflict)
        return lam_fail(err, LAM_EDATA,
                        "%s: %s and %s are in one place, and other places have more or fewer "
                        "images; put those of one scan in a folder of their own",
                        self->name, lam_dicom_label_of(entry->conflict).text,
                        lam_dicom_label_of(entry->conflict + 1).text);
    for (size_t i = 0; i < entry->count; i++)
        if (LAM_PUSH(slices, *slice_of(entry, i), err) < 0)
            return -1;
    const lam_vec normal = lam_dicom_normal(slices->at);
    const double pitch = slices->at->thickness > 0 ? slices->at->thickness : 1;
    for (size_t i = 0; i < slices->count; i++) {
        lam_dicom_frame *slice = &slices->at[i];
        if (!has_position(slice))
            slice->position = lam_scale(normal, (double)i * pitch);
        slice->depth = lam_dot(slice->position, normal);
    }
    return 0;
}

int lam_dicom_choose(const lam_dicom_files *files, const lam_read_options *options,
                     lam_dicom_slices *slices, lam_error *err)
{
    catalog self = {.name = files->name};
    const series *chosen = NULL;
    if (make_catalog(&self, files, err) == 0)
        chosen = choose(&self, options, err);
    const int result = chosen ? copy_slices(&self, chosen, slices, err) : -1;
    free(self.frames.at);
    free(self.list.at);
    return result;
}
