/* Reads a plan as a stream: the parser is fed only until a layer is whole. */
#include "format/slice/plan_document.h"

#include <assert.h>

#include "base/number.h"
#include "base/words.h"
#include "format/core/slice_read.h"
#include "format/profile/profile.h"

#define LAYER_ATTRIBUTES "id|section|parents|origin|normal|xaxis|thickness|slope|tool"

/* A vector this near to length 1, or to perpendicular, is kept to the bit. */
static const double EXACT = 1e-12;
/* The cosine between a normal and an X axis that rounding can explain. */
static const double MAX_COSINE = 0.02;

typedef struct {
    lam_slice_reader base;
    lam_xml_stream *xml;
    bool has_process, has_printer, in_printer, finished;
    uint32_t layers; /* That have started. */
    lam_slice layer; /* The latest of them. */
    lam_path path;
    /* Of the layer before it; the height is unset unless that was horizontal. */
    double previous_top;
    uint32_t section;
    /* Whole layers wait here from `taken` to `ready` - 1. The other places are spare. */
    LAM_ARRAY(lam_slice) queue;
    size_t taken, ready;
} reader;

/* Leaves the values as they are if the attribute is absent. A comma may be a decimal one, so none
 * is taken. */
static int read_numbers(const lam_xml_element *element, const char *key, double *values,
                        size_t count, lam_error *err)
{
    static const char *const amounts[] = {"a number", "two numbers", "three numbers"};
    const char *text = lam_xml_get(element, key);
    if (!text)
        return 0;
    bool good = !strchr(text, ',') && lam_parse_numbers(text, values, count) == count;
    for (size_t i = 0; good && i < count; i++)
        good = fabs(values[i]) <= LAM_SLICE_REACH;
    if (good)
        return 0;
    return lam_fail(err, LAM_EDATA, "%s is '%.80s', but must be %s within %g%s", key, text,
                    amounts[count - 1], LAM_SLICE_REACH,
                    strchr(text, ',') ? ", with a point for decimals and no comma" : "");
}

static int read_nonnegative(const lam_xml_element *element, const char *key, double *value,
                            lam_error *err)
{
    if (read_numbers(element, key, value, 1, err) < 0)
        return -1;
    if (*value < 0)
        return lam_fail(err, LAM_EDATA, "%s is %g, but must not be below 0", key, *value);
    return 0;
}

static int read_direction(const lam_xml_element *element, const char *key, lam_vec *direction,
                          lam_error *err)
{
    if (read_numbers(element, key, direction->at, 3, err) < 0)
        return -1;
    const double length = sqrt(lam_dot(*direction, *direction));
    if (length < EXACT)
        return lam_fail(err, LAM_EDATA, "%s is '%.80s', which has no direction", key,
                        lam_xml_get(element, key));
    if (fabs(length - 1) > EXACT)
        *direction = lam_xyz(direction->x / length, direction->y / length, direction->z / length);
    return 0;
}

static bool scan_id(const char **text, uint32_t *id)
{
    double value;
    if (!lam_scan_number(text, &value))
        return false;
    if (!(value >= 0 && value <= UINT32_MAX) || value != floor(value))
        return false;
    *id = (uint32_t)value;
    return !**text || lam_is_blank(**text);
}

static int read_id(const lam_xml_element *element, const char *key, uint32_t *id, lam_error *err)
{
    const char *const text = lam_xml_get(element, key), *at = text;
    if (!text || (scan_id(&at, id) && !*lam_skip_blanks(at)))
        return 0;
    return lam_fail(err, LAM_EDATA, "%s is '%.40s', but must be a whole number from 0", key, text);
}

static int read_parents(const lam_xml_element *element, lam_slice *layer, lam_error *err)
{
    const char *const text = lam_xml_get(element, "parents");
    for (const char *at = text; at && *lam_skip_blanks(at);) {
        uint32_t id;
        if (!scan_id(&at, &id))
            return lam_fail(err, LAM_EDATA,
                            "parents is '%.40s', but must be ids separated by blanks", text);
        if (LAM_PUSH(&layer->parents, id, err) < 0)
            return -1;
    }
    return 0;
}

static int read_plane(const lam_xml_element *element, lam_plane *plane, lam_error *err)
{
    if (read_numbers(element, "origin", plane->origin.at, 3, err) < 0)
        return -1;
    if (read_direction(element, "normal", &plane->normal, err) < 0)
        return -1;
    if (fabs(plane->normal.x) > 1 - 1e-6)
        plane->xaxis = lam_xyz(0, 1, 0);
    if (read_direction(element, "xaxis", &plane->xaxis, err) < 0)
        return -1;
    const double cosine = lam_dot(plane->normal, plane->xaxis);
    if (lam_xml_get(element, "xaxis") && fabs(cosine) > MAX_COSINE)
        return lam_fail(err, LAM_EDATA,
                        "xaxis is '%.80s', which is not perpendicular to the normal",
                        lam_xml_get(element, "xaxis"));
    if (fabs(cosine) > EXACT)
        plane->xaxis = lam_unit_vec(lam_sub(plane->xaxis, lam_scale(plane->normal, cosine)));
    return 0;
}

