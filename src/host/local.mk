libtmfcheck_a_SOURCES += \
	src/host/access.c src/host/access.h \
	src/host/claim.c \
	src/host/disks.c src/host/disks.h \
	src/host/driver.c src/host/driver.h \
	src/host/follow.c src/host/follow.h \
	src/host/kernel_log.c src/host/kernel_log.h \
	src/host/links.c src/host/links.h \
	src/host/local.c src/host/local.h \
	src/host/port.c src/host/port.h \
	src/host/session.c src/host/session.h \
	src/host/sysfs.c src/host/sysfs.h \
	src/host/tally.c src/host/tally.h \
	src/host/turn.c src/host/turn.h \
	src/host/usage.c src/host/usage.h
