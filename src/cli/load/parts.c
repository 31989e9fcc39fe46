#include "cli/load/parts.h"

#include "base/hash.h"
#include "cli/io/grid_options.h"
#include "cli/load/slices.h"
#include "cli/load/solid.h"
#include "model/fingerprint.h"
#include "voxelize/mesh.h"
#include "voxelize/slices.h"

/* Slices, or else a mesh. */
typedef struct {
    const lam_slice_store *store;
    uint32_t material; /* Of the slices. */
    cli_solid solid;
} part;

typedef struct {
    part *parts;
    size_t count;
    lam_materials materials; /* Of them all. */
    lam_box box;
} job;

static void release_store(void *store)
{
    lam_slice_store_free(store);
    free(store);
}

const lam_slice_store *cli_store_slices(cli_run *run, lam_slices *slices, lam_error *err)
{
    if (!slices)
        return NULL;
    lam_slice_store *store = cli_own(run, lam_alloc(1, sizeof *store, err), release_store, err);
    if (!store || lam_slice_store_load(store, slices, err) < 0)
        return NULL;
    return store;
}

static const lam_slice_store *read_store(cli_run *run, const cli_input *input, lam_error *err)
{
    return cli_store_slices(run, cli_valid_slices(run, cli_read_slices(run, input, err), err), err);
}

const lam_slice_store *cli_read_slice_store(cli_run *run, const cli_input *input, lam_error *err)
{
    const lam_slice_store *store = read_store(run, input, err);
    if (!store || !lam_box_is_empty(store->reach))
        return store;
    lam_input_fail(input->in, err, "every layer is empty");
    return NULL;
}

/* The file's name without its folder, its extension and any ".gz"; nothing for a pipe. */
static void name_after_file(char name[LAM_NAME_SIZE], const lam_input *in)
{
    const char *path = lam_input_path(in);
    lam_copy_name(name, LAM_NAME_SIZE, path ? basename(path) : "");
    if (lam_ends_with(name, ".gz"))
        *strrchr(name, '.') = '\0';
    char *dot = strrchr(name, '.');
    if (dot && dot > name)
        *dot = '\0';
}

static void renumber(part *one, const uint32_t number[LAM_MAX_MATERIALS + 1])
{
    one->material = number[one->material];
    for (size_t i = 0; !one->store && i < one->solid.mesh->bodies.count; i++) {
        lam_body *body = &one->solid.mesh->bodies.at[i];
        body->material = number[body->material];
    }
}

static int add_mesh(cli_run *run, job *self, const cli_input *input, const char *name,
                    lam_error *err)
{
    part *one = &self->parts[self->count++];
    if (cli_read_solid(run, input, &one->solid, err) < 0)
        return -1;
    uint32_t number[LAM_MAX_MATERIALS + 1];
    if (lam_materials_adopt(&self->materials, &one->solid.mesh->materials, name, number, err) < 0)
        return lam_fail_in(err, "%s", one->solid.name);
    renumber(one, number);
    self->box = lam_box_union(self->box, cli_solid_box(&one->solid));
    return 0;
}

static int add_slices(cli_run *run, job *self, const cli_input *input, const char *name,
                      lam_error *err)
{
    const lam_slice_store *store = read_store(run, input, err);
    if (!store)
        return -1;
    const lam_role role = store->header.support ? LAM_ROLE_SUPPORT : LAM_ROLE_MODEL;
    const int material = lam_materials_add(&self->materials, name, NULL, role, err);
    if (material < 0)
        return lam_fail_in(err, "%s", lam_input_name(input->in));
    self->parts[self->count++] = (part){.store = store,
                                        .material = (uint32_t)material,
                                        .solid = {.name = lam_input_name(input->in)}};
    self->box = lam_box_union(self->box, store->box);
    if (lam_has_printer(&run->printer) || !lam_has_printer(&store->header.printer))
        return 0;
    run->printer = store->header.printer;
    return cli_check_grid_options(run, err);
}

