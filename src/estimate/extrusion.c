/* Build time for extrusion, after Tedia and Williams, "Manufacturability Analysis Tool for Additive
 * Manufacturing Using Voxel-Based Geometric Modeling": a layer takes the time of its outline, its
 * infill, its support and the move in Z. To that come walls of several lines, solid top and bottom
 * layers, acceleration, travel, a slow first layer and a minimum time per layer.
 *
 * No path is planned. The length of line in a region is its area over the lines' spacing, and its
 * outline tells how often the nozzle has to slow down. The cost is an erosion for each
 * perimeter, and a few more dilations for the regions of fill. */
#include "estimate/estimate.h"
#include "estimate/regions.h"
#include "estimate/shape.h"

/* Fitted: the fraction of sparse lines that end where no other starts, so that a travel follows. */
static const double TRAVELS_PER_LINE = 0.12;
/* Fitted: the fraction of a sparse region's outline that is drawn, to get from line to line. */
static const double JOINED = 0.33;
/* A short tour of n places in a square is about this many sides long, times the root of n
 * (Beardwood, Halton and Hammersley, "The shortest path through many points"). */
static const double TOUR = 0.7;

/* What is known so far of one layer. */
typedef struct {
    double seconds[LAM_ACTIVITY_COUNT];
    double length;                     /* Of all its lines. */
    double laid[LAM_ROLE_SUPPORT + 1]; /* In mm3, by role. */
    double travels, diagonal;
} layer_work;

typedef struct {
    const lam_printer *printer;
    lam_scope scope;
    lam_outline_rules rules;
    uint32_t count; /* Of layers, and so of the items in each array. */
    layer_work *layers;
    lam_layer_outline *shapes, *inner_shapes;
} estimator;

/* How a kind of line is laid. */
typedef struct {
    lam_activity activity;
    double width, speed;
} line_kind;

typedef struct {
    double spacing, thickness, speed;
} bead;

/* A line has round sides, which overlap those of its neighbours until no gap is left. */
static double spacing_of(double width, double thickness)
{
    return width - thickness * (1 - M_PI / 4);
}

static bead bead_in(const lam_printer *printer, uint32_t z, line_kind kind)
{
    const double thickness = z ? printer->grid.layer : printer->extrusion.first_layer;
    const double width = z ? kind.width : printer->extrusion.first_width;
    return (bead){.spacing = spacing_of(width, thickness),
                  .thickness = thickness,
                  .speed = z ? kind.speed : printer->motion.first_speed};
}

/* The time of so many moves, `length` long in all, that each start and end at the corner speed. */
static double time_of_moves(const lam_printer *printer, double length, double moves, double speed)
{
    const double corner = printer->motion.corner_speed, rate = printer->motion.acceleration;
    if (speed <= corner || moves <= 0 || length <= 0)
        return length / speed;
    const double peak = fmin(speed, sqrt(corner * corner + rate * length / moves));
    return (length + moves * (peak - corner) * (peak - corner) / rate) / peak;
}

static void lay(estimator *self, uint32_t z, line_kind kind, double area, double moves)
{
    const bead line = bead_in(self->printer, z, kind);
    const double length = area / line.spacing;
    layer_work *work = &self->layers[z];
    work->seconds[kind.activity] += time_of_moves(self->printer, length, moves, line.speed);
    work->length += length;
    work->laid[kind.activity == LAM_ON_SUPPORT ? LAM_ROLE_SUPPORT : LAM_ROLE_MODEL] +=
        area * line.thickness;
}

/* Lays the ring, one line wide, between two shapes. Where the part is too thin for a line on each
 * side, that makes one line of the two. */
static void lay_ring(estimator *self, uint32_t z, line_kind kind, const lam_layer_outline *outer,
                     double inner_area)
{
    double area = outer->area - inner_area, small = 0;
    if (outer->loops) {
        /* Large steps lengthen the ring, but the part that they stand for has none. */
        if (lam_outline_steps_are_coarse(&self->rules))
            area = fmin(area, outer->outline * self->rules.line);
        small = outer->small_outline / outer->outline;
    }
    const double moves = fmax(outer->corners, outer->loops);
    lay(self, z, kind, area * (1 - small), moves * (1 - small));
    kind.speed = self->printer->motion.small_speed;
    lay(self, z, kind, area * small, moves * small);
}

static int measure(estimator *self, const lam_volume *mask, lam_layer_outline *shapes)
{
    return lam_outlines_measure(mask, &self->rules, shapes, self->scope.err);
}

