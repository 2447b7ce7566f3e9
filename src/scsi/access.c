#include "scsi/access.h"

#include "scsi/keys.h"
#include "util/alloc.h"

#include <limits.h>
#include <scsi/sg_unaligned.h>
#include <string.h>

/* The columns, in the order of the tables. */
enum column {
    ANY_UNDER_WRITE_EXCLUSIVE,
    ANY_UNDER_EXCLUSIVE_ACCESS,
    REGISTERED, /* from here on, the type is registrants only or all registrants */
    STRANGER_UNDER_WRITE_EXCLUSIVE,
    STRANGER_UNDER_EXCLUSIVE_ACCESS,
};

enum {
    OP_PRE_FETCH_10 = 0x34,
    AT_LBA_10 = 2,
    AT_LOW_LBA_16 = 6,
};

/* clang-format off */
#define ROW(letters, length, ...)                                                                  \
    {                                                                                              \
        .entries = (letters), .cdb = {__VA_ARGS__}, .in_length = (length)                          \
    }
/* clang-format on */

/* A is allowed, and C is conflict. A small letter is allowed with a footnote, by which a unit that
 * claims an earlier standard may give a conflict: t before SPC-3, r and c before SPC-4. For those
 * two, ALLOW COMMANDS may say so too.
 *
 * Each CDB is a form that changes nothing if a unit lets it through, but for the one that prevents
 * removal, which the next row and the clean-up undo. Commands with no such form, such as FORMAT
 * UNIT, have no row, and nor have some that few disks know. */
/* clang-format off */
static const struct access_row rows[] = {
/* SPC-4 table 65 */
ROW("AAAAA",  36, 0x12, [4] = 0x24),              /* INQUIRY */
ROW("CCACC",   0, 0x4c, [2] = 0x40),              /* LOG SELECT */
ROW("AAAAA",  64, 0x4d, [2] = 0x40, [8] = 0x40),  /* LOG SENSE */
ROW("CCACC",   0, 0x15, 0x10),                    /* MODE SELECT(6) */
ROW("CCACC",   0, 0x55, 0x10),                    /* MODE SELECT(10) */
ROW("rCArC",  64, 0x1a, 0x08, 0x0a, [4] = 0x40),  /* MODE SENSE(6) */
ROW("rCArC",  64, 0x5a, 0x08, 0x0a, [8] = 0x40),  /* MODE SENSE(10) */
ROW("AAAAA",  64, 0x5e, 0x01, [8] = 0x40),        /* PERSISTENT RESERVE IN */
ROW("rCArC",   4, 0x3c, 0x03, [8] = 0x04),        /* READ BUFFER */
ROW("ccAcc",  64, 0x84, 0x03, [13] = 0x40),       /* RECEIVE COPY OPERATING PARAMETERS */
ROW("rCArC",  64, 0x1c, 0x01, [4] = 0x40),        /* RECEIVE DIAGNOSTIC RESULTS */
ROW("CCACC",   0, 0xa4, 0x0c),                    /* REMOVE I_T NEXUS */
ROW("AAAAA",  64, 0xa3, 0x05, [9] = 0x40),        /* REPORT IDENTIFYING INFORMATION */
ROW("AAAAA",  16, 0xa0, [9] = 0x10),              /* REPORT LUNS */
ROW("rCArC",  64, 0xa3, 0x0c, 0x01, [9] = 0x40),  /* REPORT SUPPORTED OPERATION CODES */
ROW("rCArC",   4, 0xa3, 0x0d, [9] = 0x04),        /* REPORT SUPPORTED TASK MANAGEMENT FUNCTIONS */
ROW("AAAAA", 252, 0xa3, 0x0a, [9] = 0xfc),        /* REPORT TARGET PORT GROUPS */
ROW("AAAAA",  12, 0xa3, 0x0f, [9] = 0x0c),        /* REPORT TIMESTAMP */
ROW("AAAAA", 252, 0x03, [4] = 0xfc),              /* REQUEST SENSE */
ROW("CCACC",   0, 0x1d, 0x10),                    /* SEND DIAGNOSTIC */
ROW("ttAtt",   0, 0x00),                          /* TEST UNIT READY */

/* SBC-4 table 13 */
ROW("ACAAC",  24, 0x9e, 0x12, [13] = 0x18),       /* GET LBA STATUS */
ROW("ACAAC",   0, 0x34, [8] = 0x01),              /* PRE-FETCH(10) */
ROW("CCACC",   0, 0x1e, [4] = 0x01),              /* PREVENT ALLOW MEDIUM REMOVAL, to prevent it */
ROW("AAAAA",   0, 0x1e),                          /* PREVENT ALLOW MEDIUM REMOVAL, to allow it */
{"ACAAC", .kind = ROW_READS}, /* READ */
ROW("AAAAA",   8, 0x25),                          /* READ CAPACITY(10) */
ROW("AAAAA",  32, 0x9e, 0x10, [13] = 0x20),       /* READ CAPACITY(16) */
ROW("rCArC",   4, 0x37, [8] = 0x04),              /* READ DEFECT DATA(10) */
ROW("AAAAA",   0, 0x1b, [4] = 0x01),              /* START STOP UNIT, to start it */
ROW("CCACC",   0, 0x35, [8] = 0x01),              /* SYNCHRONIZE CACHE(10) */
ROW("CCACC",   0, 0x91, [13] = 0x01),             /* SYNCHRONIZE CACHE(16) */
ROW("ACAAC",   0, 0x2f, [8] = 0x01),              /* VERIFY(10) */
ROW("ACAAC",   0, 0x8f, [13] = 0x01),             /* VERIFY(16) */
{"CCACC", .kind = ROW_WRITES}, /* COMPARE AND WRITE, ORWRITE, UNMAP, WRITE, WRITE AND VERIFY,
                                * WRITE SAME, and EXTENDED COPY of table 65 */
};
/* clang-format on */

