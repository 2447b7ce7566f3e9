libtmfcheck_a_SOURCES += \
	src/util/alloc.c src/util/alloc.h \
	src/util/buffer.c src/util/buffer.h \
	src/util/cells.c src/util/cells.h \
	src/util/clock.c src/util/clock.h \
	src/util/error.h \
	src/util/file.c src/util/file.h \
	src/util/hex.c src/util/hex.h \
	src/util/name_list.c src/util/name_list.h \
	src/util/secrets.c src/util/secrets.h \
	src/util/spool.c src/util/spool.h \
	src/util/strings.c src/util/strings.h \
	src/util/table.c src/util/table.h \
	src/util/url.c src/util/url.h \
	src/util/words.c src/util/words.h
