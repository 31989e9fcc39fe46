/* Cards come in any order, so elements first keep the ids of their nodes, and are joined to them
 * when all has been read. */
#include "format/fem/bulk.h"

#include <ctype.h>
#include <strings.h>

#include "base/words.h"
#include "format/fem/bulk_cards.h"
#include "format/fem/bulk_systems.h"

typedef enum { NODE, SOLID, SHELL, BAR, SYSTEM, NODE_DEFAULTS, UNREAD } card_role;

/* The commonest come first. */
static const struct {
    char name[9];
    card_role role;
    lam_element_kind kind; /* Of a solid. */
} cards[] = {
    /* clang-format off */
    {"GRID", NODE, 0},
    {"CHEXA", SOLID, LAM_HEXAHEDRON}, {"CTETRA", SOLID, LAM_TETRAHEDRON},
    {"CPENTA", SOLID, LAM_WEDGE}, {"CPYRAM", SOLID, LAM_PYRAMID}, {"CPYRA", SOLID, LAM_PYRAMID},
    {"CQUAD4", SHELL, 0}, {"CTRIA3", SHELL, 0}, {"CQUAD8", SHELL, 0},
    {"CTRIA6", SHELL, 0}, {"CQUADR", SHELL, 0}, {"CTRIAR", SHELL, 0},
    {"CQUAD", SHELL, 0}, {"CSHEAR", SHELL, 0},
    {"CBAR", BAR, 0}, {"CBEAM", BAR, 0}, {"CBEND", BAR, 0}, {"CROD", BAR, 0},
    {"CONROD", BAR, 0}, {"CTUBE", BAR, 0}, {"CBUSH", BAR, 0}, {"CWELD", BAR, 0},
    {"CORD2R", SYSTEM, 0}, {"CORD2C", SYSTEM, 0}, {"CORD2S", SYSTEM, 0},
    {"CORD1R", SYSTEM, 0}, {"CORD1C", SYSTEM, 0}, {"CORD1S", SYSTEM, 0},
    {"CORD3R", SYSTEM, 0}, {"CORD3G", SYSTEM, 0}, {"CORD4R", SYSTEM, 0},
    {"GRDSET", NODE_DEFAULTS, 0},
    /* These make or move solids, so to skip them would give a wrong part. */
    {"CHEXA1", UNREAD, 0}, {"CHEXA2", UNREAD, 0}, {"CHEX8", UNREAD, 0},
    {"CHEX20", UNREAD, 0}, {"CIHEX1", UNREAD, 0}, {"CIHEX2", UNREAD, 0},
    {"CIHEX3", UNREAD, 0}, {"CWEDGE", UNREAD, 0}, {"INSTANCE", UNREAD, 0},
    {"RELOC", UNREAD, 0},
    /* clang-format on */
};

#define UNUSED UINT32_MAX

typedef struct {
    lam_vec point;
    lam_card_place place;
    uint32_t system;
    uint32_t index; /* Among the model's nodes, or UNPLACED. */
    bool has_system;
} node;

/* The node in the middle of an edge of a second-order element. */
typedef struct {
    uint32_t solid, edge, id;
} midside_node;

typedef struct {
    lam_elements *model;
    LAM_ARRAY(node) nodes;
    LAM_ARRAY(lam_card_place) places; /* Of the solids. */
    LAM_ARRAY(midside_node) midside_nodes;
    lam_id_map node_ids, solid_ids;
    lam_bulk_systems systems;
    uint32_t default_system;
} deck;

static int find_card_type(const char *name)
{
    for (size_t i = 0; i < LAM_COUNT(cards); i++)
        if (cards[i].name[0] == name[0] && strcmp(cards[i].name, name) == 0)
            return (int)i;
    return -1;
}

static int read_id(const lam_card *card, size_t count, uint32_t *id, lam_error *err)
{
    if (count == LAM_MAX_ELEMENTS)
        return lam_fail(err, LAM_ELIMIT, "more %s cards than the limit of %d", card->name,
                        LAM_MAX_ELEMENTS);
    if (lam_card_integer(card, 0, "its id", id, err) < 0)
        return -1;
    return *id ? 0 : lam_fail(err, LAM_EDATA, "%s has no id", card->name);
}

static int refuse_duplicate(const char *what, uint32_t id, lam_card_place earlier, lam_error *err)
{
    return lam_fail(err, LAM_EDATA, "%s %u is defined otherwise on line %" PRIu64 " of %s", what,
                    id, earlier.line, earlier.file);
}

