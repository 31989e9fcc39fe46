/* Chooses a front's direction. Each face ahead allows a spherical cap of directions. One in all
 * of them is found by successive projection: turning, again and again, just far enough for the
 * face that is worst off. The cost is linear in the faces ahead. */
#include "multiaxis/steer.h"

enum { MAX_TURNS = 60 };

/* Overhangs to aim for, in degrees over alpha. Layers can trail a face that is a little too steep,
 * and catch up later. */
static const double TARGET_OVERHANGS[] = {-3, -1, -0.05, 1, 3};

/* Wedges are thinnest where the overhang is, so a turn gains little height there. This is the
 * height that one needs. */
static double turn_height(const lam_build_rule *rule, double width, double radians)
{
    const double min_layer = rule->limits.min_layer, max_layer = rule->limits.max_layer;
    const double layers = fmax(radians * width / fmax(max_layer - min_layer, 0.1 * max_layer),
                               radians / lam_radians(LAM_MAX_WEDGE_ANGLE));
    return 1.3 * layers * min_layer + 1.2 * max_layer;
}

double lam_steer_look_ahead(const lam_build_rule *rule, lam_point size)
{
    const double turn = lam_radians(fmax(rule->beta - rule->limits.alpha, 0) - TARGET_OVERHANGS[0]);
    return fmax(turn_height(rule, hypot(size.x, size.y), turn),
                rule->limits.max_layer + rule->limits.min_layer);
}

static double height_of(const lam_steer_request *request, lam_vec point)
{
    return lam_dot(lam_sub(point, request->plane.origin), request->plane.normal);
}

static bool is_nearer_to_neighbour(const lam_steer_request *request, lam_vec point)
{
    const double height = height_of(request, point);
    for (size_t i = 0; i < request->neighbour_count; i++) {
        const lam_steer_neighbour *neighbour = &request->neighbours[i];
        const lam_vec offset = lam_sub(point, neighbour->centre);
        if (fabs(lam_dot(offset, neighbour->normal)) < height &&
            lam_length(offset) < neighbour->radius + 2 * height)
            return true;
    }
    return false;
}

/* The height at which a ledge starts, which will be split off with what stands on it. */
static double ledge_height(const lam_steer_request *request, double min_area)
{
    const lam_remaining_solid *ahead = request->ahead;
    const double steep =
        lam_build_min_rise(fmax(request->rule->beta, request->rule->limits.alpha)) - 1e-4;
    double area = 0, height = HUGE_VAL;
    for (size_t i = 0; i < ahead->facets.count; i++) {
        const lam_remaining_facet *facet = &ahead->facets.at[i];
        if (lam_facet_is_bare(facet) && lam_dot(facet->normal, request->plane.normal) < steep) {
            area += lam_facet_area(ahead, facet);
            height = fmin(
                height, height_of(request, lam_facet_lowest(ahead, facet, request->plane.normal)));
        }
    }
    return area > min_area ? height : HUGE_VAL;
}

/* Collects the normals of the faces that cannot wait, and the area of those that overhang. */
static int find_urgent_faces(const lam_steer_request *request, double ledge, lam_vecs *normals,
                             double *area, lam_error *err)
{
    const lam_remaining_solid *ahead = request->ahead;
    const lam_build_rule *rule = request->rule;
    const lam_plane turned = {.normal = request->plane.normal, .xaxis = request->plane.xaxis};
    for (size_t i = 0; i < ahead->facets.count; i++) {
        const lam_remaining_facet *facet = &ahead->facets.at[i];
        const lam_vec normal = lam_plane_place(&turned, facet->normal),
                      lowest = lam_facet_lowest(ahead, facet, turned.normal);
        const double overhang = lam_degrees(asin(fmax(-1, fmin(-normal.z, 1)))),
                     height = height_of(request, lowest);
        if (!lam_facet_is_bare(facet) || overhang > rule->beta + 0.01 ||
            height > ledge - lam_build_epsilon(rule))
            continue;
        const double width = (fabs(normal.x) * request->size.x + fabs(normal.y) * request->size.y) /
                             fmax(hypot(normal.x, normal.y), 1e-9);
        const double size = lam_facet_area(ahead, facet);
        if (height > turn_height(rule, width,
                                 lam_radians(fmax(
                                     overhang - rule->limits.alpha - TARGET_OVERHANGS[0], 0))) ||
            size < lam_build_epsilon(rule) * rule->limits.max_layer ||
            is_nearer_to_neighbour(request, lowest))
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

static bool find_direction(const lam_vecs *normals, double rise, double min_z, lam_vec *way)
{
    for (int turn = 0; turn < MAX_TURNS; turn++) {
        if (way->z < min_z)
            *way = turn_to(*way, lam_xyz(0, 0, 1), min_z);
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

int lam_steer(const lam_steer_request *request, lam_steer_result *steering, lam_error *err)
{
    const lam_plan_limits *limits = &request->rule->limits;
    const double unit_area = limits->max_layer * limits->max_layer;
    lam_vecs normals = {0};
    double area = 0;
    const int result =
        find_urgent_faces(request, ledge_height(request, 2 * unit_area), &normals, &area, err);
    *steering =
        (lam_steer_result){.must_turn = area > 0.25 * unit_area, .target = request->plane.normal};
    for (size_t i = 0; result == 0 && steering->must_turn && i < LAM_COUNT(TARGET_OVERHANGS); i++) {
        lam_vec way = request->plane.normal;
        if (find_direction(&normals,
                           lam_build_min_rise(fmax(limits->alpha + TARGET_OVERHANGS[i], 0)),
                           cos(lam_radians(limits->max_tilt - 0.01)), &way)) {
            steering->target = way;
            break;
        }
    }
    free(normals.at);
    return result;
}
