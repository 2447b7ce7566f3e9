# shellcheck shell=dash
# What the emulated guests share inside. IQN and DISK_MIB come from the kernel's command line.

export PATH=/bin
CONFIG=/sys/kernel/config

mount_system() {
    /bin/busybox mkdir -p /dev /proc /sys /var/target/pr
    /bin/busybox mount -t proc proc /proc
    /bin/busybox --install -s /bin
    mount -t devtmpfs dev /dev
    mount -t sysfs sys /sys
}

# put FOLDER ATTRIBUTE=VALUE...: creates a configfs object, and sets its attributes in order.
put() {
    local folder="$1" setting
    shift
    mkdir -p "$folder"
    for setting; do
        echo "${setting#*=}" >"$folder/${setting%%=*}"
    done
}

# add_disk NAME NANOSECONDS DEPTH: a disk in memory, on which every request takes that long, and
# which serves that many at once. Sets $DISK.
add_disk() {
    local device="$CONFIG/nullb/$1"
    put "$device" "size=$DISK_MIB" memory_backed=1 "hw_queue_depth=$3" \
        "irqmode=$(($2 ? 2 : 0))" "completion_nsec=$2" power=1
    # Newer kernels name the disk after its folder.
    DISK=$1
    [ -b "/dev/$DISK" ] || DISK=nullb$(cat "$device/index")
    # Requests must wait in a queue, and not in the target, which would then take no INQUIRY.
    if [ "$3" -lt 256 ]; then
        echo mq-deadline >"/sys/block/$DISK/queue/scheduler"
        echo 256 >"/sys/block/$DISK/queue/nr_requests"
    else
        echo none >"/sys/block/$DISK/queue/scheduler"
    fi
    # Merged requests would end together.
    echo 2 >"/sys/block/$DISK/queue/nomerges"
}

# One long direct write, so that a slow disk takes its requests side by side.
fill_disk() {
    dd if=/pattern of="/dev/$1" bs="${DISK_MIB}M" oflag=direct status=none
}

# Random data whose length is no multiple of a block, repeated, so that the blocks all differ.
make_pattern() {
    head -c 1048583 /dev/urandom >/seed
    # shellcheck disable=SC2046 # One argument for each repeat.
    cat $(yes /seed | head -n "$DISK_MIB") >/pattern
    truncate -s "${DISK_MIB}M" /pattern
}

# add_unit NAME NANOSECONDS TAS [DEPTH]: a target that lets any initiator write to its LUN 0.
add_unit() {
    local store="$CONFIG/target/core/iblock_0/$1" group="$CONFIG/target/iscsi/$IQN:lio-$1/tpgt_1"
    add_disk "$1" "$2" "${4:-256}"
    fill_disk "$DISK"
    # emulate_tas can be set only before the unit is exported.
    put "$store" "control=udev_path=/dev/$DISK" enable=1 "attrib/emulate_tas=$3" \
        "wwn/vpd_unit_serial=$(cat /proc/sys/kernel/random/uuid)"
    mkdir -p "$group/lun/lun_0" "$group/np/0.0.0.0:3260"
    ln -s "$store" "$group/lun/lun_0/disk"
    put "$group" attrib/authentication=0 attrib/generate_node_acls=1 attrib/cache_dynamic_acls=1 \
        attrib/demo_mode_write_protect=0 enable=1
}
