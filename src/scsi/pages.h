/* Mode pages: finding one in MODE SENSE data, and the fields that the tester reads and sets. */
#ifndef SCSI_PAGES_H
#define SCSI_PAGES_H

#include "scsi/codes.h"
#include "util/buffer.h"

enum field {
    FIELD_TAS,
    FIELD_TST,
    FIELD_QERR,
    FIELD_UA_INTLCK,
    FIELD_TMF_ONLY,
    FIELD_D_SENSE,
    FIELD_DQUE, /* obsolete from SPC-3, and then read as 0 */
    CONTROL_FIELD_COUNT,
    FIELD_RCD = CONTROL_FIELD_COUNT,
    FIELD_WCE,
    FIELD_RAC,
    FIELD_NUAR, /* reserved in SPC-3 */
    FIELD_QUEUE_ALGORITHM,
    FIELD_POWER_LOSS_TIMEOUT,
    FIELD_COUNT,
};

enum {
    UNKNOWN = -1,
};

enum qerr {
    QERR_RESUME = 0,
    QERR_ABORT_ALL = 1,
    QERR_ABORT_OWN = 3,
};

/* The Control page as one nexus sees it. A value may be UNKNOWN. */
struct control_page {
    int value[CONTROL_FIELD_COUNT];
};

/* One page, borrowed from the data that holds it. `length` is 0 if there is no such page. */
struct mode_page {
    uint8_t *bytes;
    size_t length;
};

/* Appends the pages in MODE SENSE data to `pages`, without the header and block descriptors. */
void pages_extract(const struct buffer *data, bool long_form, struct buffer *pages);
/* Steps through whole pages. Start with *offset at 0. */
struct mode_page pages_next(const struct buffer *pages, size_t *offset);
struct mode_page pages_find(const struct buffer *pages, int code);
int page_code(struct mode_page page);
/* The I_T NEXUS LOSS TIME of a SAS port in milliseconds, or 0 if the pages do not give it. */
unsigned pages_nexus_loss_time(const struct buffer *pages);

const char *field_word(enum field field);
const char *field_name(enum field field);
/* As page_code() gives it. */
int field_page(enum field field);
int field_maximum(enum field field);
/* A bit for each value of a Control field that is not reserved. */
unsigned field_legal_values(enum field field);
/* Another value that the field may legally have. */
int field_other_value(enum field field, int value);
/* `spc` is the version that the unit claims, which decides where TAS is. */
int field_get(struct mode_page page, enum field field, int spc);
void field_set(struct mode_page page, enum field field, int spc, int value);

struct control_page control_page_unknown(void);
struct control_page control_page_parse(struct mode_page page, int spc);

#endif