/* Horizontal layers of one section must rise. A plan can hold ones that do not, so they only count.
 */
static void note_order(reader *self)
{
    const lam_slice *layer = &self->layer;
    const double top = layer->top.origin.z;
    const bool horizontal = lam_slice_is_horizontal(layer);
    if (horizontal && layer->section == self->section && top <= self->previous_top)
        lam_defects_note(&self->base.options.notes->disorder, layer->top.origin);
    self->previous_top = horizontal ? top : LAM_UNSET;
    self->section = layer->section;
}

static int start_layer(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_slice *layer = &self->layer;
    double slope[2] = {0, 0};
    if (lam_xml_check_attributes(element, LAYER_ATTRIBUTES, err) < 0 ||
        lam_slice_start(layer, 0, 0, 0, err) < 0)
        return -1;
    if (!lam_xml_get(element, "origin") || !lam_xml_get(element, "thickness"))
        return lam_fail(err, LAM_EDATA, "a <layer> needs an origin and a thickness");
    layer->id = self->layers++;
    if (read_id(element, "id", &layer->id, err) < 0)
        return -1;
    if (read_id(element, "section", &layer->section, err) < 0)
        return -1;
    if (read_parents(element, layer, err) < 0)
        return -1;
    if (read_plane(element, &layer->top, err) < 0)
        return -1;
    if (read_numbers(element, "thickness", &layer->thickness, 1, err) < 0)
        return -1;
    if (read_numbers(element, "slope", slope, 2, err) < 0)
        return -1;
    /* The origin of a wedge may lie beyond its thin edge. */
    if (layer->thickness <= 0 && slope[0] == 0 && slope[1] == 0)
        return lam_fail(err, LAM_EDATA, "thickness is %g, but must be above 0", layer->thickness);
    layer->slope = (lam_point){slope[0], slope[1]};
    layer->tool = layer->top.normal;
    if (read_direction(element, "tool", &layer->tool, err) < 0)
        return -1;
    note_order(self);
    return 0;
}

static int start_path(reader *self, const lam_xml_element *element, lam_error *err)
{
    const char *name = lam_xml_get(element, "role");
    const size_t known = (name ? 1U : 0U) + (lam_xml_get(element, "width") ? 1U : 0U);
    if (element->attribute_count != known &&
        lam_xml_check_attributes(element, "role|width", err) < 0)
        return -1;
    const int role = name ? lam_choice_find(LAM_PATH_ROLES, name) : LAM_PATH_FILL;
    if (role < 0)
        return lam_fail(err, LAM_EDATA, "role is '%.40s', but must be one of " LAM_PATH_ROLES,
                        name);
    self->path = (lam_path){.role = (lam_path_role)role};
    return read_nonnegative(element, "width", &self->path.width, err);
}

static int start_process(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_plan_limits *limits = &self->base.base.header.limits;
    if (lam_xml_check_attributes(element, LAM_PLAN_LIMITS, err) < 0)
        return -1;
    for (int i = 0; i < LAM_PLAN_LIMIT_COUNT; i++)
        if (read_nonnegative(element, lam_choice_name(LAM_PLAN_LIMITS, i).text,
                             lam_plan_limit(limits, i), err) < 0)
            return -1;
    if (limits->min_layer > limits->max_layer)
        return lam_fail(err, LAM_EDATA, "min-layer is above max-layer");
    return 0;
}

static int start_plan(reader *self, const lam_xml_element *element, lam_error *err)
{
    if (lam_xml_check_root(element, "plan", LAM_PLAN_VERSION, err) < 0 ||
        lam_xml_check_attributes(element, "version|support", err) < 0)
        return -1;
    const char *text = lam_xml_get(element, "support");
    const int choice = text ? lam_choice_find("false|true|0|1", text) : 0;
    if (choice < 0)
        return lam_fail(err, LAM_EDATA, "support is '%.40s', but must be true or false", text);
    self->base.base.header.support = choice % 2 == 1;
    return 0;
}

static int read_printer(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_xml_element inner = *element;
    inner.depth--;
    self->in_printer = true;
    return lam_profile_read_element(&self->base.base.header.printer, &inner, err);
}

static int refuse_element(const lam_xml_element *element, const char *known, lam_error *err)
{
    return lam_fail(err, LAM_EDATA, "a plan has no <%s> inside <%s>%s", element->name,
                    element->parent, lam_xml_guess(known, element->name).hint);
}

static int start_setting(reader *self, const lam_xml_element *element, lam_error *err)
{
    const bool process = lam_xml_is(element, "process");
    bool *seen = process ? &self->has_process : &self->has_printer;
    if (!process && !lam_xml_is(element, "printer"))
        return refuse_element(element, "layer|process|printer", err);
    if (*seen || self->layers > 0)
        return lam_fail(err, LAM_EDATA, "<%s> may stand only once, and before the first <layer>",
                        element->name);
    *seen = true;
    return process ? start_process(self, element, err) : read_printer(self, element, err);
}

