# shellcheck shell=bash
# What the measurements share. Each executable in this folder is one, and "make bench" runs them
# all. A target that is missed is reported; only a measurement that goes wrong is a failure.
set -euo pipefail
export LC_ALL=C

# shellcheck source=tests/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tests/lib.sh"

give_up() {
    echo "${0##*/}: $1" >&2
    exit 1
}

skip_rest() {
    give_up "$1"
}

# measure RUNS STATUSES COMMAND...: each run must exit with one of STATUSES. Sets the medians:
#   $WALL     seconds
#   $CPU      seconds, of all its processes
#   $LARGEST  the peak resident MiB of its largest process
#   $MEMORY   the peak anonymous MiB of all its processes together
# The last run's output is in $WORK/out.
measure() {
    local figures
    figures=$(python3 "$TOP/bench/measure.py" "$1" "$2" "$WORK/out" "${@:3}") ||
        { tail "$WORK/out" >&2 && give_up "${*:3} went wrong"; }
    # shellcheck disable=SC2034
    read -r WALL CPU LARGEST MEMORY <<<"$figures"
}

# calc EXPRESSION
calc() {
    awk "BEGIN { print ($1) }"
}

# figure TITLE VALUE UNIT [<=|>= TARGET]: prints one line.
figure() {
    local verdict=
    if (($# > 3)); then
        verdict=met
        (($(calc "$2 $4 $5"))) || verdict=MISSED
        verdict="target $4 $5: $verdict"
    fi
    printf '%-58s %8.2f %-4s %s\n' "$1" "$2" "$3" "$verdict"
}

# measure_rack RUNS COUNT DEVICE ARGUMENT...: COUNT simulated disks at once, each behind a target of
# its own, into one JSON report. Haste must not cost a verdict.
measure_rack() {
    local i
    for ((i = 0; i < $2; i++)); do
        echo "$3"
    done >"$WORK/list"
    measure "$1" 0 "$TMFCHECK" run --exclude load --devices "$WORK/list" --jobs "$2" \
        --js-file "$REPORT" "${@:4}"
    ! grep -E '^ +"(inconclusive|error)": [1-9]' "$REPORT" >&2 || give_up "a unit was not fully judged"
}
