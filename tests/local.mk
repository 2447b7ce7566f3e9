# Every test speaks TAP. To run one: make check TESTS=tests/cli.test
TEST_EXTENSIONS = .test
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
TEST_LOG_DRIVER = $(LOG_DRIVER)
AM_TESTS_ENVIRONMENT = TMFCHECK='$(abs_builddir)/tmfcheck$(EXEEXT)'; export TMFCHECK;
# ./dev sets test_runner.
LOG_COMPILER = $(test_runner)
TEST_LOG_COMPILER = $(test_runner)

# First comes the longest test, and beside it those that mostly wait. The short ones come last, and
# fill the gaps.
script_tests = \
	tests/defects.test \
	tests/ideal-adapter.test \
	tests/broken.test \
	tests/istgt.test \
	tests/sg-adapters.test \
	tests/personalities.test \
	tests/load.test \
	tests/load-defects.test \
	tests/kill.test \
	tests/explore.test \
	tests/rack.test \
	tests/safety.test \
	tests/sg.test \
	tests/ssh.test \
	tests/remote.test \
	tests/lio.test \
	tests/sg-safety.test \
	tests/package.test \
	tests/fuzz.test \
	tests/drives.test \
	tests/network.test \
	tests/mishaps.test \
	tests/blame.test \
	tests/other-hosts.test \
	tests/tgt.test \
	tests/formats.test \
	tests/defects-by-rule.test \
	tests/events.test \
	tests/require.test \
	tests/adapter-layout.test \
	tests/catalogue.test \
	tests/certificate.test \
	tests/cli.test \
	tests/compare.test \
	tests/completion.test \
	tests/evidence.test \
	tests/firmware.test \
	tests/html.test \
	tests/includes.test \
	tests/language.test \
	tests/limits.test \
	tests/login.test \
	tests/scan.test \
	tests/scenario-manual.test \
	tests/secrets.test \
	tests/simulator.test \
	tests/suites.test \
	tests/terminal.test \
	tests/vendor.test \
	tests/waivers.test

all_tests = $(script_tests) $(unit_tests)
TESTS = $(all_tests)

# What ./dev test and ./dev quick run.
ci_tests = tests/lint.test $(all_tests)
quick_tests = tests/defects-by-rule.test tests/formats.test $(unit_tests) tests/html.test \
	tests/cli.test tests/catalogue.test

EXTRA_DIST += tests/adapter.sh tests/defects.sh tests/findings tests/lint.test tests/timed
EXTRA_DIST += $(script_tests) tests/guest.sh tests/lib.sh tests/page.sh tests/proxy.sh tests/state.sh \
	tests/verdicts.sh tests/firmware.py tests/mortal.py tests/outline.py tests/proxy.py tests/validate.py tests/driver-headers \
	tests/scan-relay tests/fuzz tests/journals tests/samples tests/targets tests/unit/missing.test

check_PROGRAMS = tests/unit/other-host
# It is not under test, and runs thousands of times. The sanitizers would multiply its start-up.
tests_unit_other_host_CFLAGS = $(AM_CFLAGS) -fno-sanitize=all
tests_unit_other_host_LDADD = $(ISCSI_LIBS)
tests_unit_other_host_SOURCES = tests/unit/other-host.c \
	src/util/alloc.c src/util/buffer.c src/util/hex.c src/util/words.c
check_PROGRAMS += tests/unit/scan-tree
tests_unit_scan_tree_SOURCES = tests/unit/scan-tree.c

check_PROGRAMS += tests/unit/ideal-adapter
tests_unit_ideal_adapter_SOURCES = tests/unit/ideal-adapter.c
if HAVE_CHECK
unit_tests = tests/unit/unit$(EXEEXT)
check_PROGRAMS += tests/unit/unit
else
unit_tests = tests/unit/missing.test
endif

tests_unit_unit_CPPFLAGS = $(AM_CPPFLAGS) -DRULES_FOLDER='"$(abs_srcdir)/suites/rules"'
tests_unit_unit_CFLAGS = $(AM_CFLAGS) $(CHECK_CFLAGS)
tests_unit_unit_LDADD = $(LDADD) $(CHECK_LIBS)
tests_unit_unit_SOURCES = \
	tests/unit/adapter.c \
	tests/unit/data_commands.c \
	tests/unit/histories.c \
	tests/unit/judge.c \
	tests/unit/monitors.c \
	tests/unit/next_try.c \
	tests/unit/rounds.c \
	tests/unit/parser.c \
	tests/unit/play.c tests/unit/play.h \
	tests/unit/port.c \
	tests/unit/sense.c \
	tests/unit/sg.c \
	tests/unit/small.c \
	tests/unit/tap.c \
	tests/unit/tree.c tests/unit/tree.h \
	tests/unit/unit.c tests/unit/unit.h
