#include "transport/iscsi/tap.h"

#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    LOGIN_KEYS_KEPT = 8192,
    SENSE_LENGTH_SIZE = 2,
    AT_RESPONSE_INFORMATION = 8,
    RESPONSE_INFORMATION_SIZE = 3,
    COMPLETED_AT_TARGET = 0,
    TAG_FAR_AWAY = 0x40000000, /* libiscsi counts tags up, so none in use differs by this much */
};

/* libiscsi answers an R2T at once, so Data-Out is parked by keeping the R2T from it. */
struct tap_entry {
    struct request *request;
    struct buffer parked_r2ts;
    size_t asked; /* bytes of Data-Out, by all its R2Ts */
    unsigned r2ts;
    uint32_t library_tag; /* what libiscsi calls a command that reuses a tag */
};

static bool digests_on(const struct tap *tap)
{
    return tap->logged_in && tap->negotiation.has_digest;
}

void tap_expect(struct tap *tap, struct request *request)
{
    if (request->function && !request->queued)
        request->tag = PDU_NO_TAG;
    tap->entries = array_grow(tap->entries, tap->entry_count, sizeof *tap->entries);
    tap->entries[tap->entry_count++] =
        (struct tap_entry){.request = request, .library_tag = request->tag};
    if (request->reuses) {
        request->tag = request->reuses->tag;
        tap->has_reused = true;
    }
}

static void put_reused_tag(const struct tap *tap, struct pdu *pdu)
{
    for (size_t i = tap->entry_count; tap->has_reused && i-- > 0;) {
        const struct tap_entry *entry = &tap->entries[i];

        if (entry->request->reuses && entry->library_tag == pdu_get(pdu, PDU_AT_TAG)) {
            pdu_set(pdu, PDU_AT_TAG, entry->request->tag);
            return;
        }
    }
}

/* Entries stay after their answer, so that a second one is seen too. */
static struct tap_entry *find_entry(const struct tap *tap, uint32_t tag)
{
    for (size_t i = tap->entry_count; i-- > 0;)
        if (tap->entries[i].request->tag == tag)
            return &tap->entries[i];
    return NULL;
}

void tap_release(struct tap *tap, struct request *request)
{
    struct tap_entry *entry = find_entry(tap, request->tag);

    request->parked = false;
    if (!entry || entry->request != request)
        return;
    /* After a status the tag is dead, and data for it would be the initiator's fault. */
    if (!request_is_over(request))
        buffer_append(&tap->to_initiator, entry->parked_r2ts.bytes, entry->parked_r2ts.length);
    buffer_free(&entry->parked_r2ts);
}

void tap_forget(struct tap *tap, const struct trace *trace)
{
    size_t kept = 0;

    for (size_t i = 0; i < tap->entry_count; i++) {
        if (tap->entries[i].request->trace == trace) {
            tap->has_forgotten |= !request_is_over(tap->entries[i].request);
            buffer_free(&tap->entries[i].parked_r2ts);
        } else {
            tap->entries[kept++] = tap->entries[i];
        }
    }
    tap->entry_count = kept;
}

static void record_pdu(struct tap *tap, enum direction direction, const struct pdu *pdu)
{
    if (tap->login_keys[direction].length < LOGIN_KEYS_KEPT)
        capture_public_keys(&tap->login_keys[direction], pdu);
    capture_pdu(&tap->flow, tap->link->nexus, direction, digests_on(tap), pdu);
}

static void pass_to_target(struct tap *tap, const struct pdu *pdu)
{
    record_pdu(tap, TO_TARGET, pdu);
    pdu_append(&tap->to_target, digests_on(tap), pdu);
}

static void pass_login_request(struct tap *tap, struct pdu request)
{
    struct buffer keys = {0};

    negotiation_rewrite_request(&tap->negotiation, &request, &keys);
    request.data = keys.bytes;
    request.data_length = keys.length;
    pass_to_target(tap, &request);
    buffer_free(&keys);
}

static void record_ping(struct tap *tap, uint32_t tag)
{
    tap->ping_tags = array_grow(tap->ping_tags, tap->ping_count, sizeof *tap->ping_tags);
    tap->ping_tags[tap->ping_count++] = tag;
    tap->idle_pdus--;
}

