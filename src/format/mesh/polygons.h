/* Faces of any number of corners, as OBJ and PLY have them. They may come before their vertices.
 * All zero is none. */
#pragma once

#include "model/indexed_mesh.h"

enum { LAM_MAX_CORNERS = 65535 };
#define LAM_POINT_CLOUD "a point cloud, with no faces; make a surface of it in another program"

typedef struct {
    LAM_ARRAY(lam_vec) vertices;
    LAM_ARRAY(uint32_t) faces; /* Each is its number of corners, and then their vertices. */
    size_t latest;             /* Where the latest face starts. */
    size_t triangles;          /* That they come to. */
} lam_polygons;

LAM_CHECKED int lam_polygons_add_vertex(lam_polygons *polygons, lam_vec point, lam_error *err);
LAM_CHECKED int lam_polygons_start_face(lam_polygons *polygons, lam_error *err);
LAM_CHECKED int lam_polygons_add_corner(lam_polygons *polygons, uint32_t vertex, lam_error *err);

/* Fills an empty mesh with n - 2 triangles for each face of n corners, in order. Every corner must
 * have its vertex. Vertices without any face are refused as a point cloud. */
LAM_CHECKED int lam_polygons_to_mesh(const lam_polygons *polygons, lam_mesh *mesh, lam_error *err);

void lam_polygons_free(lam_polygons *polygons);
