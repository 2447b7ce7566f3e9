# shellcheck shell=bash
# What the TAP tests share. A test sources this file, calls check, and ends with finish.
#
#   $TMFCHECK   the program under test; $TMFCHECK_FAST is the same, but may lack the sanitizers
#   $TOP        the source tree
#   $WORK       a private folder, removed at exit along with targets and background jobs
#   $REPORT     where run_reported and start_long_run have the JSON report written
#
# A function that asserts something says what it found when it fails. Chain them with &&.

TOP=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
TMFCHECK=$(realpath -m "${TMFCHECK:-$TOP/build/check/tmfcheck}")
TMFCHECK_FAST=$(realpath -m "${TMFCHECK_FAST:-$TMFCHECK}")
WORK=$(mktemp -d --tmpdir tmfcheck.XXXXXX) || exit
REPORT=$WORK/report.json
FURTHER_TRIES=$WORK/.further-tries
EMPTY_PIPE=$WORK/.empty-pipe
mkfifo "$EMPTY_PIPE" || exit
export XDG_STATE_HOME=$WORK/state
unset "${!LIBISCSI_@}"
# Recording whole stacks would add a fifth to the tests' time.
export ASAN_OPTIONS=${ASAN_OPTIONS-malloc_context_size=2}

# Only against hangs: no test depends on how fast anything is.
HANG_SECONDS=120

tap_count=0
started_targets=()
kept_reports=()

no_jobs_run() {
    [[ ! $(jobs -pr) ]]
}

signal_jobs() {
    local pid
    for pid in $(jobs -p); do
        kill "-$1" "$pid" || true
    done
}

clean_up() {
    local folder
    for folder in "${started_targets[@]}"; do
        "$TOP/tests/targets/${folder##*.}" stop "$folder" || true
    done
    {
        signal_jobs TERM
        wait_until 5 no_jobs_run || true
        signal_jobs KILL
        wait
    } 2>/dev/null
    rm -rf "$WORK"
}
trap clean_up EXIT

# check DESCRIPTION COMMAND...: one TAP result. COMMAND runs in this shell, with errexit off.
check() {
    local tap_description=${1//#/\\#}
    shift
    tap_count=$((tap_count + 1))
    if "$@" >"$WORK/check.log" 2>&1; then
        echo "ok $tap_count - $tap_description"
    else
        echo "not ok $tap_count - $tap_description"
        echo "failed: $*" | awk '{ print "# " $0 }' - "$WORK/check.log"
    fi
    show_further_tries
}

# trying_again REASON: a test may try again only where it has seen that the situation to be tested
# did not arise, and never because of a verdict. It says so with this, and ./dev prints it.
trying_again() {
    echo "# tried again: $1" >>"$FURTHER_TRIES"
}

show_further_tries() {
    [[ -e $FURTHER_TRIES ]] || return 0
    mv "$FURTHER_TRIES"{,.shown} && cat "$FURTHER_TRIES.shown"
}

# The results carry the verdict: the driver would count a non-zero status as one more error.
finish() {
    validate_reports
    show_further_tries
    echo "1..$tap_count"
}

# skip DESCRIPTION REASON: one skipped result.
skip() {
    tap_count=$((tap_count + 1))
    echo "ok $tap_count - $1 # SKIP $2"
}

# give_up REASON: ends the test file with a failure.
give_up() {
    tap_count=$((tap_count + 1))
    echo "not ok $tap_count - $1"
    finish
    exit 0
}

# skip_rest REASON: ends the test file with a skip, which is a failure where CI=true.
skip_rest() {
    [[ ${CI-} != true ]] || give_up "$1"
    if ((tap_count == 0)); then
        echo "1..0 # SKIP $1"
    else
        tap_count=$((tap_count + 1))
        echo "ok $tap_count # SKIP $1"
        finish
    fi
    exit 0
}

# require TOOL...
require() {
    local tool
    for tool; do
        command -v "$tool" >/dev/null || skip_rest "missing: $tool"
    done
}

# Call this before running make: the make that runs the test has its own TESTS and job server.
leave_make() {
    unset MAKEFLAGS MFLAGS MAKELEVEL TESTS test_runner
}

# run ARGUMENT...: runs tmfcheck. Leaves $status, $WORK/out and $WORK/err.
run() {
    status=0
    timeout --foreground --kill-after 10 "$HANG_SECONDS" "$TMFCHECK" "$@" \
        >"$WORK/out" 2>"$WORK/err" || status=$?
    keep_reports_of "$@"
}

# wait_until SECONDS COMMAND...: repeats COMMAND until it succeeds, and fails if it never does.
wait_until() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@"; do
        ((SECONDS <= deadline)) || return 1
        # As sleep does, but without starting a process twenty times a second.
        read -r -t 0.05 _ <>"$EMPTY_PIPE" || true
    done
}

