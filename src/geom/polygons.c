/* Fill rules for rings, by their nesting alone if they neither cross nor touch, and else by an
 * overlay. Booleans and offsets go by conversion to GEOS geometries and back. Its time is
 * quadratic in the rings, so many are offset one by one, and combined by an overlay. */
#include "geom/polygons.h"

#include <string.h>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "base/library.h"
#include "geom/overlay.h"
#include "geom/ring_intersections.h"

/* clang-format off */
#define CALLS(DO) \
    DO(GEOSBuffer_r) DO(GEOSContext_setErrorMessageHandler_r) DO(GEOSCoordSeq_create_r) \
    DO(GEOSCoordSeq_getSize_r) DO(GEOSCoordSeq_getXY_r) DO(GEOSCoordSeq_setXY_r) \
    DO(GEOSDifference_r) DO(GEOSGeomTypeId_r) DO(GEOSGeom_createCollection_r) \
    DO(GEOSGeom_createLinearRing_r) DO(GEOSGeom_createPolygon_r) DO(GEOSGeom_destroy_r) \
    DO(GEOSGeom_getCoordSeq_r) DO(GEOSGetExteriorRing_r) DO(GEOSGetGeometryN_r) \
    DO(GEOSGetInteriorRingN_r) DO(GEOSGetNumGeometries_r) DO(GEOSGetNumInteriorRings_r) \
    DO(GEOSIntersection_r) DO(GEOSUnion_r) DO(GEOS_finish_r) DO(GEOS_init_r)
/* clang-format on */
LAM_LIBRARY(libgeos, LIBGEOS_C_FILE, CALLS);

enum { ARC_STEPS = 8, MANY_RINGS = 256 };

/* A GEOS context. A function here that takes a geometry that is not const frees it, and passes
 * NULL through. */
typedef struct {
    GEOSContextHandle_t geos;
    lam_error *err;
} session;

typedef LAM_ARRAY(GEOSGeometry *) geometry_list;

static void on_error(const char *message, void *err)
{
    lam_fail(err, LAM_EDATA, "the outlines cannot be worked out: %s", message);
}

static int open_session(session *self, lam_error *err)
{
    if (lam_library_load(&libgeos_library, err) < 0)
        return -1;
    *self = (session){.geos = libgeos.GEOS_init_r(), .err = err};
    if (!self->geos)
        return lam_fail(err, LAM_ENOMEM, "out of memory");
    libgeos.GEOSContext_setErrorMessageHandler_r(self->geos, on_error, err);
    return 0;
}

static void drop(const session *self, GEOSGeometry *geometry)
{
    if (geometry)
        libgeos.GEOSGeom_destroy_r(self->geos, geometry);
}

/* Returns `made`, having freed what it was made from. */
static GEOSGeometry *replace(const session *self, GEOSGeometry *made, GEOSGeometry *source)
{
    drop(self, source);
    return made;
}

static int push(const session *self, geometry_list *list, GEOSGeometry *geometry)
{
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): the array does hold pointers. */
    if (geometry && LAM_PUSH(list, geometry, self->err) == 0)
        return 0;
    drop(self, geometry);
    return -1;
}

/* Empties the list: into a collection, or for good if `status` is a failure. */
static GEOSGeometry *collect(const session *self, int type, geometry_list *list, int status)
{
    for (size_t i = 0; status < 0 && i < list->count; i++)
        drop(self, list->at[i]);
    GEOSGeometry *all = NULL;
    if (status >= 0)
        all =
            libgeos.GEOSGeom_createCollection_r(self->geos, type, list->at, (unsigned)list->count);
    free(list->at);
    return all;
}

static GEOSCoordSequence *sequence_of(const session *self, lam_polyline ring)
{
    GEOSCoordSequence *sequence =
        libgeos.GEOSCoordSeq_create_r(self->geos, (unsigned)ring.count + 1, 2);
    for (unsigned i = 0; sequence && i <= ring.count; i++)
        libgeos.GEOSCoordSeq_setXY_r(self->geos, sequence, i, ring.at[i % ring.count].x,
                                     ring.at[i % ring.count].y);
    return sequence;
}

static GEOSGeometry *ring_of(const session *self, lam_polyline ring)
{
    GEOSCoordSequence *sequence = sequence_of(self, ring);
    return sequence ? libgeos.GEOSGeom_createLinearRing_r(self->geos, sequence) : NULL;
}

