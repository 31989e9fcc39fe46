/* Finds where two solids differ by more than a tolerance.
 *
 * A centre that only one solid fills passes if it is within the tolerance of both surfaces. Asking
 * only for the other solid to be near would pass a crack or a blank layer, however wide. Fins, pins
 * and slots that hold no centre are found as surface of one solid with none of the other near it.
 *
 * Dilated masks decide nearly every voxel, in time that follows the surface. What they leave in
 * doubt is measured on the triangles of a mesh; any other solid gets the benefit of the doubt. */
#include "analysis/compare_shapes.h"

#include <assert.h>

#include "analysis/proximity.h"
#include "analysis/separated.h"
#include "voxel/masks.h"
#include "voxel/morph/dilate.h"

/* In voxels: how far a surface is taken to be from the nearest centre on either side of it, and
 * how much of a sharp tip may hold no centre. */
enum { SAMPLING = 1, TIP = 2, MAX_BULGE = 128 };
/* Under a tolerance finer than the grid, two meshes are measured in every voxel of their surface,
 * if there are no more than this. */
enum { MAX_MEASURED = 2000000 };

typedef enum { MATERIAL, SPACE } phase_kind;

typedef struct {
    const lam_comparand *comparand;
    const lam_volume *phases[2]; /* Masks, by phase_kind. */
    lam_vec slack;               /* What sampling may add to a distance from it, in voxels. */
    lam_proximity proximity;     /* Of a mesh. */
} operand;

typedef struct {
    lam_scope *scope;
    lam_vec tolerance, radii; /* In mm, and in voxels. */
} comparer;

static lam_vec cube(double side)
{
    return lam_xyz(side, side, side);
}

/* A question about the centre of each voxel of a mask. */
typedef struct query query;
struct query {
    bool (*holds)(const query *self, lam_vec place); /* From the grid's corner, in mm. */
    const lam_volume *mask;
    operand *own, *other;
    lam_vec tolerance;
    lam_surface_kind kind; /* Of the surface that is sought within the tolerance. */
    phase_kind phase;
};

static int select_in_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                           lam_layer *layer, lam_error *err)
{
    const query *self = context;
    const lam_vec pitch = self->own->comparand->grid.pitch;
    const lam_layer *asked = lam_volume_read(self->mask, z, scratch->buffers, err);
    if (!asked)
        return -1;
    for (uint32_t y = 0; y < asked->height; y++) {
        const lam_row row = lam_layer_row(asked, y);
        for (const lam_run *run = row.begin; run < row.end; run++) {
            for (uint32_t x = run == row.begin ? 0 : run[-1].end; run->value && x < run->end; x++) {
                const lam_vec place =
                    lam_xyz((x + 0.5) * pitch.x, (y + 0.5) * pitch.y, (z + 0.5) * pitch.z);
                if (self->holds(self, place) &&
                    lam_spans_add(&scratch->spans, y, x, x + 1, err) < 0)
                    return -1;
            }
        }
    }
    return lam_spans_to_layer(&scratch->spans, asked->width, asked->height, layer, err);
}

static int prepare(operand *solid, lam_error *err)
{
    if (!solid || !solid->comparand->mesh)
        return 0;
    return lam_proximity_build(&solid->proximity, err);
}

/* The voxels of a mask for which the answer is yes. */
static const lam_volume *select_voxels(lam_scope *scope, query test, const lam_volume *mask)
{
    if (!mask || mask->filled == 0)
        return mask;
    if (prepare(test.own, scope->err) < 0 || prepare(test.other, scope->err) < 0)
        return NULL;
    test.mask = mask;
    lam_volume_generator generator = lam_generator_like(mask);
    generator.make = select_in_layer;
    generator.context = &test;
    return lam_volume_make(scope, &generator);
}

/* The corner of the grid, in the coordinates of a mesh's triangles. */
static lam_vec corner_of(const operand *solid)
{
    return lam_sub(solid->comparand->grid.origin, solid->comparand->mesh->origin);
}

