# Contraction into fused multiply-adds would make results depend on the processor. No code looks at
# errno or at the exception flags after arithmetic, and saying so lets more loops be vectorized.
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/src $(DEPS_CFLAGS)
AM_CFLAGS = -std=c17 -pthread -ffp-contract=off -fno-math-errno -fno-trapping-math $(WARNINGS) $(WERROR)
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wdouble-promotion -Wformat=2 -Wundef \
	-Wstrict-prototypes -Wmissing-prototypes -Wcast-qual -Wwrite-strings -Wvla
LDADD = liblamvox.a $(DEPS_LIBS)

bin_PROGRAMS = lamvox
noinst_LIBRARIES = liblamvox.a
lamvox_SOURCES =
liblamvox_a_SOURCES =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = bootstrap LICENSE README.md src/README.md

include src/base/local.am
include src/geom/local.am
include src/model/local.am
include src/formula/local.am
include src/mesh/local.am
include src/mesh/repair/local.am
include src/mesh/simplify/local.am
include src/mesh/features/local.am
include src/voxel/local.am
include src/voxel/morph/local.am
include src/slice/local.am
include src/voxelize/local.am
include src/segment/local.am
include src/isosurface/local.am
include src/loft/local.am
include src/support/local.am
include src/halftone/local.am
include src/analysis/local.am
include src/estimate/local.am
include src/orient/local.am
include src/toolpath/local.am
include src/machine/local.am
include src/audit/local.am
include src/multiaxis/local.am
include src/format/syntax/local.am
include src/format/image/local.am
include src/format/core/local.am
include src/format/profile/local.am
include src/format/mesh/local.am
include src/format/brep/local.am
include src/format/voxel/local.am
include src/format/stack/local.am
include src/format/dicom/local.am
include src/format/slice/local.am
include src/format/gcode/local.am
include src/format/fem/local.am
include src/format/terrain/local.am
include src/format/registry/local.am
include src/canvas/local.am
include src/view/local.am
include src/cli/local.am
include src/cli/io/local.am
include src/cli/report/local.am
include src/cli/load/local.am
include src/tools/local.am
include formats/local.am
include man/local.am
include samples/local.am
include tests/local.am
