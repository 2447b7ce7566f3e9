# shellcheck shell=bash
# Part of ./dev: the packages that it needs, by their Debian names, and how it gets them.

# shellcheck disable=SC2034 # ./dev reads the lists.
{
    BUILD_PACKAGES=(build-essential autoconf automake pkg-config
        libiscsi-dev libsgutils2-dev libjson-c-dev)
    # clang-tidy reads the unit tests, and so the headers of check.
    LINT_PACKAGES=(check clang-format clang-tidy mandoc shellcheck)
    QUICK_PACKAGES=(check jq python3-fastjsonschema tshark libxml2-utils)
    TEST_PACKAGES=("${QUICK_PACKAGES[@]}" libiscsi-bin qemu-system-x86 cpio xz-utils zstd
        parallel clang libclang-rt-dev debhelper rpm procps openssh-client
        chromium fonts-liberation poppler-utils)
    # Not every release has these. On Ubuntu 22.04, clang itself brings libFuzzer. Ubuntu has
    # Chromium only as a snap.
    OPTIONAL_PACKAGES=(libclang-rt-dev chromium)
}

# apt_get ARGUMENT...: runs apt-get as root, and shows its output only if it fails.
apt_get() {
    local sudo=() output
    ((EUID == 0)) || sudo=(sudo)
    output=$("${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -q -o DPkg::Lock::Timeout=300 "$@" </dev/null 2>&1) && return
    echo "$output" >&2
    say "failed: apt-get $*"
    return 1
}

# One broken repository fails the update, though the others may hold all that is needed.
update_package_lists() {
    [[ ${package_lists_updated-} ]] || apt_get update || true
    package_lists_updated=yes
}

installed() {
    dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

available() {
    [[ $(LC_ALL=C apt-cache policy "$1" 2>/dev/null) =~ Candidate:\ [0-9] ]]
}

# missing_packages PACKAGE...: prints those that are not installed, less the optional ones that apt
# does not know.
missing_packages() {
    local package
    for package; do
        ! installed "$package" || continue
        [[ " ${OPTIONAL_PACKAGES[*]} " != *" $package "* ]] || available "$package" || continue
        echo "$package"
    done
}

# install_packages PACKAGE...: installs those that are missing.
install_packages() {
    local missing
    if ! command -v apt-get >/dev/null; then
        say "there is no apt-get here; going on as if this system's equivalents of these" \
            "Debian packages were installed (doc/installing.md names them): $*"
        return
    fi
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        say "there is no sudo here; as root, run: apt-get install ${missing[*]}"
        return 1
    fi
    update_package_lists
    # Only now does apt know whether the optional ones exist.
    mapfile -t missing < <(missing_packages "$@")
    say "installing ${missing[*]}"
    apt_get install --yes --no-install-recommends --no-remove "${missing[@]}"
}

# install_libraries PACKAGE: installs the shared libraries that PACKAGE needs, but not PACKAGE.
install_libraries() {
    local libraries
    mapfile -t libraries < <(apt-cache depends "$1" | awk '/Depends: lib/ && !/-perl$/ { print $2 }')
    install_packages "${libraries[@]}"
}

# fetch_target NAME: a download fails if the package lists are stale, so it gets a second try.
fetch_target() {
    local script=tests/targets/$1
    say "fetching $1"
    if ! "$script" fetch 2>/dev/null; then
        update_package_lists
        "$script" fetch || return
    fi
    [[ $1 == lio || $1 == guest ]] || install_libraries "$1"
}

fetch_driver_headers() {
    say "fetching the SAS drivers' headers"
    if ! tests/driver-headers fetch 2>/dev/null; then
        update_package_lists
        tests/driver-headers fetch
    fi
}

# A target that cannot be had is left to its tests, which skip, or fail where CI=true.
fetch_targets() {
    local name
    for name in tgt istgt lio guest; do
        if "tests/targets/$name" missing >/dev/null; then
            fetch_target "$name" || say "going on without $name"
        fi
    done
    tests/driver-headers folder >/dev/null || fetch_driver_headers ||
        say "going on without the headers"
}
