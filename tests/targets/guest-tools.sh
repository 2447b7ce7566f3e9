#!/bin/busybox sh
# shellcheck shell=dash
# The guest's own commands, each a link to this file. Those that attach a disk print its sg nodes
# on one line, once they are ready. An iSCSI node's URL is in /tmp/url.sgN.
#
#   load MODULE [PARAMETER...]     inserts a module, and those that it needs
#   attach-debug [PARAMETER...]    scsi_debug; with add_host=2, two paths to one disk
#   attach-sim N [OPTION...]       N sessions with a new tmfcheck sim, spread over its ports
#   replace-sim NODE [OPTION...]   another simulator behind the same sessions, without sanitizers
#   attach-lio N TAS NANOSECONDS   N sessions with a new LIO unit
#   export-lio TAS NANOSECONDS     a new LIO unit with no session; prints its URL
#   attach-sas                     with GUEST_ADAPTERS=yes: QEMU's mptsas adapter, with a fast disk,
#                                  and a disk of held-disk.py that has a second LUN
#   attach-virtio                  likewise QEMU's virtio-scsi adapter, with a disk of held-disk.py
#   attach-fc N TAS:NS:DEPTH...    N Fibre Channel ports, and a LIO target with these units; prints
#                                  a line for each unit, whose iSCSI URL is in /tmp/url.fcLUN
#   fc-link NODE down|up|lose      the link of that node's port; lose takes it down until the kernel
#                                  has removed the node, and then up
#   fake-phy NODE                  gives a disk of attach-sas the phy controls of mpt3sas, which QEMU
#                                  lacks: the disk goes while its phy is off. Logs to /tmp/phy.log.
#                                  Its I_T NEXUS LOSS TIME is in /run/loss-time, and it reports
#                                  the loss only if /run/notices exists. It stays away while
#                                  /run/refuses does. Removing /run/phy ends all this
#   start-sshd                     OpenSSH on loopback, where root logs in as "node2" with no question.
#                                  Its commands find tmfcheck in /run/node2
#   detach NODE...                 a target ends with its last session; scsi_debug goes whole
#
# An iSCSI attachment has a folder in /run/attached. It holds a file for each node, with its
# open-iscsi interface, target and portal, and the simulator's pid and output.
set -eu
# shellcheck source=tests/targets/init-lib.sh
. /init-lib.sh

die() {
    echo "${0##*/}: $*" >&2
    exit 2
}

await() {
    local tries=900
    until "$@"; do
        [ $((tries -= 1)) -gt 0 ] || die "no success within 90 s: $*"
        sleep 0.1
    done
}

exists() {
    [ -e "$1" ]
}

module_name() {
    echo "$1" | tr - _
}

# A module without a file is built into the kernel.
load() {
    local name needs need
    name=$(module_name "$1")
    shift
    [ ! -e "/sys/module/$name/initstate" ] && [ -e "/modules/$name.ko" ] || return 0
    read -r needs <"/modules/$name.needs"
    for need in $needs; do
        load "$need"
    done
    insmod "/modules/$name.ko" "$@"
}

load_lio() {
    load iscsi_target_mod
    load target_core_iblock
    load null_blk nr_devices=0
    [ -e /pattern ] || make_pattern
}

# Nodes

