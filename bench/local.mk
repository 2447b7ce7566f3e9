# By name, because make would take the folder for the target below.
EXTRA_DIST += bench/backlog \
	bench/explore bench/finding bench/lib.sh bench/load bench/lu-reset bench/measure.py bench/rack \
	bench/reading bench/scaling bench/suites bench/thousand

# Each executable in bench/ is a measurement. To run one: make bench BENCH=rack
BENCH = *

.PHONY: bench
bench: all
	@status=0; for script in $(srcdir)/bench/$(BENCH); do \
		test ! -x "$$script" || TMFCHECK='$(abs_builddir)/tmfcheck$(EXEEXT)' "$$script" || status=1; \
	done; exit $$status
