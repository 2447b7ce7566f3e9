/* The capabilities step: REPORT CAPABILITIES against what the unit has done in the trace. */
#include "judge/steps/subjects.h"

#include "scsi/keys.h"
#include "trace/registrations.h"

/* One thing that the data says, and whether a command bears it out. */
struct match {
    const char *field; /* NULL if the command shows nothing */
    int value;
    bool agrees;
};

static struct match compare_type(const struct capabilities *said, const struct request *reserve,
                                 int type)
{
    bool is_listed = said->types >> type & 1;

    if (!said->lists_types || (!request_succeeded(reserve) &&
                               !request_was_refused_with(reserve, ASC_INVALID_FIELD_IN_CDB)))
        return (struct match){0};
    return (struct match){"that type's bit", is_listed, is_listed == request_succeeded(reserve)};
}

static bool registers(const struct request *request, struct pr_out *fields)
{
    return command_read_pr_out(&request->command, fields) && pr_out_registers(fields);
}

static bool is_last_registration(const struct request *registration, const struct request *read)
{
    struct pr_out fields;

    TRACE_EACH (other, read->trace)
        if (other->index > registration->index && other->index < read->index &&
            !request_was_refused_with(other, ASC_INVALID_FIELD_IN_PARAMETERS) &&
            registers(other, &fields))
            return false;
    return true;
}

static struct match compare_persistence(const struct capabilities *said,
                                        const struct request *registration,
                                        const struct pr_out *fields, const struct request *read)
{
    bool is_taken = request_succeeded(registration);

    if (fields->aptpl &&
        (is_taken ? !said->ptpl_c
                  : request_was_refused_with(registration, ASC_INVALID_FIELD_IN_PARAMETERS)))
        return (struct match){"PTPL_C", said->ptpl_c, said->ptpl_c == is_taken};
    if (is_taken && fields->action_key && is_last_registration(registration, read))
        return (struct match){"PTPL_A", said->ptpl_a, said->ptpl_a == fields->aptpl};
    return (struct match){0};
}

/* `type` is that of the reservation. The field says most about Write Exclusive. */
static struct match compare_access(const struct capabilities *said, const struct request *request,
                                   int type)
{
    uint8_t opcode = request->command.cdb[0];
    int code = said->allow_commands;
    bool passed = request_succeeded(request);

    if ((!passed && !request_ended_with(request, STATUS_RESERVATION_CONFLICT)) ||
        type != PR_WRITE_EXCLUSIVE || (opcode != OP_MODE_SENSE_6 && opcode != OP_MODE_SENSE_10) ||
        code < ALLOW_NO_REPORTS || code > ALLOW_COPY_RESULTS ||
        registrations_may_have(request, request->nexus, ANY_KEY) ||
        !registrations_surely_reserved(request, request))
        return (struct match){0};
    return (struct match){"ALLOW COMMANDS", code, passed == (code >= ALLOW_REPORTS)};
}

/* Keeps in `*type` that of the last reservation that was made. */
static struct match compare(const struct capabilities *said, const struct request *request,
                            const struct request *read, int *type)
{
    struct pr_out fields;

    if (registers(request, &fields))
        return compare_persistence(said, request, &fields, read);
    if (!command_read_pr_out(&request->command, &fields))
        return compare_access(said, request, *type);
    if (request_succeeded(request))
        *type = fields.action == PR_RESERVE ? fields.type : 0;
    return fields.action == PR_RESERVE ? compare_type(said, request, fields.type)
                                       : (struct match){0};
}

struct observation judge_capabilities(struct judgement *judgement, size_t index)
{
    const struct request *read = judgement->attempt->records[index].request;
    struct capabilities said;
    size_t agreements = 0;
    int type = 0;

    if (!request_succeeded(read) || !capabilities_parse(&read->in, &said))
        return observation_unread(read);
    TRACE_EACH (request, read->trace) {
        if (request->function || request->lun != OWN_LUN || !request_precedes(request, read))
            continue;

        struct match match = compare(&said, request, read, &type);

        agreements += match.agrees;
        if (!match.field || match.agrees)
            continue;

        struct observation observation = observation_about(OUTCOME_BROKEN, request);

        buffer_printf(&observation.observed, ", yet REPORT CAPABILITIES gives %s as %d",
                      match.field, match.value);
        observation.evidence = read->at[EVENT_ANSWER];
        return observation;
    }

    struct observation observation =
        observation_about(agreements ? OUTCOME_MET : OUTCOME_UNSUPPORTED, read);

    buffer_printf(&observation.observed, ", and agrees with %zu of the commands before it",
                  agreements);
    return observation;
}
