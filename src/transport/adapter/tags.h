/* The block layer's tag of a command in flight, which only debugfs shows. Later kernels show no CDB
 * beside it, so the tag is learnt from what is new there once the command is submitted. `root` goes
 * before /sys. */
#ifndef TRANSPORT_ADAPTER_TAGS_H
#define TRANSPORT_ADAPTER_TAGS_H

#include "host/local.h"
#include "scsi/command.h"

struct tag {
    uint16_t number;
    uint16_t queue;
    /* The I/O scheduler's own tag, or -1. A command that is retried keeps this one, but may then
     * lose its number to another. */
    int32_t scheduled;
};

/* The kernel's counts of a path's commands. */
struct tag_counts {
    uint64_t dispatched;
    uint64_t ended;
};

/* {0} is a tag that is not known. */
struct known_tag {
    bool is_known;
    struct tag tag;
    struct tag_counts counts; /* at a time when the command still had the tag */
};

struct tag_list {
    struct tag_entry *entries;
    size_t count;
};

/* A path as it was before a submission. {0} is a watch that learns nothing. */
struct tag_watch {
    bool is_sound;
    struct tag_counts counts;
    struct tag_list busy;
};

bool tags_are_shown(const char *root, const struct local_path *path);

/* Exactly one command is submitted between these two. The second frees what the watch holds. */
void tags_watch(const char *root, const struct local_path *path, struct tag_watch *watch);
struct known_tag tags_learn(const char *root, const struct local_path *path,
                            struct tag_watch *watch);
/* The same tag, as of now. It holds only if the caller finds afterwards that the command has not
 * ended. */
struct known_tag tags_renew(const char *root, const struct local_path *path,
                            struct known_tag known);

/* Finds a command by its `known` tag, if no other can have taken that over. Failing that, it must
 * be the only one with its CDB or, where no CDB is shown, be `alone` on its path. */
bool tags_find(const char *root, const struct local_path *path, const struct command *command,
               struct known_tag known, bool alone, struct tag *tag);

#endif