# The kernel probes a target's units side by side, so one that is ready says nothing of the others.
has_nodes() {
    local unit
    for unit in "$1"/target*/*:*; do
        exists "$unit"/scsi_generic/sg* && exists "$unit"/block/sd* || return
    done
}

# await_node FOLDER: adds to $NODES the disk below a host or a session in sysfs. Sets $NODE.
await_node() {
    await has_nodes "$1"
    set -- "$1"/target*/*/scsi_generic/sg*
    # A rescan waits for the probe of sd, which may still be reading the partition table.
    echo 1 >"$1/device/rescan"
    NODE=${1##*/}
    NODES="${NODES:+$NODES }/dev/$NODE"
}

attach_debug() {
    local host
    [ ! -e /sys/module/scsi_debug ] || die "scsi_debug is attached already; detach it first"
    load scsi_debug "dev_size_mb=$DISK_MIB" vpd_use_hostno=0 "$@"
    for host in /sys/bus/pseudo/devices/adapter*/host*; do
        await_node "$host"
    done
    echo "$NODES"
}

# QEMU's adapters

# host_of DRIVER
host_of() {
    local name
    name=$(grep -lx "$1" /sys/class/scsi_host/*/proc_name) && realpath "${name%/*}/device"
}

attach_sas() {
    local device
    load mptsas
    load mptctl
    for device in "$(host_of mptsas)"/port-*/end_device-*; do
        await_node "$device"
    done
    echo "$NODES"
}

# serve_phy DEVICE HOST: the attribute is a plain file, since tmfcheck reads it back. So
# nothing can hold its writer, but tmfcheck leaves the phy off for fifteen rounds of this loop.
serve_phy() {
    local value last=1
    while [ -e /run/phy ] && sleep 0.2; do
        read -r value </run/phy || continue
        [ "$value" != "$last" ] || continue
        last=$value
        echo "$value" >>/tmp/phy.log
        if [ "$value" = 0 ]; then
            echo 1 >"$1/delete"
        else
            await is_gone /run/refuses
            echo '- - -' >"$2/scan"
            # As if the disk had told the kernel of its lost nexus.
            [ ! -e /run/notices ] || dmesg | grep -m 1 "${1##*/}: Power-on" >/dev/kmsg
        fi
    done
}

fake_phy() {
    local device host
    device=$(realpath "/sys/class/scsi_generic/${1##*/}/device")
    host=/sys/class/scsi_host/host$(basename "$device" | cut -d : -f 1)
    echo mpt3sas >/run/driver
    echo 1 >/run/phy
    mount --bind /run/driver "$host/proc_name"
    mount --bind /run/phy "${device%/end_device*}"/phy-*/sas_phy/*/enable
    echo 0 >/run/loss-time
    mount --bind /run/loss-time "${device%/target*}"/sas_end_device/*/I_T_nexus_loss_timeout
    (
        exec </dev/null >/dev/null 2>&1
        serve_phy "$device" "$host"
    ) &
}

attach_virtio() {
    load virtio_scsi
    await_node "$(host_of virtio_scsi)"
    echo "$NODES"
}

# Fibre Channel: FCoE between ports on one bridge, which in VN2VN mode needs no switch and no daemon.

# A port's name is 20:00 and its Ethernet address. The target's number is 0.
port_name() {
    echo "20:00:02:00:00:00:00:0$1"
}

# add_port NUMBER
add_port() {
    local name controller
    name=$(port_name "$1")
    # BusyBox cannot name the other end.
    ip link add "fc$1" type veth
    ip link set veth0 name "switch$1"
    ip link set "fc$1" address "${name#20:00:}" mtu 2500 up
    ip link set "switch$1" mtu 2500 master fabric up
    echo "fc$1" >/sys/bus/fcoe/ctlr_create
    for controller in "/sys/class/net/fc$1"/ctlr_*; do
        echo VN2VN >"$controller/mode"
    done
}

# export_fc_unit PORTS LUN TAS:NS:DEPTH
export_fc_unit() {
    local group timing="${3#*:}" port
    group=$CONFIG/target/fc/$(port_name 0)/tpgt_1
    add_unit "fc$2" "${timing%:*}" "${3%%:*}" "${timing#*:}"
    echo "iscsi://127.0.0.1:3260/$IQN:lio-fc$2/0" >"/tmp/url.fc$2"
    mkdir -p "$group/lun/lun_$2"
    ln -s "$CONFIG/target/core/iblock_0/fc$2" "$group/lun/lun_$2/disk"
    for port in $(seq "$1"); do
        mkdir -p "$group/acls/$(port_name "$port")/lun_$2"
        ln -s "$group/lun/lun_$2" "$group/acls/$(port_name "$port")/lun_$2/disk"
    done
}

# fc_nodes PORTS LUN: sets $NODES, and fails unless each port has the unit.
fc_nodes() {
    local port unit
    NODES=
    for port in $(seq "$1"); do
        for unit in "/sys/class/net/fc$port"/ctlr_*/host*/rport-*/target*/*:"$2"; do
            exists "$unit"/scsi_generic/sg* && exists "$unit"/block/sd* || return
            echo 1 >"$unit/rescan"
            # As deep as a real adapter's, in place of the 32 of fcoe.
            echo 64 >"$unit/queue_depth"
            NODES="${NODES:+$NODES }/dev/$(ls "$unit/scsi_generic")"
        done
    done
}

attach_fc() {
    local ports="$1" module port unit lun=0
    shift
    for module in veth bridge fcoe tcm_fc; do
        load $module
    done
    load_lio
    ip link add fabric type bridge
    ip link set fabric up
    for port in $(seq 0 "$ports"); do
        add_port "$port"
    done
    for unit; do
        export_fc_unit "$ports" $lun "$unit"
        lun=$((lun + 1))
    done
    for port in /sys/bus/fcoe/devices/ctlr_*; do
        echo 1 >"$port/enabled"
    done
    for lun in $(seq 0 $(($# - 1))); do
        await fc_nodes "$ports" "$lun"
        echo "$NODES"
    done
}

is_gone() {
    [ ! -e "$1" ]
}

fc_link() {
    local node port remote
    node=$(realpath "/sys/class/scsi_generic/${1##*/}")
    port=switch$(echo "$node" | sed -E 's|.*/net/fc([0-9]+)/.*|\1|')
    [ "$2" = lose ] || exec ip link set "$port" "$2"
    for remote in "${node%/target*}"/fc_remote_ports/*; do
        echo 1 >"$remote/dev_loss_tmo"
    done
    ip link set "$port" down
    await is_gone "$node"
    ip link set "$port" up
}

# iSCSI

# Sets $ID and $FOLDER. Numbers are not reused, so no two attachments share an initiator name.
new_attachment() {
    ID=1
    until mkdir "/run/attached/$ID" 2>/dev/null; do
        ID=$((ID + 1))
    done
    FOLDER=/run/attached/$ID
}

# log_in N URL...: each session goes to the next URL, or to the last.
log_in() {
    local count="$1" address portal target number interface session
    for number in $(seq "$count"); do
        [ $# = 1 ] || shift
        address=${1#iscsi://}
        target=${address#*/}
        # Without the portal group's tag, the interfaces would share one record.
        portal=${address%%/*},1
        interface=host-$ID-$number
        iscsiadm -m iface -I "$interface" -o new
        iscsiadm -m iface -I "$interface" -o update -n iface.initiatorname -v "$IQN:$interface"
        iscsiadm -m node -T "${target%/*}" -p "$portal" -I "$interface" -o new
        iscsiadm -m node -T "${target%/*}" -p "$portal" -I "$interface" --login
        session=$(grep -lx "$interface" /sys/class/iscsi_session/*/ifacename)
        await_node "${session%/*}/device"
        echo "$interface ${target%/*} $portal" >"$FOLDER/$NODE"
        echo "$1" >"/tmp/url.$NODE"
    done >/dev/null
    echo "$NODES"
}

