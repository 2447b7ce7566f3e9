#!/bin/busybox sh
# shellcheck shell=dash
# Answers the requests of tests/targets/guest, one at a time, on two serial ports. Unlike a network
# connection, they have no timeouts that the guest's clock could run past while the host is busy.
#
#   MARK run LINES            then a shell command of that many lines
#   MARK put SIZE MODE PATH   then the data
#
# Standard output and standard error each end with a newline, and a line of MARK and the exit
# status. A new process is dear under emulation, so a command gets only a subshell.

run() (
    script=
    left=$1
    while [ $((left -= 1)) -ge 0 ] && IFS= read -r line; do
        script="$script$line
"
    done
    eval "$script" </dev/null
)

# The rename lets a program be replaced while it runs.
put() {
    dd of=/run/partial bs=64k count="$1" iflag=count_bytes,fullblock status=none &&
        chmod "$2" /run/partial && mkdir -p "$(dirname "$3")" && mv -fT /run/partial "$3"
}

while read -r mark verb size mode path; do
    case $verb in
    run) run "$size" ;;
    put) put "$size" "$mode" "$path" ;;
    esac
    end="
$mark$?"
    echo "$end"
    echo "$end" >&2
done
