/* Keeps a second tmfcheck on this machine off an iSCSI unit, whoever runs it and however it spells
 * the URL. A lock is the name of an abstract socket, so it goes when its process does. */
#ifndef SAFETY_LOCK_H
#define SAFETY_LOCK_H

#include "transport/device.h"

struct locks {
    uint64_t *names;
    int *sockets;
    size_t count;
};

/* Takes one for each address of each path. NULL, or a message that the caller frees. */
char *locks_take(struct locks *locks, struct device *device);
void locks_free(struct locks *locks);

/* An ISID that no run which escapes these locks has, on this machine or another. */
uint32_t locks_choose_isid(const struct locks *locks);

#endif
