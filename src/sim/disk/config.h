/* What is chosen about a simulator before it starts. */
#ifndef SIM_DISK_CONFIG_H
#define SIM_DISK_CONFIG_H

#include <stdbool.h>
#include <stddef.h>

#define TARGET_NAME "iqn.2026-12.dev.tmfcheck:sim"

enum {
    PORT_LIMIT = 2
};

enum defect {
#define DEFECT(constant, name, rule, title) constant,
#include "sim/disk/defects.def"
#undef DEFECT
    DEFECT_COUNT
};

enum personality {
#define PERSONALITY(constant, name, title) constant,
#include "sim/disk/personalities.def"
#undef PERSONALITY
    PERSONALITY_COUNT
};

struct sim_behaviour {
    const char *name;
    const char *rule; /* the rule that a defect breaks; NULL for a personality */
    const char *title;
};

struct sim_options {
    bool defects[DEFECT_COUNT];
    bool personalities[PERSONALITY_COUNT];
    long luns;
    long ports;
    long seed;
    long block_size;
    long latency_ms;      /* of the medium */
    long access_time_us;  /* of the hard disk, on average */
    long link_latency_ms; /* of each PDU to an initiator */
};

/* Each returns NULL past the end. */
const struct sim_behaviour *sim_defect(size_t index);
const struct sim_behaviour *sim_personality(size_t index);

/* Adds what the chosen defects and personalities depend on, so that naming them is enough. */
void config_add_dependencies(struct sim_options *options);
/* Whether it has a defect that only a path by the second port shows. */
bool config_shows_on_second_port(const struct sim_options *options);

#endif
