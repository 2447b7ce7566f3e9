libtmfcheck_a_SOURCES += \
	src/safety/area.c \
	src/safety/block_io.c src/safety/block_io.h \
	src/safety/clean_up.c src/safety/clean_up.h \
	src/safety/dead_sessions.c src/safety/dead_sessions.h \
	src/safety/hash.c src/safety/hash.h \
	src/safety/journal.c src/safety/journal.h \
	src/safety/keys.c src/safety/keys.h \
	src/safety/killed_run.c src/safety/killed_run.h \
	src/safety/lock.c src/safety/lock.h \
	src/safety/mode_pages.c src/safety/mode_pages.h \
	src/safety/safety.c src/safety/safety.h \
	src/safety/scratch.c src/safety/scratch.h
