libtmfcheck_a_SOURCES += \
	src/scenario/bytes.c src/scenario/bytes.h \
	src/scenario/expectation.c src/scenario/expectation.h \
	src/scenario/facts.c src/scenario/facts.h \
	src/scenario/lasting.c src/scenario/lasting.h \
	src/scenario/library.c src/scenario/library.h \
	src/scenario/lines.c src/scenario/lines.h \
	src/scenario/recast.c src/scenario/recast.h \
	src/scenario/rules.c src/scenario/rules.h \
	src/scenario/scenario.c src/scenario/scenario.h \
	src/scenario/step.c src/scenario/step.h \
	src/scenario/verbs.c src/scenario/verbs.h