/* It keeps the tag, the LUN and the sequence numbers. */
static void make_function(const struct request *request, struct pdu *pdu)
{
    const struct request *task = request->referenced;

    pdu->header[PDU_AT_OPCODE] = PDU_TMF_REQUEST | (request->queued ? 0 : PDU_IMMEDIATE);
    pdu->header[PDU_AT_FLAGS] = (uint8_t)(PDU_FINAL | request->function);
    if (function_resets_target(request->function) || request->function == FUNCTION_NEXUS_RESET)
        memset(pdu->header + PDU_AT_LUN, 0, PDU_AT_TAG - PDU_AT_LUN);
    pdu_set(pdu, PDU_AT_REFERENCED_TAG,
            task ? task->tag ^ (request->wrong_tag ? TAG_FAR_AWAY : 0) : PDU_NO_TAG);
    pdu_set(pdu, PDU_AT_REF_CMD_SN,
            task && request->function != FUNCTION_TASK_REASSIGN ? task->sequence_number : 0);
}

/* A request that repeats the last ExpStatSN is as if it had crossed the statuses since. */
static void note_acknowledgement(struct tap *tap, struct request *request, struct pdu *pdu)
{
    uint32_t expected = pdu_get(pdu, PDU_AT_EXP_STAT_SN);

    if (expected == tap->acknowledged)
        return;
    if (request && request->withholds_acknowledgement) {
        pdu_set(pdu, PDU_AT_EXP_STAT_SN, tap->acknowledged);
        request->left_unacknowledged = true;
        tap->has_withheld = true;
        return;
    }
    tap->acknowledged = expected;
    for (size_t i = 0; tap->has_withheld && i < tap->entry_count; i++) {
        struct request *function = tap->entries[i].request;

        if (function->left_unacknowledged && !function->at[EVENT_NOTE])
            request_note(function, EVENT_NOTE,
                         xstrdup("the statuses before it are acknowledged only now"));
    }
    tap->has_withheld = false;
}

static void record_outgoing(struct request *request, struct pdu *pdu)
{
    uint8_t *flags = &pdu->header[PDU_AT_FLAGS];

    if (pdu_opcode(pdu) == PDU_DATA_OUT) {
        if (!request->at[EVENT_DATA_SENT] && !request->parked)
            request_note(request, EVENT_DATA_SENT, NULL);
        return;
    }
    if (request->function)
        make_function(request, pdu);
    else
        *flags = (uint8_t)((*flags & ~PDU_ATTRIBUTE_MASK) | request->attribute);
    if (request->function)
        request->referenced_tag = pdu_get(pdu, PDU_AT_REFERENCED_TAG);
    request->tag = pdu_get(pdu, PDU_AT_TAG);
    request->is_numbered = true;
    request->sequence_number = pdu_get(pdu, PDU_AT_CMD_SN);
    request_note(request, EVENT_SENT, NULL);
    if (!request->immediate)
        pdu->data_length = 0;
    if (pdu->data_length && (!request->parked || pdu->data_length == request->command.out.length))
        request_note(request, EVENT_DATA_SENT, xstrdup(", as immediate data"));
}

static const char *relay_outgoing(struct tap *tap, struct pdu *pdu)
{
    enum pdu_opcode opcode = pdu_opcode(pdu);
    const struct tap_entry *entry = NULL;

    if (opcode == PDU_LOGIN_REQUEST) {
        pass_login_request(tap, *pdu);
        return NULL;
    }
    if (opcode == PDU_COMMAND || opcode == PDU_DATA_OUT)
        put_reused_tag(tap, pdu);
    if (opcode == PDU_COMMAND || opcode == PDU_DATA_OUT)
        entry = find_entry(tap, pdu_get(pdu, PDU_AT_TAG));
    else if (opcode == PDU_TMF_REQUEST)
        entry = find_entry(tap, PDU_NO_TAG);
    if (entry)
        record_outgoing(entry->request, pdu);
    note_acknowledgement(tap, entry ? entry->request : NULL, pdu);
    if (opcode == PDU_COMMAND || opcode == PDU_TMF_REQUEST)
        tap->idle_pdus = 0;
    else if (opcode == PDU_NOP_OUT && pdu_get(pdu, PDU_AT_TAG) != PDU_NO_TAG)
        record_ping(tap, pdu_get(pdu, PDU_AT_TAG));
    pass_to_target(tap, pdu);
    return NULL;
}

