/* The simulated disk, as the rest of the program sees it: a child process behind an iSCSI URL. */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include "sim/disk/config.h"

#include <sys/types.h>

struct sim_child {
    pid_t pid;
    int stop_fd; /* the child exits when this closes */
    char *url;
    char *second_url; /* by its other port, if a defect shows only there; else NULL */
};

/* Forks a private server on loopback. `spec` is what follows "sim:": what sim_options_parse()
 * takes. On failure the caller frees *error. */
bool sim_spawn(const char *spec, struct sim_child *child, char **error);
/* Keeps the caller and the child, if there is one, on one core. They take turns, and to wake an
 * idle core for each turn doubles the time. Not for a rack, whose load the kernel must be free to
 * spread. */
void sim_share_core(const struct sim_child *child);
/* Ends the child and frees its URL. Does nothing to a zeroed or stopped `child`. */
void sim_stop(struct sim_child *child);

#endif