static int read_node(deck *self, const lam_card *card, lam_error *err)
{
    node one = {.place = card->place, .index = UNUSED, .has_system = *lam_card_field(card, 1)};
    uint32_t id, index = (uint32_t)self->nodes.count;
    if (read_id(card, index, &id, err) < 0)
        return -1;
    if (lam_card_integer(card, 1, "its coordinate system", &one.system, err) < 0)
        return -1;
    for (unsigned axis = 0; axis < 3; axis++)
        if (lam_card_real(card, 2 + axis, "a coordinate", &one.point.at[axis], err) < 0)
            return -1;
    if (strchr(lam_card_field(card, 5), '.'))
        return lam_fail(err, LAM_EDATA, "GRID %u has '%s' after its Z, so its fields are misplaced",
                        id, lam_card_field(card, 5));
    const int is_new = lam_id_map_add(&self->node_ids, id, &index, err);
    if (is_new < 0)
        return -1;
    if (is_new)
        return LAM_PUSH(&self->nodes, one, err);
    const node *earlier = &self->nodes.at[index];
    if (earlier->system == one.system && lam_distance(earlier->point, one.point) == 0)
        return 0;
    return refuse_duplicate("GRID", id, earlier->place, err);
}

static int read_midside_nodes(deck *self, const lam_card *card, const lam_element_shape *shape,
                              lam_error *err)
{
    const unsigned first = 2 + shape->corners;
    for (unsigned edge = 0; edge < shape->edges && first + edge < card->written; edge++) {
        /* OptiStruct may go on with the axes of the material. */
        if (strcasecmp(card->fields[first + edge], "CORDM") == 0)
            break;
        midside_node one = {.solid = (uint32_t)self->model->solids.count, .edge = edge};
        if (lam_card_integer(card, first + edge, "a node", &one.id, err) < 0)
            return -1;
        if (one.id && LAM_PUSH(&self->midside_nodes, one, err) < 0)
            return -1;
    }
    return 0;
}

static int read_solid(deck *self, const lam_card *card, lam_element_kind kind, lam_error *err)
{
    const lam_element_shape *shape = &lam_element_shapes[kind];
    lam_element one = {.kind = kind, .density = 1};
    uint32_t index = (uint32_t)self->model->solids.count;
    if (read_id(card, index, &one.id, err) < 0)
        return -1;
    for (unsigned i = 0; i < shape->corners; i++) {
        if (lam_card_integer(card, 2 + i, "a node", &one.corner[i], err) < 0)
            return -1;
        if (one.corner[i] == 0)
            return lam_fail(err, LAM_EDATA, "%s %u lacks corner %u of its %u%s", card->name, one.id,
                            i + 1, shape->corners,
                            i == 6 ? "; its continuation must be the next line" : "");
    }
    const int is_new = lam_id_map_add(&self->solid_ids, one.id, &index, err);
    if (is_new < 0)
        return -1;
    if (is_new == 0) {
        const lam_element *earlier = &self->model->solids.at[index];
        if (earlier->kind == kind && memcmp(earlier->corner, one.corner, sizeof one.corner) == 0)
            return 0;
        return refuse_duplicate("element", one.id, self->places.at[index], err);
    }
    if (read_midside_nodes(self, card, shape, err) < 0)
        return -1;
    if (LAM_PUSH(&self->places, card->place, err) < 0)
        return -1;
    return LAM_PUSH(&self->model->solids, one, err);
}

static int read_card(void *context, int choice, const lam_card *card, lam_error *err)
{
    deck *self = context;
    lam_elements *model = self->model;
    uint32_t id;
    switch (cards[choice].role) {
    case NODE:
        return read_node(self, card, err);
    case SOLID:
        return read_solid(self, card, cards[choice].kind, err);
    case SHELL:
        if (read_id(card, model->shells.count, &id, err) < 0)
            return -1;
        return LAM_PUSH(&model->shells, id, err);
    case BAR:
        if (read_id(card, model->bars.count, &id, err) < 0)
            return -1;
        return LAM_PUSH(&model->bars, id, err);
    case SYSTEM:
        return lam_bulk_systems_add(&self->systems, card, err);
    case NODE_DEFAULTS:
        return lam_card_integer(card, 1, "its coordinate system", &self->default_system, err);
    case UNREAD:
        break;
    }
    return lam_fail(err, LAM_EDATA,
                    "%s is not read; export the model as one part of CHEXA, CPENTA, CTETRA and "
                    "CPYRAM",
                    card->name);
}

/* The node that a solid names, moved into the basic system. */
static node *find_node(deck *self, size_t solid, uint32_t id, lam_error *err)
{
    uint32_t index;
    if (!lam_id_map_find(&self->node_ids, id, &index)) {
        lam_fail(err, LAM_EDATA, "element %u has node %u, which no GRID defines",
                 self->model->solids.at[solid].id, id);
        lam_fail_at_card(err, self->places.at[solid]);
        return NULL;
    }
    node *found = &self->nodes.at[index];
    const uint32_t system = found->has_system ? found->system : self->default_system;
    if (system && lam_bulk_systems_to_basic(&self->systems, system, &found->point, err) < 0) {
        lam_error_prefix(err, "GRID %u", id);
        lam_fail_at_card(err, found->place);
        return NULL;
    }
    found->has_system = true;
    found->system = 0;
    return found;
}

