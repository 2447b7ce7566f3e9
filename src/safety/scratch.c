#include "safety/scratch.h"

#include "unit/exchange.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

enum {
    WRITE_BACK_TRIES = 4,
};

static const char stamp_prefix[] = "tmfcheck scratch data ";

char *scratch_locate(struct scratch *scratch, const struct unit *unit)
{
    if (unit->claims.block_count < SCRATCH_BLOCKS)
        return xasprintf("the unit has fewer than %d blocks", SCRATCH_BLOCKS);
    scratch->lba = unit->claims.block_count - SCRATCH_BLOCKS;
    scratch->run = (uint64_t)time(NULL) << 32 | (uint32_t)getpid();
    return NULL;
}

static struct request *medium_request(struct unit *unit, int nexus, struct command command)
{
    if (!unit->claims.takes_fua)
        command_clear_fua(&command);
    return unit_command(unit, nexus, command);
}

/* After a failover, it may be another port that reaches the medium. */
static const struct request *access_medium(struct unit *unit, struct command command)
{
    struct request *request =
        exchange_request(unit, medium_request(unit, NEXUS_A, command), RETRY_ALWAYS);

    for (int nexus = NEXUS_B; nexus < NEXUS_COUNT && request_has_key(request, KEY_NOT_READY) &&
                              request_meaning(request) == MEANING_FAILED;
         nexus++) {
        if (!unit_is_up(unit, nexus))
            continue;
        request = trace_add_again(request);
        request->nexus = nexus;
        request = exchange_request(unit, request, RETRY_ALWAYS);
    }
    return request;
}

static const struct request *read_blocks(struct unit *unit, uint64_t lba, uint32_t count)
{
    return access_medium(unit, command_read(lba, count, unit->claims.block_size));
}

static const struct request *read_all(const struct scratch *scratch, struct unit *unit)
{
    return read_blocks(unit, scratch->lba, SCRATCH_BLOCKS);
}

void scratch_find_readable_block(struct unit *unit)
{
    for (unsigned i = 0; i < BLOCK_CANDIDATES; i++) {
        unit->readable_lba = unit_block_candidate(unit->claims.block_count, i);
        if (!request_has_key(read_blocks(unit, unit->readable_lba, 1), KEY_MEDIUM_ERROR))
            return;
    }
}

static bool is_whole(const struct request *read)
{
    return request_succeeded(read) && read->in.length == read->command.in_length;
}

static bool is_stamped(const uint8_t *block, size_t size)
{
    return memcmp(block, stamp_prefix, MIN(size, strlen(stamp_prefix))) == 0;
}

static bool has_stamp(const struct request *read, size_t block_size)
{
    for (size_t at = 0; at < read->in.length; at += block_size)
        if (is_stamped(read->in.bytes + at, block_size))
            return true;
    return false;
}

enum stamp scratch_find_stamp(struct unit *unit)
{
    struct scratch scratch = {0};
    char *too_small = scratch_locate(&scratch, unit);
    const struct request *read = too_small ? NULL : read_all(&scratch, unit);

    free(too_small);
    if (!read || !is_whole(read))
        return STAMP_UNKNOWN;
    return has_stamp(read, unit->claims.block_size) ? STAMP_FOUND : STAMP_NONE;
}

char *scratch_save(struct scratch *scratch, struct unit *unit)
{
    const struct request *read = read_all(scratch, unit);

    if (!is_whole(read))
        return exchange_complaint("cannot save the scratch blocks", read);
    buffer_append(&scratch->original, read->in.bytes, read->in.length);
    scratch->writable = !unit->claims.write_protected;
    return NULL;
}

static const struct request *write_all(const struct scratch *scratch, struct unit *unit,
                                       const struct buffer *data)
{
    struct command write = command_write(scratch->lba, SCRATCH_BLOCKS, data->bytes, data->length);

    return access_medium(unit, write);
}

static void append_stamped_block(struct buffer *data, const struct scratch *scratch, size_t size)
{
    size_t end = data->length + size;

    while (data->length < end)
        buffer_printf(data, "%s%016" PRIx64 " %u\n", stamp_prefix, scratch->run, scratch->writes);
    data->length = end;
}

char *scratch_stamp(struct scratch *scratch, struct unit *unit)
{
    struct buffer data = {0};

    if (scratch->stamped || !scratch->writable)
        return NULL;
    for (int i = 0; i < SCRATCH_BLOCKS; i++)
        append_stamped_block(&data, scratch, unit->claims.block_size);

    const struct request *write = write_all(scratch, unit, &data);
    buffer_free(&data);
    scratch->stamped = request_succeeded(write);
    if (request_meaning(write) == MEANING_REFUSED) {
        scratch->writable = false;
        scratch->refusal = exchange_complaint("the unit takes no writes", write);
    }
    return exchange_find_unclear(unit, write->index, "cannot write the scratch blocks");
}

