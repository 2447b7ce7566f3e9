# shellcheck shell=bash
# The simulator's defects, and what a run on one must report. A test sources this after verdicts.sh.

# RULES has the rule that each defect breaks. RACES lists the defects that only explore shows, and
# DEFECTS all others.
declare -A RULES
DEFECTS=() RACES=()
while read -r defect title; do
    title=${title%]}
    RULES[$defect]=${title##*[}
    if [[ $title == *'needs explore'* ]]; then RACES+=("$defect"); else DEFECTS+=("$defect"); fi
done < <("$TMFCHECK" list --defects)
((${#DEFECTS[@]})) || give_up "the simulator lists no defects"

# The level that the catalogue gives to each rule. Every defect meets the conditions of its own.
declare -A LEVELS
while read -r rule level; do
    LEVELS[$rule]=$level
done < <("$TMFCHECK" list --rules --verbose | sed -E 's/ .*\[([a-z]+)[^]]*\]$/ \1/')

# read_outcomes NAME...: notes how each report ended, and in FINDERS the scenarios that found a rule
# broken, with commas between them. One jq reads all reports, because it starts slowly.
declare -A OUTCOMES FINDERS
# shellcheck disable=SC2034 # The tests read FINDERS.
read_outcomes() {
    local name finders outcome
    (($#)) || return 0
    while IFS='|' read -r name finders outcome; do
        FINDERS[${name%.json}]=$finders
        OUTCOMES[${name%.json}]=$outcome
    done < <(cd "$WORK" && jq -r '.exit_status as $status | .devices[0] | [input_filename,
        ([.results[] | select(.verdict == "fail" or .verdict == "warn").id] | unique | join(",")),
        "broke \([.broken_rules[].rule] | unique), exit \($status), \(.summary.error) errors" +
            (if .interrupted or .left_behind != null then ", not finished" else "" end)] |
        join("|")' "${@/%/.json}")
}

# status_for DEFECT: only a broken "shall" changes the exit status.
status_for() {
    if [[ ${LEVELS[${RULES[$1]}]} == shall ]]; then echo 36; else echo 0; fi
}

# caught_in NAME DEFECT: the run ended in order, and found the defect's rule broken, and no other.
caught_in() {
    local expected
    expected="broke [\"${RULES[$2]}\"], exit $(status_for "$2"), 0 errors"
    [[ ${OUTCOMES[$1]-} == "$expected" && ! -s $WORK/$1.err ]] && return
    use_report "$1"
    [[ ${OUTCOMES[$1]-} == "$expected" ]] ||
        complain "expected: $expected"$'\n'"actual:   ${OUTCOMES[$1]-no report}" "$WORK"/{out,err} ||
        return
    lacks err .
}
