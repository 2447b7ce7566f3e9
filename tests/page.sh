# shellcheck shell=bash
# What the tests of the HTML page share. They run in $WORK.

# The page is sound, and its text is in $WORK/outline.
outline() {
    /usr/bin/python3 -I -S -X utf8 "$TOP/tests/outline.py" page.html >outline
}

# page ARGUMENT...: runs tmfcheck, and outlines the page that it writes.
page() {
    rm -f page.html outline
    run "$@" --html page.html
    [[ -f page.html ]] || complain "no page" out err || return
    outline
}

# edited FILE FILTER: the same for a saved report, after the jq FILTER.
edited() {
    jq -c "$2" "$1" >edited && page report edited
}

# in_order FILE PATTERN...: each pattern matches a later line than the one before it.
in_order() {
    local pattern line=0 further
    for pattern in "${@:2}"; do
        further=$(tail -n "+$((line + 1))" "$1" | grep -naE -m 1 -- "$pattern") ||
            complain "no match after line $line for: $pattern" "$1" || return
        line=$((line + ${further%%:*}))
    done
}

# counts FILE PATTERN COUNT
counts() {
    local count
    count=$(grep -caE -- "$2" "$1")
    ((count == $3)) || complain "$count lines, not $3, match: $2" "$1"
}