static const char putting_back[] = "cannot put the scratch blocks back";

/* It may be about the write, though that has ended GOOD and its data reads back from a cache. */
static const struct request *find_later_error(const struct request *write)
{
    TRACE_EACH (later, write->trace)
        if (later->index > write->index && !request_has_key(later, KEY_NOT_READY) &&
            (request_stray_sense(later).deferred || request_meaning(later) == MEANING_FAILED))
            return later;
    return NULL;
}

static char *write_back_once(const struct scratch *scratch, struct unit *unit,
                             const struct buffer *data, bool *is_doubtful)
{
    const struct request *write = write_all(scratch, unit, data);
    const struct request *last;

    *is_doubtful = false;
    if (!request_succeeded(write))
        return exchange_complaint(putting_back, write);
    if (!unit->claims.takes_fua) {
        last = exchange_command(unit, write->nexus, command_plain(OP_SYNCHRONIZE_CACHE_10));
        if (!request_succeeded(last) && !request_has_key(last, KEY_ILLEGAL_REQUEST))
            return exchange_complaint(putting_back, last);
    }
    last = read_all(scratch, unit);
    if (!is_whole(last))
        return exchange_complaint(putting_back, last);
    if (memcmp(last->in.bytes, data->bytes, data->length) != 0)
        return xasprintf("%s: they read back changed", putting_back);
    last = find_later_error(write);
    *is_doubtful = last;
    return last ? exchange_complaint(putting_back, last) : NULL;
}

static char *write_back(const struct scratch *scratch, struct unit *unit, const struct buffer *data)
{
    char *error = NULL;
    bool again = true;

    for (int tries = 0; again && tries < WRITE_BACK_TRIES; tries++) {
        free(error);
        error = write_back_once(scratch, unit, data, &again);
    }
    return error;
}

/* A write that a reset has torn leaves a block that only another write can cure. Such a block is
 * taken to hold the tester's data. */
static char *read_each(const struct scratch *scratch, struct unit *unit, struct buffer *blocks)
{
    for (uint64_t i = 0; i < SCRATCH_BLOCKS; i++) {
        const struct request *read = read_blocks(unit, scratch->lba + i, 1);

        if (request_has_key(read, KEY_MEDIUM_ERROR))
            append_stamped_block(blocks, scratch, unit->claims.block_size);
        else if (is_whole(read))
            buffer_append(blocks, read->in.bytes, read->in.length);
        else
            return exchange_complaint(putting_back, read);
    }
    return NULL;
}

char *scratch_restore(const struct scratch *scratch, struct unit *unit, bool stamped_only)
{
    size_t size = unit->claims.block_size;
    const struct request *read = read_all(scratch, unit);
    struct buffer now = {0};
    struct buffer wanted = {0};
    char *error = NULL;

    if (is_whole(read))
        buffer_append(&now, read->in.bytes, read->in.length);
    else if (request_has_key(read, KEY_MEDIUM_ERROR))
        error = read_each(scratch, unit, &now);
    else
        error = exchange_complaint(putting_back, read);
    for (size_t at = 0; !error && at < now.length; at += size) {
        bool ours = !stamped_only || is_stamped(now.bytes + at, size);

        buffer_append(&wanted, (ours ? scratch->original.bytes : now.bytes) + at, size);
    }
    if (wanted.length && memcmp(wanted.bytes, now.bytes, wanted.length) != 0)
        error = write_back(scratch, unit, &wanted);
    buffer_free(&now);
    buffer_free(&wanted);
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

struct request *scratch_request(struct scratch *scratch, struct unit *unit, int nexus,
                                const struct data_command *kind, uint64_t lba)
{
    struct buffer data = {0};

    if (kind->use == BLOCKS_WRITTEN) {
        scratch->writes++;
        append_stamped_block(&data, scratch, unit->claims.block_size);
    }

    struct command command =
        data_command_build(kind, &(struct transfer){{lba, 1}, unit->claims.block_size, data.bytes});
    buffer_free(&data);
    return medium_request(unit, nexus, command);
}

struct request *scratch_read(struct unit *unit, int nexus, uint64_t lba, uint32_t blocks)
{
    return medium_request(unit, nexus, command_read(lba, blocks, unit->claims.block_size));
}

struct request *scratch_write(struct scratch *scratch, struct unit *unit, int nexus)
{
    uint64_t lba = 0;

    scratch_choose_block(scratch, 0, &lba);
    return scratch_request(scratch, unit, nexus,
                           data_command_usual(BLOCKS_WRITTEN, (struct extent){lba, 1}), lba);
}

struct request *scratch_compare(const struct scratch *scratch, struct unit *unit, int nexus)
{
    return unit_command(
        unit, nexus,
        command_verify(scratch->lba, 1, scratch->original.bytes, unit->claims.block_size));
}
