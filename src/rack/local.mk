libtmfcheck_a_SOURCES += \
	src/rack/columns.c src/rack/columns.h \
	src/rack/foreign.c src/rack/foreign.h \
	src/rack/list.c src/rack/list.h \
	src/rack/listed_unit.c src/rack/listed_unit.h \
	src/rack/lsscsi.c src/rack/lsscsi.h \
	src/rack/paths.c src/rack/paths.h \
	src/rack/progress.c src/rack/progress.h \
	src/rack/run.c src/rack/run.h \
	src/rack/schedule.c src/rack/schedule.h \
	src/rack/targets.c src/rack/targets.h \
	src/rack/unit.c src/rack/unit.h \
	src/rack/worker.c src/rack/worker.h
