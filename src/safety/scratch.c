#include "safety/scratch.h"

#include "safety/block_io.h"
#include "scsi/stamp.h"
#include "unit/exchange.h"
#include "unit/limits.h"
#include "util/error.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

enum {
    AREA_SHARE = 4, /* the area is at most this fraction of a small unit */
    COPY_SHARE = 3, /* so a source fits on one side of the destination, wherever that is */
};

char *scratch_locate(struct scratch *scratch, const struct unit *unit)
{
    if (unit->claims.block_count < SCRATCH_BLOCKS)
        return xasprintf("the unit has fewer than %d blocks", SCRATCH_BLOCKS);
    scratch->lba = unit->claims.block_count - SCRATCH_BLOCKS;
    scratch->run = (uint64_t)time(NULL) << 32 | (uint32_t)getpid();
    return NULL;
}

void scratch_free(struct scratch *scratch)
{
    buffer_free(&scratch->original);
    buffer_free(&scratch->area_original);
    free(scratch->refusal);
}

uint32_t scratch_area_blocks(const struct unit *unit)
{
    const struct claims *claims = &unit->claims;
    uint64_t rest = claims->block_count - MIN(claims->block_count, SCRATCH_BLOCKS);

    if (claims->block_size < 2 * STAMP_LINE_SIZE)
        return 0;
    return (uint32_t)MIN(SCRATCH_AREA_BYTES / claims->block_size,
                         MIN(rest, claims->block_count / AREA_SHARE));
}

uint32_t scratch_most_blocks(const struct unit *unit, const struct data_command *kind)
{
    uint32_t room = scratch_area_blocks(unit);

    if (kind->effect == EFFECT_COPIES)
        room /= COPY_SHARE;
    return MIN(limits_most_blocks(unit, kind), MAX(room, kind->effect <= EFFECT_WRITES));
}

static const struct request *read_blocks(struct unit *unit, uint64_t lba, uint32_t count)
{
    return block_io_access(unit, command_read(lba, count, unit->claims.block_size));
}

void scratch_find_readable_block(struct unit *unit)
{
    for (unsigned i = 0; i < BLOCK_CANDIDATES; i++) {
        unit->readable_lba = unit_block_candidate(unit->claims.block_count, i);
        if (!request_has_key(read_blocks(unit, unit->readable_lba, 1), KEY_MEDIUM_ERROR))
            return;
    }
}

static struct extent last_blocks(const struct scratch *scratch)
{
    return (struct extent){scratch->lba, SCRATCH_BLOCKS};
}

static char *read_last_blocks(const struct scratch *scratch, struct unit *unit, struct buffer *data)
{
    return block_io_read(unit, last_blocks(scratch), data, "cannot save the scratch blocks");
}

enum stamp scratch_find_stamp(struct unit *unit)
{
    struct scratch scratch = {0};
    struct buffer data = {0};
    char *error = scratch_locate(&scratch, unit);
    enum stamp stamp = STAMP_UNKNOWN;

    if (!error)
        error = read_last_blocks(&scratch, unit, &data);
    if (!error)
        stamp = stamp_is_in(data.bytes, data.length) ? STAMP_FOUND : STAMP_NONE;
    free(error);
    buffer_free(&data);
    return stamp;
}

char *scratch_save(struct scratch *scratch, struct unit *unit)
{
    char *error = read_last_blocks(scratch, unit, &scratch->original);

    scratch->writable = !error && !unit->claims.write_protected;
    return error;
}

static const struct request *write_stamp(const struct scratch *scratch, struct unit *unit,
                                         struct extent extent)
{
    size_t size = unit->claims.block_size;
    struct buffer data = {0};

    stamp_fill(buffer_extend(&data, extent.blocks * size), size, extent.blocks, scratch->run,
               scratch->writes);

    const struct request *write = block_io_write(unit, extent.lba, &data);
    buffer_free(&data);
    return write;
}

static const char stamping[] = "cannot write the scratch blocks";

char *scratch_stamp(struct scratch *scratch, struct unit *unit)
{
    if (scratch->stamped || !scratch->writable)
        return NULL;
    scratch->writes++;

    const struct request *write = write_stamp(scratch, unit, last_blocks(scratch));
    scratch->stamped = request_succeeded(write);
    if (request_meaning(write) == MEANING_REFUSED) {
        scratch->writable = false;
        scratch->refusal = exchange_complaint("the unit takes no writes", write);
    }
    return exchange_find_unclear(unit, write->index, stamping);
}

char *scratch_stamp_extent(struct scratch *scratch, struct unit *unit, struct extent extent)
{
    scratch->writes++;

    const struct request *write = write_stamp(scratch, unit, extent);
    return request_succeeded(write) ? NULL : exchange_complaint(stamping, write);
}

char *scratch_stamp_source(struct scratch *scratch, struct unit *unit)
{
    if (scratch->source_stamp)
        return NULL;

    char *error = scratch_stamp_extent(scratch, unit, last_blocks(scratch));
    scratch->source_stamp = error ? 0 : scratch->writes;
    return error;
}

