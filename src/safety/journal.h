/* What a run must undo, kept on disk in case it is killed, and the lock that keeps a second run
 * off the same unit. Functions that return `char *` give NULL, or a message that the caller
 * frees. */
#ifndef SAFETY_JOURNAL_H
#define SAFETY_JOURNAL_H

#include "safety/mode_pages.h"

struct journal {
    char *path;
    int lock;
};

struct undo {
    char *identity;
    unsigned nexuses; /* those that the run had */
    uint32_t isid;    /* as struct device has it */
    uint64_t lba;
    struct buffer blocks;
    struct buffer area; /* the blocks just in front of those, or empty */
    struct mode_pages pages;
};

/* Takes the lock for the unit at `address`. `busy` tells another run from other failures. The
 * journal must be closed even if this fails. */
char *journal_open(struct journal *journal, const char *address, bool *busy);
void journal_close(struct journal *journal);

bool journal_exists(const struct journal *journal);
char *journal_read(const struct journal *journal, struct undo *undo);
char *journal_write(const struct journal *journal, const struct undo *undo);
void journal_remove(const struct journal *journal);
void undo_free(struct undo *undo);

#endif
