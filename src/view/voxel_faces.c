/* Scan-converts faces of voxels. A rectangle is seen as the overlap of two strips, one for each
 * of its axes, so a row of samples costs two multiplications and then its own length. */
#include "view/voxel_faces.h"

#include "base/memory.h"

static const double OVERLAP = 1e-6;  /* Of a voxel, so that no sample slips between neighbours. */
static const double CUT_LIFT = 0.25; /* In samples: a cut lies on any surface in its plane. */

static lam_vec voxel_step(const lam_framebuffer *framebuffer, const lam_grid *grid, int axis)
{
    lam_vec step = {0};
    step.at[axis] = grid->pitch.at[axis];
    return lam_affine_direction(&framebuffer->camera.map, step);
}

lam_voxel_planes lam_voxel_planes_of(const lam_framebuffer *framebuffer, const lam_grid *grid,
                                     lam_axis axis, double margin)
{
    lam_voxel_planes self = {.framebuffer = framebuffer,
                             .edge_on = fabs(framebuffer->camera.turn.row[2].at[axis]) < 1e-7,
                             .origin = lam_affine_point(&framebuffer->camera.map, grid->origin),
                             .across = voxel_step(framebuffer, grid, (int)axis)};
    if (self.edge_on)
        return self;
    const int own[2] = {axis == LAM_X ? LAM_Y : LAM_X, axis == LAM_Z ? LAM_Y : LAM_Z};
    for (int i = 0; i < 2; i++) {
        self.step[i] = voxel_step(framebuffer, grid, own[i]);
        self.min_reach[i] = 1 / lam_length(self.step[i]);
        self.margin[i] = OVERLAP + margin / grid->pitch.at[own[i]];
    }
    const lam_vec normal = lam_cross(self.step[0], self.step[1]);
    self.slope = (lam_point){-normal.x / normal.z, -normal.y / normal.z};
    for (int i = 0; i < 2; i++) {
        const lam_vec along = self.step[1 - i];
        const bool horizontal = fabs(along.y) < 1e-9 * fabs(along.x);
        self.lean[i] = horizontal ? 0 : along.x / along.y;
        self.spread[i] = horizontal ? HUGE_VAL : fabs(normal.z / along.y);
    }
    return self;
}

/* The number of samples, up to `max`, whose centres lie before a place. */
static int samples_before(double place, int max)
{
    const double past = place + 0.5;
    if (past < 0)
        return 0;
    return past > max ? max : (int)past;
}

void lam_voxel_face_draw(const lam_voxel_planes *planes, const lam_voxel_face *face)
{
    const lam_framebuffer *framebuffer = planes->framebuffer;
    lam_vec centre = lam_add(planes->origin, lam_scale(planes->across, face->plane));
    const bool mark = face->buffers >> LAM_DEPTH_MARKS & 1;
    double reach = 0, half[2];
    for (int i = 0; i < 2; i++) {
        const lam_span span = face->span[i];
        const double own = (span.end - span.first) * 0.5 + planes->margin[i];
        const double voxels = mark ? LAM_MAX(own, planes->min_reach[i]) : own;
        centre = lam_add(centre, lam_scale(planes->step[i], (span.first + span.end) * 0.5));
        reach += voxels * fabs(planes->step[i].y);
        half[i] = voxels * planes->spread[i];
    }
    centre.z += face->tag & LAM_TAG_CUT ? CUT_LIFT : 0;

    const int bottom = samples_before(centre.y + reach, framebuffer->height);
    for (int y = samples_before(centre.y - reach, framebuffer->height); y < bottom; y++) {
        const double down = y + 0.5 - centre.y;
        const double a = planes->lean[0] * down, b = planes->lean[1] * down;
        const int first =
            samples_before(centre.x + LAM_MAX(a - half[0], b - half[1]), framebuffer->width);
        const int end =
            samples_before(centre.x + LAM_MIN(a + half[0], b + half[1]), framebuffer->width);
        const double nearness = centre.z + planes->slope.y * down;
        for (int x = first; x < end; x++)
            lam_framebuffer_put(framebuffer, face->buffers,
                                lam_framebuffer_index(framebuffer, x, y),
                                nearness + planes->slope.x * (x + 0.5 - centre.x), face->tag);
    }
}