static int read_parts(cli_run *run, job *self, cli_input input, size_t count, lam_error *err)
{
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && cli_open(run, i, &input, err) < 0)
            return -1;
        char name[LAM_NAME_SIZE] = "";
        if (count > 1)
            name_after_file(name, input.in);
        const int status = cli_holds_slices(&input) ? add_slices(run, self, &input, name, err)
                                                    : add_mesh(run, self, &input, name, err);
        if (status < 0)
            return -1;
    }
    return 0;
}

static int name_materials(job *self, const lam_materials *names, lam_error *err)
{
    uint32_t number[LAM_MAX_MATERIALS + 1];
    if (lam_materials_rename(&self->materials, names, number, err) < 0)
        return -1;
    for (size_t i = 0; i < self->count; i++)
        renumber(&self->parts[i], number);
    return 0;
}

static lam_voxels *voxelize_part(cli_run *run, const job *self, const part *one,
                                 const lam_grid *grid, lam_error *err)
{
    const lam_fill fill = run->shared.fill;
    lam_voxels *voxels;
    if (one->store) {
        const lam_store_voxelize_options how = {
            .grid = *grid, .fill = fill, .materials = &self->materials, .material = one->material};
        voxels = lam_voxelize_store(one->store, &how, err);
    } else {
        one->solid.mesh->materials = self->materials;
        voxels = lam_voxelize(one->solid.mesh, one->solid.stats.reach, grid, fill, err);
    }
    if (voxels)
        voxels->header.printer = run->printer;
    else
        lam_error_prefix(err, "%s", one->solid.name);
    return cli_own_voxels(run, voxels, err);
}

static int choose_grid(const cli_run *run, const job *self, lam_grid *grid, lam_error *err)
{
    if (lam_box_is_empty(self->box) && !run->shared.bounds.count)
        lam_fail(err, LAM_EDATA, "no layer has a contour to fill");
    else if (cli_choose_grid(run, self->box, grid, err) == 0)
        return 0;
    return lam_fail_in(err, "%s",
                       self->count > 1 ? "the inputs together" : self->parts[0].solid.name);
}

/* Continues a hash over all that a part's voxels follow from, beside the grid. */
static uint64_t hash_part(uint64_t hash, const part *one)
{
    if (one->store)
        return lam_hash(lam_hash(hash, one->material), one->store->hash);
    const lam_mesh *mesh = one->solid.mesh;
    for (size_t i = 0; i < mesh->bodies.count; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        const uint32_t traits[] = {body->material, body->object, body->negative,
                                   body->outward_only};
        hash = lam_hash_bytes(hash, traits, sizeof traits);
    }
    for (int axis = 0; axis < 3; axis++)
        hash = lam_hash_number(hash, mesh->origin.at[axis]);
    return lam_hash(hash, one->solid.stats.hash);
}

lam_voxels *cli_voxelize_parts(cli_run *run, const cli_input *first, size_t count,
                               const lam_materials *names, lam_error *err)
{
    job self = {.parts = cli_own(run, lam_alloc(count, sizeof(part), err), free, err),
                .box = lam_box_empty()};
    lam_overlay_part *overlays = cli_own(run, lam_alloc(count, sizeof *overlays, err), free, err);
    lam_grid grid;
    if (!self.parts || !overlays)
        return NULL;
    if (read_parts(run, &self, *first, count, err) < 0)
        return NULL;
    if (names && names->count > 0 && name_materials(&self, names, err) < 0)
        return NULL;
    if (choose_grid(run, &self, &grid, err) < 0)
        return NULL;
    lam_materials_normalize(&self.materials, err);
    uint64_t hash = run->shared.fill;
    for (size_t i = 0; i < count; i++) {
        hash = hash_part(hash, &self.parts[i]);
        overlays[i].name = self.parts[i].solid.name;
        overlays[i].voxels = voxelize_part(run, &self, &self.parts[i], &grid, err);
        if (!overlays[i].voxels)
            return NULL;
    }
    lam_voxels *voxels = count == 1 ? overlays[0].voxels
                                    : cli_own_voxels(run, lam_overlay(overlays, count, err), err);
    if (voxels)
        voxels->header.fingerprint = lam_fingerprint(&voxels->header, hash);
    return voxels;
}
