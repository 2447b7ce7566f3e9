# shellcheck shell=bash
# Running tmfcheck on real sg nodes, in the guest of tests/targets/guest. A test sources this after
# lib.sh and verdicts.sh. From then on run, and so refuses and run_reported, happen there.
# The guest's clock does not depend on the host's load, so each run is made once, and counts.

# Only against hangs. Emulation on a busy machine is slow.
GUEST_HANG_SECONDS=600
TIMED_OUT=124
# ASan's leak search and quarantine take a second under emulation, so the many like runs go without.
# shellcheck disable=SC2034 # The tests put it in $AS.
NO_LEAK_CHECK='ASAN_OPTIONS=quarantine_size_mb=0:malloc_context_size=0:detect_leaks=0'

start_target guest

# guest COMMAND: runs a shell command there. One that hangs would hold up all later ones, so the
# guest is then ended, and they fail at once.
guest() {
    local result=0
    timeout --foreground "$GUEST_HANG_SECONDS" "$TOP/tests/targets/guest" run "$GUEST_DIR" "$1" ||
        result=$?
    ((result != TIMED_OUT)) || "$TOP/tests/targets/guest" stop "$GUEST_DIR"
    return "$result"
}

# attach COMMAND...: runs one of the guest's attach commands. Sets $NODES.
attach() {
    local nodes
    nodes=$(guest "$*") || give_up "no success in the guest: $*"
    # shellcheck disable=SC2034 # The tests read it.
    read -ra NODES <<<"$nodes"
}

# As in lib.sh. The words of $AS go before the program's name, which $PROGRAM replaces.
# shellcheck disable=SC2034 # lib.sh reads $status.
run() {
    status=0
    guest "mkdir -p $WORK; rm -f $REPORT; ${AS-} ${PROGRAM:-tmfcheck} ${*@Q}" \
        >"$WORK/out" 2>"$WORK/err" || status=$?
    [[ " $* " != *" $REPORT "* ]] || guest "cat $REPORT" >"$REPORT"
}

# pick ID...: leaves just these scenarios in $WORK/picked, here and in the guest, where it would
# take longer to read all the suites than to run a few.
pick() {
    local script="rm -rf $WORK/picked && mkdir -p $WORK/picked &&
        cp --parents ${*/%/.tmf} $WORK/picked"
    (cd "$TOP/suites" && sh -c "$script") && guest "cd /bin/suites && $script"
}

# put_scenario LINE...: leaves just this scenario in the guest's $WORK/picked.
put_scenario() {
    write_scenario own "$@"
    guest "rm -rf $WORK/picked" &&
        "$TOP/tests/targets/guest" put "$GUEST_DIR" "$WORK/own.tmf" "$WORK/picked/own/it.tmf"
}

# run_picked ARGUMENT...
run_picked() {
    run_reported run --dataloss --suites "$WORK/picked" "$@"
}

# by_iscsi ARGUMENT...: starts the same run on a private simulator outside the guest, for agrees.
by_iscsi() {
    make_report iscsi --dataloss "$@"
}

# make_report_in_guest NAME ARGUMENT...: as make_report, but at once, and without the sanitizers.
make_report_in_guest() {
    local file=$WORK/$1.json arguments=("${@:2}")
    guest "mkdir -p $WORK; rm -f $file; tmfcheck-fast run --js-file $file ${arguments[*]@Q}" \
        >"$WORK/$1.out" 2>"$WORK/$1.err" || true
    guest "cat $file" >"$file"
}

# by_iscsi_in_guest NAME: makes the picked run by the URL in the guest's /tmp/url.NAME, for agrees.
by_iscsi_in_guest() {
    make_report_in_guest iscsi --dataloss --suites "$WORK/picked" "$(guest "cat /tmp/url.$1")"
}

# agrees COUNT: at least COUNT results are judged by both transports, and all those the same way.
agrees() {
    finish_reports
    jq -rs --argjson least "$1" '
        [.[].devices[0].results[] | select(.verdict | test("pass|fail|warn"))] |
        [group_by([.id, .variant])[] | select(length == 2)] |
        (select(length < $least) | "only \(length) results are judged by both"),
        (.[] | select(.[0].verdict != .[1].verdict) | map([.id, .variant, .verdict, .reason]))' \
        "$REPORT" "$WORK/iscsi.json" >"$WORK/differences" &&
        { lacks differences . || complain "by /dev/sg:" "$WORK/out"; }
}

# ends_well STATUS...: for the many runs that need not each be held against the schema.
ends_well() {
    exited "$@" && ran_clean
}

passes() {
    local id
    for id; do
        verdict_is "$id" pass || return
    done
}

# traced ID PATTERN...: each pattern matches a line of that result's trace.
traced() {
    jq -r ".devices[0].results[] | select(.id == \"$1\").trace[].event" "$REPORT" >"$WORK/trace" &&
        has trace "${@:2}"
}

# Since 2.1.10, open-iscsi rescans after each new login, which would take the unit attention.
prevent_rescans() {
    guest "for node in ${NODES[*]##*/}; do mount --bind /dev/null /sys/class/scsi_generic/\$node/device/rescan; done"
}