has_ended() {
    ! kill -0 "$1" 2>/dev/null
}

sim_listens() {
    grep -qs iscsi:// "$FOLDER/sim.log" && return
    [ -e "/proc/$1/exe" ] || die "the simulator does not start: $(cat "$FOLDER/sim.log")"
    return 1
}

# start_sim PROGRAM PORTAL OPTION...
start_sim() {
    local program="$1"
    shift
    rm -f "$FOLDER/sim.log"
    setsid "$program" sim --listen "$@" </dev/null >"$FOLDER/sim.log" 2>&1 &
    echo $! >"$FOLDER/pid"
    await sim_listens $!
}

attach_sim() {
    local count="$1"
    shift
    new_attachment
    start_sim tmfcheck 127.0.0.1:0 "$@"
    # shellcheck disable=SC2046 # One URL for each port.
    log_in "$count" $(grep -o 'iscsi://[^ ]*' "$FOLDER/sim.log")
}

# iscsid is held meanwhile, since it pauses after a refused connection. The read waits until it has
# logged in again.
replace_sim() {
    local node="${1##*/}" portal initiator record disk
    shift
    exists /run/attached/*/"$node" || die "$node is not attached"
    FOLDER=$(dirname /run/attached/*/"$node")
    read -r _ _ portal <"$FOLDER/$node"
    read -r initiator </run/initiator.pid
    kill -STOP "$initiator"
    end_target "$FOLDER"
    start_sim tmfcheck-fast "${portal%,*}" "$@"
    kill -CONT "$initiator"
    for record in "$FOLDER"/sg*; do
        for disk in "/sys/class/scsi_generic/${record##*/}"/device/block/*; do
            await dd if="/dev/${disk##*/}" of=/dev/null bs=4096 count=1 iflag=direct status=none
        done
    done
}