static bool has_surface_near(const operand *solid, const query *test, lam_vec place)
{
    lam_vec found;
    return lam_proximity_find(&solid->proximity, lam_add(corner_of(solid), place), test->tolerance,
                              test->kind, &found);
}

static bool is_near_surface(const query *self, lam_vec place)
{
    return has_surface_near(self->own, self, place);
}

/* What lies beyond the grid is unknown, and could be near its outermost voxels. */
static bool is_inner(const query *self, lam_vec place)
{
    const lam_grid *grid = &self->own->comparand->grid;
    for (int axis = 0; axis < 3; axis++) {
        const double steps = place.at[axis] / grid->pitch.at[axis];
        if (steps < 1 || steps > grid->size[axis] - 1)
            return false;
    }
    return true;
}

/* Whether a point of one mesh's surface in this voxel is deep in a phase of the other solid. */
static bool is_stray_surface(const query *self, lam_vec place)
{
    const operand *own = self->own, *other = self->other;
    const lam_vec centre = lam_add(corner_of(own), place);
    const lam_vec around =
        lam_scale(own->comparand->grid.pitch, 0.867); /* Through the voxel's corners. */
    for (lam_surface_kind kind = LAM_ANY_SURFACE; kind <= LAM_EXPOSED_SURFACE; kind++) {
        lam_vec point;
        if (!is_inner(self, place) ||
            !lam_proximity_find(&own->proximity, centre, around, kind, &point))
            return false;
        if (!other->comparand->mesh)
            continue;
        point = lam_sub(point, corner_of(own));
        if (has_surface_near(other, self, point))
            return false;
        const bool inside =
            lam_proximity_is_inside(&other->proximity, lam_add(corner_of(other), point));
        if (inside != (self->phase == MATERIAL))
            return false;
    }
    return true;
}

/* The voxels of a mask that are, or are not, within the tolerance and `slack` of `seeds`. */
static const lam_volume *within(const comparer *self, const lam_volume *mask,
                                const lam_volume *seeds, lam_vec slack)
{
    if (!mask || mask->filled == 0)
        return mask;
    return lam_mask_and(self->scope, mask,
                        lam_mask_dilate_rounded_box(self->scope, seeds, self->radii, slack));
}

static const lam_volume *beyond(const comparer *self, const lam_volume *mask,
                                const lam_volume *seeds, lam_vec slack)
{
    if (!mask || mask->filled == 0)
        return mask;
    return lam_mask_minus(self->scope, mask,
                          lam_mask_dilate_rounded_box(self->scope, seeds, self->radii, slack));
}

/* The voxels of a mask whose centres are beyond the tolerance from a phase of a solid. */
static const lam_volume *far_from(const comparer *self, const lam_volume *mask, operand *solid,
                                  phase_kind phase)
{
    lam_scope *scope = self->scope;
    const lam_volume *far = beyond(self, mask, solid->phases[phase], cube(0));
    if (!far || far->filled == 0 || lam_max_component(self->radii) == 0)
        return far;
    const lam_volume *surface = solid->comparand->surface;
    if (!solid->comparand->mesh) {
        /* The outlines of beads also run through material. */
        if (surface && (phase == MATERIAL || solid->comparand->source != LAM_FROM_BEADS))
            far = beyond(self, far, surface, cube(0.5));
        return beyond(self, far, solid->phases[phase], solid->slack);
    }
    const lam_volume *undecided = within(self, far, surface, cube(0.5));
    const lam_volume *likely = within(self, undecided, solid->phases[phase], cube(SAMPLING));
    query test = {.holds = is_near_surface,
                  .own = solid,
                  .tolerance = self->tolerance,
                  .kind = LAM_ANY_SURFACE};
    far = lam_mask_minus(scope, far, select_voxels(scope, test, likely));
    test.kind = LAM_EXPOSED_SURFACE;
    return lam_mask_minus(scope, far,
                          select_voxels(scope, test, lam_mask_minus(scope, undecided, likely)));
}

