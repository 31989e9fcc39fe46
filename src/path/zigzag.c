#include "path/zigzag.h"

#include "path/border.h"

/* In spacings. Over all slopes of a boundary, the links up to this length lay about as much as the
 * stops at the ends of lines leave out. */
static const double LONGEST_LINK = 2.001;

/* Here u runs along the lines and v across them. */
typedef struct {
    size_t row;
    double u;
} crossing;

typedef struct {
    size_t row;
    double stop[2]; /* The nozzle's lowest and highest u. */
    bool laid;
} stroke;

typedef struct {
    const lam_zigzag_style *style;
    lam_point along;
    double first_v;
    size_t rows;
    LAM_ARRAY(crossing) crossings;
    LAM_ARRAY(stroke) strokes; /* By row, and then by u. */
    lam_border border;
} raster;

/* Exact along the axes. */
static lam_point direction_of(double degrees)
{
    const double angle = lam_radians(fmod(degrees, 360));
    const lam_point along = {cos(angle), sin(angle)};
    return fmod(degrees, 90) == 0 ? (lam_point){round(along.x), round(along.y)} : along;
}

static lam_point turned(const raster *self, lam_point p)
{
    return (lam_point){lam_point_dot(self->along, p), lam_point_cross(self->along, p)};
}

static double v_of(const raster *self, size_t row)
{
    return self->first_v + (double)row * self->style->spacing;
}

static lam_point end_of(const raster *self, const stroke *line, bool high)
{
    const double u = line->stop[high], v = v_of(self, line->row);
    return (lam_point){u * self->along.x - v * self->along.y,
                       u * self->along.y + v * self->along.x};
}

static void place_rows(raster *self, const lam_rings *region)
{
    const double spacing = self->style->spacing;
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (size_t i = 0; i < region->points.count; i++) {
        const double v = turned(self, region->points.at[i]).y;
        low = LAM_MIN(low, v);
        high = LAM_MAX(high, v);
    }
    if (self->style->anchored) {
        /* The outermost beads stay within the extent. */
        const double margin = self->style->width / 2;
        const double first = ceil((low + margin) / spacing - 0.5);
        const double last = floor((high - margin) / spacing - 0.5);
        if (last >= first) {
            self->rows = (size_t)(last - first) + 1;
            self->first_v = (first + 0.5) * spacing;
            return;
        }
    }
    self->rows = (size_t)fmax(1, round((high - low) / spacing));
    self->first_v = (low + high - (double)(self->rows - 1) * spacing) / 2;
}

/* A corner on a line counts as below it, so each line has an even number of crossings. */
static int cross_edge(raster *self, lam_point a, lam_point b, lam_error *err)
{
    const lam_point low = a.y < b.y ? a : b, high = a.y < b.y ? b : a;
    const double below = floor((low.y - self->first_v) / self->style->spacing);
    for (size_t row = below > 0 ? (size_t)below : 0; row < self->rows; row++) {
        const double v = v_of(self, row);
        if (v >= high.y)
            break;
        if (v < low.y)
            continue;
        const double u = low.x + (high.x - low.x) * ((v - low.y) / (high.y - low.y));
        if (LAM_PUSH(&self->crossings, ((crossing){row, u}), err) < 0)
            return -1;
    }
    return 0;
}

static int compare_crossings(const void *first, const void *second)
{
    const crossing *a = first, *b = second;
    return a->row != b->row ? (a->row > b->row) - (a->row < b->row) : (a->u > b->u) - (a->u < b->u);
}

static int find_strokes(raster *self, lam_error *err)
{
    for (size_t i = 0; i < self->border.edges.count; i++) {
        const lam_border_edge *edge = &self->border.edges.at[i];
        if (cross_edge(self, turned(self, edge->from), turned(self, edge->to), err) < 0)
            return -1;
    }
    if (self->crossings.count > 0)
        qsort(self->crossings.at, self->crossings.count, sizeof(crossing), compare_crossings);
    for (size_t i = 0; i + 1 < self->crossings.count; i += 2) {
        const crossing in = self->crossings.at[i], out = self->crossings.at[i + 1];
        const double middle = (in.u + out.u) / 2, radius = self->style->width / 2;
        const stroke line = {
            in.row, {fmin(in.u + radius, middle), fmax(out.u - radius, middle)}, false};
        /* A line that only grazes a corner lays nothing there. */
        if (out.u - in.u > self->border.noise && LAM_PUSH(&self->strokes, line, err) < 0)
            return -1;
    }
    return 0;
}

/* The first stroke of the next row whose end on one side is at or past u. */
static stroke *first_above(const raster *self, stroke *from, bool high, double u)
{
    stroke *low = from, *end = self->strokes.at + self->strokes.count;
    while (low < end) {
        stroke *middle = low + (end - low) / 2;
        if (middle->row == from->row || (middle->row == from->row + 1 && middle->stop[high] < u))
            low = middle + 1;
        else
            end = middle;
    }
    return low;
}

/* The stroke of the next row to which one end is best linked, or NULL. */
static stroke *link_from(raster *self, stroke *from, bool high)
{
    if (!self->style->linked)
        return NULL;
    const double u = from->stop[high];
    double reach = self->style->spacing * sqrt(LONGEST_LINK * LONGEST_LINK - 1);
    const stroke *end = self->strokes.at + self->strokes.count;
    stroke *best = NULL;
    for (stroke *to = first_above(self, from, high, u - reach);
         to < end && to->row == from->row + 1 && to->stop[high] < u + reach; to++)
        if (!to->laid &&
            lam_border_is_clear(&self->border, end_of(self, from, high), end_of(self, to, high))) {
            best = to;
            reach = fabs(to->stop[high] - u);
        }
    return best;
}

/* Whether a zigzag takes in more strokes if it leaves its first by the high end. */
static bool leaves_high(raster *self, stroke *first)
{
    stroke *by_high = first, *by_low = first;
    for (bool high = true; by_high && by_low; high = !high) {
        by_high = link_from(self, by_high, high);
        by_low = link_from(self, by_low, !high);
    }
    return !by_low;
}

static int lay_from(raster *self, stroke *line, lam_paths *paths, lam_error *err)
{
    const stroke *const first = line;
    for (bool high = leaves_high(self, line); line; high = !high) {
        stroke *next = link_from(self, line, high);
        const bool once = line->stop[0] == line->stop[1] && (next || line != first);
        line->laid = true;
        if (LAM_PUSH(&paths->points, end_of(self, line, !high), err) < 0 ||
            (!once && LAM_PUSH(&paths->points, end_of(self, line, high), err) < 0))
            return -1;
        line = next;
    }
    return lam_paths_close(paths, LAM_PATH_FILL, self->style->width, err);
}

int lam_lay_zigzag(lam_paths *paths, const lam_rings *region, const lam_zigzag_style *style,
                   lam_error *err)
{
    raster self = {.style = style, .along = direction_of(style->degrees)};
    place_rows(&self, region);
    int status = lam_border_build(&self.border, region, err) < 0 ? -1 : find_strokes(&self, err);
    for (size_t i = 0; status == 0 && i < self.strokes.count; i++)
        if (!self.strokes.at[i].laid)
            status = lay_from(&self, &self.strokes.at[i], paths, err);
    lam_border_free(&self.border);
    free(self.crossings.at);
    free(self.strokes.at);
    return status;
}
