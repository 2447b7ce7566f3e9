AC_PREREQ([2.69])
AC_INIT([tmfcheck], [0.1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects -Wall])
AM_SILENT_RULES([yes])
AC_REQUIRE_AUX_FILE([tap-driver.sh])

dnl TMF_PACKAGES(DEBIAN, RHEL, SLES): the end of a message about something that is missing.
m4_define([TMF_PACKAGES], [
  Debian, Ubuntu:  apt-get install $1
  RHEL, Fedora:    dnf install $2
  SLES:            zypper install $3
doc/installing.md has the whole list.])

AS_IF([test -z "$CC"], [
    AC_CHECK_PROGS([compiler], [gcc cc clang])
    AS_IF([test -z "$compiler"],
        [AC_MSG_ERROR([a C compiler is missing.TMF_PACKAGES([gcc make], [gcc make], [gcc make])])])])
AC_PROG_CC
AC_PROG_AWK
AC_PROG_RANLIB
AM_PROG_AR

PKG_PROG_PKG_CONFIG([], [:])
AS_IF([test -z "$PKG_CONFIG"],
    [AC_MSG_ERROR([pkg-config is missing.TMF_PACKAGES(
        [pkg-config], [pkgconf-pkg-config], [pkg-config])])])

PKG_CHECK_MODULES([ISCSI], [libiscsi >= 1.18.0], [],
    [AC_MSG_ERROR([libiscsi 1.18 or later is missing.TMF_PACKAGES(
        [libiscsi-dev], [libiscsi-devel], [libiscsi-devel])])])
plain_flags=$CPPFLAGS
CPPFLAGS="$CPPFLAGS $ISCSI_CFLAGS"
AC_CHECK_DECLS([iscsi_set_noautoreconnect], [], [], [[#include <iscsi/iscsi.h>]])
CPPFLAGS=$plain_flags

PKG_CHECK_MODULES([JSON], [json-c >= 0.13], [],
    [AC_MSG_ERROR([json-c 0.13 or later is missing.TMF_PACKAGES(
        [libjson-c-dev], [json-c-devel], [libjson-c-devel])])])

AC_SEARCH_LIBS([log10], [m])

have_sgutils=yes
AC_CHECK_HEADER([scsi/sg_lib.h], [], [have_sgutils=no])
AC_SEARCH_LIBS([sg_get_asc_ascq_str], [sgutils2], [], [have_sgutils=no])
AS_IF([test "$have_sgutils" = no],
    [AC_MSG_ERROR([libsgutils2, the library of sg3_utils, is missing.TMF_PACKAGES(
        [libsgutils2-dev], [sg3_utils-devel], [libsgutils-devel])])])

PKG_CHECK_MODULES([CHECK], [check >= 0.12], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

dnl gcc 8 forgets that an initializer is designated once it has met a compound literal in it.
plain_flags=$CFLAGS
CFLAGS="$CFLAGS -Werror=missing-field-initializers"
AC_MSG_CHECKING([whether the warning of missing initializers is sound])
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[struct in { int a; }; struct out { struct in *in; int b; };]],
        [[struct out out = {.in = &(struct in){1}}; return out.b;]])],
    [AC_MSG_RESULT([yes])],
    [AC_MSG_RESULT([no]); AC_SUBST([QUIET_CFLAGS], [-Wno-missing-field-initializers])])
CFLAGS=$plain_flags

AC_ARG_ENABLE([werror],
    [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR_CFLAGS], [-Werror])])

AC_ARG_ENABLE([sanitizers],
    [AS_HELP_STRING([--enable-sanitizers], [build with ASan and UBSan])])
AS_IF([test "$enable_sanitizers" = yes], [
    AC_SUBST([SANITIZER_CFLAGS],
        ["-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"])
    dnl The tests start the program thousands of times, and this halves the page faults of a start.
    static_flags="$SANITIZER_CFLAGS -static-libasan -static-libubsan -fno-pie -no-pie"
    plain_flags=$CFLAGS
    CFLAGS="$CFLAGS $static_flags"
    AC_MSG_CHECKING([whether the sanitizers can be linked statically])
    AC_LINK_IFELSE([AC_LANG_PROGRAM],
        [AC_MSG_RESULT([yes]); SANITIZER_CFLAGS=$static_flags], [AC_MSG_RESULT([no])])
    CFLAGS=$plain_flags])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

AS_IF([test "$have_check" = no],
    [AC_MSG_WARN(["make check" will leave out the unit tests, which need check 0.12 or later.TMF_PACKAGES(
        [check], [check-devel], [check-devel])])])
