# shellcheck shell=bash
# What the emulated guests share on the host. A script sets MODULES, and GUEST, which names its
# cache entry. Its process 1 is NAME-init.sh, which prints "NAME: ready".

HERE=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
# shellcheck source=tests/targets/common.sh
source "$HERE/common.sh"

# Part of the name of each cache entry. It changes with what build_kernel leaves there.
# shellcheck disable=SC2034 # The scripts read it.
CACHE_FORM=2
QEMU_OPTIONS=()
QEMU_WRAPPER=()

missing_guest() {
    missing_tools qemu-system-x86_64 cpio
    if [[ $(uname -m) != x86_64 ]]; then
        echo "an x86-64 host"
    elif [[ ! -d $CACHE/$GUEST ]]; then
        echo "the guest's kernel (run tests/targets/$NAME fetch)"
    fi
}

# Debian's kernel is one package. Ubuntu's keeps its modules in one or two more.
kernel_packages() {
    local image
    image=$(apt-cache depends linux-image-amd64 linux-image-generic 2>/dev/null |
        awk '/Depends: linux-image-[0-9]/ && !found++ { print $2 }') || true
    [[ $image ]] || die "apt knows no kernel package; run apt-get update, and try again"
    echo "$image"
    apt-cache search --names-only "^linux-modules(-extra)?-${image#linux-image-}\$" | cut -d ' ' -f 1
}

decompress() {
    case $1 in
    *.zst) zstd -dcq "$1" ;;
    *.xz) xz -dc "$1" ;;
    *) cat "$1" ;;
    esac
}

# add_module NAME: copies a module into the guest, and lists it after those that it depends on.
# NAME.needs names those, and is all that a built-in module leaves.
add_module() {
    local pattern=${1//[-_]/[-_]}.ko copy=root/modules/${1//-/_}.ko file needs need
    [[ ! -e $copy ]] || return 0
    file=$(find packages -name "$pattern*" -print -quit)
    if [[ ! $file ]]; then
        grep -rq --include=modules.builtin "/$pattern" packages || die "the kernel lacks $1"
        : >"${copy%.ko}.needs"
        return
    fi
    decompress "$file" >"$copy"
    needs=$(tr '\0' '\n' <"$copy" | LC_ALL=C sed -n 's/^depends=//p')
    for need in ${needs//,/ }; do
        add_module "$need"
    done
    echo "${needs//,/ }" >"${copy%.ko}.needs"
    echo "${copy##*/}" >>root/modules/order
}

# unpack_kernel FILE: QEMU can start the kernel inside by its PVH entry, which spares each boot the
# seconds that it takes to decompress under emulation. One that is not packed by xz stays as it is.
unpack_kernel() {
    local offset
    offset=$(LC_ALL=C grep -abo $'\xfd7zXZ' "$1" | LC_ALL=C sed -n '1s/:.*//p') || true
    xz -dc --single-stream <(tail -c "+$((offset + 1))" "$1") >kernel 2>/dev/null || cp "$1" kernel
}

# Leaves kernel and root/. Installing busybox-static would rebuild the host's own initramfs.
build_kernel() {
    local names kernel module
    names=$(kernel_packages)
    mapfile -t kernel <<<"$names"
    mkdir -p packages root/bin root/modules
    (
        cd packages
        unpack busybox-static "${kernel[@]}"
    )
    unpack_kernel packages/boot/vmlinuz-*
    cp "$(find packages -type f -path '*/bin/busybox')" root/bin/
    for module in "${MODULES[@]}"; do
        add_module "$module"
    done
    rm -rf packages
}

# fetch_guest COMMAND: COMMAND fills the cache entry.
fetch_guest() {
    [[ $(uname -m) == x86_64 ]] || die "the guest needs an x86-64 host"
    cache_fill "$GUEST" "$1"
}

# make_initramfs COMMAND...: COMMAND adds to root/ before it is packed.
make_initramfs() {
    rm -rf root
    cp -R "$CACHE/$GUEST/root" .
    install -m 755 "$HERE/$NAME-init.sh" root/init
    cp "$HERE/init-lib.sh" root/
    "$@"
    chmod -R a+rX root
    (cd root && find . | cpio --quiet --create --format newc --owner 0:0) >initramfs.cpio
    rm -rf root
}

# boot_guest MIB: fails if QEMU ends before the guest is ready. The kernel hands the parameters that
# it does not know to init, as its environment.
boot_guest() {
    local parameters="console=ttyS0 quiet panic=-1 mitigations=off no_timer_check"
    # QEMU translates a program anew for each address that it runs at.
    parameters+=" norandmaps init_on_alloc=0 cryptomgr.notests"
    rm -f console.log
    spawn "${QEMU_WRAPPER[@]}" qemu-system-x86_64 -accel tcg -m "$1" -nodefaults -display none \
        -no-reboot -kernel "$CACHE/$GUEST/kernel" -initrd initramfs.cpio -serial file:console.log \
        -append "$parameters IQN=$IQN DISK_MIB=$DISK_MIB" "${QEMU_OPTIONS[@]}"
    await 180 grep -q "^$NAME: ready" console.log
}