static void take_login(struct tap *tap, struct pdu response)
{
    struct buffer keys = {0};

    negotiation_take_response(&tap->negotiation, &response);
    tap->login_status = pdu_login_status(&response);
    tap->logged_in = !tap->login_status && pdu_ends_login(&response);
    if (tap->logged_in) {
        negotiation_conclude(&tap->negotiation, &response, &keys);
        response.data = keys.bytes;
        response.data_length = keys.length;
    }
    pdu_append(&tap->to_initiator, false, &response);
    buffer_free(&keys);
}

/* libiscsi gives up on a status that it does not know, and trusts the lengths in sense data. It
 * needs only the sequence numbers and the end of the task, so that is all that it gets. */
static void pass_shielded(struct tap *tap, struct pdu *pdu)
{
    if (pdu_opcode(pdu) == PDU_DATA_IN) {
        if (!(pdu->header[PDU_AT_FLAGS] & PDU_HAS_STATUS))
            return;
        pdu->header[PDU_AT_OPCODE] = PDU_RESPONSE;
    }
    pdu->header[PDU_AT_FLAGS] = PDU_FINAL;
    pdu->header[PDU_AT_RESPONSE] = COMPLETED_AT_TARGET;
    pdu->header[PDU_AT_STATUS] = STATUS_GOOD;
    pdu->data_length = 0;
    pdu_append(&tap->to_initiator, digests_on(tap), pdu);
}

static void take_status(struct request *request, const struct pdu *pdu)
{
    if (pdu->header[PDU_AT_RESPONSE] != COMPLETED_AT_TARGET) {
        request_note(request, EVENT_DROPPED,
                     xasprintf("the target reports failure %02Xh", pdu->header[PDU_AT_RESPONSE]));
        return;
    }
    if (pdu->data_length > SENSE_LENGTH_SIZE)
        request_answer_command(
            request, pdu->header[PDU_AT_STATUS], pdu->data + SENSE_LENGTH_SIZE,
            MIN(sg_get_unaligned_be16(pdu->data), pdu->data_length - SENSE_LENGTH_SIZE));
    else
        request_answer(request, pdu->header[PDU_AT_STATUS], (struct sense){0});
}

static void take_response(struct request *request, const struct pdu *pdu)
{
    if (request->function == FUNCTION_QUERY_EVENT && !request->answers)
        buffer_append(&request->in, pdu->header + AT_RESPONSE_INFORMATION,
                      RESPONSE_INFORMATION_SIZE);
    request_answer(request, pdu->header[PDU_AT_RESPONSE], (struct sense){0});
}

static const char *take_data(struct request *request, const struct pdu *pdu)
{
    size_t offset = pdu_get(pdu, PDU_AT_BUFFER_OFFSET);

    if (!request->answers && pdu->data_length) {
        if (offset != request->in.length)
            return "the target sent Data-In out of order";
        if (pdu->data_length > request->command.in_length - offset)
            return "the target sent more Data-In than the command allows";
        buffer_append(&request->in, pdu->data, pdu->data_length);
    }
    if (pdu->header[PDU_AT_FLAGS] & PDU_HAS_STATUS)
        request_answer(request, pdu->header[PDU_AT_STATUS], (struct sense){0});
    return NULL;
}

static const char *take_r2t(struct tap *tap, struct tap_entry *entry, struct pdu *pdu)
{
    struct request *request = entry->request;
    uint64_t length = pdu_get(pdu, PDU_AT_DESIRED_LENGTH);

    if (request_is_over(request))
        return NULL;
    if (!length)
        return "the target asked for 0 bytes of Data-Out";
    /* At error recovery level 0, nothing is asked for twice. */
    if (MAX(entry->asked, pdu_get(pdu, PDU_AT_BUFFER_OFFSET)) + length >
        request->command.out.length)
        return "the target asked for more Data-Out than the command has";
    entry->asked += length;

    bool passes = request->parked && entry->r2ts++ < request->bursts;
    if (passes)
        request_note(request, EVENT_NOTE, xstrdup("a burst of its data is asked for, and sent"));
    else if (!request->at[EVENT_DATA_ASKED])
        request_note(request, EVENT_DATA_ASKED, NULL);
    pdu->data_length = 0;
    pdu_append(request->parked && !passes ? &entry->parked_r2ts : &tap->to_initiator,
               digests_on(tap), pdu);
    return NULL;
}

