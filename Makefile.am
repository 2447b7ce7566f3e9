# Without HAVE_BYTESWAP_H, sg_unaligned.h shifts bytes into the sign bit of an int.
AM_CPPFLAGS = -D_GNU_SOURCE -DHAVE_BYTESWAP_H=1 -DPKGDATADIR='"$(pkgdatadir)"' -I$(srcdir)/src \
	$(ISCSI_CFLAGS) $(JSON_CFLAGS)
AM_CFLAGS = -std=c11 -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes \
	$(QUIET_CFLAGS) $(WERROR_CFLAGS) $(SANITIZER_CFLAGS)
LDADD = libtmfcheck.a $(ISCSI_LIBS) $(JSON_LIBS)

bin_PROGRAMS = tmfcheck
noinst_LIBRARIES = libtmfcheck.a
dist_man_MANS = man/tmfcheck.8 man/tmfcheck-scenario.5 man/tmfcheck-report.5
dist_doc_DATA = README.md doc/report.schema.json
completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = completion/tmfcheck.bash
EXTRA_DIST = .clang-format .clang-tidy LICENSE autogen.sh dev scripts doc tmfcheck.spec \
	debian/changelog debian/control debian/copyright debian/rules debian/source

libtmfcheck_a_SOURCES =
include src/cli/local.mk
include src/explore/local.mk
include src/format/local.mk
include src/host/local.mk
include src/job/local.mk
include src/judge/local.mk
include src/rack/local.mk
include src/report/local.mk
include src/run/local.mk
include src/safety/local.mk
include src/scan/local.mk
include src/scenario/local.mk
include src/scsi/local.mk
include src/sim/local.mk
include src/trace/local.mk
include src/transport/local.mk
include src/unit/local.mk
include src/util/local.mk
include src/wire/local.mk
include tests/local.mk
include bench/local.mk

# The program looks for the suites beside itself first, so that it runs from a build tree.
all-local:
	$(AM_V_at)test -e suites || ln -s $(srcdir)/suites suites

# EXTRA_DIST would take that link for the folder.
dist-hook:
	cp -pR $(srcdir)/suites $(distdir)/

distclean-local:
	test ! -h suites || rm suites

install-data-local: uninstall-local
	cd $(srcdir) && for folder in suites/*/; do \
		$(MKDIR_P) "$(DESTDIR)$(pkgdatadir)/$$folder" && \
		$(INSTALL_DATA) $$folder*.* "$(DESTDIR)$(pkgdatadir)/$$folder" || exit; \
	done
	$(MKDIR_P) "$(DESTDIR)$(docdir)/doc"
	$(INSTALL_DATA) $(srcdir)/doc/* "$(DESTDIR)$(docdir)/doc"

# Also before an install, so that no scenario of an older version stays.
uninstall-local:
	cd $(srcdir) && for folder in suites/*/; do rm -rf "$(DESTDIR)$(pkgdatadir)/$$folder"; done
	rm -rf "$(DESTDIR)$(docdir)/doc"
