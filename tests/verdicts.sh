# shellcheck shell=bash
# Making many reports at once, and asserting their verdicts. A test sources this after lib.sh.

require_report_tools

# The options that let a run raise each event on the simulator under test.
# require.test raises them under the sanitizers.
RAISE="\"\$TMFCHECK_FAST\" sim --raise"
EVENTS=()
for event in power-loss power-cycle hard-reset failover; do
    EVENTS+=(--event "$event=$RAISE $event \"\$TMFCHECK_DEVICE\"")
done
export TMFCHECK TMFCHECK_FAST

# make_report NAME ARGUMENT...: runs in the background, beside $AT_ONCE others at most, and leaves
# $WORK/NAME.json. $SUBCOMMAND replaces run. Call finish_reports before reading it.
report_jobs=()
make_report() {
    local pid running=()
    while true; do
        running=()
        for pid in "${report_jobs[@]}"; do
            has_ended "$pid" || running+=("$pid")
        done
        ((${#running[@]} >= ${AT_ONCE:-4})) || break
        wait -n "${running[@]}" || true
    done
    timeout --foreground --kill-after 10 900 "$TMFCHECK" "${SUBCOMMAND:-run}" --js-file "$WORK/$1.json" "${@:2}" \
        >"$WORK/$1.out" 2>"$WORK/$1.err" &
    report_jobs=("${running[@]}" $!)
}

finish_reports() {
    wait "${report_jobs[@]}" 2>/dev/null || true
    report_jobs=()
}

# use_report NAME: makes it the one that the functions of lib.sh, and those below, read.
use_report() {
    REPORT=$WORK/$1.json
    grep -vE '^(pass|skip) ' "$WORK/$1.out" | cut -c 1-300 >"$WORK/out"
    sed '/: the unit is not ready, .*; waiting for up to /d; /^tmfcheck: load: /d' "$WORK/$1.err" >"$WORK/err"
}

# The run ended in order. A sanitizer's complaint would be on standard error.
ran_clean() {
    report_has '.summary.error == 0 and (.interrupted | not) and .left_behind == null' &&
        lacks err .
}

# read_outcomes NAME...: notes how each report ended, how many results passed, and in FINDERS the
# scenarios that found a rule broken, with commas between them. One jq reads all reports, because
# it starts slowly.
declare -A OUTCOMES PASSES FINDERS
# shellcheck disable=SC2034 # The tests read them.
read_outcomes() {
    local name passes finders outcome
    (($#)) || return 0
    while IFS='|' read -r name passes finders outcome; do
        PASSES[${name%.json}]=$passes
        FINDERS[${name%.json}]=$finders
        OUTCOMES[${name%.json}]=$outcome
    done < <(cd "$WORK" && jq -r '.exit_status as $status | .devices[0] |
        [input_filename, "\(.summary.pass)",
        ([.results[] | select(.verdict == "fail" or .verdict == "warn").id] | unique | join(",")),
        "broke \([.broken_rules[].rule] | unique), exit \($status), \(.summary.error) errors" +
            (if .interrupted or .left_behind != null then ", not finished" else "" end)] |
        join("|")' "${@/%/.json}")
}

# ended_as NAME OUTCOME: read_outcomes has noted that outcome, and the run had no complaint.
ended_as() {
    [[ ${OUTCOMES[$1]-} == "$2" && ! -s $WORK/$1.err ]] && return
    use_report "$1"
    if [[ ${OUTCOMES[$1]-} != "$2" ]]; then
        grep '^error' "$WORK/out"
        complain "expected: $2"$'\n'"actual:   ${OUTCOMES[$1]-no report}" "$WORK"/{out,err}
    else
        lacks err .
    fi
}

# verdict_is ID VERDICT [RULE]: each variant of ID that was not skipped has VERDICT, and at least
# one does. With RULE, that is a check with the same verdict.
verdict_is() {
    report_has "[.results[] | select(.id == \"$1\" and .verdict != \"skip\")] | length > 0 and
        all(.verdict == \"$2\" and (\"${3-}\" == \"\" or
            any(.checks[]; .rule == \"${3-}\" and .verdict == \"$2\")))"
}

# skips PATTERN REASON: each result whose id matches is a skip, whose reason matches.
skips() {
    report_has "[.results[] | select(.id | test(\"$1\"))] | length > 0 and
        all(.verdict == \"skip\" and (.reason | test(\"$2\")))"
}

# breaks_just VERDICT RULE...: those in the array RACY_RULES may be broken as well.
RACY_RULES=()
breaks_just() {
    diff <(printf '%s\n' "${@:2}" | sort) <(jq -r --arg verdict "$1" \
        '[.devices[0].broken_rules[] | select(.verdict == $verdict).rule] - $ARGS.positional | .[]' \
        "$REPORT" --args "${RACY_RULES[@]}" | sort)
}

# list_verdicts REPORT...
list_verdicts() {
    jq -r '.devices[0].results[] | "\(.id) \(.variant) \(.verdict)"' "$@" | sort
}

# same_verdicts NAME NAME
same_verdicts() {
    diff <(list_verdicts "$WORK/$1.json") <(list_verdicts "$WORK/$2.json") &&
        [[ $(list_verdicts "$WORK/$1.json") ]]
}
