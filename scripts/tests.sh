# shellcheck shell=bash
# Part of ./dev: runs test files in build/check, and sums up their logs. The functions run at the
# top of the source tree.

# count_results PATTERN: how many TAP results match, in all .trs files.
count_results() {
    find build/check -name '*.trs' -exec cat {} + | grep -cE "^:test-result: ($1)\b" || true
}

# logs_with PATTERN: the logs of the test files that have such a result.
logs_with() {
    grep -rlE --include='*.trs' "^:test-result: ($1)" build/check | sed 's/trs$/log/' | sort || true
}

# comments START: the TAP comments that start so, each after the name of its test file.
comments() {
    local log name
    for log in $(logs_with .); do
        name=${log#build/check/tests/}
        sed -n "s|^# $1|${name%.log} &|p" "$log"
    done
}

show_times() {
    printf '\n%-20s %8s %8s\n' 'test file' 'wall, s' 'CPU, s'
    comments 'took ' | sort -k 4rn |
        awk '{ printf "%-20s %8d %8d\n", $1, $4, $7; cpu += $7 }
            END { printf "%-20s %8s %8d\n\n", "all", "", cpu }'
}

show_failed_logs() {
    local log
    for log in $(logs_with 'FAIL|XPASS|ERROR'); do
        printf '\n==== %s\n' "$log"
        cat "$log"
    done
}

# run_tests LIST JOBS: runs the files in that variable of tests/local.mk, and counts their results.
run_tests() {
    local make_status=0 good bad
    find build/check -name '*.trs' -delete
    TMFCHECK_FAST=$PWD/build/fast/tmfcheck \
        make -C build/check --no-print-directory --output-sync -j "$2" check \
        TESTS="\$($1)" test_runner="\$(srcdir)/tests/timed" </dev/null 2>&1 || make_status=$?
    show_times
    comments 'tried again: '
    show_failed_logs
    good=$(count_results PASS)
    bad=$(count_results 'FAIL|XPASS|ERROR')
    passed=$((passed + good))
    failed=$((failed + bad))
    # shellcheck disable=SC2034 # ./dev prints it.
    skipped=$(count_results 'SKIP|XFAIL')
    if ((bad == 0 && make_status != 0)); then
        record_failure "make check"
    elif ((good + bad == 0)); then
        record_failure "no test ran"
    fi
}