/* Replaces the node ids of the solids with indices. The model gets only the nodes that they use. */
static int resolve_corners(deck *self, lam_error *err)
{
    lam_elements *model = self->model;
    for (size_t i = 0; i < model->solids.count; i++) {
        lam_element *solid = &model->solids.at[i];
        for (unsigned k = 0; k < lam_element_shapes[solid->kind].corners; k++) {
            node *corner = find_node(self, i, solid->corner[k], err);
            if (!corner)
                return -1;
            if (corner->index == UNUSED) {
                corner->index = (uint32_t)model->nodes.count;
                if (LAM_PUSH(&model->nodes, corner->point, err) < 0)
                    return -1;
            }
            solid->corner[k] = corner->index;
        }
    }
    return 0;
}

/* How far any mid-side node lies from the straight line of its edge. */
static int measure_bulge(deck *self, lam_error *err)
{
    lam_elements *model = self->model;
    for (size_t i = 0; i < self->midside_nodes.count; i++) {
        const midside_node one = self->midside_nodes.at[i];
        const node *found = find_node(self, one.solid, one.id, err);
        if (!found)
            return -1;
        const lam_element *solid = &model->solids.at[one.solid];
        const uint8_t *ends = lam_element_shapes[solid->kind].edge[one.edge];
        const lam_vec from = model->nodes.at[solid->corner[ends[0]]];
        const lam_vec along = lam_unit_vec(lam_sub(model->nodes.at[solid->corner[ends[1]]], from));
        model->bulge =
            fmax(model->bulge, lam_length(lam_cross(along, lam_sub(found->point, from))));
    }
    return 0;
}

static int need_solids(const lam_elements *model, const lam_input *in, lam_error *err)
{
    const size_t shells = model->shells.count;
    if (model->solids.count > 0)
        return 0;
    if (shells > 0)
        return lam_input_fail(in, err,
                              "there are no solid elements, only %zu shell%s with no volume; mesh "
                              "the part with CHEXA, CPENTA, CTETRA or CPYRAM",
                              shells, lam_plural(shells));
    return lam_input_fail(in, err, "there are no solid elements (CHEXA, CPENTA, CTETRA, CPYRAM)%s",
                          model->stated_nodes ? "" : " and no GRID; is this a deck of bulk data?");
}

static void warn_of_tangles(const deck *self, lam_error *err)
{
    const lam_elements *model = self->model;
    size_t count = 0, first = 0;
    for (size_t i = 0; i < model->solids.count; i++)
        if (lam_element_is_inverted(model, &model->solids.at[i]) && count++ == 0)
            first = i;
    if (count > 0)
        lam_warn(err,
                 "%s: line %" PRIu64 ": element %u folds through itself (%zu in all); check the "
                 "order of its nodes",
                 self->places.at[first].file, self->places.at[first].line,
                 model->solids.at[first].id, count);
}

static int finish_model(deck *self, const lam_input *in, lam_error *err)
{
    if (need_solids(self->model, in, err) < 0)
        return -1;
    if (resolve_corners(self, err) < 0)
        return -1;
    if (measure_bulge(self, err) < 0)
        return -1;
    warn_of_tangles(self, err);
    return 0;
}

int lam_bulk_read(lam_input *in, lam_elements *model, lam_error *err)
{
    deck self = {.model = model};
    lam_card_reader reader = {.choose = find_card_type, .take = read_card, .context = &self};
    int result = lam_cards_read(&reader, in, err);
    model->stated_nodes = self.nodes.count;
    if (result == 0)
        result = finish_model(&self, in, err);
    lam_card_reader_free(&reader);
    lam_bulk_systems_free(&self.systems);
    free(self.nodes.at);
    free(self.places.at);
    free(self.midside_nodes.at);
    free(self.node_ids.slots);
    free(self.solid_ids.slots);
    return result;
}

static bool starts_card(const char *line, const char *name)
{
    if (strncasecmp(line, name, strlen(name)) != 0)
        return false;
    line += strlen(name);
    const size_t gap = strspn(line, "*, \t");
    return gap > 0 && isdigit((unsigned char)line[gap]);
}

bool lam_is_bulk_data(const char *text)
{
    static const char *const marks[] = {"BEGIN BULK", "$$ OptiStruct Input", "$$ Nastran Input"};
    for (; *(text = lam_skip_blanks(text)); text += strcspn(text, "\r\n")) {
        for (size_t i = 0; i < LAM_COUNT(marks); i++)
            if (strncasecmp(text, marks[i], strlen(marks[i])) == 0)
                return true;
        for (size_t i = 0; cards[i].role <= SOLID; i++)
            if (starts_card(text, cards[i].name))
                return true;
    }
    return false;
}