static GEOSGeometry *polygon_of(const session *self, const lam_rings *rings,
                                const lam_ring_place *places, size_t outer)
{
    geometry_list list = {0};
    int status = push(self, &list, ring_of(self, lam_ring(rings, outer)));
    for (size_t i = places[outer].first_child; i != SIZE_MAX && status == 0;
         i = places[i].next_sibling)
        if (places[i].area < 0)
            status = push(self, &list, ring_of(self, lam_ring(rings, i)));
    if (status < 0)
        return collect(self, GEOS_MULTIPOLYGON, &list, status);
    GEOSGeometry *polygon = libgeos.GEOSGeom_createPolygon_r(self->geos, list.at[0], list.at + 1,
                                                             (unsigned)list.count - 1);
    free(list.at);
    return polygon;
}

static GEOSGeometry *area_of(const session *self, const lam_rings *rings)
{
    lam_ring_place *places = lam_rings_nest(rings, self->err);
    geometry_list list = {0};
    int status = places ? 0 : -1;
    for (size_t i = 0; i < rings->ends.count && status == 0; i++)
        if (places[i].area > 0)
            status = push(self, &list, polygon_of(self, rings, places, i));
    free(places);
    return collect(self, GEOS_MULTIPOLYGON, &list, status);
}

static int add_ring(const session *self, const GEOSGeometry *ring, bool outer, lam_rings *rings)
{
    const GEOSCoordSequence *sequence = libgeos.GEOSGeom_getCoordSeq_r(self->geos, ring);
    unsigned size = 0;
    if (!sequence || !libgeos.GEOSCoordSeq_getSize_r(self->geos, sequence, &size))
        return -1;
    for (unsigned i = 0; i < size; i++) {
        lam_point p;
        libgeos.GEOSCoordSeq_getXY_r(self->geos, sequence, i, &p.x, &p.y);
        const lam_point rounded = {lam_nearest_float(p.x), lam_nearest_float(p.y)};
        if (LAM_PUSH(&rings->points, rounded, self->err) < 0)
            return -1;
    }
    const size_t index = rings->ends.count;
    if (lam_rings_close_straight(rings, self->err) < 0)
        return -1;
    if (rings->ends.count > index && (lam_ring_area(lam_ring(rings, index)) > 0) != outer)
        lam_rings_reverse(rings, index);
    return 0;
}

/* Lines and points, which an overlay may leave, are passed over. */
static int read_rings(const session *self, const GEOSGeometry *area, lam_rings *rings)
{
    lam_rings_clear(rings);
    for (int i = 0; i < libgeos.GEOSGetNumGeometries_r(self->geos, area); i++) {
        const GEOSGeometry *polygon = libgeos.GEOSGetGeometryN_r(self->geos, area, i);
        if (libgeos.GEOSGeomTypeId_r(self->geos, polygon) != GEOS_POLYGON)
            continue;
        if (add_ring(self, libgeos.GEOSGetExteriorRing_r(self->geos, polygon), true, rings) < 0)
            return -1;
        for (int k = 0; k < libgeos.GEOSGetNumInteriorRings_r(self->geos, polygon); k++)
            if (add_ring(self, libgeos.GEOSGetInteriorRingN_r(self->geos, polygon, k), false,
                         rings) < 0)
                return -1;
    }
    return 0;
}

/* Rounding to floats and dropping points may have made edges meet. */
static int make_valid(lam_rings *rings, lam_error *err)
{
    lam_ring_intersections found;
    if (lam_rings_find_intersections(rings, true, &found, err) < 0)
        return -1;
    if (found.crossings + found.touches == 0)
        return 0;
    return lam_rings_overlay(rings, (lam_overlay_rule){.fill = LAM_FILL_POSITIVE}, err);
}

/* Ends a session with its result. */
static int close_session(const session *self, GEOSGeometry *area, lam_rings *rings)
{
    const int result = area ? read_rings(self, area, rings) : -1;
    drop(self, area);
    libgeos.GEOS_finish_r(self->geos);
    return result < 0 ? -1 : make_valid(rings, self->err);
}

/* Of rings that neither cross nor touch, those stay that have the inside on just one side. */
static int resolve_disjoint(lam_rings *rings, lam_fill fill, lam_error *err)
{
    lam_ring_place *places = lam_rings_nest(rings, err);
    if (!places)
        return -1;
    size_t kept = 0, used = 0;
    for (size_t i = 0, first = 0, count = rings->ends.count; i < count; i++) {
        const size_t start = first, end = rings->ends.at[i];
        first = end;
        const bool outer = lam_fill_holds(fill, places[i].around + (places[i].area > 0 ? 1 : -1));
        if (outer == lam_fill_holds(fill, places[i].around))
            continue;
        memmove(rings->points.at + used, rings->points.at + start,
                (end - start) * sizeof(lam_point));
        used += end - start;
        rings->ends.at[kept] = used;
        if (outer != (places[i].area > 0))
            lam_rings_reverse(rings, kept);
        kept++;
    }
    rings->ends.count = kept;
    rings->points.count = used;
    free(places);
    return 0;
}

