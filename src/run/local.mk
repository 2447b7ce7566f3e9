libtmfcheck_a_SOURCES += \
	src/run/attempt.c src/run/attempt.h \
	src/run/basics.c src/run/basics.h \
	src/run/campaign.c src/run/campaign.h \
	src/run/casting.c src/run/casting.h \
	src/run/earlier_rounds.c src/run/earlier_rounds.h \
	src/run/event_sources.c src/run/event_sources.h \
	src/run/host_limits.c src/run/host_limits.h \
	src/run/load.c src/run/load.h \
	src/run/needs.c src/run/needs.h \
	src/run/observer.h \
	src/run/rounds.c src/run/rounds.h \
	src/run/runner.h \
	src/run/set_up.c src/run/set_up.h \
	src/run/skip.c src/run/skip.h \
	src/run/skip_commands.c src/run/skip_commands.h \
	src/run/steps/access.c src/run/steps/access.h \
	src/run/steps/aftermath.c src/run/steps/aftermath.h \
	src/run/steps/backlog.c src/run/steps/backlog.h \
	src/run/steps/blocks.c src/run/steps/blocks.h \
	src/run/steps/context.h \
	src/run/steps/controls.c src/run/steps/controls.h \
	src/run/steps/event.c src/run/steps/event.h \
	src/run/steps/fill.c src/run/steps/fill.h \
	src/run/steps/guard.c src/run/steps/guard.h \
	src/run/steps/hold.c src/run/steps/hold.h \
	src/run/steps/lanes.c src/run/steps/lanes.h \
	src/run/steps/layout.c src/run/steps/layout.h \
	src/run/steps/mix.c src/run/steps/mix.h \
	src/run/steps/mode.c src/run/steps/mode.h \
	src/run/steps/operator.c src/run/steps/operator.h \
	src/run/steps/order.c src/run/steps/order.h \
	src/run/steps/outage.c src/run/steps/outage.h \
	src/run/steps/outcome.c src/run/steps/outcome.h \
	src/run/steps/port_event.c src/run/steps/port_event.h \
	src/run/steps/reservation.c src/run/steps/reservation.h \
	src/run/steps/send.c src/run/steps/send.h \
	src/run/steps/session.c src/run/steps/session.h \
	src/run/steps/steps.c src/run/steps/steps.h \
	src/run/steps/ways.c src/run/steps/ways.h \
	src/run/steps/window.c src/run/steps/window.h \
	src/run/steps/workload.c src/run/steps/workload.h \
	src/run/trials.c src/run/trials.h \
	src/run/tries.c src/run/tries.h \
	src/run/turns.c src/run/turns.h \
	src/run/variant.c src/run/variant.h