static void note(const struct tap *tap, char *text)
{
    trace_note(tap->link->trace, tap->link->nexus, EVENT_NOTE, text);
}

static const char *take_for_request(struct tap *tap, struct pdu *pdu)
{
    enum pdu_opcode opcode = pdu_opcode(pdu);
    struct tap_entry *entry = find_entry(tap, pdu_get(pdu, PDU_AT_TAG));
    const char *failure = NULL;

    if (!entry || !entry->request->at[EVENT_SENT] ||
        (opcode == PDU_TMF_RESPONSE) != (entry->request->function != FUNCTION_NONE)) {
        tap->has_late_answer |= tap->has_forgotten;
        note(tap, xasprintf("PDU %02Xh for tag %08Xh, which names no such request", opcode,
                            pdu_get(pdu, PDU_AT_TAG)));
        return NULL;
    }
    if (!request_is_over(entry->request) && (opcode != PDU_DATA_IN || pdu->data_length))
        tap->idle_pdus = 0;
    if (entry->request->reuses)
        pdu_set(pdu, PDU_AT_TAG, entry->library_tag);
    if (opcode == PDU_R2T)
        return take_r2t(tap, entry, pdu);
    if (opcode == PDU_RESPONSE)
        take_status(entry->request, pdu);
    else if (opcode == PDU_DATA_IN)
        failure = take_data(entry->request, pdu);
    else
        take_response(entry->request, pdu);
    if (entry->request->queued)
        pdu->header[PDU_AT_OPCODE] = PDU_RESPONSE;
    pass_shielded(tap, pdu);
    return failure;
}

/* A Reject carries the header that it refuses. One for late Data-Out does not end the command. */
static void take_reject(struct tap *tap, const struct pdu *pdu)
{
    struct pdu refused = {0};
    const struct tap_entry *entry = NULL;

    if (pdu->data_length >= PDU_HEADER_SIZE)
        memcpy(refused.header, pdu->data, PDU_HEADER_SIZE);
    if (pdu_opcode(&refused) == PDU_COMMAND || pdu_opcode(&refused) == PDU_TMF_REQUEST)
        entry = find_entry(tap, pdu_get(&refused, PDU_AT_TAG));

    char *text = xasprintf("the target rejects PDU %02Xh, reason %02Xh", pdu_opcode(&refused),
                           pdu->header[PDU_AT_RESPONSE]);
    if (entry)
        request_note(entry->request, EVENT_DROPPED, text);
    else
        note(tap, text);
}

/* The answer to a ping shows all that one to an earlier ping would. So libiscsi gets it for those
 * too, which the target may have dropped. */
static void answer_earlier_pings(struct tap *tap, struct pdu answer)
{
    size_t earlier = 0;

    while (earlier < tap->ping_count && tap->ping_tags[earlier] != pdu_get(&answer, PDU_AT_TAG))
        earlier++;
    if (earlier == tap->ping_count)
        return;
    for (size_t i = 0; i < earlier; i++) {
        pdu_set(&answer, PDU_AT_TAG, tap->ping_tags[i]);
        pdu_append(&tap->to_initiator, digests_on(tap), &answer);
    }
    tap->ping_count -= earlier + 1;
    memmove(tap->ping_tags, tap->ping_tags + earlier + 1, tap->ping_count * sizeof *tap->ping_tags);
}

static void take_window(struct tap *tap, const struct pdu *pdu)
{
    tap->window = (int32_t)(pdu_get(pdu, PDU_AT_MAX_CMD_SN) - pdu_get(pdu, PDU_AT_EXP_CMD_SN) + 1);
    tap->widest_window = MAX(tap->widest_window, tap->window);
}

