#include "scsi/pages.h"

#include <scsi/sg_unaligned.h>
#include <sys/param.h>

enum {
    PAGE_CODE_MASK = 0x3f,
    PAGE_HAS_SUBPAGE = 0x40,
    PAGE_PORT = 0x19,
    PAGE_SAS_SHARED_PORT = 0x0219,
    PORT_AT_PROTOCOL = 2,
    PORT_AT_LOSS_TIME = 4,
    PROTOCOL_MASK = 0x0f,
    PROTOCOL_SAS = 6,
    FIRST_SPC_WITH_LATER_TAS = 3,
    INTERLOCK_ON = 2,
};

struct place {
    const char *word;
    const char *name;
    int page;
    uint8_t byte; /* the last one */
    uint8_t shift;
    uint8_t width;
};

static const struct place places[FIELD_COUNT] = {
    [FIELD_TAS] = {"tas", "TAS", PAGE_CONTROL, 5, 6, 1},
    [FIELD_TST] = {"tst", "TST", PAGE_CONTROL, 2, 5, 3},
    [FIELD_QERR] = {"qerr", "QERR", PAGE_CONTROL, 3, 1, 2},
    [FIELD_UA_INTLCK] = {"ua_intlck", "UA_INTLCK_CTRL", PAGE_CONTROL, 4, 4, 2},
    [FIELD_TMF_ONLY] = {"tmf_only", "TMF_ONLY", PAGE_CONTROL, 2, 4, 1},
    [FIELD_D_SENSE] = {"d_sense", "D_SENSE", PAGE_CONTROL, 2, 2, 1},
    [FIELD_DQUE] = {"dque", "DQUE", PAGE_CONTROL, 3, 0, 1},
    [FIELD_RCD] = {"rcd", "RCD", PAGE_CACHING, 2, 0, 1},
    [FIELD_WCE] = {"wce", "WCE", PAGE_CACHING, 2, 2, 1},
    [FIELD_RAC] = {"rac", "RAC", PAGE_CONTROL, 4, 6, 1},
    [FIELD_NUAR] = {"nuar", "NUAR", PAGE_CONTROL, 3, 3, 1},
    [FIELD_QUEUE_ALGORITHM] = {"queue_algorithm", "QUEUE ALGORITHM MODIFIER", PAGE_CONTROL, 3, 4,
                               4},
    [FIELD_POWER_LOSS_TIMEOUT] = {"power_loss_timeout", "POWER LOSS TIMEOUT", PAGE_SAS_SHARED_PORT,
                                  7, 0, 16},
};

static const struct place spc_2_tas = {"tas", "TAS", PAGE_CONTROL, 4, 7, 1};

void pages_extract(const struct buffer *data, bool long_form, struct buffer *pages)
{
    size_t header_size = long_form ? 8 : 4;

    if (data->length < header_size)
        return;
    const uint8_t *header = data->bytes;
    size_t claimed = long_form ? sg_get_unaligned_be16(header) + 2U : header[0] + 1U;
    size_t start = header_size + (long_form ? sg_get_unaligned_be16(header + 6) : header[3]);
    size_t end = MIN(claimed, data->length);

    if (start < end)
        buffer_append(pages, data->bytes + start, end - start);
}

struct mode_page pages_next(const struct buffer *pages, size_t *offset)
{
    size_t left = pages->length - *offset;

    if (left < 4)
        return (struct mode_page){0};
    uint8_t *bytes = pages->bytes + *offset;
    size_t length =
        bytes[0] & PAGE_HAS_SUBPAGE ? sg_get_unaligned_be16(bytes + 2) + 4U : bytes[1] + 2U;

    if (length > left)
        return (struct mode_page){0};
    *offset += length;
    return (struct mode_page){bytes, length};
}

/* A subpage's number goes in the high byte. */
int page_code(struct mode_page page)
{
    int subpage = page.bytes[0] & PAGE_HAS_SUBPAGE ? page.bytes[1] : 0;

    return subpage << 8 | (page.bytes[0] & PAGE_CODE_MASK);
}

struct mode_page pages_find(const struct buffer *pages, int code)
{
    size_t offset = 0;
    struct mode_page page = pages_next(pages, &offset);

    while (page.length && page_code(page) != code)
        page = pages_next(pages, &offset);
    return page;
}

unsigned pages_nexus_loss_time(const struct buffer *pages)
{
    struct mode_page page = pages_find(pages, PAGE_PORT);

    if (page.length < PORT_AT_LOSS_TIME + 2 ||
        (page.bytes[PORT_AT_PROTOCOL] & PROTOCOL_MASK) != PROTOCOL_SAS)
        return 0;
    return sg_get_unaligned_be16(page.bytes + PORT_AT_LOSS_TIME);
}

const char *field_word(enum field field)
{
    return places[field].word;
}

const char *field_name(enum field field)
{
    return places[field].name;
}

int field_page(enum field field)
{
    return places[field].page;
}

int field_maximum(enum field field)
{
    return (1 << places[field].width) - 1;
}

unsigned field_legal_values(enum field field)
{
    if (field == FIELD_QERR)
        return 1U << QERR_RESUME | 1U << QERR_ABORT_ALL | 1U << QERR_ABORT_OWN;
    return field == FIELD_UA_INTLCK ? 1U << 0 | 1U << INTERLOCK_ON | 1U << (INTERLOCK_ON + 1)
                                    : 1U << 0 | 1U << 1;
}

int field_other_value(enum field field, int value)
{
    return value ? 0 : field == FIELD_UA_INTLCK ? INTERLOCK_ON : 1;
}

static const struct place *place_of(enum field field, int spc)
{
    bool early = field == FIELD_TAS && spc != UNKNOWN && spc < FIRST_SPC_WITH_LATER_TAS;

    return early ? &spc_2_tas : &places[field];
}

int field_get(struct mode_page page, enum field field, int spc)
{
    const struct place *place = place_of(field, spc);

    if (place->byte >= page.length)
        return UNKNOWN;
    if (field == FIELD_DQUE && spc >= FIRST_SPC_WITH_LATER_TAS)
        return 0;
    return sg_get_unaligned_be16(page.bytes + place->byte - 1) >> place->shift &
           field_maximum(field);
}

void field_set(struct mode_page page, enum field field, int spc, int value)
{
    const struct place *place = place_of(field, spc);

    if (place->byte >= page.length)
        return;
    uint8_t *pair = page.bytes + place->byte - 1;
    int others = sg_get_unaligned_be16(pair) & ~(field_maximum(field) << place->shift);

    sg_put_unaligned_be16((uint16_t)(others | value << place->shift), pair);
}

struct control_page control_page_unknown(void)
{
    return control_page_parse((struct mode_page){0}, UNKNOWN);
}

struct control_page control_page_parse(struct mode_page page, int spc)
{
    struct control_page control_page;

    for (enum field field = 0; field < CONTROL_FIELD_COUNT; field++)
        control_page.value[field] = field_get(page, field, spc);
    /* A unit that claims SPC-2 but sets the later bit may mean either. */
    if (control_page.value[FIELD_TAS] == 0 &&
        field_get(page, FIELD_TAS, FIRST_SPC_WITH_LATER_TAS) == 1)
        control_page.value[FIELD_TAS] = UNKNOWN;
    return control_page;
}
