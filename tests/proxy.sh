# shellcheck shell=bash
# Gives orders to proxy.py, which says what they mean. A test sources this after lib.sh.

require /usr/bin/python3

coproc PROXY { exec /usr/bin/python3 -I "$TOP/tests/proxy.py"; }
read -r -t "$HANG_SECONDS" -u "${PROXY[0]}" PROXY_PORT || give_up "the proxy does not start"

# order WORD...: leaves in $STRUCK how many PDUs the faults have struck.
# shellcheck disable=SC2034 # The tests read it.
order() {
    echo "$*" >&"${PROXY[1]}" && read -r -t "$HANG_SECONDS" -u "${PROXY[0]}" STRUCK
}

# run_with_pid ARGUMENT...: as run, with the process's id in $WORK/pid for the proxy's signals.
# shellcheck disable=SC2016,SC2034 # The quotes are for the inner shell, and the tests read $status.
run_with_pid() {
    status=0
    timeout --foreground "$HANG_SECONDS" bash -c 'echo $$ >"$0" && exec "$@"' "$WORK/pid" \
        "$TMFCHECK" "$@" >"$WORK/out" 2>"$WORK/err" || status=$?
}

# stand_before URL: sets $PROXY_URL, by which that unit is reached through the proxy.
# shellcheck disable=SC2034 # The tests read it.
stand_before() {
    local rest=${1#iscsi://127.0.0.1:}
    order target "${rest%%/*}" && PROXY_URL=iscsi://127.0.0.1:$PROXY_PORT/${rest#*/}
}