_Static_assert(COUNT_OF(rows) <= sizeof(uint64_t) * CHAR_BIT, "each row needs a bit of a mask");

const struct access_row *access_row_at(size_t index)
{
    return index < COUNT_OF(rows) ? &rows[index] : NULL;
}

static enum column column_of(const struct access_case *asker)
{
    if (asker->type == PR_WRITE_EXCLUSIVE)
        return ANY_UNDER_WRITE_EXCLUSIVE;
    if (asker->type == PR_EXCLUSIVE_ACCESS)
        return ANY_UNDER_EXCLUSIVE_ACCESS;
    if (asker->is_registered)
        return REGISTERED;
    return asker->type == PR_WRITE_EXCLUSIVE_REGISTRANTS_ONLY ||
                   asker->type == PR_WRITE_EXCLUSIVE_ALL_REGISTRANTS
               ? STRANGER_UNDER_WRITE_EXCLUSIVE
               : STRANGER_UNDER_EXCLUSIVE_ACCESS;
}

static bool follows_spc_4(const struct access_case *asker, enum allow_commands promise)
{
    return asker->spc >= 4 &&
           (asker->allow_commands < ALLOW_NO_REPORTS || asker->allow_commands >= (int)promise);
}

enum access_entry access_look_up(const struct access_row *row, const struct access_case *asker)
{
    if (!asker->type || asker->holds)
        return ACCESS_ALLOWED;
    switch (row->entries[column_of(asker)]) {
    case 'C':
        return ACCESS_CONFLICT;
    case 't':
        return asker->spc >= 3 ? ACCESS_ALLOWED : ACCESS_EITHER;
    case 'r':
        return follows_spc_4(asker, ALLOW_REPORTS) ? ACCESS_ALLOWED : ACCESS_EITHER;
    case 'c':
        return follows_spc_4(asker, ALLOW_COPY_RESULTS) ? ACCESS_ALLOWED : ACCESS_EITHER;
    default:
        return ACCESS_ALLOWED;
    }
}

struct command access_command(const struct access_row *row, uint32_t lba)
{
    struct command command = command_plain(row->cdb[0]);

    memcpy(command.cdb, row->cdb, sizeof command.cdb);
    command.in_length = row->in_length;
    if (row->cdb[0] == OP_VERIFY_10 || row->cdb[0] == OP_PRE_FETCH_10)
        sg_put_unaligned_be32(lba, command.cdb + AT_LBA_10);
    if (row->cdb[0] == OP_VERIFY_16)
        sg_put_unaligned_be32(lba, command.cdb + AT_LOW_LBA_16);
    return command;
}
