/* Turns the crossings of a layer into runs. They are sorted by row and column; along each row
 * the winding number of every body is then counted, and the fill rule tells where it is inside.
 * Time is linear in the crossings and the layer's width and height, times the bodies that
 * overlap at a point. */
#include "voxelize/winding.h"

#include "base/sort.h"

/* A counting sort by column and then by row, which has no branch to mispredict. It leaves in
 * row_start where each row ends. This is the hot path, so it counts both keys in one pass, which
 * two calls of lam_counting_sort() cannot. */
static int sort_crossings(lam_winder *self, lam_row_crossings *crossings, size_t columns,
                          size_t rows, lam_error *err)
{
    const size_t count = crossings->count;
    if (LAM_RESERVE(&self->by_column, count, err) < 0 ||
        LAM_RESERVE(&self->column_start, columns, err) < 0 ||
        LAM_RESERVE(&self->row_start, rows, err) < 0)
        return -1;
    size_t *restrict column = memset(self->column_start.at, 0, columns * sizeof *column);
    size_t *restrict row = memset(self->row_start.at, 0, rows * sizeof *row);
    lam_row_crossing *restrict list = crossings->at, *restrict by_column = self->by_column.at;
    for (size_t i = 0; i < count; i++) {
        column[lam_crossing_x(list[i])]++;
        row[lam_crossing_y(list[i])]++;
    }
    lam_counts_to_starts(column, columns);
    lam_counts_to_starts(row, rows);
    for (size_t i = 0; i < count; i++)
        by_column[column[lam_crossing_x(list[i])]++] = list[i];
    for (size_t i = 0; i < count; i++)
        list[row[lam_crossing_y(by_column[i])]++] = by_column[i];
    return 0;
}

/* A winding number is inside if it has one of these bits. */
static int32_t inside_bits(lam_fill fill)
{
    return fill == LAM_FILL_EVENODD ? 1 : -1;
}

/* What lam_row_extend() does, for a layer that has room, and with its state kept in registers. */
static void wind_one_body(lam_layer *layer, const lam_row_crossing *crossings,
                          const size_t *row_ends, uint32_t material, lam_fill fill)
{
    const int32_t inside = inside_bits(fill);
    const uint32_t width = layer->width, height = layer->height;
    lam_run *const runs = layer->runs.at;
    size_t *restrict rows = layer->rows.at;
    size_t count = 0, i = 0;
    for (uint32_t y = 0; y < height; y++) {
        const size_t end = row_ends[y];
        uint32_t painted = 0, painted_value = UINT32_MAX;
        for (int32_t winding = 0; i < end; i++) {
            const uint32_t x = lam_crossing_x(crossings[i]),
                           value = winding & inside ? material : 0;
            if (x > painted) {
                count += value != painted_value;
                runs[count - 1] = (lam_run){x, value};
                painted = x;
                painted_value = value;
            }
            winding += lam_crossing_turn(crossings[i]);
        }

        if (width > painted) {
            count += painted_value != 0;
            runs[count - 1] = (lam_run){width, 0};
        }
        rows[y + 1] = count;
    }
    layer->runs.count = count;
    layer->rows.count = (size_t)height + 1;
}

/* Updates a body's winding number, and the list of bodies for which that is not 0. */
static void apply_crossing(lam_winder *self, lam_row_crossing crossing)
{
    const uint32_t body = lam_crossing_body(crossing);
    if (self->winding[body] == 0)
        self->active[self->active_count++] = body;
    self->winding[body] += lam_crossing_turn(crossing);
    if (self->winding[body] != 0)
        return;
    size_t place = self->active_count - 1;
    while (self->active[place] != body)
        place--;
    self->active[place] = self->active[--self->active_count];
}

