/* Which lines of a device list share a target, or name one unit. No device is asked. */
#ifndef RACK_TARGETS_H
#define RACK_TARGETS_H

#include "rack/list.h"
#include "transport/transport.h"

/* Joins the lines that each give one path of a disk, and sets each unit's `target` and `wave`. With
 * `all_as_one`, all get the same target. Returns NULL, or for a unit that is listed twice a
 * message, which the caller frees. */
char *targets_assign(struct device_list *list, bool all_as_one, struct remote_shell shell);

#endif
