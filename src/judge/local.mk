libtmfcheck_a_SOURCES += \
	src/judge/attempt.c src/judge/attempt.h \
	src/judge/block.c src/judge/block.h \
	src/judge/block_evidence.h \
	src/judge/fate.c src/judge/fate.h \
	src/judge/judge.c src/judge/judge.h \
	src/judge/judgement.c src/judge/judgement.h \
	src/judge/monitors/aca_absent.c \
	src/judge/monitors/aca_present.c \
	src/judge/monitors/allegiance.c src/judge/monitors/allegiance.h \
	src/judge/monitors/answers.c \
	src/judge/monitors/attentions_owed.c \
	src/judge/monitors/attentions_reported.c \
	src/judge/monitors/block_history.c \
	src/judge/monitors/changes.c \
	src/judge/monitors/medium.c \
	src/judge/monitors/monitors.c src/judge/monitors/monitors.h \
	src/judge/monitors/outcomes.c \
	src/judge/monitors/owed.h \
	src/judge/monitors/preempts.c \
	src/judge/monitors/queries.c \
	src/judge/monitors/reservations.c \
	src/judge/monitors/resources.c \
	src/judge/monitors/tally.c src/judge/monitors/tally.h \
	src/judge/monitors/watches.def \
	src/judge/monitors/write_life.c src/judge/monitors/write_life.h \
	src/judge/next_try.c src/judge/next_try.h \
	src/judge/pending.c src/judge/pending.h \
	src/judge/proof.c src/judge/proof.h \
	src/judge/result.c src/judge/result.h \
	src/judge/round_doubts.c src/judge/round_doubts.h \
	src/judge/rounds.c src/judge/rounds.h \
	src/judge/ruling.c src/judge/ruling.h \
	src/judge/steps/answer.c \
	src/judge/steps/attention.c \
	src/judge/steps/capabilities.c \
	src/judge/steps/delivery.c \
	src/judge/steps/full_status.c \
	src/judge/steps/data.c \
	src/judge/steps/drain.c \
	src/judge/steps/medium.c \
	src/judge/steps/order.c \
	src/judge/steps/outcome.c \
	src/judge/steps/later_steps.c src/judge/steps/later_steps.h \
	src/judge/steps/state.c \
	src/judge/steps/steps.c src/judge/steps/steps.h \
	src/judge/steps/subjects.h \
	src/judge/steps/time.c \
	src/judge/strays.c src/judge/strays.h \
	src/judge/verdict.c src/judge/verdict.h
