#include "transport/ssh/message.h"

#include "trace/trace.h"
#include "transport/ssh/coder.h"

#include <ctype.h>
#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_DURATION (INT64_MAX / 1024)

enum {
    LENGTH_SIZE = 4,
    DATA_LIMIT = 1 << 27,
    MESSAGE_LIMIT = 2 * DATA_LIMIT,
};

static void code_call(struct coder *coder, struct message_body *message)
{
    struct host_call *call = &message->call;
    struct buffer argument = {0};

    CODE_NUMBER(coder, call->kind, HOST_CALL_COUNT - 1);
    CODE_NUMBER(coder, call->path, NEXUS_A2 - 1);
    CODE_FLAG(coder, call->flag);
    CODE_NUMBER(coder, call->duration, LONGEST_DURATION);
    /* The name of a file must arrive as it is. */
    if (call->argument)
        buffer_printf(&argument, "%s", call->argument);
    code_bytes(coder, &argument);
    if (!coder->out)
        call->argument = message->argument = buffer_take(&argument);
    buffer_free(&argument);
}

static void code_disks(struct coder *coder, struct disk_list *list)
{
    size_t count = code_length(coder, list->count);

    for (size_t i = 0; i < count && !coder->is_damaged; i++) {
        struct disk_entry *disk = coder->out ? &list->entries[i] : disk_list_add(list);

        code_text(coder, &disk->wwid);
        code_text(coder, &disk->vendor);
        code_text(coder, &disk->product);
        code_text(coder, &disk->revision);
        code_text(coder, &disk->serial);
        CODE_NUMBER(coder, disk->bytes, UINT64_MAX);
        code_texts(coder, &disk->nodes);
        code_texts(coder, &disk->places);
        code_text(coder, &disk->use);
    }
}

static void code_paths(struct coder *coder, struct host_reply *reply)
{
    reply->path_count = code_length(coder, reply->path_count);
    if (!coder->out && reply->path_count)
        reply->paths = xcalloc(reply->path_count, sizeof *reply->paths);
    for (size_t i = 0; i < reply->path_count; i++) {
        code_word(coder, &reply->paths[i].node);
        code_word(coder, &reply->paths[i].address);
        code_text(coder, &reply->paths[i].wwid);
        code_word(coder, &reply->paths[i].folder);
        code_text(coder, &reply->paths[i].kernel);
    }
}

static void code_state(struct coder *coder, struct path_state *state)
{
    CODE_COUNT(coder, state->tally.commands);
    CODE_COUNT(coder, state->tally.timeouts);
    CODE_COUNT(coder, state->tally.login);
    CODE_COUNT(coder, state->tally.adapter_resets);
    CODE_NUMBER(coder, state->instance, UINT64_MAX);
    CODE_FLAG(coder, state->is_running);
    CODE_FLAG(coder, state->is_gone);
    CODE_FLAG(coder, state->is_fibre_channel);
    code_text(coder, &state->node);
    code_text(coder, &state->handler);
}

static void code_survey(struct coder *coder, struct path_survey *survey)
{
    code_text(coder, &survey->port);
    code_text(coder, &survey->caveat);
    CODE_NUMBER(coder, survey->max_transfer, UINT32_MAX);
    CODE_NUMBER(coder, survey->shortest_withheld, UINT32_MAX);
    CODE_NUMBER(coder, survey->max_commands, UINT16_MAX);
    CODE_FLAG(coder, survey->counts_losses);
    CODE_FLAG(coder, survey->queries_tasks);
    for (struct sg_route *route = survey->routes; route < survey->routes + FUNCTION_LIMIT;
         route++) {
        CODE_FLAG(coder, route->by_adapter);
        CODE_NUMBER(coder, route->trust, RESET_FAITHFUL);
        CODE_FLAG(coder, route->is_deferred);
        code_text(coder, &route->refusal);
        CODE_FLAG(coder, route->needs_adapter);
        CODE_FLAG(coder, route->is_foreign);
    }
}

static void code_port(struct coder *coder, struct port_facts *port)
{
    code_text(coder, &port->name);
    code_text(coder, &port->far_end);
    code_text(coder, &port->other_disk);
    CODE_FLAG(coder, port->is_sas);
    CODE_FLAG(coder, port->is_saved);
    CODE_NUMBER(coder, port->loss_time, UINT32_MAX);
}

static void code_reply(struct coder *coder, struct host_reply *reply)
{
    code_text(coder, &reply->error);
    CODE_FLAG(coder, reply->flag);
    code_texts(coder, &reply->texts);
    code_disks(coder, &reply->disks);
    code_paths(coder, reply);
    code_state(coder, &reply->state);
    code_survey(coder, &reply->survey);
    code_port(coder, &reply->port);
}

