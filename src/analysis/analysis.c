/* Runs the printability checks on one stored part, and lists the connected components of what
 * each finds. Every check is a chain of dilations and labellings of masks, whose time follows
 * the runs. */
#include "analysis/analysis.h"

#include "analysis/islands.h"
#include "analysis/marks.h"
#include "analysis/narrow.h"
#include "analysis/small_holes.h"
#include "analysis/specks.h"
#include "analysis/subvoxel.h"
#include "voxel/components.h"
#include "voxel/masks.h"
#include "voxel/morph/cavities.h"
#include "voxel/morph/dilate.h"

/* Flagged voxels twice this far apart are still one region. */
enum { BRIDGE = 2 };
/* A limit of fewer voxels than this is checked poorly. */
enum { MIN_VOXELS = 3 };

typedef struct {
    lam_scope *scope;
    const lam_header *header;
    const lam_analysis_request *request;
    lam_analysis *result;
} analyzer;

static lam_flaw flaw_of(const lam_grid *grid, const lam_extent *extent, lam_flaw_kind kind,
                        bool lost)
{
    return (lam_flaw){.kind = kind,
                      .lost = lost,
                      .volume = (double)extent->voxels * lam_voxel_volume(grid),
                      .box = lam_extent_box(extent, grid)};
}

/* Adds the regions of a mask as flaws. */
static int record(const analyzer *self, const lam_volume *mask, lam_flaw_kind kind, bool lost)
{
    lam_scope *scope = self->scope;
    if (!mask || mask->filled == 0)
        return mask ? 0 : -1;
    const size_t mark = scope->volumes.count;
    const lam_volume *grouped = mask;
    if (kind == LAM_THIN_WALL || kind == LAM_NARROW_GAP)
        grouped = lam_volume_paint(
            scope, lam_mask_dilate(scope, mask, lam_xyz(BRIDGE, BRIDGE, BRIDGE)), mask, 2);
    lam_components regions;
    int status = lam_components_find(
        &regions, grouped, kind == LAM_VOID ? LAM_CONNECT_FACES : LAM_CONNECT_CORNERS, scope->err);
    for (size_t i = 0; status == 0 && i < regions.extents.count; i++)
        status =
            LAM_PUSH(&self->result->flaws,
                     flaw_of(&self->header->grid, &regions.extents.at[i], kind, lost), scope->err);
    lam_components_free(&regions);
    lam_scope_keep(scope, mark, NULL);
    const lam_volume **all = &self->result->masks[kind];
    *all = *all ? lam_mask_or(scope, *all, mask) : mask;
    return *all ? status : -1;
}

static lam_vec in_voxels(const analyzer *self, lam_vec limit, const char *what)
{
    const lam_vec pitch = self->header->grid.pitch;
    const lam_vec widths = lam_xyz(limit.x / pitch.x, limit.y / pitch.y, limit.z / pitch.z);
    const double needed = self->request->method == LAM_BY_AXIS ? 1 : MIN_VOXELS;
    if (fmin(widths.x, fmin(widths.y, widths.z)) < needed)
        lam_warn(self->scope->err,
                 "the grid is too coarse to judge %s of %g mm well; use a finer one", what,
                 lam_max_component(limit));
    return widths;
}

static int find_narrow(const analyzer *self, const lam_volume *space, lam_vec limit,
                       lam_flaw_kind kind)
{
    if (lam_max_component(limit) == 0)
        return 0;
    const bool gaps = kind == LAM_NARROW_GAP;
    const lam_vec widths = in_voxels(self, limit, gaps ? "gaps" : "walls");
    const lam_volume *narrow = self->request->method == LAM_BY_AXIS
                                   ? lam_narrow_along_axes(self->scope, space, widths, gaps)
                                   : lam_narrow_for_ball(self->scope, space, widths, gaps);
    return record(self, narrow, kind, false);
}

static bool is_more_than_a_tip(const lam_extent *component, const void *context)
{
    (void)context;
    for (int axis = 0; axis < 3; axis++)
        if (component->max[axis] - component->min[axis] > LAM_SPECK_DISTANCE)
            return true;
    return false;
}

static int find_lost(const analyzer *self)
{
    const lam_analysis_request *request = self->request;
    lam_scope *scope = self->scope;
    if (!request->mesh)
        return 0;
    lam_subvoxel_features lost;
    const lam_volume *solid =
        lam_mask_of_roles(scope, self->result->part, &self->header->materials, ~0U);
    if (lam_subvoxel_find(scope, request->mesh, request->fill, &self->header->grid, solid, &lost) <
        0)
        return -1;
    if (lost.walls->filled > 0 && self->result->part->filled > 0)
        lost.walls = lam_mask_components_where(scope, lost.walls, LAM_CONNECT_CORNERS,
                                               is_more_than_a_tip, NULL);
    if (record(self, lost.walls, LAM_THIN_WALL, true) < 0)
        return -1;
    return record(self, lost.gaps, LAM_NARROW_GAP, true);
}

