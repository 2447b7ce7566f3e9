#!/bin/busybox sh
# shellcheck shell=dash
# Process 1 of the guest with sg nodes. If a step fails, the kernel panics and QEMU ends.
set -eu
# shellcheck source=tests/targets/init-lib.sh
. /init-lib.sh

add_users() {
    printf '%s\n' root:x:0:0::/root:/bin/sh nobody:x:65534:65534::/tmp:/bin/sh >/etc/passwd
    printf '%s\n' root:x:0: nogroup:x:65534: >/etc/group
}

# No NOP-Outs, quick error handling, and a new login as soon as a connection has closed.
start_initiator() {
    echo "InitiatorName=$IQN:guest" >/etc/iscsi/initiatorname.iscsi
    cat >/etc/iscsi/iscsid.conf <<END
node.startup = manual
node.conn[0].timeo.noop_out_interval = 0
node.conn[0].timeo.noop_out_timeout = 0
node.conn[0].timeo.login_timeout = 10
node.conn[0].timeo.logout_timeout = 5
node.session.timeo.replacement_timeout = 15
node.session.err_timeo.abort_timeout = 5
node.session.err_timeo.lu_reset_timeout = 10
node.session.err_timeo.tgt_reset_timeout = 10
node.session.iscsi.DefaultTime2Wait = 0
node.session.reopen_max = 0
node.session.cmds_max = 256
node.session.queue_depth = 128
END
    iscsid --foreground >/tmp/iscsid.log 2>&1 &
    echo $! >/run/initiator.pid
}

mount_system
mkdir -p /etc/iscsi /var/lib/iscsi /run/lock/iscsi /run/attached /root /mnt /tmp
chmod 1777 /tmp
ln -s /proc/self/fd /dev/fd
ln -s fd/0 /dev/stdin
ln -s fd/1 /dev/stdout
ln -s fd/2 /dev/stderr
for module in crc32c_generic virtio_pci virtio_console sg sd_mod iscsi_tcp configfs; do
    load $module
done
mount -t configfs config $CONFIG
ip link set lo up
add_users
start_initiator

# There is no udev for dmsetup to wait for. ASan's default quarantine is 256 MiB a process, and its
# stack traces are dear under emulation.
export HOME=/root DM_DISABLE_UDEV=1 ASAN_OPTIONS=quarantine_size_mb=1:malloc_context_size=2
# The ports come in order, a moment after their driver.
until [ -e "$(echo /dev/vport*p2)" ]; do
    sleep 0.1
done
echo "guest: ready"
# In the foreground, or every command would inherit an ignored SIGINT.
guest-serve.sh <>"$(echo /dev/vport*p1)" >&0 2>"$(echo /dev/vport*p2)"
