/* Each face allows a cap of the sphere of directions. A direction in all of them is found by
 * turning, again and again, just far enough for the face that is worst off. */
#include "multiaxis/steer.h"

enum { MAX_TURNS = 60 };

/* Overhangs to aim for, in degrees over alpha. Layers can trail a face that is a little too steep,
 * and catch up later. */
static const double AIMS[] = {-3, -1, -0.05, 1, 3};

/* Wedges are thinnest where the overhang is, so a turn gains little height there. */
static double run_up(const lam_build_rule *rule, double width, double radians)
{
    const double least = rule->limits.min_layer, most = rule->limits.max_layer;
    const double layers = fmax(radians * width / fmax(most - least, 0.1 * most),
                               radians / lam_radians(LAM_SHARPEST_WEDGE));
    return 1.3 * layers * least + 1.2 * most;
}

double lam_look_ahead(const lam_build_rule *rule, lam_point size)
{
    const double turn = lam_radians(fmax(rule->beta - rule->limits.alpha, 0) - AIMS[0]);
    return fmax(run_up(rule, hypot(size.x, size.y), turn),
                rule->limits.max_layer + rule->limits.min_layer);
}

static double height_of(const lam_outlook *outlook, lam_vec point)
{
    return lam_dot(lam_sub(point, outlook->plane.origin), outlook->plane.normal);
}

static bool is_left_to_a_rival(const lam_outlook *outlook, lam_vec point)
{
    const double height = height_of(outlook, point);
    for (size_t i = 0; i < outlook->rival_count; i++) {
        const lam_rival *rival = &outlook->rivals[i];
        const lam_vec offset = lam_sub(point, rival->centre);
        if (fabs(lam_dot(offset, rival->normal)) < height &&
            lam_length(offset) < rival->radius + 2 * height)
            return true;
    }
    return false;
}

/* The height at which a ledge starts, which will be split off with what stands on it. */
static double ledge_height(const lam_outlook *outlook, double least_area)
{
    const lam_stock *ahead = outlook->ahead;
    const double steep =
        lam_least_rise(fmax(outlook->rule->beta, outlook->rule->limits.alpha)) - 1e-4;
    double area = 0, height = HUGE_VAL;
    for (size_t i = 0; i < ahead->facets.count; i++) {
        const lam_facet *facet = &ahead->facets.at[i];
        if (lam_facet_is_bare(facet) && lam_dot(facet->normal, outlook->plane.normal) < steep) {
            area += lam_facet_area(ahead, facet);
            height = fmin(
                height, height_of(outlook, lam_facet_lowest(ahead, facet, outlook->plane.normal)));
        }
    }
    return area > least_area ? height : HUGE_VAL;
}

/* Gathers the normals of the faces that cannot wait, and the area of those that overhang. */
static int gather(const lam_outlook *outlook, double ledge, lam_vecs *normals, double *area,
                  lam_error *err)
{
    const lam_stock *ahead = outlook->ahead;
    const lam_build_rule *rule = outlook->rule;
    const lam_plane turned = {.normal = outlook->plane.normal, .xaxis = outlook->plane.xaxis};
    for (size_t i = 0; i < ahead->facets.count; i++) {
        const lam_facet *facet = &ahead->facets.at[i];
        const lam_vec normal = lam_plane_place(&turned, facet->normal),
                      lowest = lam_facet_lowest(ahead, facet, turned.normal);
        const double overhang = lam_degrees(asin(fmax(-1, fmin(-normal.z, 1)))),
                     height = height_of(outlook, lowest);
        if (!lam_facet_is_bare(facet) || overhang > rule->beta + 0.01 ||
            height > ledge - lam_hair(rule))
            continue;
        const double width = (fabs(normal.x) * outlook->size.x + fabs(normal.y) * outlook->size.y) /
                             fmax(hypot(normal.x, normal.y), 1e-9);
        const double size = lam_facet_area(ahead, facet);
        if (height > run_up(rule, width,
                            lam_radians(fmax(overhang - rule->limits.alpha - AIMS[0], 0))) ||
            size < lam_hair(rule) * rule->limits.max_layer || is_left_to_a_rival(outlook, lowest))
            continue;
        *area += overhang > rule->limits.alpha + 0.05 ? size : 0;
        if (LAM_PUSH(normals, facet->normal, err) < 0)
            return -1;
    }
    return 0;
}

/* Turns `way` toward `normal`, until it has `rise` along it. */
static lam_vec turn_to(lam_vec way, lam_vec normal, double rise)
{
    const lam_vec across = lam_unit_vec(lam_sub(way, lam_scale(normal, lam_dot(way, normal))));
    return lam_add(lam_scale(normal, rise), lam_scale(across, sqrt(1 - rise * rise)));
}

static bool find_way(const lam_vecs *normals, double rise, double least_z, lam_vec *way)
{
    for (int turn = 0; turn < MAX_TURNS; turn++) {
        if (way->z < least_z)
            *way = turn_to(*way, lam_xyz(0, 0, 1), least_z);
        lam_vec worst = *way;
        for (size_t i = 0; i < normals->count; i++)
            if (lam_dot(normals->at[i], *way) < lam_dot(worst, *way))
                worst = normals->at[i];
        if (lam_dot(worst, *way) > rise - 5e-4)
            return true;
        *way = lam_unit_vec(turn_to(*way, worst, rise));
    }
    return false;
}

int lam_steer(const lam_outlook *outlook, lam_course *course, lam_error *err)
{
    const lam_plan_limits *limits = &outlook->rule->limits;
    const double speck = limits->max_layer * limits->max_layer;
    lam_vecs normals = {0};
    double area = 0;
    const int result = gather(outlook, ledge_height(outlook, 2 * speck), &normals, &area, err);
    *course = (lam_course){area > 0.25 * speck, outlook->plane.normal};
    for (size_t i = 0; result == 0 && course->pressed && i < LAM_COUNT(AIMS); i++) {
        lam_vec way = outlook->plane.normal;
        if (find_way(&normals, lam_least_rise(fmax(limits->alpha + AIMS[i], 0)),
                     cos(lam_radians(limits->max_tilt - 0.01)), &way)) {
            course->target = way;
            break;
        }
    }
    free(normals.at);
    return result;
}
