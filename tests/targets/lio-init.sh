#!/bin/busybox sh
# shellcheck shell=dash
# Process 1 of the LIO guest. If a step fails, the kernel panics and QEMU ends.
set -eu
# shellcheck source=tests/targets/init-lib.sh
. /init-lib.sh

SLOW_NS=400000000

mount_system
while read -r module; do
    insmod "/modules/$module"
done </modules/order
mount -t configfs config $CONFIG
ip address add 10.0.2.15/24 dev eth0
ip link set eth0 up
make_pattern
add_unit fast-tas1 0 1
add_unit fast-tas0 0 0
add_unit slow-tas1 $SLOW_NS 1
add_unit slow-tas0 $SLOW_NS 0
rm /pattern /seed
echo "lio: ready"
while true; do
    sleep 86400
done
