#include "format/voxel/vox_scene.h"

#include <inttypes.h>

#include "base/number.h"

/* Nodes may be shared, so a few can stand for any number of instances. */
enum { MAX_DEPTH = 256, MAX_VISITS = 1 << 18 };

typedef enum { TRANSFORM, GROUP, SHAPE } node_kind;

struct lam_vox_node {
    uint32_t id; /* First, for by_number(). */
    node_kind kind;
    bool hidden;
    uint32_t layer, model;
    size_t first_child, child_count;
    lam_vox_transform transform;
};

/* What is left of a chunk. Reading past its end gives zeros. */
typedef struct {
    lam_bytes rest;
    bool damaged;
} cursor;

/* The keys of a dictionary that bear on the solid. */
typedef struct {
    bool hidden;
    double frame;
    lam_vox_transform transform;
} attributes;

static lam_bytes take(cursor *at, size_t size)
{
    if (size > at->rest.size) {
        at->damaged = true;
        size = 0;
    }
    const lam_bytes taken = {at->rest.data, size};
    at->rest = (lam_bytes){at->rest.data + size, at->rest.size - size};
    return taken;
}

static uint32_t take_number(cursor *at)
{
    const lam_bytes bytes = take(at, 4);
    return bytes.size ? lam_get_le32(bytes.data) : 0;
}

static void take_text(cursor *at, char *text, size_t size)
{
    const lam_bytes bytes = take(at, take_number(at));
    const size_t length = LAM_MIN(bytes.size, size - 1);
    memcpy(text, bytes.data, length);
    text[length] = '\0';
}

/* Two bits each give the columns of the first two rows, and three more the rows' signs. */
static bool parse_rotation(const char *text, lam_vox_transform *transform)
{
    uint64_t bits;
    if (!lam_parse_count(text, UINT8_MAX, &bits))
        return false;
    const uint8_t first = bits & 3, second = bits >> 2 & 3;
    if (first == 3 || second == 3 || first == second)
        return false;
    memcpy(transform->axis, (const uint8_t[]){first, second, (uint8_t)(3 - first - second)}, 3);
    for (int i = 0; i < 3; i++)
        transform->sign[i] = bits >> (4 + i) & 1 ? -1 : 1;
    return true;
}

static bool parse_translation(const char *text, lam_vox_transform *transform)
{
    double shift[3];
    if (lam_parse_numbers(text, shift, 3) != 3)
        return false;
    for (int i = 0; i < 3; i++) {
        if (fabs(shift[i]) > INT32_MAX || shift[i] != floor(shift[i]))
            return false;
        transform->shift[i] = (int64_t)shift[i];
    }
    return true;
}

static attributes take_attributes(cursor *at)
{
    attributes found = {.transform = LAM_VOX_IDENTITY};
    for (uint32_t left = take_number(at); left > 0 && !at->damaged; left--) {
        char key[16], value[128];
        take_text(at, key, sizeof key);
        take_text(at, value, sizeof value);
        if (strcmp(key, "_hidden") == 0)
            found.hidden = strcmp(value, "1") == 0;
        else if (strcmp(key, "_f") == 0)
            at->damaged |= !lam_parse_number(value, &found.frame);
        else if (strcmp(key, "_r") == 0)
            at->damaged |= !parse_rotation(value, &found.transform);
        else if (strcmp(key, "_t") == 0)
            at->damaged |= !parse_translation(value, &found.transform);
    }
    return found;
}

/* Keeps the earliest keyframe: a transform's place, or a shape's model. */
static void take_frames(lam_vox_scene *scene, cursor *at, lam_vox_node *node)
{
    const uint32_t count = take_number(at);
    at->damaged |= count == 0 && node->kind == SHAPE;
    scene->animated |= count > 1;
    double earliest = INFINITY;
    for (uint32_t i = 0; i < count && !at->damaged; i++) {
        const uint32_t model = node->kind == SHAPE ? take_number(at) : 0;
        const attributes frame = take_attributes(at);
        if (frame.frame >= earliest)
            continue;
        earliest = frame.frame;
        node->model = model;
        if (node->kind == TRANSFORM)
            node->transform = frame.transform;
    }
}

static int add_node(lam_vox_scene *scene, cursor *at, node_kind kind, lam_error *err)
{
    lam_vox_node node = {.kind = kind,
                         .layer = UINT32_MAX,
                         .first_child = scene->children.count,
                         .transform = LAM_VOX_IDENTITY};
    node.id = take_number(at);
    node.hidden = take_attributes(at).hidden;
    const uint32_t children = kind == GROUP ? take_number(at) : kind == TRANSFORM;
    for (; node.child_count < children && !at->damaged; node.child_count++) {
        const uint32_t child = take_number(at);
        if (LAM_PUSH(&scene->children, child, err) < 0)
            return -1;
    }
    if (kind == TRANSFORM) {
        take_number(at); /* Reserved. */
        node.layer = take_number(at);
    }
    if (kind != GROUP)
        take_frames(scene, at, &node);
    scene->has_shapes |= kind == SHAPE;
    return LAM_PUSH(&scene->nodes, node, err);
}

