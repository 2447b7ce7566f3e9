libtmfcheck_a_SOURCES += \
	src/unit/alua.c src/unit/alua.h \
	src/unit/claims.c src/unit/claims.h \
	src/unit/events.c src/unit/events.h \
	src/unit/exchange.c src/unit/exchange.h \
	src/unit/inquiry.c src/unit/inquiry.h \
	src/unit/kernel.c src/unit/kernel.h \
	src/unit/limits.c src/unit/limits.h \
	src/unit/login.c src/unit/login.h \
	src/unit/luns.c src/unit/luns.h \
	src/unit/modes.c src/unit/modes.h \
	src/unit/other_hosts.c src/unit/other_hosts.h \
	src/unit/ports.c src/unit/ports.h \
	src/unit/probe.c src/unit/probe.h \
	src/unit/redo.c src/unit/redo.h \
	src/unit/reservations.c src/unit/reservations.h \
	src/unit/unit.c src/unit/unit.h \
	src/unit/wait.c src/unit/wait.h