static bool is_inside(lam_winder *self, const lam_mesh *mesh, uint32_t body, lam_fill fill)
{
    const int32_t winding = self->winding[body];
    if (winding < 0 && fill == LAM_FILL_NONZERO && mesh->bodies.at[body].outward_only) {
        self->met_inside_out = true;
        return false;
    }
    return winding & inside_bits(fill);
}

static bool is_cut_out(lam_winder *self, const lam_mesh *mesh, uint32_t object, lam_fill fill)
{
    for (size_t i = 0; i < self->active_count; i++) {
        const lam_body *body = &mesh->bodies.at[self->active[i]];
        if (body->negative && body->object == object &&
            is_inside(self, mesh, self->active[i], fill))
            return true;
    }
    return false;
}

/* That of the last body which holds the point and is not cut out there, or 0. */
static uint32_t material_here(lam_winder *self, const lam_mesh *mesh, lam_fill fill)
{
    uint32_t past_last = 0;
    for (size_t i = 0; i < self->active_count; i++) {
        const uint32_t index = self->active[i];
        const lam_body *body = &mesh->bodies.at[index];
        if (index >= past_last && !body->negative && is_inside(self, mesh, index, fill) &&
            !is_cut_out(self, mesh, body->object, fill))
            past_last = index + 1;
    }
    return past_last ? mesh->bodies.at[past_last - 1].material : 0;
}

static void wind_bodies(lam_winder *self, lam_row_writer *writer, const lam_row_crossing *crossing,
                        const lam_row_crossing *end, const lam_mesh *mesh, lam_fill fill)
{
    for (uint32_t painted = 0; crossing < end; crossing++) {
        if (lam_crossing_x(*crossing) > painted) {
            painted = lam_crossing_x(*crossing);
            lam_row_extend(writer, painted, material_here(self, mesh, fill));
        }
        apply_crossing(self, *crossing);
    }
    /* Only an open body can be left over. */
    while (self->active_count > 0)
        self->winding[self->active[--self->active_count]] = 0;
}

int lam_wind_layer(lam_winder *winder, lam_row_crossings *crossings, const lam_mesh *mesh,
                   lam_fill fill, const lam_grid *grid, lam_layer *layer, lam_error *err)
{
    const uint32_t width = grid->size[LAM_X], height = grid->size[LAM_Y];
    if (!winder->winding)
        winder->winding = lam_alloc(mesh->bodies.count, sizeof *winder->winding, err);
    if (!winder->active)
        winder->active = lam_alloc(mesh->bodies.count, sizeof *winder->active, err);
    if (!winder->winding || !winder->active)
        return -1;
    if (LAM_RESERVE(crossings, 1, err) < 0)
        return -1;
    if (sort_crossings(winder, crossings, (size_t)width + 1, height, err) < 0)
        return -1;
    if (lam_layer_start(layer, width, height, err) < 0)
        return -1;

    const lam_body *body = &mesh->bodies.at[0];
    const bool plain = mesh->bodies.count == 1 && !body->negative && !body->outward_only;
    if (plain) {
        if (LAM_RESERVE(&layer->runs, crossings->count + height, err) < 0)
            return -1;
        wind_one_body(layer, crossings->at, winder->row_start.at, body->material, fill);
        return 0;
    }
    const lam_row_crossing *first = crossings->at;
    for (uint32_t y = 0; y < height; y++) {
        const lam_row_crossing *end = crossings->at + winder->row_start.at[y];
        lam_row_writer writer;
        if (lam_row_begin(layer, (size_t)(end - first) + 1, &writer, err) < 0)
            return -1;
        wind_bodies(winder, &writer, first, end, mesh, fill);
        lam_row_extend(&writer, width, 0);
        lam_row_end(layer, writer);
        first = end;
    }
    return 0;
}

void lam_winder_free(lam_winder *winder)
{
    free(winder->by_column.at);
    free(winder->column_start.at);
    free(winder->row_start.at);
    free(winder->winding);
    free(winder->active);
    *winder = (lam_winder){0};
}