/* The centres in `one` alone that are deep in it, or far from the other. */
static const lam_volume *excess(const comparer *self, operand *one, operand *other)
{
    lam_scope *scope = self->scope;
    const size_t mark = scope->volumes.count;
    const lam_volume *alone = lam_mask_minus(scope, one->comparand->solid, other->comparand->solid);
    if (!alone || alone->filled == 0)
        return alone;
    const lam_volume *deep = far_from(self, alone, one, SPACE);
    const lam_volume *far = far_from(self, lam_mask_minus(scope, alone, deep), other, MATERIAL);
    return lam_scope_keep(scope, mark, lam_mask_or(scope, deep, far));
}

/* How far a surface may bulge between the centres, in voxels: sideways, by a thick layer's height.
 */
static lam_vec bulge(lam_vec pitch)
{
    lam_vec voxels;
    for (int axis = 0; axis < 3; axis++)
        voxels.at[axis] = fmin(fmax(lam_max_component(pitch) / pitch.at[axis], TIP), MAX_BULGE);
    return voxels;
}

/* The voxels that may hold surface of `own` which is deep in a phase of `other`. Those near the
 * differences that are `known` are part of these. */
static const lam_volume *candidates(const comparer *self, const operand *own, const operand *other,
                                    phase_kind deep_in, const lam_volume *known)
{
    const phase_kind opposite = deep_in == MATERIAL ? SPACE : MATERIAL;
    const bool meshes = own->comparand->mesh && other->comparand->mesh;
    const bool fine = fmin(self->radii.x, fmin(self->radii.y, self->radii.z)) < 1 - 1e-9;
    const lam_volume *voxels = own->comparand->surface;
    if (meshes && (!fine || voxels->filled > MAX_MEASURED))
        voxels = beyond(self, voxels, other->phases[opposite], cube(0));
    if (!meshes) {
        /* Each reaches further than the last, and is more seldom needed. */
        static_assert((int)LAM_SEPARATION <= (int)TIP, "the first must not reach further");
        voxels = lam_mask_separated(self->scope, voxels, other->phases[opposite]);
        voxels = beyond(self, voxels, other->phases[opposite], cube(TIP));
        voxels = beyond(self, voxels, other->phases[opposite], bulge(own->comparand->grid.pitch));
    }
    if (!meshes && other->comparand->surface &&
        (opposite == MATERIAL || other->comparand->source != LAM_FROM_BEADS))
        voxels = beyond(self, voxels, other->comparand->surface, cube(SAMPLING));
    if (!voxels || voxels->filled == 0 || known->filled == 0)
        return voxels;
    return beyond(self, voxels, known, cube(TIP));
}

/* The voxels where surface of `own` is deep in a phase of `other`: a fin or a pin if that is space,
 * and a slot or a pit if it is material. */
static const lam_volume *stray_surface(const comparer *self, operand *own, operand *other,
                                       phase_kind deep_in, const lam_volume *known)
{
    lam_scope *scope = self->scope;
    const lam_volume *voxels = candidates(self, own, other, deep_in, known);
    if (!voxels || voxels->filled == 0)
        return voxels;
    query test = {.holds = is_inner, .own = own};
    if (!own->comparand->mesh) {
        /* Contours may overlap, and then they too run through material. */
        if (deep_in == MATERIAL && own->comparand->store)
            voxels = lam_mask_and(scope, voxels, lam_comparand_partly_empty(scope, own->comparand));
        return select_voxels(scope, test, voxels);
    }
    test = (query){.holds = is_stray_surface,
                   .own = own,
                   .other = other,
                   .tolerance = self->tolerance,
                   .kind = LAM_ANY_SURFACE,
                   .phase = deep_in};
    if (!other->comparand->mesh)
        return select_voxels(scope, test, voxels);
    const lam_volume *likely = within(
        self, voxels, other->phases[deep_in == MATERIAL ? SPACE : MATERIAL], cube(SAMPLING + 1));
    const lam_volume *strays = select_voxels(scope, test, likely);
    test.kind = LAM_EXPOSED_SURFACE;
    return lam_mask_or(scope, strays,
                       select_voxels(scope, test, lam_mask_minus(scope, voxels, likely)));
}

