/* Where in the larger scratch area the writes of an attempt go. A write is put there if it, or a
 * step that goes over it, is more than a plain write of one block. The rest take the last blocks.
 */
#ifndef RUN_STEPS_LAYOUT_H
#define RUN_STEPS_LAYOUT_H

#include "safety/scratch.h"
#include "scenario/scenario.h"

/* The blocks of one step. Each of a hold's commands has its own, one after another. */
struct slot {
    uint32_t blocks;    /* of each command */
    uint32_t room;      /* for each command and what goes over it; 0 if it has none in the area */
    uint32_t at;        /* from the layout's first block */
    uint32_t source_at; /* the same, for the blocks that a copy reads */
    uint64_t copied;    /* the stamp in the first command's source; each next one has the next */
};

struct layout {
    struct slot *slots; /* one for each step */
    uint32_t blocks;    /* 0 if the scenario does without the area */
    uint64_t lba;
    uint64_t stamp; /* that all the blocks were given before the attempt, or 0 */
};

/* Sends nothing. End with layout_free(). */
struct layout layout_plan(const struct scenario *scenario, const struct unit *unit);
/* Gives the layout its place in the area, which must have room for it, and stamps its blocks if a
 * command depends on what they hold. For a load, it stamps the source of its copies. NULL, or a
 * message that the caller frees. */
char *layout_prepare(struct layout *layout, const struct scenario *scenario,
                     struct scratch *scratch, struct unit *unit);
void layout_free(struct layout *layout);

#endif
