#include "transport/adapter/answer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    INFORMATION_KEY_SHIFT = 16,
    INFORMATION_KEY_MASK = 0x0f, /* the bits above it tell how many more are pending */
};

/* The other codes tell of a failure on the way, which may as well be the adapter's. */
static const struct {
    enum mpi_code code;
    enum response response;
} responses[] = {
    {MPI_CODE_COMPLETE, RESPONSE_COMPLETE},
    {MPI_CODE_NOT_SUPPORTED, RESPONSE_NOT_SUPPORTED},
    {MPI_CODE_SUCCEEDED, RESPONSE_SUCCEEDED},
    {MPI_CODE_INCORRECT_LUN, RESPONSE_NO_SUCH_LUN},
};

static const struct explanation code_explanations[] = {
    {MPI_CODE_INVALID_FRAME, "invalid frame"},
    {MPI_CODE_FAILED, "the function failed"},
    {MPI_CODE_OVERLAPPED_TAG, "overlapped tag"},
    {MPI_CODE_STILL_QUEUED, "still queued in the adapter"},
    {-1, "an unknown response"},
};

static const struct explanation status_explanations[] = {
    {MPI_STATUS_BUSY, "that it is busy"},
    {MPI_STATUS_INVALID_FIELD, "an invalid field in the request"},
    {MPI_STATUS_INVALID_HANDLE, "an invalid device handle"},
    {MPI_STATUS_NO_DEVICE, "that the disk is not there"},
    {MPI_STATUS_PROTOCOL_ERROR, "a protocol error"},
    {MPI_STATUS_FUNCTION_FAILED, "that the function failed"},
    {MPI_STATUS_TERMINATED, "that it ended the function itself"},
    {-1, "an error"},
};

static const char *explain(const struct explanation *list, int number)
{
    while (list->number >= 0 && list->number != number)
        list++;
    return list->text;
}

void answer_deny(struct answer *answer, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = xvasprintf(format, arguments);

    va_end(arguments);
    snprintf(answer->note, sizeof answer->note, "%s", text);
    answer->from_disk = false;
    answer->sense = (struct sense){0};
    free(text);
}

/* Linux's own error handling sends these, so every firmware passes them on. It may turn any other
 * away by itself, and with the code that a disk would give. */
static bool every_firmware_has(enum mpi_type type)
{
    return type == MPI_TYPE_ABORT_TASK || type == MPI_TYPE_ABORT_TASK_SET ||
           type == MPI_TYPE_LU_RESET;
}

/* For a command that has just ended, mpt3sas makes up FUNCTION COMPLETE, and any firmware may. */
static bool needs_task(enum mpi_type type, const struct reply *reply)
{
    if (type == MPI_TYPE_ABORT_TASK)
        return !reply->terminated;
    return type == MPI_TYPE_QUERY_TASK && reply->code != MPI_CODE_SUCCEEDED;
}

/* Zeros are what a firmware leaves that does not pass the information on. */
static struct sense read_event(enum mpi_type type, const struct reply *reply)
{
    if (type != MPI_TYPE_QUERY_EVENT || reply->code != MPI_CODE_SUCCEEDED || !reply->information)
        return (struct sense){0};
    return (struct sense){.valid = true,
                          .key = reply->information >> INFORMATION_KEY_SHIFT & INFORMATION_KEY_MASK,
                          .code = (uint16_t)reply->information};
}

static void read_code(struct answer *answer, enum mpi_type type, const struct reply *reply)
{
    for (size_t i = 0; i < COUNT_OF(responses); i++) {
        if (responses[i].code == reply->code) {
            answer->from_disk = true;
            answer->response = responses[i].response;
            answer->sense = read_event(type, reply);
            answer->needs_task = needs_task(type, reply);
            answer->may_be_local =
                reply->code == MPI_CODE_NOT_SUPPORTED && !every_firmware_has(type);
            return;
        }
    }
    answer_deny(answer, "the adapter reports: %s (response code %02Xh, IOCLogInfo %08Xh)",
                explain(code_explanations, (int)reply->code), reply->code, reply->log_info);
}

void answer_read(struct answer *answer, const struct back_end *back_end, enum mpi_type type,
                 int error, const struct reply *reply)
{
    if (error)
        answer_deny(answer, "%s (%s)", explain(back_end->errors, error), strerror(error));
    else if (!reply->given)
        answer_deny(answer, "the driver gave no reply, as when the adapter is reset meanwhile");
    else if (reply->status != MPI_STATUS_SUCCESS)
        answer_deny(answer, "the adapter reports %s (IOCStatus %04Xh, IOCLogInfo %08Xh)",
                    explain(status_explanations, (int)reply->status), reply->status,
                    reply->log_info);
    else if (!reply->has_code)
        answer_deny(answer, "the adapter's reply is empty, or is not to this request");
    else
        read_code(answer, type, reply);
}
