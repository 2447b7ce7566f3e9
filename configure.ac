AC_PREREQ([2.69])
AC_INIT([tmfcheck], [0.1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects -Wall])
AM_SILENT_RULES([yes])
AC_REQUIRE_AUX_FILE([tap-driver.sh])

AC_PROG_CC
AC_PROG_AWK
AC_PROG_RANLIB
AM_PROG_AR

PKG_CHECK_MODULES([ISCSI], [libiscsi >= 1.19.0])
PKG_CHECK_MODULES([JSON], [json-c >= 0.13])
AC_CHECK_HEADER([scsi/sg_lib.h], [],
    [AC_MSG_ERROR([scsi/sg_lib.h is missing; install libsgutils2-dev])])
AC_SEARCH_LIBS([sg_get_asc_ascq_str], [sgutils2], [],
    [AC_MSG_ERROR([libsgutils2 is missing; install libsgutils2-dev])])

PKG_CHECK_MODULES([CHECK], [check >= 0.13], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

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
