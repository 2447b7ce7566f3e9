# shellcheck shell=bash
# What the target scripts share. Each script defines three functions, then calls target_main:
#
#   target_missing   prints what is lacking, one thing a line
#   target_fetch     unpacks into $CACHE what must not be installed
#   target_start     runs in the state folder; calls spawn for the daemon and publish for each URL

set -euo pipefail
shopt -s inherit_errexit

NAME=${0##*/}
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/tmfcheck
IQN=iqn.2026-12.dev.tmfcheck
DISK_MIB=8
PATH=$PATH:/usr/sbin:/sbin
export IQN

usage() {
    cat <<END
Usage: $0 COMMAND

  start DIR   start the target on a free loopback port, and write its URLs to DIR/env
  stop DIR    end the target that was started in DIR, if it still runs
  fetch       download the target into $CACHE, unless it is at hand
  missing     print what start lacks; exit 0 if it lacks something, 1 if not
END
    printf %s "${MORE_USAGE-}"
}

die() {
    echo "$NAME: $*" >&2
    exit 2
}

have() {
    command -v "$1" >/dev/null
}

# Packages

# unpack PACKAGE...: extracts packages into the current folder, running none of their scripts.
unpack() {
    local deb
    have apt-get || die "cannot fetch $* without apt-get"
    apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$@" >&2 ||
        die "cannot download $*; run apt-get update, and try again"
    for deb in ./*.deb; do
        dpkg-deb --extract "$deb" .
        rm "$deb"
    done
}

# cache_fill ENTRY COMMAND...: makes $CACHE/ENTRY of what COMMAND leaves in an empty folder.
# The entry appears whole or not at all, and a second caller waits for the first.
cache_fill() (
    entry=$CACHE/$1
    shift
    mkdir -p "$CACHE"
    exec 9>"$entry.lock"
    flock 9
    [[ ! -d $entry ]] || exit 0
    rm -rf "$entry.partial"
    mkdir "$entry.partial"
    (
        cd "$entry.partial"
        "$@"
    )
    mv "$entry.partial" "$entry"
)

missing_tools() {
    local tool
    for tool; do
        have "$tool" || echo "$tool"
    done
}

# missing_daemon PROGRAM: an unpacked program can be there while its libraries are not.
missing_daemon() {
    if have "$1"; then
        ldd "$(command -v "$1")" 2>/dev/null | awk '/not found/ { print $1 }' || true
    else
        echo "$1 (run tests/targets/$NAME fetch)"
    fi
}

# The daemon

# birth PID: prints when a live process started, which tells it from a later one with its pid.
birth() {
    local stat fields
    { read -r stat <"/proc/$1/stat"; } 2>/dev/null || return 1
    read -ra fields <<<"${stat##*) }"
    # A zombie's sockets stay open until its last thread has gone.
    [[ ${fields[0]} != Z || ${fields[17]} -gt 1 ]] && echo "${fields[19]}"
}

running() {
    [[ -s pid && -s pid.birth && $(birth "$(<pid)") == "$(<pid.birth)" ]]
}

# spawn COMMAND...: starts the daemon in the background.
spawn() {
    "$@" </dev/null >daemon.log 2>&1 &
    echo $! >pid
    birth $! >pid.birth || true
    disown
}

# The state is disposable, and tgtd ignores SIGTERM while it has targets.
halt() {
    local deadline=$((SECONDS + 20))
    while running; do
        ((SECONDS < deadline)) || die "process $(<pid) does not end"
        kill -KILL "$(<pid)" 2>/dev/null || true
        sleep 0.02
    done
    rm -f pid pid.birth
}

# await SECONDS COMMAND...: repeats COMMAND until it succeeds. Fails if the daemon ends first.
await() {
    local limit=$1 deadline=$((SECONDS + $1))
    shift
    until "$@" >await.log 2>&1; do
        running || return 1
        ((SECONDS < deadline)) || die "no success within $limit s: $*"
        sleep 0.05
    done
}

# on_free_port COMMAND: calls COMMAND with $PORT set, again with another port if it fails.
# The ports lie below those that Linux gives to outgoing connections.
on_free_port() {
    for _ in {1..8}; do
        PORT=$((20000 + RANDOM % 12000))
        export PORT
        if "$1"; then
            return
        fi
    done
    die "the target ends as soon as it starts"
}

await_login() {
    await 30 timeout 10 iscsi-inq "$1" || die "the target ended before a login to $1"
}

# The state folder

make_disk() {
    head -c "${DISK_MIB}M" /dev/urandom >"$1"
}

# publish VARIABLE VALUE: adds a line to the env file.
publish() {
    printf '%s=%q\n' "$1" "$2" >>env.partial
}

abandon_start() {
    halt
    tail -n 20 ./*.log >&2 || true
}

# Commands

command_missing() {
    { missing_tools iscsi-inq && target_missing; } | grep .
}

command_start() {
    local lacking
    if lacking=$(command_missing); then
        die "missing: ${lacking//$'\n'/, }"
    fi
    mkdir -p -- "$1"
    CDPATH='' cd -- "$1"
    ! running || die "a target already runs in $1; stop it first"
    rm -f env env.partial
    trap abandon_start EXIT
    target_start
    mv env.partial env
    trap - EXIT
}

command_stop() {
    [[ -d $1 ]] || return 0
    CDPATH='' cd -- "$1"
    halt
}

target_main() {
    case ${1-}:$# in
    start:2) command_start "$2" ;;
    stop:2) command_stop "$2" ;;
    fetch:1) target_fetch ;;
    missing:1) command_missing ;;
    --help:1) usage ;;
    *)
        usage >&2
        exit 2
        ;;
    esac
}