static bool is_stamped_or_blank(const uint8_t *block, size_t size)
{
    return stamp_is_in(block, size) || stamp_is_blank(block, size);
}

/* How many of the last blocks are as a run left them, or as an unfinished restore did. Zeros prove
 * nothing, since they are also what a wipe leaves. */
static unsigned count_untouched(const struct scratch *scratch, struct unit *unit)
{
    size_t size = unit->claims.block_size;
    struct buffer last = {0};
    char *unread = read_last_blocks(scratch, unit, &last);
    unsigned count = unread ? SCRATCH_BLOCKS : 0;

    for (size_t at = 0; !unread && at < last.length; at += size)
        count += stamp_is_in(last.bytes + at, size) ||
                 (!stamp_is_blank(last.bytes + at, size) &&
                  memcmp(last.bytes + at, scratch->original.bytes + at, size) == 0);
    free(unread);
    buffer_free(&last);
    return count;
}

/* UNMAP and a torn write leave no stamp. But the last blocks are stamped first, are put back last
 * and get no UNMAP, so they tell whether anyone else has been at work on the end of the unit. */
static block_test *choose_area_test(const struct scratch *scratch, struct unit *unit)
{
    const struct limits *limits = &unit->claims.limits;
    unsigned untouched = count_untouched(scratch, unit);

    if (untouched == SCRATCH_BLOCKS && limits->unmapped && !limits->unmaps_to_zeros)
        return NULL;
    return untouched ? is_stamped_or_blank : stamp_is_in;
}

char *scratch_restore(const struct scratch *scratch, struct unit *unit, bool stamped_only)
{
    char *error = scratch->area.blocks ? limits_probe(unit) : NULL;

    if (!error && scratch->area.blocks)
        error = block_io_restore(unit, scratch->area.lba, &scratch->area_original,
                                 stamped_only ? choose_area_test(scratch, unit) : NULL);
    error_keep_first(&error, block_io_restore(unit, scratch->lba, &scratch->original,
                                              stamped_only ? stamp_is_in : NULL));
    return error;
}

unsigned scratch_block_bit(const struct scratch *scratch, uint64_t lba)
{
    return lba >= scratch->lba && lba - scratch->lba < SCRATCH_BLOCKS ? 1U << (lba - scratch->lba)
                                                                      : 0;
}

bool scratch_choose_block(const struct scratch *scratch, unsigned occupied, uint64_t *lba)
{
    for (unsigned i = 0; i < SCRATCH_BLOCKS; i++) {
        *lba = scratch->lba + (scratch->writes + i) % SCRATCH_BLOCKS;
        if (!(occupied & scratch_block_bit(scratch, *lba)))
            return true;
    }
    return false;
}

static uint64_t choose_source(const struct scratch *scratch, struct extent destination)
{
    struct extent source = {scratch->lba + SCRATCH_BLOCKS - destination.blocks, destination.blocks};

    return extent_meets(source, destination) ? scratch->area.lba : source.lba;
}

static struct request *make_request(struct scratch *scratch, struct unit *unit, int nexus,
                                    const struct data_command *kind, struct transfer transfer)
{
    struct extent all = {scratch->lba - scratch->area.blocks,
                         scratch->area.blocks + SCRATCH_BLOCKS};

    transfer.block_size = unit->claims.block_size;
    transfer.run = scratch->run;
    transfer.copier = &unit->claims.limits.copier;
    if (kind->use == BLOCKS_WRITTEN) {
        assert(extent_has(all, transfer.extent.lba) &&
               extent_has(all, transfer.extent.lba + transfer.extent.blocks - 1));
        transfer.number = ++scratch->writes;
        if (extent_meets(transfer.extent, last_blocks(scratch)))
            scratch->source_stamp = 0;
    }
    return block_io_request(unit, nexus, data_command_build(kind, &transfer));
}

struct request *scratch_request(struct scratch *scratch, struct unit *unit, int nexus,
                                const struct data_command *kind, struct extent extent,
                                uint64_t held)
{
    return make_request(scratch, unit, nexus, kind,
                        (struct transfer){.extent = extent,
                                          .held = held,
                                          .source = choose_source(scratch, extent)});
}

struct request *scratch_copy(struct scratch *scratch, struct unit *unit, int nexus,
                             const struct data_command *kind, struct extent extent, uint64_t source)
{
    return make_request(scratch, unit, nexus, kind,
                        (struct transfer){.extent = extent, .source = source});
}

struct request *scratch_read(struct unit *unit, int nexus, uint64_t lba, uint32_t blocks)
{
    return block_io_request(unit, nexus, command_read(lba, blocks, unit->claims.block_size));
}

struct request *scratch_write(struct scratch *scratch, struct unit *unit, int nexus)
{
    struct extent block = {.blocks = 1};

    scratch_choose_block(scratch, 0, &block.lba);
    return scratch_request(scratch, unit, nexus, data_command_usual(BLOCKS_WRITTEN, block), block,
                           0);
}

struct request *scratch_compare(const struct scratch *scratch, struct unit *unit, int nexus)
{
    return unit_command(
        unit, nexus,
        command_verify(scratch->lba, 1, scratch->original.bytes, unit->claims.block_size));
}
