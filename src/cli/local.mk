tmfcheck_SOURCES = \
	src/cli/cli.c src/cli/cli.h \
	src/cli/diff.c \
	src/cli/explore.c \
	src/cli/job.c src/cli/job.h \
	src/cli/list.c \
	src/cli/main.c \
	src/cli/memory.c \
	src/cli/options.c src/cli/options.h \
	src/cli/probe.c \
	src/cli/report.c \
	src/cli/restore.c \
	src/cli/run.c \
	src/cli/scan.c \
	src/cli/serve.c \
	src/cli/sim.c \
	src/cli/stored_suites.c src/cli/stored_suites.h \
	src/cli/tmf.c
