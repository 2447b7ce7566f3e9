/* Another host, for the shell tests: it sends one command through plain libiscsi, so what it sees
 * of a unit does not depend on the tester's transport. Data-In goes to standard output. A command
 * that was not run is sent again.
 *
 *   other-host URL CDB in LENGTH
 *   other-host URL CDB out DATA       CDB and DATA are in hex
 */
#include "transport/iscsi/library.h"
#include "util/hex.h"
#include "util/words.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    TIMEOUT_SECONDS = 30,
    NO_LUN = -1, /* libiscsi then sends no command of its own */
    TRIES = 300,
    PAUSE_MICROSECONDS = 10000,
    DEFERRED = 0x01, /* in the response code */
    ASC_NOT_READY = 0x04,
    NEEDS_START = 0x0402,
};

enum outcome {
    DONE,
    AGAIN,
    FAILED,
};

static enum outcome outcome_of(const struct scsi_task *task)
{
    if (task->status != SCSI_STATUS_CHECK_CONDITION)
        return task->status == SCSI_STATUS_GOOD ? DONE : FAILED;
    if (task->sense.error_type & DEFERRED)
        return AGAIN;
    switch (task->sense.key) {
    case SCSI_SENSE_RECOVERED_ERROR:
        return DONE;
    case SCSI_SENSE_UNIT_ATTENTION:
    case SCSI_SENSE_COMMAND_ABORTED:
        return AGAIN;
    case SCSI_SENSE_NOT_READY:
        usleep(PAUSE_MICROSECONDS);
        return task->sense.ascq >> CHAR_BIT == ASC_NOT_READY ? AGAIN : FAILED;
    default:
        return FAILED;
    }
}

static void start_unit(struct iscsi_context *iscsi, int lun)
{
    struct scsi_task *task = iscsi_startstopunit_sync(iscsi, lun, 0, 0, 0, 0, 0, 1);

    if (task)
        scsi_free_scsi_task(task);
}

/* libiscsi's own buffer would lose data that comes with RECOVERED ERROR. */
static enum outcome try_once(struct iscsi_context *iscsi, int lun, const struct buffer *cdb,
                             long in_length, const struct buffer *out)
{
    struct iscsi_data data = {.size = out->length, .data = out->bytes};
    struct scsi_task *task =
        scsi_create_task((int)cdb->length, cdb->bytes, data.size ? SCSI_XFER_WRITE : SCSI_XFER_READ,
                         data.size ? (int)data.size : (int)in_length);
    unsigned char *in = calloc((size_t)in_length + 1, 1);
    enum outcome outcome = FAILED;

    if (task && in && (!in_length || scsi_task_add_data_in_buffer(task, (int)in_length, in) == 0) &&
        iscsi_scsi_command_sync(iscsi, lun, task, data.size ? &data : NULL))
        outcome = outcome_of(task);
    if (outcome == AGAIN && task->sense.ascq == NEEDS_START)
        start_unit(iscsi, lun);
    if (outcome == DONE && in_length) {
        size_t unused = task->residual_status == SCSI_RESIDUAL_UNDERFLOW ? task->residual : 0;

        fwrite(in, 1, (size_t)in_length - MIN(unused, (size_t)in_length), stdout);
    }
    if (task)
        scsi_free_scsi_task(task);
    free(in);
    return outcome;
}

static bool exchange(struct iscsi_context *iscsi, int lun, const struct buffer *cdb, long in_length,
                     const struct buffer *out)
{
    enum outcome outcome = AGAIN;

    for (int i = 0; i < TRIES && outcome == AGAIN; i++)
        outcome = try_once(iscsi, lun, cdb, in_length, out);
    return outcome == DONE;
}

static bool visit(const char *address, const struct buffer *cdb, long in_length,
                  const struct buffer *out)
{
    struct iscsi_context *iscsi = iscsi_create_context("iqn.2026-12.dev.tmfcheck:other-host");

    if (!iscsi)
        return false;
    iscsi_set_timeout(iscsi, TIMEOUT_SECONDS);
    iscsi_set_noautoreconnect(iscsi, 1);
    iscsi_set_session_type(iscsi, ISCSI_SESSION_NORMAL);

    struct iscsi_url *url = iscsi_parse_full_url(iscsi, address);
    bool good = url && iscsi_set_targetname(iscsi, url->target) == 0 &&
                iscsi_full_connect_sync(iscsi, url->portal, NO_LUN) == 0 &&
                exchange(iscsi, url->lun, cdb, in_length, out);

    /* libiscsi takes it for a failure if the target closes straight after its logout response. */
    if (good)
        iscsi_logout_sync(iscsi);
    else
        fprintf(stderr, "other-host: command %02Xh failed: %s\n", cdb->bytes[0],
                iscsi_get_error(iscsi));
    if (url)
        iscsi_destroy_url(url);
    iscsi_destroy_context(iscsi);
    return good;
}

int main(int argc, char **argv)
{
    struct buffer cdb = {0};
    struct buffer out = {0};
    long in_length = 0;
    bool usable = argc == 5 && hex_parse(argv[2], &cdb) && cdb.length &&
                  cdb.length <= SCSI_CDB_MAX_SIZE &&
                  (strcmp(argv[3], "out") == 0 ? hex_parse(argv[4], &out)
                                               : word_to_number(argv[4], 0, INT_MAX, &in_length));
    bool good = usable && visit(argv[1], &cdb, in_length, &out);

    if (!usable)
        fputs("Usage: other-host URL CDB (in LENGTH | out DATA)\n", stderr);
    buffer_free(&cdb);
    buffer_free(&out);
    return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
