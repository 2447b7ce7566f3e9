libtmfcheck_a_SOURCES += \
	src/transport/adapter/adapter.c src/transport/adapter/adapter.h \
	src/transport/adapter/answer.c src/transport/adapter/answer.h \
	src/transport/adapter/back_end.c src/transport/adapter/back_end.h \
	src/transport/adapter/mpi.h \
	src/transport/adapter/mpi3mr.c \
	src/transport/adapter/mpi3mr-layout.h \
	src/transport/adapter/mpt.c src/transport/adapter/mpt.h \
	src/transport/adapter/mpt3sas.c \
	src/transport/adapter/mptsas.c \
	src/transport/adapter/mpt-layout.h \
	src/transport/adapter/tags.c src/transport/adapter/tags.h \
	src/transport/device.c src/transport/device.h \
	src/transport/iscsi/address.c src/transport/iscsi/address.h \
	src/transport/iscsi/library.h \
	src/transport/iscsi/negotiation.c src/transport/iscsi/negotiation.h \
	src/transport/iscsi/offer.c src/transport/iscsi/offer.h \
	src/transport/iscsi/paths.c src/transport/iscsi/paths.h \
	src/transport/iscsi/session.c src/transport/iscsi/session.h \
	src/transport/iscsi/splice.c src/transport/iscsi/splice.h \
	src/transport/iscsi/tap.c src/transport/iscsi/tap.h \
	src/transport/link.h \
	src/transport/sg/audit.c src/transport/sg/audit.h \
	src/transport/sg/disk.c src/transport/sg/disk.h \
	src/transport/sg/host.c src/transport/sg/host.h \
	src/transport/sg/node.c src/transport/sg/node.h \
	src/transport/sg/paths.c src/transport/sg/paths.h \
	src/transport/sg/queue.c src/transport/sg/queue.h \
	src/transport/sg/reset.c src/transport/sg/reset.h \
	src/transport/sg/result.c src/transport/sg/result.h \
	src/transport/sg/route.c src/transport/sg/route.h \
	src/transport/sg/sg.c src/transport/sg/sg.h \
	src/transport/sg/this_host.c src/transport/sg/this_host.h \
	src/transport/sg/worker.c src/transport/sg/worker.h \
	src/transport/ssh/address.c src/transport/ssh/address.h \
	src/transport/ssh/client.c src/transport/ssh/client.h \
	src/transport/ssh/coder.c src/transport/ssh/coder.h \
	src/transport/ssh/message.c src/transport/ssh/message.h \
	src/transport/ssh/paths.c src/transport/ssh/paths.h \
	src/transport/ssh/server.c src/transport/ssh/server.h \
	src/transport/ssh/shell.c src/transport/ssh/shell.h \
	src/transport/transport.h \
	src/transport/transports.c src/transport/transports.h