/* Lays the perimeters, and returns what they leave. */
static const lam_volume *lay_walls(estimator *self, const lam_volume *part)
{
    const lam_printer *printer = self->printer;
    if (measure(self, part, self->shapes) < 0)
        return NULL;
    for (uint32_t z = 0; z < self->count; z++) {
        self->layers[z].travels += self->shapes[z].loops;
        self->layers[z].diagonal = self->shapes[z].diagonal;
    }
    const size_t since = self->scope.volumes.count;
    const lam_volume *inside = part;
    for (uint32_t ring = 0; ring < printer->extrusion.perimeters && inside->filled; ring++) {
        inside =
            lam_scope_keep(&self->scope, since, lam_regions_inset(&self->scope, part, ring + 1));
        if (measure(self, inside, self->inner_shapes) < 0)
            return NULL;
        const line_kind kind = {.activity = LAM_ON_PERIMETERS,
                                .width = printer->extrusion.width,
                                .speed = ring ? printer->motion.perimeter_speed
                                              : printer->motion.outer_speed};
        for (uint32_t z = 0; z < self->count; z++) {
            lay_ring(self, z, kind, &self->shapes[z], self->inner_shapes[z].area);
            /* Where the wall is thin, the next loop breaks up, and each part takes a travel. */
            self->layers[z].travels +=
                fmax(0, (double)self->inner_shapes[z].loops - self->shapes[z].loops);
            self->shapes[z] = self->inner_shapes[z];
        }
    }
    return inside;
}

/* Fills the fraction `density` of a region with parallel lines. Over all directions, a region is
 * crossed by as many as its outline over pi times their distance (Cauchy and Crofton). */
static int lay_fill(estimator *self, const lam_volume *region, line_kind kind, double density)
{
    if (measure(self, region, self->shapes) < 0)
        return -1;
    for (uint32_t z = 0; density > 0 && z < self->count; z++) {
        const lam_layer_outline *shape = &self->shapes[z];
        const double spacing = bead_in(self->printer, z, kind).spacing;
        const double lines = shape->outline * density / (M_PI * spacing);
        const double joins = fmin(shape->area, JOINED * shape->outline * spacing) * (1 - density);
        lay(self, z, kind, shape->area * density + joins, density < 1 ? 2 * lines : lines);
        self->layers[z].travels += shape->loops + TRAVELS_PER_LINE * lines * (density < 1);
        self->layers[z].diagonal = fmax(self->layers[z].diagonal, shape->diagonal);
    }
    return 0;
}

static int lay_part(estimator *self, const lam_volume *part)
{
    const lam_printer *printer = self->printer;
    const double width = printer->extrusion.width;
    const line_kind kinds[LAM_REGION_KINDS] = {
        [LAM_REGION_TOP] = {LAM_ON_SOLID, printer->extrusion.top_width, printer->motion.top_speed},
        [LAM_REGION_BRIDGE] = {LAM_ON_SOLID, width, printer->motion.bridge_speed},
        [LAM_REGION_SOLID] = {LAM_ON_SOLID, width, printer->motion.solid_speed},
        [LAM_REGION_SPARSE] = {LAM_ON_INFILL, width, printer->motion.infill_speed},
    };
    const lam_volume *inside = lay_walls(self, part), *fills[LAM_REGION_KINDS];
    if (!inside ||
        lam_regions_divide(&self->scope, part, inside, printer, self->rules.cell, fills) < 0)
        return -1;
    for (int i = 0; i < LAM_REGION_KINDS; i++)
        if (lay_fill(self, fills[i], kinds[i],
                     i == LAM_REGION_SPARSE ? printer->extrusion.infill : 1) < 0)
            return -1;
    return 0;
}

/* Adds what lays nothing: travel, the move in Z, and slowing down so that the layer cools. */
static void finish_layer(const lam_printer *printer, uint32_t z, layer_work *work)
{
    const double tour = TOUR * work->diagonal * sqrt(work->travels);
    const double retraction =
        time_of_moves(printer, 2 * printer->extrusion.retract, 2, printer->motion.retract_speed);
    work->seconds[LAM_ON_TRAVEL] =
        time_of_moves(printer, tour, work->travels, printer->motion.travel_speed) +
        work->travels * retraction;
    work->seconds[LAM_ON_LAYERS] =
        (z ? printer->grid.layer : printer->extrusion.first_layer) / printer->motion.z_speed;

    double total = 0;
    for (int i = 0; i < LAM_ACTIVITY_COUNT; i++)
        total += work->seconds[i];
    const double slowest = work->length / printer->motion.min_speed + work->seconds[LAM_ON_TRAVEL] +
                           work->seconds[LAM_ON_LAYERS];
    work->seconds[LAM_ON_COOLING] =
        fmax(0, fmin(printer->extrusion.min_layer_time, slowest) - total);
}