static int refuse_text(const lam_xml_element *element, lam_error *err)
{
    return lam_fail(err, LAM_EDATA, "the text '%.40s' is outside any <contour> or <path>",
                    element->text);
}

static int start_element(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    if (element->depth > 2 && !self->in_printer)
        return refuse_element(element, "", err);
    if (element->text[0])
        return refuse_text(element, err);
    if (self->in_printer)
        return read_printer(self, element, err);
    if (element->depth == 0)
        return start_plan(self, element, err);
    if (element->depth == 1)
        return lam_xml_is(element, "layer") ? start_layer(self, element, err)
                                            : start_setting(self, element, err);
    if (self->layers == 0)
        return refuse_element(element, "", err);
    if (lam_xml_is(element, "path"))
        return start_path(self, element, err);
    return lam_xml_is(element, "contour") ? lam_xml_check_attributes(element, "", err)
                                          : refuse_element(element, "contour|path", err);
}

static bool scan_point(const char **text, double *u, double *v)
{
    if (!lam_scan_number(text, u) || !lam_is_blank(**text))
        return false;
    return lam_scan_number(text, v) && (!**text || lam_is_blank(**text));
}

static int read_points(const reader *self, const lam_xml_element *element, lam_points *points,
                       lam_error *err)
{
    const char *text = element->text;
    if (!*text)
        return lam_fail(err, LAM_EDATA, "the <%s> has no points", element->name);
    while (*text) {
        const char *start = text;
        double u, v;
        if (!scan_point(&text, &u, &v))
            return lam_fail(err, LAM_EDATA,
                            "<%s> has '%.30s' where a point should be: two numbers separated by "
                            "blanks, with a point for decimals",
                            element->name, lam_skip_blanks(start));
        if (lam_read_point(&self->base, points, u, v, err) < 0)
            return -1;
    }
    return 0;
}

static int end_shape(reader *self, const lam_xml_element *element, lam_error *err)
{
    lam_slice *layer = &self->layer;
    const bool path = lam_xml_is(element, "path");
    if (read_points(self, element, path ? &layer->paths.points : &layer->contours.points, err) < 0)
        return -1;
    return path ? lam_read_path(layer, self->path.role, self->path.width, err)
                : lam_read_contour(&self->base, layer, false, err);
}

static int end_element(void *context, const lam_xml_element *element, lam_error *err)
{
    reader *self = context;
    if (element->depth == 2 && !self->in_printer)
        return end_shape(self, element, err);
    if (element->text[0])
        return refuse_text(element, err);
    if (element->depth != 1 || lam_xml_is(element, "process"))
        return 0;
    if (self->in_printer) {
        self->in_printer = false;
        return lam_profile_check(&self->base.base.header.printer, err);
    }
    if (self->ready == self->queue.count && LAM_PUSH(&self->queue, (lam_slice){0}, err) < 0)
        return -1;
    lam_slice_swap(&self->queue.at[self->ready++], &self->layer);
    return 0;
}

static int feed(reader *self, lam_error *err)
{
    const int more = lam_xml_step(self->xml, err);
    self->finished = more <= 0;
    return more;
}

static int next_layer(lam_slice_reader *base, uint32_t index, lam_slice *slice, lam_error *err)
{
    (void)index;
    reader *self = (reader *)base;
    assert(self->taken <= self->ready && self->ready <= self->queue.count);
    if (self->taken == self->ready)
        self->taken = self->ready = 0;
    while (self->ready == 0 && !self->finished)
        if (feed(self, err) < 0)
            return -1;
    if (self->ready == 0)
        return 0;
    lam_slice_swap(slice, &self->queue.at[self->taken++]);
    return 1;
}

static void release(lam_slice_reader *base)
{
    reader *self = (reader *)base;
    lam_xml_close(self->xml);
    lam_slice_free(&self->layer);
    for (size_t i = 0; i < self->queue.count; i++)
        lam_slice_free(&self->queue.at[i]);
    free(self->queue.at);
}

static lam_slices *open_plan(lam_input *in, const lam_read_options *options, lam_error *err)
{
    static const lam_xml_handler handler = {.start = start_element, .end = end_element};
    reader *self = lam_slice_reader_new(sizeof *self, in, options, err);
    if (!self)
        return NULL;
    self->base.next = next_layer;
    self->base.release = release;
    self->previous_top = LAM_UNSET;
    lam_slice_reader_unit(&self->base, 1, err);
    self->xml = lam_xml_open(in, &handler, self, err);
    int status = self->xml ? 1 : -1;
    while (status > 0 && self->layers == 0)
        status = feed(self, err);
    return lam_slice_reader_opened(&self->base, status);
}

static bool detect(const lam_head *head)
{
    return lam_xml_has_root(head->text, "plan");
}

const lam_format lam_format_plan = {
    .name = "plan",
    .extension = ".plan",
    .other_extension = ".xml",
    .kind = LAM_KIND_PLAN,
    .detect = detect,
    .open_slices = open_plan,
    .write_slices = lam_plan_write,
};
