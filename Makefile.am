# Contraction into fused multiply-adds would make results depend on the processor.
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/src $(DEPS_CFLAGS)
AM_CFLAGS = -std=c17 -pthread -ffp-contract=off -fno-math-errno $(WARNINGS) $(WERROR)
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
include src/format/local.am
include src/mesh/local.am
include src/voxel/local.am
include src/slice/local.am
include src/path/local.am
include src/multiaxis/local.am
include src/view/local.am
include src/analysis/local.am
include src/orient/local.am
include src/solid/local.am
include src/cli/local.am
include src/tools/local.am
include formats/local.am
include man/local.am
include samples/local.am
include tests/local.am
