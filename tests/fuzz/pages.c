/* Pages and sense data: the input answers each command of a probe, and of a change of modes and
 * its undoing. An answer is a status, a length of two bytes, and that much data or sense. */
#include "fuzz.h"

#include "safety/keys.h"
#include "safety/mode_pages.h"
#include "transport/iscsi/paths.h"
#include "unit/alua.h"
#include "unit/exchange.h"
#include "unit/luns.h"
#include "unit/modes.h"
#include "unit/probe.h"

#include <assert.h>
#include <scsi/sg_unaligned.h>
#include <sys/param.h>

enum {
    ANSWER_HEADER_SIZE = 3,
};

struct script {
    struct link link; /* first, so that a link is its script */
    const uint8_t *next;
    size_t left;
};

/* The copy has no room to spare, so that a read past its end is seen. */
static struct buffer take(struct script *script, size_t length, size_t limit)
{
    size_t taken = MIN(length, script->left);
    size_t kept = MIN(taken, limit);
    struct buffer copy = {kept ? xmemdup(script->next, kept) : NULL, kept, kept};

    script->next += taken;
    script->left -= taken;
    return copy;
}

static void answer(struct link *link, struct request *request)
{
    struct script *script = (struct script *)link;
    struct buffer header = take(script, ANSWER_HEADER_SIZE, ANSWER_HEADER_SIZE);
    bool ended = header.length < ANSWER_HEADER_SIZE;
    int status = ended ? STATUS_CHECK_CONDITION : header.bytes[0];
    size_t length = ended ? 0 : sg_get_unaligned_be16(header.bytes + 1);
    struct buffer sense = {0};

    if (status == STATUS_CHECK_CONDITION)
        sense = take(script, length, length);
    else
        request->in = take(script, length, request->command.in_length);
    request_note(request, EVENT_SENT, NULL);
    request_answer(request, status, sense_parse(sense.bytes, sense.length));
    buffer_free(&sense);
    buffer_free(&header);
}

/* A buffer's spare room would hide a page that runs a little past its end. */
static void check_pages(const uint8_t *data, size_t size)
{
    for (size_t start = 0; start < size; start++) {
        struct buffer pages = {(uint8_t *)data + start, size - start, 0};
        size_t offset = 0;
        struct mode_page page = pages_next(&pages, &offset);

        assert(page.length <= pages.length && offset == page.length);
    }
}

static void exercise(struct unit *unit)
{
    struct mode_pages pages = {0};

    assert(unit->claims.block_size && unit->claims.block_size <= LARGEST_BLOCK);
    free(mode_pages_save(unit, &pages));
    alua_read_state(unit, NEXUS_A, unit->device->paths);
    free(modes_set(unit, NEXUS_A, FIELD_TAS, 1));
    free(mode_pages_restore(unit, &pages));
    free(keys_remove(unit, true));
    free(luns_refuse_target_reset(unit));
    luns_find_absent(unit);
    exchange_attentions(unit, NEXUS_A, OWN_LUN);
    mode_pages_free(&pages);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct link_ops ops = {.submit = answer};
    static const struct settings no_waiting = {.timeout = 0};
    struct script script = {{.ops = &ops, .state = LINK_UP}, data, size};
    static char name[] = "fuzz";
    struct path path = {.name = name, .transport = &iscsi_transport};
    struct device device = {.paths = &path, .path_count = 1};
    struct unit unit = {
        .device = &device, .settings = &no_waiting, .nexuses[NEXUS_A] = {.link = &script.link}};

    check_pages(data, size);
    unit.trace = &unit.base_trace;

    char *error = probe_unit(&unit);
    if (!error)
        exercise(&unit);
    free(error);
    free(unit.nexuses[NEXUS_A].target_port);
    free(unit.notes.items);
    free(unit.others.intrusion);
    claims_free(&unit.claims);
    trace_clear(&unit.base_trace);
    return 0;
}
