#include "unit/modes.h"

#include "unit/exchange.h"

#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    HEADER_WRITE_PROTECTED = 0x80,
    HEADER_TAKES_FUA = 0x10,
    MODE_DATA_LIMIT = 8192,
};

static int spc_of(const struct unit *unit)
{
    return unit->claims.facts.value[FACT_SPC];
}

const struct request *modes_read(struct unit *unit, int nexus, int code, enum page_control values,
                                 struct buffer *pages)
{
    bool long_form = unit->claims.long_modes;
    const struct request *sense = exchange_command(
        unit, nexus, command_mode_sense(long_form, code, values, SHORT_ALLOCATION));
    size_t length = sense->in.length >= 2 ? sg_get_unaligned_be16(sense->in.bytes) + 2U : 0;

    if (long_form && request_succeeded(sense) && length > SHORT_ALLOCATION)
        sense = exchange_command(
            unit, nexus, command_mode_sense(true, code, values, MIN(length, MODE_DATA_LIMIT)));
    if (request_succeeded(sense))
        pages_extract(&sense->in, long_form, pages);
    return sense;
}

static struct control_page read_control_page(struct unit *unit, int nexus, enum page_control values)
{
    struct buffer pages = {0};

    modes_read(unit, nexus, PAGE_CONTROL, values, &pages);

    struct control_page control_page =
        control_page_parse(pages_find(&pages, PAGE_CONTROL), spc_of(unit));
    const int *facts = unit->claims.facts.value;

    /* The basic model aborts whatever a CHECK CONDITION blocks (T10/01-318r1 7.3). */
    if (facts[FACT_BQUE] == 1 && facts[FACT_CMDQUE] == 0)
        control_page.value[FIELD_QERR] = values == VALUES_CHANGEABLE ? 0 : QERR_ABORT_ALL;
    buffer_free(&pages);
    return control_page;
}

char *modes_probe(struct unit *unit)
{
    struct claims *claims = &unit->claims;
    struct buffer *pages = &claims->mode_pages;

    buffer_free(pages);
    claims->long_modes = true;

    size_t first = unit->trace->request_count;
    const struct request *sense = modes_read(unit, NEXUS_A, PAGE_ALL, VALUES_CURRENT, pages);
    if (!request_succeeded(sense)) {
        size_t second = unit->trace->request_count;

        claims->long_modes = false;
        sense = modes_read(unit, NEXUS_A, PAGE_ALL, VALUES_CURRENT, pages);
        first = request_succeeded(sense) ? second : first;
    }
    claims->modes_conflict = request_ended_with(sense, STATUS_RESERVATION_CONFLICT);
    if (request_succeeded(sense) && sense->in.length >= 4) {
        uint8_t flags = sense->in.bytes[claims->long_modes ? 3 : 2];

        claims->write_protected = flags & HEADER_WRITE_PROTECTED;
        claims->takes_fua = flags & HEADER_TAKES_FUA;
    }
    struct control_page current = read_control_page(unit, NEXUS_A, VALUES_CURRENT);
    memcpy(claims->facts.value, current.value, sizeof current.value);
    claims->changeable = read_control_page(unit, NEXUS_A, VALUES_CHANGEABLE);
    for (enum field field = 0; field < CONTROL_FIELD_COUNT; field++)
        claims->changeable.value[field] = MAX(0, claims->changeable.value[field]);
    claims->initial = read_control_page(unit, NEXUS_A, VALUES_SAVED);
    if (claims->initial.value[FIELD_TST] == UNKNOWN)
        claims->initial = read_control_page(unit, NEXUS_A, VALUES_DEFAULT);
    return exchange_find_unclear(unit, first, "cannot read the mode pages");
}

int modes_get(struct unit *unit, int nexus, enum field field, enum page_control values)
{
    struct buffer pages = {0};

    modes_read(unit, nexus, field_page(field), values, &pages);

    int value = field_get(pages_find(&pages, field_page(field)), field, spc_of(unit));
    buffer_free(&pages);
    return value;
}

int modes_get_initial(struct unit *unit, int nexus, enum field field)
{
    int saved = modes_get(unit, nexus, field, VALUES_SAVED);

    return saved != UNKNOWN ? saved : modes_get(unit, nexus, field, VALUES_DEFAULT);
}

const struct request *modes_select_page(struct unit *unit, int nexus, struct mode_page page)
{
    return exchange_command(unit, nexus,
                            command_mode_select(unit->claims.long_modes, page.bytes, page.length));
}

const struct request *modes_select(struct unit *unit, int nexus, enum field field, int value)
{
    struct buffer pages = {0};
    const struct request *last = modes_read(unit, nexus, field_page(field), VALUES_CURRENT, &pages);
    struct mode_page page = pages_find(&pages, field_page(field));

    if (page.length) {
        field_set(page, field, spc_of(unit), value);
        last = modes_select_page(unit, nexus, page);
    }
    unit->untagged |= field == FIELD_DQUE && value && request_succeeded(last);
    buffer_free(&pages);
    return last;
}

char *modes_set(struct unit *unit, int nexus, enum field field, int value)
{
    if (value == UNKNOWN)
        return xasprintf("the unit does not report its %s", field_name(field));

    const struct request *last = modes_select(unit, nexus, field, value);
    char *doing = xasprintf("cannot set %s=%d", field_name(field), value);
    char *error = NULL;

    if (!request_succeeded(last))
        error = exchange_complaint(doing, last);
    else if (modes_get(unit, nexus, field, VALUES_CURRENT) != value)
        error = xasprintf("%s: the unit takes it, but the value does not change", doing);
    free(doing);
    return error;
}

void modes_note_change(struct unit *unit, int changer, enum field field, int value)
{
    bool reaches_others = claims_policy(&unit->claims, PAGE_CONTROL) < POLICY_PER_INITIATOR_PORT ||
                          field == FIELD_TST;

    for (int nexus = 0; field < CONTROL_FIELD_COUNT && nexus < NEXUS_COUNT; nexus++) {
        int *known = &unit->nexuses[nexus].control_page.value[field];

        if (nexus == changer)
            *known = value;
        else if (reaches_others && *known != value)
            *known = UNKNOWN;
    }
}

char *modes_set_control_page(struct unit *unit, int nexus, const struct control_page *wanted)
{
    struct control_page *control_page = &unit->nexuses[nexus].control_page;
    char *error = NULL;

    *control_page = read_control_page(unit, nexus, VALUES_CURRENT);
    for (enum field field = 0; !error && field < CONTROL_FIELD_COUNT; field++) {
        int value = wanted->value[field];

        if (value == UNKNOWN || value == control_page->value[field])
            continue;
        error = modes_set(unit, nexus, field, value);
        control_page->value[field] = error ? UNKNOWN : value;
    }
    return error;
}

void modes_forget_unsaved(const struct unit *unit, struct control_page *control_page)
{
    for (enum field field = 0; field < CONTROL_FIELD_COUNT; field++)
        if (unit->claims.changeable.value[field] &&
            control_page->value[field] != unit->claims.initial.value[field])
            control_page->value[field] = UNKNOWN;
}

void modes_note_reset(struct unit *unit)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        modes_forget_unsaved(unit, &unit->nexuses[nexus].control_page);
}
