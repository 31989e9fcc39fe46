AC_INIT([Lamvox], [0.1.0], [], [lamvox])
AC_CONFIG_SRCDIR([src/tools/main.c])
AC_CONFIG_AUX_DIR([.aux])
AC_CONFIG_HEADERS([config.h:.aux/config.h.in])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Werror])
AM_SILENT_RULES([yes])

: "${CFLAGS=-g -O3}"
AC_PROG_CC
AC_PROG_AWK
AC_PROG_LN_S
AC_SUBST([ARFLAGS], [cr])
AM_PROG_AR
AC_PROG_RANLIB
AC_CHECK_TYPE([__int128], [], [AC_MSG_ERROR([a 64-bit system and GCC or Clang are needed])])
AC_SEARCH_LIBS([sqrt], [m])
AC_CACHE_CHECK([whether functions can be chosen for the processor at run time], [lam_cv_clones],
  [AC_LINK_IFELSE([AC_LANG_PROGRAM(
     [[__attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
       static int twice(int x) { return 2 * x; }]], [[return twice(0);]])],
     [lam_cv_clones=yes], [lam_cv_clones=no])])
AS_IF([test "$lam_cv_clones" = yes],
      [AC_DEFINE([HAVE_TARGET_CLONES], [1], [Define if the attribute target_clones works.])])

m4_ifndef([PKG_CHECK_MODULES], [m4_fatal([pkg-config is needed to make the configure script])])
PKG_CHECK_MODULES([DEPS], [libxml-2.0 zlib libpng libtiff-4 >= 4.5 libzip qhull_r geos])

dnl The program loads these by name when it needs them (src/base/library.h). The names are those
dnl that the linker would record.
AC_SEARCH_LIBS([dlopen], [dl])
AC_CHECK_TOOL([OBJDUMP], [objdump], [false])
AC_ARG_ENABLE([on-demand],
  [AS_HELP_STRING([--disable-on-demand], [link every library, so that packaging tools see them])],
  [], [enable_on_demand=yes])
lam_libs=$LIBS
LIBS="-Wl,--no-as-needed $DEPS_LIBS"
AC_LINK_IFELSE([AC_LANG_PROGRAM()], [lam_needed=`$OBJDUMP -p conftest$EXEEXT`], [lam_needed=])
LIBS=$lam_libs
m4_foreach_w([lam_stem], [libxml2 libzip libtiff libgeos_c], [
  lam_file=`echo "$lam_needed" | sed -n 's/^ *NEEDED *\(lam_stem\.so\)/\1/p'`
  test -n "$lam_file" || enable_on_demand=no
  AC_DEFINE_UNQUOTED(m4_toupper(lam_stem)[_FILE], ["$lam_file"], [The file of a library.])
])
AS_IF([test "$enable_on_demand" = yes],
      [AC_DEFINE([LOAD_ON_DEMAND], [1], [Define to load some libraries at their first use.])
       DEPS_LIBS=`$PKG_CONFIG --libs zlib libpng qhull_r`])

AC_ARG_WITH([isal], [AS_HELP_STRING([--without-isal], [use zlib even if ISA-L is installed])])
AS_IF([test "$with_isal" != no],
      [PKG_CHECK_MODULES([ISAL], [libisal],
                         [AC_DEFINE([HAVE_ISAL], [1], [Define if ISA-L is used.])],
                         [AS_IF([test "$with_isal" = yes], [AC_MSG_ERROR([ISA-L is not installed])])])])
dnl Our warnings are not for other people's headers.
DEPS_CFLAGS=`echo " $DEPS_CFLAGS $ISAL_CFLAGS" | sed 's/ -I/ -isystem /g'`
DEPS_LIBS="$DEPS_LIBS $ISAL_LIBS"

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings in src/ errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

dnl Only the tests need these two.
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([make check needs cmocka])])
AC_ARG_VAR([PYTHON], [Python 3 with NumPy and Pillow, for the tests and the benchmark])
AC_CACHE_CHECK([for Python with NumPy and Pillow], [ac_cv_path_PYTHON],
  [AC_PATH_PROGS_FEATURE_CHECK([PYTHON], [python3],
     [AS_IF(["$ac_path_PYTHON" -c 'import numpy, PIL' 2>/dev/null],
            [ac_cv_path_PYTHON=$ac_path_PYTHON ac_path_PYTHON_found=:])],
     [ac_cv_path_PYTHON=python3])])
PYTHON=$ac_cv_path_PYTHON

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
