#include "transport/sg/result.h"

#include "util/hex.h"

/* The host byte of Linux's scsi_status.h. */
enum host_status {
    HOST_OK = 0x00,
    HOST_ABORT = 0x05,
    HOST_ERROR = 0x07,
    HOST_RESET = 0x08,
    HOST_SOFT_ERROR = 0x0b,
    HOST_TRANSPORT_DISRUPTED = 0x0e, /* also from lpfc, for what its own reset aborts */
    HOST_TARGET_FAILURE = 0x10,
    HOST_NEXUS_FAILURE = 0x11,
    HOST_ALLOCATION_FAILURE = 0x12,
    HOST_MEDIUM_ERROR = 0x13,
};

enum {
    DRIVER_STATUS_MASK = 0x0f,
    DRIVER_HAS_SENSE = 0x08,
};

static const char *host_status_name(unsigned status)
{
    static const char *const names[] = {
        "DID_OK",
        "DID_NO_CONNECT",
        "DID_BUS_BUSY",
        "DID_TIME_OUT",
        "DID_BAD_TARGET",
        "DID_ABORT",
        "DID_PARITY",
        "DID_ERROR",
        "DID_RESET",
        "DID_BAD_INTR",
        "DID_PASSTHROUGH",
        "DID_SOFT_ERROR",
        "DID_IMM_RETRY",
        "DID_REQUEUE",
        "DID_TRANSPORT_DISRUPTED",
        "DID_TRANSPORT_FAILFAST",
    };

    return status < COUNT_OF(names) ? names[status] : "an unknown status";
}

/* Older kernels and some drivers set a host byte that merely sums up the disk's own status. */
static bool is_from_disk(const struct command_result *result)
{
    unsigned driver = result->driver_status & DRIVER_STATUS_MASK;

    if (driver && driver != DRIVER_HAS_SENSE)
        return false;
    if (result->status == STATUS_RESERVATION_CONFLICT &&
        (result->host_status == HOST_ERROR || result->host_status == HOST_NEXUS_FAILURE))
        return true;
    if (result->status == STATUS_CHECK_CONDITION && result->host_status >= HOST_TARGET_FAILURE &&
        result->host_status <= HOST_MEDIUM_ERROR)
        return true;
    return result->host_status == HOST_OK;
}

char *sg_result_host_error(const struct command_result *result)
{
    if (!is_from_disk(result))
        return xasprintf(
            "the host ended a command with %s (host status %02Xh, driver status %02Xh)",
            host_status_name(result->host_status), result->host_status, result->driver_status);
    /* The kernel's error handler steps in for this one, so what is left is not the disk's word. */
    if (result->status == STATUS_CHECK_CONDITION &&
        !sense_parse(result->sense.bytes, result->sense.length).valid)
        return xstrdup("the host reports CHECK CONDITION, but has no sense data");
    return NULL;
}

bool sg_result_is_abort(const struct command_result *result)
{
    return !is_from_disk(result) &&
           (result->host_status == HOST_ABORT || result->host_status == HOST_ERROR ||
            result->host_status == HOST_RESET || result->host_status == HOST_SOFT_ERROR ||
            result->host_status == HOST_TRANSPORT_DISRUPTED);
}

bool sg_result_is_termination(const struct command_result *result)
{
    return result->host_status == HOST_RESET || result->host_status == HOST_SOFT_ERROR;
}

void sg_result_record(struct request *request, const struct command_result *result)
{
    char *host_error = sg_result_host_error(result);

    if (host_error) {
        request_note(request, EVENT_DROPPED, host_error);
        return;
    }

    struct sense sense = sense_parse(result->sense.bytes, result->sense.length);
    if (status_meaning(result->status, sense) <= MEANING_DONE_WITH_NOTE) {
        if (result->data.length)
            buffer_append(&request->in, result->data.bytes, result->data.length);
        request->discarded += result->dropped;
    }
    request_answer_command(request, result->status, result->sense.bytes, result->sense.length);
}

static void note_frame(struct request *request, const char *name, const struct frame *frame)
{
    struct buffer text = {0};

    if (!frame->length)
        return;
    buffer_printf(&text, "%s ", name);
    hex_append(&text, frame->bytes, frame->length);
    request_note(request, EVENT_NOTE, buffer_take(&text));
}

/* In the form in which iSCSI gives the additional response information. */
static void keep_information(struct request *request, struct sense sense)
{
    const uint8_t information[] = {sense.key, (uint8_t)(sense.code >> 8), (uint8_t)sense.code};

    buffer_append(&request->in, information, sizeof information);
}

bool sg_result_has_task(const struct request *function)
{
    return function->referenced && !function->wrong_tag &&
           function->referenced->link == function->link && !request_is_over(function->referenced);
}

void sg_result_record_answer(struct request *request, struct answer *answer)
{
    if (answer->from_disk && answer->needs_task && !sg_result_has_task(request)) {
        answer->missed_task = true;
        answer_deny(answer, "its command has ended, and for such a one the host answers by itself");
    }
    note_frame(request, "the adapter was sent", &answer->frames.request);
    note_frame(request, "the driver gave back", &answer->frames.reply);
    if (answer->from_disk && answer->sense.valid)
        keep_information(request, answer->sense);
    if (answer->from_disk)
        request_answer(request, (int)answer->response, answer->sense);
    else
        request_note(request, EVENT_DROPPED, xstrdup(answer->note));
}