# export_lio TAS NANOSECONDS: sets $URL.
export_lio() {
    new_attachment
    load_lio
    add_unit "unit$ID" "$2" "$1"
    URL=iscsi://127.0.0.1:3260/$IQN:lio-unit$ID/0
}

attach_lio() {
    export_lio "$2" "$3"
    log_in "$1" "$URL"
}

remove_unit() {
    local group="$CONFIG/target/iscsi/$IQN:lio-$1/tpgt_1"
    echo 0 >"$group/enable"
    rm "$group/lun/lun_0/disk"
    rmdir "$group/lun/lun_0" "$group"/np/* "$group" "${group%/*}" \
        "$CONFIG/target/core/iblock_0/$1" "$CONFIG/nullb/$1"
}

end_target() {
    local pid
    if [ -e "$1/pid" ]; then
        read -r pid <"$1/pid"
        kill -KILL "$pid" 2>/dev/null || true
        await has_ended "$pid"
    else
        remove_unit "unit${1##*/}"
    fi
}

# log_out FILE: FILE is the node's record in its attachment.
log_out() {
    local interface target portal
    read -r interface target portal <"$1"
    rm "$1" "/tmp/url.${1##*/}"
    iscsiadm -m node -T "$target" -p "$portal" -I "$interface" --logout >/dev/null
    iscsiadm -m node -T "$target" -p "$portal" -I "$interface" -o delete
    exists "${1%/*}"/sg* || end_target "${1%/*}"
}

detach() {
    local node debug=
    for node; do
        node=${node##*/}
        if exists /run/attached/*/"$node"; then
            log_out /run/attached/*/"$node"
        elif exists /sys/bus/pseudo/devices/*/host*/target*/*/scsi_generic/"$node"; then
            debug=yes
        else
            die "$node is not attached"
        fi
    done
    [ -z "$debug" ] || rmmod scsi_debug
}

# OpenSSH

start_sshd() {
    mkdir -p /run/sshd /run/node2 /root/.ssh
    echo sshd:x:100:65534::/run/sshd:/bin/false >>/etc/passwd
    ln -s /bin/tmfcheck /run/node2/tmfcheck
    ssh-keygen -q -t ed25519 -N '' -f /root/.ssh/id_ed25519
    echo "[127.0.0.1]:2222 $(cat /root/.ssh/id_ed25519.pub)" >/root/.ssh/known_hosts
    # The first exchange of keys in the default list takes seconds under emulation.
    printf '%s\n' 'Host node2' 'HostName 127.0.0.1' 'Port 2222' 'KexAlgorithms curve25519-sha256' \
        >/root/.ssh/config
    printf '%s\n' 'PidFile /run/sshd.pid' 'ListenAddress 127.0.0.1:2222' 'HostKey /root/.ssh/id_ed25519' 'StrictModes no' \
        'AuthorizedKeysFile /root/.ssh/id_ed25519.pub' "SetEnv PATH=/run/node2 ASAN_OPTIONS=$ASAN_OPTIONS" \
        >/etc/sshd_config
    /bin/sshd -f /etc/sshd_config -E /tmp/sshd.log </dev/null >/dev/null 2>&1
    await exists /run/sshd.pid
}

NODES=
case ${0##*/}:$#:${1-} in
load:[1-9]*)
    [ -e "/modules/$(module_name "$1").needs" ] || die "the guest has no module $1"
    load "$@"
    ;;
attach-debug:*) attach_debug "$@" ;;
attach-sim:*:[1-9]*) attach_sim "$@" ;;
replace-sim:[1-9]*) replace_sim "$@" ;;
attach-lio:3:[1-9]*) attach_lio "$@" ;;
export-lio:2:*)
    export_lio "$@"
    echo "$URL"
    ;;
attach-sas:0:) attach_sas ;;
attach-virtio:0:) attach_virtio ;;
attach-fc:*:[1-9]) attach_fc "$@" ;;
fc-link:2:*) fc_link "$@" ;;
fake-phy:1:*) fake_phy "$1" ;;
start-sshd:0:) start_sshd ;;
detach:[1-9]*) detach "$@" ;;
*) die "wrong arguments; see the head of /bin/guest-tools.sh" ;;
esac