/* What is laid in a role is divided among its materials as their solid volumes are. */
static void sum_up(const estimator *self, const lam_materials *materials, lam_estimate *estimate)
{
    double laid[LAM_ROLE_MARK + 1] = {0}, solid[LAM_ROLE_MARK + 1] = {0};
    for (uint32_t z = 0; z < self->count; z++) {
        layer_work *work = &self->layers[z];
        finish_layer(self->printer, z, work);
        for (int i = 0; i < LAM_ACTIVITY_COUNT; i++)
            estimate->seconds[i] += work->seconds[i];
        for (size_t role = 0; role < LAM_COUNT(work->laid); role++)
            laid[role] += work->laid[role];
    }
    for (uint32_t m = 0; m < materials->count; m++)
        solid[materials->at[m].role] += estimate->volumes[m];
    for (uint32_t m = 0; m < materials->count; m++)
        if (estimate->volumes[m] > 0)
            estimate->volumes[m] *= laid[materials->at[m].role] / solid[materials->at[m].role];
    estimate->layers = self->count;
}

/* Stores the source, and starts the estimate from it. */
static const lam_volume *load_part(lam_scope *scope, lam_voxels *source, lam_estimate *estimate,
                                   lam_extent *extent)
{
    const lam_volume *voxels = lam_volume_load(scope, source);
    if (!voxels)
        return NULL;
    lam_voxels *again = lam_volume_stream(voxels, &source->header, scope->err);
    if (!again)
        return NULL;
    const int result = lam_estimate_start(again, estimate, extent, scope->err);
    lam_voxels_free(again);
    return result < 0 ? NULL : voxels;
}

static int run_estimate(estimator *self, lam_voxels *source, lam_estimate *estimate)
{
    const lam_printer *printer = self->printer;
    const lam_header *header = &source->header;
    lam_scope *scope = &self->scope;
    const double spacing = spacing_of(printer->extrusion.width, printer->grid.layer);
    lam_region_grid slicing = {.pitch = header->grid.pitch,
                               .cell = spacing / LAM_CELLS_PER_LINE,
                               .first_layer = printer->extrusion.first_layer,
                               .layer = printer->grid.layer};
    self->rules = (lam_outline_rules){.cell = slicing.cell,
                                      .step = fmax(slicing.pitch.x, slicing.pitch.y),
                                      .line = spacing,
                                      .small_loop = printer->extrusion.small_loop};

    const lam_volume *voxels = load_part(scope, source, estimate, &slicing.extent);
    if (!voxels)
        return -1;
    const lam_volume *part =
        lam_regions_of_role(scope, voxels, &header->materials, LAM_ROLE_MODEL, &slicing);
    if (!part)
        return -1;
    self->count = part->size[LAM_Z];
    self->layers = lam_alloc(self->count, sizeof *self->layers, scope->err);
    self->shapes = lam_alloc(self->count, sizeof *self->shapes, scope->err);
    self->inner_shapes = lam_alloc(self->count, sizeof *self->inner_shapes, scope->err);
    if (!self->layers || !self->shapes || !self->inner_shapes)
        return -1;
    if (lay_part(self, part) < 0)
        return -1;
    if (lam_materials_find_role(&header->materials, LAM_ROLE_SUPPORT)) {
        const lam_volume *support =
            lam_regions_of_role(scope, voxels, &header->materials, LAM_ROLE_SUPPORT, &slicing);
        const line_kind kind = {.activity = LAM_ON_SUPPORT,
                                .width = printer->extrusion.width,
                                .speed = printer->motion.support_speed};
        if (lay_fill(self, support, kind, printer->extrusion.support_fill) < 0)
            return -1;
    }
    sum_up(self, &header->materials, estimate);
    return 0;
}

static int check_line(double width, double thickness, const char *cure, lam_error *err)
{
    if (width >= thickness)
        return 0;
    return lam_fail(err, LAM_EUSAGE, "a line %g mm wide cannot be %g mm thick; change %s", width,
                    thickness, cure);
}

int lam_estimate_extrusion(lam_voxels *voxels, const lam_printer *printer, lam_estimate *estimate,
                           lam_error *err)
{
    const double layer = printer->grid.layer;
    if (check_line(printer->extrusion.width, layer, "--width or --layer", err) < 0)
        return -1;
    if (check_line(printer->extrusion.top_width, layer, "--top-width or --layer", err) < 0)
        return -1;
    if (check_line(printer->extrusion.first_width, printer->extrusion.first_layer,
                   "--first-width or --first-layer", err) < 0)
        return -1;
    estimator self = {.printer = printer, .scope = {.err = err}};
    const int result = run_estimate(&self, voxels, estimate);
    lam_scope_free(&self.scope);
    free(self.layers);
    free(self.shapes);
    free(self.inner_shapes);
    return result;
}