static const lam_volume *unite(lam_scope *scope, const lam_volume *mask, const lam_volume *more)
{
    return more && more->filled == 0 ? mask : lam_mask_or(scope, mask, more);
}

/* All that `one` has beyond the other: centres, its own fins, and what fills the other's slots. */
static const lam_volume *surplus(const comparer *self, operand *one, operand *other)
{
    lam_scope *scope = self->scope;
    const size_t mark = scope->volumes.count;
    const lam_volume *found = excess(self, one, other);
    if (!found || lam_max_component(self->radii) == 0)
        return found;
    if (one->comparand->surface)
        found = unite(scope, found, stray_surface(self, one, other, SPACE, found));
    if (found && other->comparand->surface && other->comparand->source != LAM_FROM_BEADS)
        found = unite(scope, found, stray_surface(self, other, one, MATERIAL, found));
    return lam_scope_keep(scope, mark, found);
}

/* How far the centres of voxels are moved by resampling, in voxels of the grid. */
static double resampling_error(const lam_comparand *voxels, int axis)
{
    const double pitch = voxels->grid.pitch.at[axis];
    if (voxels->source != LAM_FROM_VOXELS ||
        fabs(voxels->own_grid.pitch.at[axis] / pitch - 1) > 1e-6)
        return SAMPLING;
    return fabs(
        remainder((voxels->own_grid.origin.at[axis] - voxels->grid.origin.at[axis]) / pitch, 1));
}

static int start_operand(const comparer *self, operand *solid, const lam_comparand *comparand,
                         const lam_comparand *other)
{
    solid->comparand = comparand;
    for (int axis = 0; axis < 3; axis++)
        solid->slack.at[axis] =
            fmin(resampling_error(comparand, axis) + resampling_error(other, axis), SAMPLING);
    if (comparand->mesh) {
        const lam_vec pitch = comparand->grid.pitch, corner = corner_of(solid);
        const lam_box box = {corner, lam_add(corner, lam_box_size(lam_grid_box(&comparand->grid)))};
        const double thinnest =
            fmax(fmin(pitch.x, fmin(pitch.y, pitch.z)) / 256, 1e-6 * lam_box_max_abs(box));
        solid->proximity =
            (lam_proximity){.mesh = comparand->mesh, .fill = comparand->fill, .thinnest = thinnest};
    }
    solid->phases[MATERIAL] = comparand->solid;
    solid->phases[SPACE] = lam_mask_not(self->scope, comparand->solid);
    return solid->phases[SPACE] ? 0 : -1;
}

int lam_compare_shapes(lam_scope *scope, const lam_comparand *wanted, const lam_comparand *found,
                       lam_vec tolerance, const lam_volume **missing, const lam_volume **extra)
{
    /* A surface that has moved by just the tolerance passes, however its corners were rounded. */
    comparer self = {.scope = scope, .tolerance = lam_scale(tolerance, 1 + 1e-4)};
    for (int axis = 0; axis < 3; axis++)
        self.radii.at[axis] = tolerance.at[axis] / wanted->grid.pitch.at[axis];
    operand a = {0}, b = {0};
    if (start_operand(&self, &a, wanted, found) < 0 || start_operand(&self, &b, found, wanted) < 0)
        return -1;
    *missing = surplus(&self, &a, &b);
    *extra = *missing ? surplus(&self, &b, &a) : NULL;
    lam_proximity_free(&a.proximity);
    lam_proximity_free(&b.proximity);
    return *extra ? 0 : -1;
}
