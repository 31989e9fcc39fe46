/* A rectangle is seen as the overlap of two strips, one for each of its axes. */
#include "view/voxel_faces.h"

#include "base/memory.h"

static const double OVERLAP = 1e-6;  /* Of a voxel, so that no sample slips between neighbours. */
static const double CUT_LIFT = 0.25; /* In samples: a cut lies on any surface in its plane. */

static lam_vec voxel_step(const lam_stage *stage, const lam_grid *grid, int axis)
{
    lam_vec step = {0};
    step.at[axis] = grid->pitch.at[axis];
    return lam_affine_direction(&stage->camera.map, step);
}

lam_facets lam_facets_of(const lam_stage *stage, const lam_grid *grid, lam_axis axis, double margin)
{
    lam_facets self = {.stage = stage,
                       .edge_on = fabs(stage->camera.turn.row[2].at[axis]) < 1e-7,
                       .origin = lam_affine_point(&stage->camera.map, grid->origin),
                       .across = voxel_step(stage, grid, (int)axis)};
    if (self.edge_on)
        return self;
    const int own[2] = {axis == LAM_X ? LAM_Y : LAM_X, axis == LAM_Z ? LAM_Y : LAM_Z};
    for (int i = 0; i < 2; i++) {
        self.step[i] = voxel_step(stage, grid, own[i]);
        self.least[i] = 1 / lam_length(self.step[i]);
        self.margin[i] = OVERLAP + margin / grid->pitch.at[own[i]];
    }
    const lam_vec normal = lam_cross(self.step[0], self.step[1]);
    self.slope = (lam_spot){-normal.x / normal.z, -normal.y / normal.z};
    for (int i = 0; i < 2; i++) {
        const lam_vec along = self.step[1 - i];
        const bool level = fabs(along.y) < 1e-9 * fabs(along.x);
        self.lean[i] = level ? 0 : along.x / along.y;
        self.spread[i] = level ? HUGE_VAL : fabs(normal.z / along.y);
    }
    return self;
}

/* The number of samples, up to `most`, whose centres lie before a place. */
static int samples_before(double place, int most)
{
    const double past = place + 0.5;
    return past < 0 ? 0 : past > most ? most : (int)past;
}

void lam_facet_draw(const lam_facets *facets, const lam_facet *facet)
{
    const lam_stage *stage = facets->stage;
    lam_vec centre = lam_add(facets->origin, lam_scale(facets->across, facet->plane));
    const bool mark = facet->sheets >> LAM_SHEET_MARKS & 1;
    double reach = 0, half[2];
    for (int i = 0; i < 2; i++) {
        const lam_span span = facet->span[i];
        const double own = (span.end - span.first) * 0.5 + facets->margin[i];
        const double voxels = mark ? LAM_MAX(own, facets->least[i]) : own;
        centre = lam_add(centre, lam_scale(facets->step[i], (span.first + span.end) * 0.5));
        reach += voxels * fabs(facets->step[i].y);
        half[i] = voxels * facets->spread[i];
    }
    centre.z += facet->tag & LAM_TAG_CUT ? CUT_LIFT : 0;

    const int bottom = samples_before(centre.y + reach, stage->height);
    for (int y = samples_before(centre.y - reach, stage->height); y < bottom; y++) {
        const double down = y + 0.5 - centre.y;
        const double a = facets->lean[0] * down, b = facets->lean[1] * down;
        const int first =
            samples_before(centre.x + LAM_MAX(a - half[0], b - half[1]), stage->width);
        const int end = samples_before(centre.x + LAM_MIN(a + half[0], b + half[1]), stage->width);
        const double nearness = centre.z + facets->slope.y * down;
        for (int x = first; x < end; x++)
            lam_stage_put(stage, facet->sheets, lam_stage_index(stage, x, y),
                          nearness + facets->slope.x * (x + 0.5 - centre.x), facet->tag);
    }
}