static void code_job(struct coder *coder, struct host_job *job)
{
    CODE_NUMBER(coder, job->kind, JOB_KIND_COUNT - 1);
    CODE_NUMBER(coder, job->path, NEXUS_A2 - 1);
    CODE_NUMBER(coder, job->id, UINT32_MAX);
    code_array(coder, job->command.cdb, &job->command.cdb_length, CDB_LIMIT);
    CODE_NUMBER(coder, job->command.in_length, DATA_LIMIT);
    code_bytes(coder, &job->command.out);
    CODE_FLAG(coder, job->may_be_named);
    CODE_FLAG(coder, job->drops_data);
    CODE_NUMBER(coder, job->function, FUNCTION_LIMIT - 1);
    CODE_NUMBER(coder, job->task, UINT32_MAX);
}

static void code_answer(struct coder *coder, struct answer *answer)
{
    size_t length = strlen(answer->note);

    CODE_FLAG(coder, answer->from_disk);
    CODE_FLAG(coder, answer->needs_task);
    CODE_FLAG(coder, answer->may_be_local);
    CODE_FLAG(coder, answer->missed_task);
    CODE_NUMBER(coder, answer->response, UINT8_MAX);
    CODE_FLAG(coder, answer->sense.valid);
    CODE_FLAG(coder, answer->sense.deferred);
    CODE_FLAG(coder, answer->sense.overflow);
    CODE_NUMBER(coder, answer->sense.key, UINT8_MAX);
    CODE_NUMBER(coder, answer->sense.code, UINT16_MAX);
    code_array(coder, answer->note, &length, sizeof answer->note - 1);
    for (size_t i = 0; i < length; i++)
        if (!isprint((unsigned char)answer->note[i]))
            answer->note[i] = '?';
    code_array(coder, answer->frames.request.bytes, &answer->frames.request.length, FRAME_LIMIT);
    code_array(coder, answer->frames.reply.bytes, &answer->frames.reply.length, FRAME_LIMIT);
}

static void code_result(struct coder *coder, struct host_result *result)
{
    CODE_NUMBER(coder, result->kind, RESULT_KIND_COUNT - 1);
    CODE_NUMBER(coder, result->path, NEXUS_A2 - 1);
    CODE_NUMBER(coder, result->id, UINT32_MAX);
    if (result->kind != RESULT_ENDED)
        code_word(coder, &result->reason);
    CODE_NUMBER(coder, result->command.status, UINT8_MAX);
    CODE_NUMBER(coder, result->command.host_status, UINT16_MAX);
    CODE_NUMBER(coder, result->command.driver_status, UINT16_MAX);
    code_bytes(coder, &result->command.sense);
    code_bytes(coder, &result->command.data);
    CODE_NUMBER(coder, result->command.dropped, DATA_LIMIT);
    code_answer(coder, &result->answer);
    CODE_COUNT(coder, result->losses.phy);
    CODE_COUNT(coder, result->losses.port);
}

static void code_message(struct coder *coder, struct message_body *message)
{
    CODE_NUMBER(coder, message->kind, MESSAGE_KIND_COUNT - 1);
    if (message->kind == MESSAGE_CALL)
        code_call(coder, message);
    else if (message->kind == MESSAGE_REPLY)
        code_reply(coder, &message->reply);
    else if (message->kind == MESSAGE_JOB)
        code_job(coder, &message->job);
    else if (message->kind == MESSAGE_RESULT)
        code_result(coder, &message->result);
}

void message_write(struct buffer *stream, struct message_body *message)
{
    size_t start = stream->length;

    buffer_extend(stream, LENGTH_SIZE);
    code_message(&(struct coder){.out = stream}, message);
    sg_put_unaligned_be32((uint32_t)(stream->length - start - LENGTH_SIZE), stream->bytes + start);
}

enum reading message_read(const struct buffer *stream, size_t *offset, struct message_body *message)
{
    size_t left = stream->length - *offset;

    *message = (struct message_body){0};
    if (left < LENGTH_SIZE)
        return READING_SHORT;

    size_t length = sg_get_unaligned_be32(stream->bytes + *offset);
    if (length > MESSAGE_LIMIT)
        return READING_DAMAGED;
    if (length > left - LENGTH_SIZE)
        return READING_SHORT;

    struct coder coder = {.next = stream->bytes + *offset + LENGTH_SIZE, .left = length};
    code_message(&coder, message);
    *offset += LENGTH_SIZE + length;
    return coder.is_damaged || coder.left ? READING_DAMAGED : READING_DONE;
}

void message_free(struct message_body *message)
{
    free(message->argument);
    host_reply_free(&message->reply);
    buffer_free(&message->job.command.out);
    host_result_free(&message->result);
}
