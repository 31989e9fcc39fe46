/* The property groups of one 3MF model part: base materials, colours, and whatever else objects
 * and triangles may point at. Set `package`, and leave the rest zero. */
#pragma once

#include "format/mesh/3mf.h"
#include "format/syntax/xml.h"

typedef struct {
    lam_3mf_package *package;
    lam_names ids;
    /* In the package's properties. Empty for a group that only paints. */
    LAM_ARRAY(lam_assembly_range) spans;
} lam_3mf_groups;

/* Takes in a resource that is not an object, or one of its children. */
LAM_CHECKED int lam_3mf_groups_read(lam_3mf_groups *groups, const lam_xml_element *element,
                                    lam_error *err);

/* Finds a property by the texts of its group's id and its index. NULL is index 0. */
LAM_CHECKED int lam_3mf_groups_find(const lam_3mf_groups *groups, const char *id, const char *index,
                                    uint32_t *property, lam_error *err);

void lam_3mf_groups_free(lam_3mf_groups *groups);
