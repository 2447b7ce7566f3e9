/* The larger scratch area, which a run takes only when a scenario needs it. */
#include "safety/safety.h"

#include "safety/block_io.h"
#include "unit/limits.h"

static char *save_area(struct safety *safety, struct unit *unit)
{
    struct scratch *scratch = &safety->scratch;
    uint32_t blocks = scratch_area_blocks(unit);
    struct extent area = {scratch->lba - blocks, blocks};

    if (!blocks)
        return xstrdup("the unit is too small for a larger scratch area");

    char *error =
        block_io_read(unit, area, &scratch->area_original, "cannot save the larger scratch area");
    if (!error)
        error = safety_journal(safety, unit);
    if (error)
        buffer_free(&scratch->area_original);
    else
        scratch->area = area;
    return error;
}

/* Once every block holds a stamp, nothing that ORWRITE or a copy leaves can be taken for someone
 * else's data. */
char *safety_grow_scratch(struct safety *safety, struct unit *unit)
{
    struct scratch *scratch = &safety->scratch;

    if (scratch->area_stamp)
        return NULL;
    if (!safety->armed || !scratch->writable)
        return xstrdup("a larger scratch area needs --dataloss, and a unit that takes writes");

    char *error = scratch_stamp(scratch, unit);
    if (!error)
        error = limits_probe(unit);
    if (!error && !scratch->area.blocks)
        error = save_area(safety, unit);
    if (!error)
        error = scratch_stamp_extent(scratch, unit, scratch->area);
    if (!error)
        scratch->area_stamp = scratch->writes;
    return error;
}
