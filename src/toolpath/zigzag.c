/* Cuts the region into lines, row by row, and links each greedily to the nearest free line of
 * the next row that a short, straight move inside the region can reach. A link costs a binary
 * search and a query of the edge index. */
#include "toolpath/zigzag.h"

#include "geom/edge_index.h"
#include "toolpath/hatch.h"

/* In spacings. Over all slopes of a boundary, the links up to this length lay about as much as the
 * stops at the ends of lines leave out. */
static const double LONGEST_LINK = 2.001;

typedef struct {
    uint32_t row;
    double stop[2]; /* The nozzle's lowest and highest u, which runs along the row. */
    bool laid;
} stroke;

typedef struct {
    const lam_zigzag_style *style;
    lam_hatch_outline outline;
    lam_hatch hatch;
    LAM_ARRAY(stroke) strokes; /* By row, and then by u. */
    lam_edge_index border;
} raster;

static lam_point end_of(const raster *self, const stroke *line, bool high)
{
    return lam_hatch_point(&self->hatch, line->row, (lam_point){line->stop[high], 0});
}

static int find_strokes(raster *self, lam_error *err)
{
    const double radius = self->style->width / 2;
    lam_strip strip = {0};
    int status = 0;
    for (uint32_t row = 0; status == 0 && row < self->hatch.rows; row++) {
        status = lam_hatch_strip(&self->hatch, row, &strip, err);
        for (size_t i = 0; status == 0 && i < strip.ends.count; i += 2) {
            const double in = strip.ends.at[i].at, out = strip.ends.at[i + 1].at;
            const double middle = (in + out) / 2;
            const stroke line = {.row = row,
                                 .stop = {fmin(in + radius, middle), fmax(out - radius, middle)},
                                 .laid = false};
            status = LAM_PUSH(&self->strokes, line, err);
        }
    }
    lam_strip_free(&strip);
    return status;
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
        if (!to->laid && lam_edge_index_is_clear(&self->border, end_of(self, from, high),
                                                 end_of(self, to, high))) {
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
        if (LAM_PUSH(&paths->points, end_of(self, line, !high), err) < 0)
            return -1;
        if (!once && LAM_PUSH(&paths->points, end_of(self, line, high), err) < 0)
            return -1;
        line = next;
    }
    return lam_paths_close(paths, LAM_PATH_FILL, self->style->width, err);
}

int lam_lay_zigzag(lam_paths *paths, const lam_rings *region, const lam_zigzag_style *style,
                   lam_error *err)
{
    const lam_beads beads = {.width = style->width, .spacing = style->spacing};
    raster self = {.style = style};
    int status = lam_hatch_outline_set(&self.outline, region, err);
    if (status == 0)
        status = lam_hatch_set(&self.hatch, &self.outline, beads, style->degrees, err);
    if (status == 0 && style->linked)
        status = lam_edge_index_build(&self.border, region, err);
    if (status == 0 && style->anchored)
        lam_hatch_anchor(&self.hatch);
    if (status == 0)
        status = find_strokes(&self, err);
    for (size_t i = 0; status == 0 && i < self.strokes.count; i++)
        if (!self.strokes.at[i].laid)
            status = lay_from(&self, &self.strokes.at[i], paths, err);
    lam_edge_index_free(&self.border);
    lam_hatch_outline_free(&self.outline);
    free(self.strokes.at);
    return status;
}