static int add_layer(lam_vox_scene *scene, cursor *at, lam_error *err)
{
    const uint32_t id = take_number(at);
    return take_attributes(at).hidden ? LAM_PUSH(&scene->hidden_layers, id, err) : 0;
}

int lam_vox_scene_add(lam_vox_scene *scene, const char *tag, lam_bytes content, lam_error *err)
{
    cursor at = {.rest = content};
    int status = 0;
    if (strcmp(tag, "nTRN") == 0)
        status = add_node(scene, &at, TRANSFORM, err);
    else if (strcmp(tag, "nGRP") == 0)
        status = add_node(scene, &at, GROUP, err);
    else if (strcmp(tag, "nSHP") == 0)
        status = add_node(scene, &at, SHAPE, err);
    else if (strcmp(tag, "LAYR") == 0)
        status = add_layer(scene, &at, err);
    scene->damaged |= at.damaged;
    return status;
}

static int by_number(const void *a, const void *b)
{
    const uint32_t p = *(const uint32_t *)a, q = *(const uint32_t *)b;
    return (p > q) - (p < q);
}

static lam_vox_transform compose(const lam_vox_transform *outer, const lam_vox_transform *inner)
{
    lam_vox_transform both;
    for (int i = 0; i < 3; i++) {
        const uint8_t via = outer->axis[i];
        both.axis[i] = inner->axis[via];
        both.sign[i] = (int8_t)(outer->sign[i] * inner->sign[via]);
        both.shift[i] = outer->sign[i] * inner->shift[via] + outer->shift[i];
    }
    return both;
}

typedef struct {
    lam_vox_scene *scene;
    size_t models, visits;
    lam_vox_instances *instances;
} traversal;

/* What a node has from those above it. */
typedef struct {
    lam_vox_transform transform;
    bool hidden;
    unsigned depth;
} ancestry;

static bool is_hidden(const lam_vox_scene *scene, const lam_vox_node *node)
{
    const size_t count = scene->hidden_layers.count;
    return node->hidden || (count > 0 && bsearch(&node->layer, scene->hidden_layers.at, count,
                                                 sizeof node->layer, by_number));
}

static int visit(traversal *self, uint32_t id, const ancestry *above, lam_error *err)
{
    lam_vox_scene *scene = self->scene;
    const lam_vox_node *node =
        bsearch(&id, scene->nodes.at, scene->nodes.count, sizeof *node, by_number);
    if (!node)
        return lam_fail(err, LAM_EDATA, "its scene lacks node %" PRIu32, id);
    if (above->depth == MAX_DEPTH)
        return lam_fail(err, LAM_EDATA, "its scene has a cycle, or is over %d nodes deep",
                        MAX_DEPTH);
    if (++self->visits > MAX_VISITS)
        return lam_fail(err, LAM_ELIMIT, "its scene unfolds to more nodes than the limit of %d",
                        MAX_VISITS);
    const ancestry own = {.transform = compose(&above->transform, &node->transform),
                          .hidden = above->hidden || is_hidden(scene, node),
                          .depth = above->depth + 1};
    for (size_t i = 0; i < node->child_count; i++)
        if (visit(self, scene->children.at[node->first_child + i], &own, err) < 0)
            return -1;
    if (node->kind != SHAPE)
        return 0;
    if (node->model >= self->models)
        return lam_fail(err, LAM_EDATA, "its scene shows model %" PRIu32 ", which it lacks",
                        node->model);
    scene->hidden += own.hidden;
    const lam_vox_instance instance = {.model = node->model, .transform = own.transform};
    return own.hidden ? 0 : LAM_PUSH(self->instances, instance, err);
}

int lam_vox_scene_place(lam_vox_scene *scene, size_t models, lam_vox_instances *instances,
                        lam_error *err)
{
    if (scene->damaged)
        return lam_fail(err, LAM_EDATA, "a node of its scene is cut short or damaged");
    lam_vox_node *nodes = scene->nodes.at;
    qsort(nodes, scene->nodes.count, sizeof *nodes, by_number);
    for (size_t i = 1; i < scene->nodes.count; i++)
        if (nodes[i].id == nodes[i - 1].id)
            return lam_fail(err, LAM_EDATA, "its scene has node %" PRIu32 " twice", nodes[i].id);
    if (scene->hidden_layers.count > 0)
        qsort(scene->hidden_layers.at, scene->hidden_layers.count, sizeof(uint32_t), by_number);
    traversal self = {.scene = scene, .models = models, .instances = instances};
    if (visit(&self, nodes[0].id, &(ancestry){.transform = LAM_VOX_IDENTITY}, err) < 0)
        return -1;
    return instances->count > 0 ? 0 : lam_fail(err, LAM_EDATA, "its scene shows no model");
}

void lam_vox_scene_free(lam_vox_scene *scene)
{
    free(scene->nodes.at);
    free(scene->children.at);
    free(scene->hidden_layers.at);
}