# start_target NAME: starts tests/targets/NAME, and sets the variables of its env file.
start_target() {
    local script=$TOP/tests/targets/$1 folder=$WORK/${#started_targets[@]}.$1 lacking
    if lacking=$("$script" missing); then
        skip_rest "missing: ${lacking//$'\n'/, }"
    fi
    started_targets+=("$folder")
    "$script" start "$folder" || give_up "$1 does not start"
    # shellcheck source=/dev/null
    source "$folder/env"
}

# sim_settled FILE: the simulator has printed a whole line to FILE, or has ended.
sim_settled() {
    read -r _ <"$1" || has_ended "$SIM_PID"
}

# start_sim ARGUMENT...: starts the simulated disk. Sets $SIM_URL, $SIM_PID and $SIM_OUTPUT.
# shellcheck disable=SC2120 # The arguments are optional.
start_sim() {
    SIM_OUTPUT=$(mktemp "$WORK/sim.XXXXXX")
    "$TMFCHECK" sim --listen 127.0.0.1:0 "$@" >"$SIM_OUTPUT" &
    SIM_PID=$!
    wait_until 20 sim_settled "$SIM_OUTPUT" || true
    SIM_URL=$(grep -om 1 'iscsi://[^ ]*' "$SIM_OUTPUT") || true
    [[ $SIM_URL ]] || give_up "the simulator does not start: sim $*"
}

# complain MESSAGE [FILE...]: fails, showing the end of each file.
complain() {
    echo "$1"
    (($# == 1)) || tail -v -n 30 "${@:2}"
    return 1
}

# exited STATUS...: the last run ended with one of these.
exited() {
    [[ " $* " == *" $status "* ]] || complain "exit status $status, not $*" "$WORK/out" "$WORK/err"
}

# has FILE PATTERN...: $WORK/FILE matches each extended regular expression.
has() {
    local pattern
    for pattern in "${@:2}"; do
        grep -qaE -- "$pattern" "$WORK/$1" || complain "no match for: $pattern" "$WORK/$1" || return
    done
}

# lacks FILE PATTERN
lacks() {
    [[ -f $WORK/$1 ]] && ! grep -aE -- "$2" "$WORK/$1"
}

# refuses STATUS PATTERN ARGUMENT...: tmfcheck prints nothing but one line on stderr.
refuses() {
    run "${@:3}"
    exited "$1" && has err '^tmfcheck: ' "$2" && lacks out . &&
        { (($(wc -l <"$WORK/err") == 1)) || complain "not one line" "$WORK/err"; }
}

can_validate() {
    /usr/bin/python3 -c 'import fastjsonschema' 2>/dev/null
}

# Call this before the functions that read reports.
require_report_tools() {
    require jq
    can_validate || skip_rest "missing: python3-fastjsonschema"
}

# report_is_valid FILE...: each is UTF-8, and one JSON document that keeps to the schema.
report_is_valid() {
    /usr/bin/python3 "$TOP/tests/validate.py" "$TOP/doc/report.schema.json" "$@"
}

# keep_report FILE: has finish validate it, along with all others: Python starts slowly.
keep_report() {
    kept_reports+=("$WORK/.kept-${#kept_reports[@]}-in-test-$tap_count")
    cp "$1" "${kept_reports[-1]}"
}

# keep_reports_of ARGUMENT...: keeps what the last run wrote for these arguments.
keep_reports_of() {
    local file
    while (($#)); do
        case $1 in
        --json) file=- ;;
        --js-file) file=${2-} ;;
        *) file= ;;
        esac
        [[ $file != - ]] || file=$WORK/out
        if [[ $status != 1 && -f $file ]] && grep -q json_format_version "$file"; then
            keep_report "$file"
        fi
        shift
    done
}

# A report that was not written through run names itself in its argv, as no edited copy does.
validate_reports() {
    local file
    for file in "$WORK"/*.json; do
        if [[ -f $file ]] && grep -qE -- "^      \"(.*[/=])?${file##*/}\",?\$" "$file"; then
            kept_reports+=("$file")
        fi
    done
    if ((${#kept_reports[@]})) && { [[ ${CI-} == true ]] || can_validate; }; then
        check "all ${#kept_reports[@]} reports keep to the schema" report_is_valid "${kept_reports[@]}"
    fi
}

# json FILE FILTER: the jq FILTER is true of the file.
json() {
    jq -e "$2" "$1" >/dev/null || complain "not so in $1: $2"
}

# xml FILE XPATH VALUE
xml() {
    local found
    found=$(xmllint --xpath "$2" "$1") || return
    [[ $found == "$3" ]] || complain "$2 is $found, not $3"
}

# report_has FILTER: the jq FILTER is true of the report's first device.
report_has() {
    jq -e ".devices[0] | $1" "$REPORT" >/dev/null || complain "not so in the report: $1" "$WORK/out"
}

# reported STATUS...: as exited, and the report gives the same status. finish validates it.
reported() {
    exited "$@" && keep_report "$REPORT" && jq -e ".exit_status == $status" "$REPORT"
}

# run_reported ARGUMENT...: as run, with a report.
run_reported() {
    rm -f "$REPORT"
    run "$@" --js-file "$REPORT"
}

# write_scenario NAME LINE...: writes $WORK/NAME.tmf.
write_scenario() {
    mkdir -p "$(dirname "$WORK/$1")"
    printf '%s\n' "${@:2}" >"$WORK/$1.tmf"
}

# start_long_run STEPS ARGUMENT...: starts a run that takes STEPS and then reads for a while, in
# 256 variants that differ in nothing. No test lets it finish. Sets $RUN_PID.
start_long_run() {
    local reads
    printf -v reads 'A read\n%.0s' {1..300}
    write_scenario long/busy 'title Keeps the unit busy' "$1" "$reads" 'A read [command.ends]' \
        'with type=0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15 tas=0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0'
    rm -f "$REPORT"
    "$TMFCHECK" run --dataloss --suites "$WORK/long" --js-file "$REPORT" "${@:2}" \
        >"$WORK/long.out" 2>"$WORK/long.err" &
    RUN_PID=$!
}

has_ended() {
    ! kill -0 "$1" 2>/dev/null
}

# end_long_run SIGNAL: signals the run, even if it is stopped, and then leaves what run does.
end_long_run() {
    kill "-$1" "$RUN_PID"
    kill -CONT "$RUN_PID" 2>/dev/null
    wait_until "$HANG_SECONDS" has_ended "$RUN_PID" || kill -KILL "$RUN_PID"
    status=0
    wait "$RUN_PID" || status=$?
    mv "$WORK/long.out" "$WORK/out"
    mv "$WORK/long.err" "$WORK/err"
}

journal_exists() {
    compgen -G "$XDG_STATE_HOME/tmfcheck/*.json" >/dev/null
}
