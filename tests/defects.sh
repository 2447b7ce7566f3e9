# shellcheck shell=bash
# The simulator's defects, and what a run on one must report. A test sources this after verdicts.sh.

# RULES has the rule that each defect breaks. RACES lists the defects that explore has found, LOADED
# those that need the load suite, and DEFECTS all others.
declare -A RULES
DEFECTS=() RACES=() LOADED=()
while read -r defect title; do
    title=${title%]}
    RULES[$defect]=${title##*[}
    case $title in
        *'found by explore'*) RACES+=("$defect") ;;
        *'needs load'*) LOADED+=("$defect") ;;
        *) DEFECTS+=("$defect") ;;
    esac
done < <("$TMFCHECK" list --defects)
((${#DEFECTS[@]})) || give_up "the simulator lists no defects"

# The level that the catalogue gives to each rule. Every defect meets the conditions of its own.
declare -A LEVELS
while read -r rule level; do
    LEVELS[$rule]=$level
done < <("$TMFCHECK" list --rules --verbose | sed -E 's/ .*\[([a-z]+)[^]]*\]$/ \1/')

# But for this one: the simulator is reached over iSCSI.
LEVELS[tmf.fcp-mandatory]=recalled

# status_for DEFECT: only a broken "shall" changes the exit status.
status_for() {
    if [[ ${LEVELS[${RULES[$1]}]} == shall ]]; then echo 36; else echo 0; fi
}

# caught_in NAME DEFECT: the run ended in order, and found the defect's rule broken, and no other.
# A key that stays is not seen in READ KEYS if the issuer has the same one, but only by its writes.
caught_in() {
    local also=
    [[ $2 != preempt-keeps-key ]] || also='"preempt-abort.fences",'
    ended_as "$1" "broke [$also\"${RULES[$2]}\"], exit $(status_for "$2"), 0 errors"
}

# scenarios_for DEFECT: those that can show one of LOADED or RACES.
scenarios_for() {
    case $1 in
        leak-non-holder) echo load/fence-registrant ;;
        leak-second-path) echo load/fence-two-paths ;;
        leak-idle-victim) echo load/fence-idle ;;
        leak-cut-off-victim) echo load/fence-cut-off ;;
        leak-cut-off-registrant) echo load/fence-cut-off-registrant ;;
        drop-loses-registrant) echo load/connection-lost-registrant ;;
        absence-loses-key) echo load/return-late ;;
        preempt-spares-absent) echo load/fence-logged-out ;;
        leak-all-registrants) echo load/fence-types ;;
        leak-after-reset) echo load/fence-lu-reset ;;
        leak-new-isid) echo load/fence-new-isid ;;
        leak-later | leak-for-a-while | leak-after-many-tries | leak-huge-writes) echo load/fence-late ;;
        lands-very-late | spares-stalled) echo load/fence-late ;;
        leak-stranger* | ports-share-no-reservation) echo load/stranger ;;
        second-path-replaces-first) echo load/second-path ;;
        crossed-preempts-both-win) echo load/preempt-crossed ;;
        drop-loses-key | lands-late-after-nexus-loss) echo load/connection-lost ;;
        lands-late-after-abort-task | abort-costs-window) echo load/abort-task ;;
        queued-function-leaks) echo load/queued-functions ;;
        *abort-task-set* | write-lost-behind-abort) echo load/abort-task-set ;;
        *clear-task-set*) echo load/clear-task-set ;;
        *lu-reset* | reset-under-load-crashes) echo load/lu-reset ;;
        stale-reads | write-lost-rarely) echo load/steady ;;
        abort-between-bursts-leaks) echo load/abort-between-bursts,load/fence-between-bursts ;;
        spares-long-write) echo load/fence-between-bursts ;;
        takes-from-deep-bystander | write-lost-under-load) echo load/fence-bystander ;;
        aborted-compare-keeps-lock | abort-of-refused-crashes) echo commands ;;
        reset-skips-asker) echo lu-reset/victim-asks ;;
        abort-drops-notice) echo clear-task-set/notice-outlasts-abort ;;
        query-blind-behind-abort) echo query/behind-abort ;;
        *) echo load/fence-holder ;;
    esac
}
