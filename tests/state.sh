# shellcheck shell=bash
# What another host sees of a unit. The functions work on the unit at $URL, and $IMAGE is its
# backing file, if it has one. A test sources this after lib.sh.

OTHER_HOST=$(dirname "$TMFCHECK")/tests/unit/other-host
require "$OTHER_HOST"

hex() {
    od -An -v -tx1 | tr -d ' \n'
}

# ask CDB LENGTH: prints what another host reads, in hex.
ask() (
    set -o pipefail
    "$OTHER_HOST" "$URL" "$1" in "$2" | hex
)

use_unit() {
    local capacity
    URL=$1
    IMAGE=${2-}
    capacity=$(ask 25000000000000000000 8) || give_up "cannot read the size of $URL"
    LAST_BLOCK=$((16#${capacity:0:8}))
}

medium() {
    if [[ $IMAGE ]]; then
        cksum <"$IMAGE"
    else
        "$OTHER_HOST" "$URL" 28000000000000004000 in 32768 &&
            "$OTHER_HOST" "$URL" "$(printf '2800%08x00004000' $((LAST_BLOCK - 63)))" in 32768
    fi
}

# persistent ACTION: PERSISTENT RESERVE IN data, less the generation, which only ever grows.
persistent() {
    local data
    data=$(ask "5e0${1}000000000000fc00" 252) && echo "${data:8}"
}

# snapshot NAME: notes the unit's state in the folder $WORK/NAME.
snapshot() {
    mkdir -p "$WORK/$1" && medium >"$WORK/$1/medium" && ask 1a083f00fc00 252 >"$WORK/$1/modes" &&
        persistent 0 >"$WORK/$1/keys" && persistent 1 >"$WORK/$1/reservation"
}

is_as_before() {
    snapshot after && diff -rq "$WORK/before" "$WORK/after"
}

is_put_back() {
    is_as_before && { ! journal_exists || complain "a journal is left"; }
}
