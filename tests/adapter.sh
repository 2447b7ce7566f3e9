# shellcheck shell=bash
# Runs on the simulator behind tests/unit/ideal-adapter.c, by two paths unless $PATHS has others. A
# test sources this after verdicts.sh.

ADAPTER=$(dirname "$TMFCHECK")/tests/unit/ideal-adapter
[[ -x $ADAPTER ]] || give_up "$ADAPTER is missing; make check builds it"
# The sanitizers would slow the long runs down too much.
ADAPTER_FAST=$(dirname "$TMFCHECK_FAST")/tests/unit/ideal-adapter
[[ -x $ADAPTER_FAST ]] || ADAPTER_FAST=$ADAPTER
PATHS=(ssh://sas/dev/sg{0,1})

# start_disk SIM-OPTION...: a disk with two ports. Sets $PORTS to their URLs.
start_disk() {
    TMFCHECK=$TMFCHECK_FAST start_sim --ports 2 "$@"
    wait_until 20 has_two_ports
}

has_two_ports() {
    mapfile -t PORTS < <(grep -o 'iscsi://[^ ]*' "$SIM_OUTPUT")
    ((${#PORTS[@]} == 2))
}

# behind_adapter NAME ARGUMENT...: as make_report, on the last disk, and without the sanitizers.
# $HABITS has the adapter's options.
behind_adapter() {
    TMFCHECK=$TMFCHECK_FAST make_report "$1" --dataloss --adapter \
        --rsh "${ADAPTER_FAST@Q} ${HABITS-} ${PORTS[*]}" "${@:2}" "${PATHS[@]}"
}

# run_behind_adapter ARGUMENT...: as run_reported, on the last disk.
run_behind_adapter() {
    run_reported "${SUBCOMMAND:-run}" --dataloss --adapter \
        --rsh "${ADAPTER@Q} ${HABITS-} ${PORTS[*]}" "$@" "${PATHS[@]}"
}
