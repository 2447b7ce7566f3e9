libtmfcheck_a_SOURCES += \
	src/trace/describe.c src/trace/describe.h \
	src/trace/ledger.c src/trace/ledger.h \
	src/trace/load.c src/trace/load.h \
	src/trace/load_times.c src/trace/load_times.h \
	src/trace/notes.c src/trace/notes.h \
	src/trace/registrations.c src/trace/registrations.h \
	src/trace/scope.c src/trace/scope.h \
	src/trace/trace.c src/trace/trace.h
