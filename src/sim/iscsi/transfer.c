#include "sim/iscsi/transfer.h"

#include "sim/disk/roster.h"
#include "sim/disk/task_set.h"

#include <scsi/sg_unaligned.h>
#include <string.h>
#include <sys/param.h>

enum {
    SENSE_LENGTH_SIZE = 2
};

static struct connection *connection_of(const struct task *task)
{
    return task->itl->nexus->session;
}

static void store(struct task *task, const struct pdu *pdu, uint32_t offset, uint32_t end)
{
    if (offset == task->data_out.length && offset + pdu->data_length <= end)
        buffer_append(&task->data_out, pdu->data, pdu->data_length);
    else
        task->data_failed = true;
}

void transfer_receive_command(struct connection *connection, const struct pdu *pdu)
{
    const uint32_t *agreed = connection->agreed;
    uint8_t flags = pdu->header[PDU_AT_FLAGS];
    struct task *task =
        task_create(connection->nexus, pdu->header + PDU_AT_LUN, pdu_get(pdu, PDU_AT_TAG),
                    flags & PDU_ATTRIBUTE_MASK, pdu->header + PDU_AT_CDB);

    if (flags & PDU_WRITE)
        task->out_limit = pdu_get(pdu, PDU_AT_EXPECTED_LENGTH);
    else if (flags & PDU_READ)
        task->in_limit = pdu_get(pdu, PDU_AT_EXPECTED_LENGTH);
    task->depth = 1 + task->itl->queued + connection_count_unseen(connection, pdu);
    task->burst_limit = agreed[AGREED_MAX_BURST];
    task->had_immediate_data = pdu->data_length > 0;
    task->transfer_tag = PDU_NO_TAG;
    task->burst_end = MIN(task->out_limit, agreed[AGREED_FIRST_BURST]);
    store(task, pdu, 0, agreed[AGREED_IMMEDIATE_DATA] ? task->burst_end : 0);
    task->first_burst_open =
        !(flags & PDU_FINAL) && !agreed[AGREED_INITIAL_R2T] && pdu->data_length < task->burst_end;
    task_set_receive(task);
}

void transfer_send_r2t(struct task *task, uint32_t length)
{
    struct connection *connection = connection_of(task);
    uint32_t offset = (uint32_t)task->data_out.length;
    uint32_t burst = MIN(length, task->burst_limit);
    struct pdu r2t = connection_new_pdu(PDU_R2T, task->tag);

    task->burst_open = true;
    task->transfer_tag = target_new_transfer_tag(task->target);
    task->burst_end = offset + burst;
    memcpy(r2t.header + PDU_AT_LUN, task->lun, LUN_SIZE);
    pdu_set(&r2t, PDU_AT_TRANSFER_TAG, task->transfer_tag);
    pdu_set(&r2t, PDU_AT_DATA_SN, task->bursts++);
    pdu_set(&r2t, PDU_AT_BUFFER_OFFSET, offset);
    pdu_set(&r2t, PDU_AT_DESIRED_LENGTH, burst);
    connection_send(connection, &r2t);
}

void transfer_receive_data(struct nexus *nexus, const struct pdu *pdu)
{
    struct task *task =
        roster_find_receiver(nexus, pdu_get(pdu, PDU_AT_TAG), pdu_get(pdu, PDU_AT_TRANSFER_TAG));

    if (!task)
        return;
    store(task, pdu, pdu_get(pdu, PDU_AT_BUFFER_OFFSET), task->burst_end);
    if (!(pdu->header[PDU_AT_FLAGS] & PDU_FINAL))
        return;
    if (!task->first_burst_open && task->data_out.length < task->burst_end)
        task->data_failed = true;
    task->first_burst_open = false;
    task->burst_open = false;
    roster_wake(task);
}

static void set_status(struct pdu *pdu, const struct task *task)
{
    bool writes = task->out_limit || task->out_wanted;
    size_t expected = writes ? task->out_limit : task->in_limit;
    size_t actual = writes ? task->out_wanted : task->data_in.length;

    if (!task_succeeded(task))
        actual = MIN(task->data_out.length, expected);
    pdu->header[PDU_AT_STATUS] = task->status;
    if (actual != expected)
        pdu->header[PDU_AT_FLAGS] |= actual > expected ? PDU_OVERFLOW : PDU_UNDERFLOW;
    pdu_set(pdu, PDU_AT_RESIDUAL, (uint32_t)(MAX(actual, expected) - MIN(actual, expected)));
}

/* Returns the number of PDUs. The last can carry the status only if there is no sense data. */
static uint32_t send_data_in(const struct task *task, size_t length)
{
    struct connection *connection = connection_of(task);
    size_t burst = connection->agreed[AGREED_MAX_BURST];
    size_t segment = connection->agreed[AGREED_SEGMENT];
    uint32_t number = 0;

    for (size_t offset = 0; offset < length;) {
        struct pdu pdu = connection_new_pdu(PDU_DATA_IN, task->tag);
        size_t burst_end = MIN(length, (offset / burst + 1) * burst);

        pdu.data = task->data_in.bytes + offset;
        pdu.data_length = MIN(segment, burst_end - offset);
        pdu_set(&pdu, PDU_AT_TRANSFER_TAG, PDU_NO_TAG);
        pdu_set(&pdu, PDU_AT_DATA_SN, number++);
        pdu_set(&pdu, PDU_AT_BUFFER_OFFSET, (uint32_t)offset);
        offset += pdu.data_length;
        if (offset < burst_end)
            pdu.header[PDU_AT_FLAGS] = 0;
        if (offset == length && task->status == STATUS_GOOD) {
            pdu.header[PDU_AT_FLAGS] |= PDU_HAS_STATUS;
            set_status(&pdu, task);
        }
        connection_send(connection, &pdu);
    }
    return number;
}

static bool carries_sense(const struct task *task)
{
    if (task->sense.code == ASC_UNIT_RESET &&
        has_defect(task->target, DEFECT_ATTENTION_WITHOUT_SENSE))
        return false;
    return task->status == STATUS_CHECK_CONDITION && task->sense.key != KEY_NO_SENSE;
}

static void send_response(const struct task *task, uint32_t data_in_count)
{
    struct pdu pdu = connection_new_pdu(PDU_RESPONSE, task->tag);
    uint8_t segment[SENSE_LENGTH_SIZE + SENSE_LIMIT];

    set_status(&pdu, task);
    pdu_set(&pdu, PDU_AT_DATA_SN, task->bursts + data_in_count);
    if (carries_sense(task)) {
        bool descriptor = itl_mode_field(task->itl, MODE_D_SENSE) &&
                          !has_defect(task->target, DEFECT_D_SENSE_IGNORED);
        size_t length = sense_build(&task->sense, descriptor, segment + SENSE_LENGTH_SIZE);

        sg_put_unaligned_be16((uint16_t)length, segment);
        pdu.data = segment;
        pdu.data_length = SENSE_LENGTH_SIZE + length;
    }
    connection_send(connection_of(task), &pdu);
}

void transfer_send_outcome(const struct task *task)
{
    size_t length = task_succeeded(task) ? MIN(task->data_in.length, task->in_limit) : 0;
    uint32_t count = send_data_in(task, length);

    if (!count || task->status != STATUS_GOOD)
        send_response(task, count);
}
