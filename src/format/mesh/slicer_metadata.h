/* What PrusaSlicer, Bambu Studio, Cura and related slicers add to 3MF and AMF. */
#pragma once

#include "format/mesh/assembly.h"

/* Reads the type of a volume or part, in the words of either family. */
LAM_CHECKED int lam_slicer_use(const char *type, lam_volume_use *use, lam_error *err);

/* Reads the number of an extruder, and sets *material to its filament. Number 0 changes nothing. */
LAM_CHECKED int lam_slicer_filament(lam_material_table *material_table, const char *number,
                                    uint32_t *material, lam_error *err);

/* Takes in a setting that Cura has for one object, if it bears on its use or its filament. */
LAM_CHECKED int lam_slicer_cura_setting(lam_material_table *material_table, const char *name,
                                        const char *value, lam_volume_use *use, uint32_t *material,
                                        lam_error *err);

/* Gives the filaments the colours that a project's settings state, as INI comments or as JSON. */
LAM_CHECKED int lam_slicer_colors(lam_material_table *material_table, const char *settings,
                                  lam_error *err);

/* Every project has a filament. If it is the mesh's only material, it is made nameless. */
void lam_slicer_forget_lone_filament(const lam_material_table *material_table, lam_mesh *mesh);