/* A void is reported as that alone, so the other checks see it filled. */
static int check_empty_space(const analyzer *self, const lam_volume *solid)
{
    const lam_analysis_request *request = self->request;
    lam_scope *scope = self->scope;
    const lam_volume *all = lam_mask_not(scope, solid);
    const lam_volume *sealed = lam_find_voids(scope, all);
    if (!sealed)
        return -1;
    const lam_volume *empty = sealed->filled ? lam_mask_minus(scope, all, sealed) : all;
    if (sealed->filled > 0)
        sealed = lam_mask_and(scope, sealed, lam_specks_remove(scope, all, LAM_CONNECT_FACES));
    if (record(self, sealed, LAM_VOID, false) < 0)
        return -1;
    const lam_volume *gaps =
        request->method == LAM_BY_AXIS ? lam_mask_minus(scope, all, sealed) : empty;
    if (find_narrow(self, gaps, request->min_gap, LAM_NARROW_GAP) < 0)
        return -1;
    if (request->min_hole_area > 0) {
        const lam_volume *holes =
            lam_small_holes_find(scope, empty, self->header->grid.pitch, request->min_hole_area);
        if (record(self, holes, LAM_SMALL_HOLE, false) < 0)
            return -1;
    }
    if (request->min_drain == 0)
        return 0;
    const lam_vec drain =
        in_voxels(self, lam_scale(lam_xyz(1, 1, 1), request->min_drain), "drains");
    return record(self, lam_find_traps(scope, lam_mask_not(scope, empty), drain), LAM_TRAP, false);
}

/* Support in the voxels holds islands up, and so does a printer that needs none from us. */
static int find_islands(const analyzer *self, const lam_volume *solid)
{
    lam_scope *scope = self->scope;
    const lam_process process = self->header->printer.process;
    const bool held = process == LAM_JETTING || process == LAM_BINDER;
    const bool supported = lam_materials_find_role(&self->header->materials, LAM_ROLE_SUPPORT);
    const lam_volume *built = supported ? lam_mask_or(scope, solid, self->result->part) : solid;
    const lam_volume *islands = lam_islands_find(scope, built, held);
    if (islands && islands->filled > 0)
        islands =
            lam_mask_and(scope, islands, lam_specks_remove(scope, solid, LAM_CONNECT_CORNERS));
    return record(self, islands, LAM_ISLAND, false);
}

static int largest_first(const void *a, const void *b)
{
    const lam_flaw *p = a, *q = b;
    if (p->volume != q->volume)
        return p->volume < q->volume ? 1 : -1;
    for (int axis = LAM_Z; axis >= LAM_X; axis--)
        if (p->box.min.at[axis] != q->box.min.at[axis])
            return p->box.min.at[axis] > q->box.min.at[axis] ? 1 : -1;
    return (int)p->kind - (int)q->kind;
}

int lam_analyze(lam_scope *scope, lam_voxels *voxels, const lam_analysis_request *request,
                lam_analysis *result)
{
    const analyzer self = {
        .scope = scope, .header = &voxels->header, .request = request, .result = result};
    if (lam_header_need_materials(self.header, "analysis", scope->err) < 0 ||
        lam_header_need_whole(self.header, "analysis", scope->err) < 0)
        return -1;
    result->part = lam_volume_load(scope, voxels);
    const lam_volume *solid =
        lam_mask_of_roles(scope, result->part, &self.header->materials, 1U << LAM_ROLE_MODEL);
    if (!solid || find_lost(&self) < 0)
        return -1;
    if (find_narrow(&self, solid, request->min_wall, LAM_THIN_WALL) < 0)
        return -1;
    if (check_empty_space(&self, solid) < 0)
        return -1;
    if (find_islands(&self, solid) < 0)
        return -1;
    if (result->flaws.count > 0)
        qsort(result->flaws.at, result->flaws.count, sizeof(lam_flaw), largest_first);
    return 0;
}

lam_voxels *lam_analysis_marked(lam_scope *scope, const lam_analysis *result,
                                const lam_header *header)
{
    static const lam_color colors[LAM_FLAW_KINDS] = {
        [LAM_ISLAND] = {0x2e, 0xa0, 0x43},     [LAM_TRAP] = {0x00, 0xb0, 0xb8},
        [LAM_NARROW_GAP] = {0x20, 0x60, 0xe8}, [LAM_SMALL_HOLE] = {0xf0, 0xc0, 0x00},
        [LAM_VOID] = {0xa0, 0x30, 0xd0},       [LAM_THIN_WALL] = {0xe0, 0x20, 0x20},
    };
    lam_header marked = *header;
    const lam_volume *volume = result->part;
    const size_t mark = scope->volumes.count;
    for (int kind = 0; kind < LAM_FLAW_KINDS; kind++) {
        if (!result->masks[kind])
            continue;
        const lam_word name = lam_choice_name(LAM_FLAWS, kind);
        volume = lam_scope_keep(scope, mark,
                                lam_volume_mark(scope, volume, result->part, result->masks[kind],
                                                name.text, colors[kind], &marked.materials));
    }
    /* Marks of one kind are meant to have nearly one colour, so that is worth no warning. */
    lam_materials_normalize(&marked.materials, &(lam_error){0});
    return lam_volume_stream(volume, &marked, scope->err);
}