int lam_rings_resolve(lam_rings *rings, lam_fill fill, lam_error *err)
{
    lam_ring_intersections found;
    if (lam_rings_find_intersections(rings, true, &found, err) < 0)
        return -1;
    if (found.crossings + found.touches == 0)
        return resolve_disjoint(rings, fill, err);
    if (lam_rings_overlay(rings, (lam_overlay_rule){.fill = fill, .straighten = true}, err) < 0)
        return -1;
    return make_valid(rings, err);
}

static GEOSGeometry *overlay(const session *self, const GEOSGeometry *a, const GEOSGeometry *b,
                             lam_boolean how)
{
    switch (how) {
    case LAM_UNION:
        return libgeos.GEOSUnion_r(self->geos, a, b);
    case LAM_SUBTRACT:
        return libgeos.GEOSDifference_r(self->geos, a, b);
    case LAM_INTERSECT:
        return libgeos.GEOSIntersection_r(self->geos, a, b);
    }
    return NULL;
}

static int append_rings(lam_rings *rings, const lam_rings *more, bool reversed, lam_error *err)
{
    const size_t first = rings->ends.count;
    if (lam_rings_append(rings, more, err) < 0)
        return -1;
    for (size_t i = first; reversed && i < rings->ends.count; i++)
        lam_rings_reverse(rings, i);
    return 0;
}

static int combine_by_winding(lam_rings *rings, const lam_rings *other, lam_boolean how,
                              lam_error *err)
{
    const lam_overlay_rule rule = {
        .fill = LAM_FILL_POSITIVE, .outside = how == LAM_INTERSECT ? -1 : 0, .straighten = true};
    if (append_rings(rings, other, how == LAM_SUBTRACT, err) < 0)
        return -1;
    if (lam_rings_overlay(rings, rule, err) < 0)
        return -1;
    return make_valid(rings, err);
}

int lam_rings_combine(lam_rings *rings, const lam_rings *other, lam_boolean how, lam_error *err)
{
    if (rings->ends.count == 0 || other->ends.count == 0) {
        if (how == LAM_INTERSECT)
            lam_rings_clear(rings);
        return how == LAM_UNION ? lam_rings_append(rings, other, err) : 0;
    }
    if (rings->ends.count + other->ends.count > MANY_RINGS)
        return combine_by_winding(rings, other, how, err);
    session self;
    if (open_session(&self, err) < 0)
        return -1;
    GEOSGeometry *a = area_of(&self, rings), *b = area_of(&self, other), *result = NULL;
    if (a && b)
        result = overlay(&self, a, b, how);
    drop(&self, a);
    drop(&self, b);
    return close_session(&self, result, rings);
}

/* Replaces `moved` with the offset of all that one ring encloses. */
static int offset_ring(const session *self, lam_polyline ring, double distance, lam_rings *moved)
{
    GEOSGeometry *area = ring_of(self, ring);
    if (area)
        area = libgeos.GEOSGeom_createPolygon_r(self->geos, area, NULL, 0);
    if (area)
        area = replace(self, libgeos.GEOSBuffer_r(self->geos, area, distance, ARC_STEPS), area);
    const int status = area ? read_rings(self, area, moved) : -1;
    drop(self, area);
    return status;
}

/* Moving a ring changes the winding number only near it, and all rings change it the same way. So
 * the offset is where that number is then above 0. */
static int offset_one_by_one(const session *self, lam_rings *rings, double distance)
{
    lam_rings all = {0}, moved = {0};
    int status = 0;
    for (size_t i = 0; status == 0 && i < rings->ends.count; i++) {
        const lam_polyline ring = lam_ring(rings, i);
        const bool is_hole = lam_ring_area(ring) < 0;
        status = offset_ring(self, ring, is_hole ? -distance : distance, &moved);
        if (status == 0)
            status = append_rings(&all, &moved, is_hole, self->err);
    }
    lam_rings_swap(rings, &all);
    lam_rings_free(&all);
    lam_rings_free(&moved);
    return status < 0 ? -1 : lam_rings_resolve(rings, LAM_FILL_POSITIVE, self->err);
}

int lam_rings_offset(lam_rings *rings, double distance, lam_error *err)
{
    session self;
    if (distance == 0 || rings->ends.count == 0)
        return 0;
    if (open_session(&self, err) < 0)
        return -1;
    if (rings->ends.count > MANY_RINGS) {
        const int status = offset_one_by_one(&self, rings, distance);
        libgeos.GEOS_finish_r(self.geos);
        return status;
    }
    GEOSGeometry *area = area_of(&self, rings);
    if (area)
        area = replace(&self, libgeos.GEOSBuffer_r(self.geos, area, distance, ARC_STEPS), area);
    return close_session(&self, area, rings);
}