static const char *relay_incoming(struct tap *tap, struct pdu *pdu)
{
    take_window(tap, pdu);
    if (++tap->idle_pdus > TAP_IDLE_LIMIT)
        return "the target floods the connection with PDUs that answer nothing";
    if (!tap->logged_in) {
        const char *failure = negotiation_check_response(pdu);

        if (!failure)
            take_login(tap, *pdu);
        return failure;
    }
    switch (pdu_opcode(pdu)) {
    case PDU_RESPONSE:
    case PDU_DATA_IN:
    case PDU_R2T:
    case PDU_TMF_RESPONSE:
        return take_for_request(tap, pdu);
    case PDU_REJECT:
        take_reject(tap, pdu);
        return NULL;
    case PDU_ASYNC:
        note(tap, xasprintf("asynchronous message, event %d", pdu->header[PDU_AT_ASYNC_EVENT]));
        return NULL;
    case PDU_NOP_IN:
    case PDU_LOGOUT_RESPONSE:
        pdu->data_length = 0;
        if (pdu_opcode(pdu) == PDU_NOP_IN)
            answer_earlier_pings(tap, *pdu);
        pdu_append(pdu_get(pdu, PDU_AT_TAG) == PDU_NO_TAG ? &tap->target_pings : &tap->to_initiator,
                   digests_on(tap), pdu);
        return NULL;
    default:
        return "the target sent a PDU that has no place in a session";
    }
}

static const char *describe_framing(const struct tap *tap, enum pdu_framing framing)
{
    if (framing == PDU_OVERSIZED)
        return tap->logged_in ? "the target sent a PDU of more than 1 MiB"
                              : "the answer to the login is not an iSCSI login response";
    return framing == PDU_BAD_DIGEST ? "a PDU has a wrong header digest" : NULL;
}

/* As pdu_peek(), but steps over the digest: libiscsi 1.18 changes a header after it has computed
 * that. The target gets the tap's own digest in any case. */
static enum pdu_framing peek_outgoing(struct buffer stream, bool digest, struct pdu *pdu,
                                      size_t *size)
{
    size_t digest_size = digest ? sizeof(uint32_t) : 0;

    if (stream.length < digest_size)
        return PDU_PARTIAL;
    stream.length -= digest_size;

    enum pdu_framing framing = pdu_peek(&stream, false, pdu, size);

    if (framing == PDU_WHOLE) {
        pdu->data += digest_size;
        *size += digest_size;
    }
    return framing;
}

static const char *relay_stream(struct tap *tap, struct buffer *stream,
                                const char *(*relay)(struct tap *, struct pdu *))
{
    struct buffer rest = *stream;
    const char *failure = NULL;

    while (!failure) {
        struct pdu pdu;
        size_t size = 0;
        bool is_incoming = stream == &tap->from_target;
        enum pdu_framing framing = is_incoming ? pdu_peek(&rest, digests_on(tap), &pdu, &size)
                                               : peek_outgoing(rest, digests_on(tap), &pdu, &size);

        if (framing != PDU_WHOLE) {
            failure = describe_framing(tap, framing);
            break;
        }
        if (is_incoming)
            record_pdu(tap, FROM_TARGET, &pdu);
        failure = relay(tap, &pdu);
        rest.bytes += size;
        rest.length -= size;
    }
    buffer_consume(stream, stream->length - rest.length);
    return failure;
}

const char *tap_relay(struct tap *tap)
{
    const char *failure = relay_stream(tap, &tap->from_initiator, relay_outgoing);

    return failure ? failure : relay_stream(tap, &tap->from_target, relay_incoming);
}

bool tap_pass_pings(struct tap *tap)
{
    if (!tap->target_pings.length)
        return false;
    buffer_append(&tap->to_initiator, tap->target_pings.bytes, tap->target_pings.length);
    buffer_free(&tap->target_pings);
    return true;
}

void tap_free(struct tap *tap)
{
    for (size_t i = 0; i < tap->entry_count; i++)
        buffer_free(&tap->entries[i].parked_r2ts);
    free(tap->entries);
    free(tap->ping_tags);
    negotiation_free(&tap->negotiation);
    buffer_free(&tap->login_keys[TO_TARGET]);
    buffer_free(&tap->login_keys[FROM_TARGET]);
    capture_end_flow(&tap->flow, tap->link && tap->link->hung_up ? FROM_TARGET : TO_TARGET);
    buffer_free(&tap->from_initiator);
    buffer_free(&tap->to_target);
    buffer_free(&tap->from_target);
    buffer_free(&tap->to_initiator);
    buffer_free(&tap->target_pings);
    *tap = (struct tap){0};
}
