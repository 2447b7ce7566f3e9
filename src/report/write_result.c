#include "report/write_result.h"

#include "report/reproduce.h"
#include "report/sources.h"
#include "report/write_block.h"
#include "trace/describe.h"
#include "util/clock.h"

#include <stdlib.h>
#include <string.h>

static void put_buffer(json_object *object, const char *key, struct buffer *text)
{
    js_put_text(object, key, buffer_text(text));
    buffer_free(text);
}

void write_facts(json_object *object, const char *key, const struct facts *facts)
{
    json_object *values = js_put(object, key, json_object_new_object());

    for (int fact = 0; fact < FACT_COUNT; fact++)
        if (facts->value[fact] != UNKNOWN)
            js_put_number(values, fact_word(fact), facts->value[fact]);
}

void write_sense(json_object *object, struct sense sense)
{
    struct buffer text = {0};

    buffer_printf(&text, "%X/%02X/%02X", sense.key, sense.code >> 8, sense.code & 0xff);
    put_buffer(object, "sense", &text);
}

/* The blocks of a read or a write say nothing, and may be someone's data. */
static bool has_parameters(const struct command *command)
{
    static const uint8_t opcodes[] = {
        OP_REQUEST_SENSE, OP_MODE_SELECT_6,         OP_MODE_SELECT_10,         OP_MODE_SENSE_6,
        OP_MODE_SENSE_10, OP_PERSISTENT_RESERVE_IN, OP_PERSISTENT_RESERVE_OUT, OP_MAINTENANCE_IN};

    return memchr(opcodes, command->cdb[0], sizeof opcodes);
}

static void put_sent(json_object *item, const struct request *request)
{
    const struct command *command = &request->command;

    if (request->function)
        js_put_text(item, "function",
                    request->own_event ? request->own_event : function_word(request->function));
    if (function_is_scsi_event(request->function))
        return;
    if (request->is_numbered)
        js_put_number(item, "cmd_sn", request->sequence_number);
    if (request->lun != OWN_LUN)
        js_put_number(item, "lun", request->lun);
    if (request->referenced)
        js_put_number(item, "referenced_tag",
                      request->is_numbered ? request->referenced_tag : request->referenced->tag);
    if (request->referenced && request->is_numbered)
        js_put_number(item, "referenced_cmd_sn", request->referenced->sequence_number);
    if (request->function)
        return;
    js_put_bytes(item, "cdb", command->cdb, command->cdb_length);
    if (command_extent(command).blocks) {
        js_put_number(item, "lba", (int64_t)command_extent(command).lba);
        js_put_number(item, "blocks", command_extent(command).blocks);
    }
    if (request->attribute != ATTRIBUTE_SIMPLE)
        js_put_text(item, "attribute", attribute_word(request->attribute));
    if (has_parameters(command))
        js_put_bytes(item, "data_out", command->out.bytes, command->out.length);
}

static void put_request(json_object *item, const struct event *event, moment when)
{
    const struct request *request = event->request;

    if (!function_is_scsi_event(request->function))
        js_put_number(item, "tag", request->tag);
    if (request->label)
        js_put_text(item, "label", request->label);
    if (event->kind == EVENT_SENT)
        put_sent(item, request);
    else if (event->kind == EVENT_ANSWER && !function_is_scsi_event(request->function))
        js_put_number(item, request->function ? "response" : "status", event->code);
    if (event->sense.valid)
        write_sense(item, event->sense);
    if (when != request->at[EVENT_ANSWER] || request->function)
        return;
    js_put_bytes(item, "sense_data", request->sense_data.bytes, request->sense_data.length);
    /* A unit may send whatever its buffer held, and then fail the command. */
    if (has_parameters(&request->command) && request_succeeded(request))
        js_put_bytes(item, "data_in", request->in.bytes, request->in.length);
}

static void add_events(json_object *events, const struct trace *trace)
{
    for (size_t i = 0; i < trace->event_count; i++) {
        const struct event *event = &trace->events[i];
        json_object *item = js_append(events);
        struct buffer text = {0};

        describe_event(&text, event);
        js_put_number(item, "time_us", event->time - trace->events[0].time);
        js_put_text(item, "nexus", nexus_name(event->nexus));
        put_buffer(item, "event", &text);
        js_put_text(item, "kind", event_kind_word(event->kind));
        if (event->request)
            put_request(item, event, i + 1);
    }
}

static void put_count(json_object *item, int64_t tries, int64_t breaches)
{
    if (!breaches)
        return;
    js_put_number(js_ensure(item, "tries"), "total", tries);
    js_put_number(js_ensure(item, "tries"), "broken", breaches);
}

static void put_breach(json_object *item, const struct result *result, const struct check *check)
{
    struct rate rate = result_rate_of_rule(result, check->rule);

    write_block(item, &check->block);
    if (!result->rounds.total)
        put_count(item, rate.tries, rate.breaches);
}

static void add_checks(json_object *checks, const struct result *result, const struct facts *facts)
{
    const struct ruling *ruling = result_ruling(result);

    for (size_t i = 0; i < ruling->check_count; i++) {
        const struct check *check = &ruling->checks[i];
        json_object *item = js_append(checks);

        js_put_text(item, "rule", check->rule->id);
        sources_put(item, check->rule->source, facts);
        js_put_text(item, "verdict", verdict_word(check->verdict));
        js_put_text(item, "expected", check->expected);
        js_put_text(item, "observed", check->observed);
        js_put_text(item, "level", level_word(rule_level(check->rule, facts)));
        js_put_flag(item, "monitor", !check->line);
        if (check->evidence)
            js_put_number(item, "trace_index", (int64_t)check->evidence - 1);
        if (verdict_is_finding(check->verdict))
            put_breach(item, result, check);
    }
}

static void put_hold(json_object *item, const struct result *result)
{
    const struct attempt *attempt = result_attempt(result);
    json_object *hold = js_put(item, "hold", json_object_new_object());

    js_put_text(hold, "way", way_word(attempt->way));

    json_object *proofs = js_put(hold, "proof", json_object_new_array());
    for (size_t i = 0; i < attempt->trace.event_count; i++) {
        const struct event *event = &attempt->trace.events[i];
        struct buffer text = {0};

        if (event->kind != EVENT_PLACED)
            continue;
        buffer_printf(&text, "%s's ", nexus_name(event->nexus));
        describe_event(&text, event);
        json_object_array_add(proofs, js_new_text(buffer_text(&text)));
        buffer_free(&text);
    }
    json_object *attempts = js_put(hold, "attempts", json_object_new_array());
    for (size_t i = 0; i < result->attempt_count; i++) {
        json_object *entry = js_append(attempts);

        js_put_text(entry, "way", way_word(result->attempts[i]->way));
        js_put_text(entry, "verdict", verdict_word(result->rulings[i].verdict));
        js_put_text(entry, "reason", result->rulings[i].reason);
    }
}

/* What it takes to repeat a finding without tmfcheck. */
static void put_scenario(json_object *item, const struct attempt *attempt)
{
    json_object *lines = js_ensure_array(item, "scenario");

    for (const char *next = attempt->scenario->text; next && *next; next += *next == '\n') {
        char *line = xasprintf("%.*s", (int)strcspn(next, "\n"), next);

        next += strlen(line);
        for (char *tab = line; (tab = strchr(tab, '\t'));)
            *tab = ' ';
        js_append_text(lines, line);
        free(line);
    }
    write_facts(item, "facts", &attempt->facts);
}

static void put_rounds(json_object *item, const struct rounds *rounds)
{
    json_object *object = js_ensure(item, "rounds");

    js_put_number(object, "total", rounds->total);
    js_put_number(object, "counted", rounds->counted);
    js_put_number(object, "commands", rounds->commands);
    js_put_seconds(object, "seconds", rounds->duration);

    json_object *evidence = js_ensure_array(object, "evidence");
    for (size_t i = 0; i < rounds->rule_count; i++) {
        json_object *entry = js_append(evidence);

        js_put_text(entry, "rule", rounds->rules[i].rule->id);
        js_put_number(entry, "tries", rounds->rules[i].tries);
        js_put_number(entry, "breaches", rounds->rules[i].breaches);
    }
}

static void put_tries(json_object *item, const struct result *result)
{
    struct rate rate = result_rate(result);
    struct rule_count count = {.tries = rate.tries, .breaches = rate.breaches};

    if (result->rounds.total)
        count = result_finding_count(result);
    put_count(item, count.tries, count.breaches);
}

json_object *write_result_verdict(const struct result *result)
{
    json_object *item = json_object_new_object();

    js_put_text(item, "id", result->scenario->id);
    js_put_text(item, "title", result->scenario->title);
    write_facts(item, "variant", &result->variant);
    js_put_text(item, "verdict", verdict_word(result->verdict));
    js_put_text(item, "reason", result->reason);
    if (result->verdict == VERDICT_SKIP)
        js_put_text(item, "skip_class", skip_class_word(result->skip_class));
    if (result->verdict == VERDICT_SKIP && result->remedy)
        js_put_text(item, "remedy", result->remedy);
    if (result->verdict == VERDICT_SKIP && result->refused)
        js_put_text(item, "refused", result->refused);
    if (result->verdict == VERDICT_SKIP && result->hidden)
        js_put_text(item, "hidden", result->hidden);
    if (result->rounds.total)
        put_rounds(item, &result->rounds);
    return item;
}

/* A way of holding that --hold has ruled out might have caught a command. */
static bool tried_each_way(const struct settings *settings, const struct scenario *scenario)
{
    return !settings->way || scenario->ways == 1U << settings->way;
}

/* The thousands of events of a round that went well prove nothing that its count does not. */
static bool keeps_trace(const struct result *result, enum verdict least)
{
    return result->verdict >= least &&
           (!result->rounds.total || result->verdict > VERDICT_INCONCLUSIVE);
}

json_object *write_result(const struct campaign *campaign, const struct result *result,
                          enum verdict least)
{
    const struct attempt *attempt = result_attempt(result);
    json_object *item = write_result_verdict(result);
    char *command = reproduce_command(campaign, result);

    /* The fail outranks it, and may be waived. */
    if (attempt && attempt->error && result->verdict == VERDICT_FAIL)
        js_put_text(item, "error", attempt->error);
    if (attempt && attempt->trace.event_count) {
        char *started = clock_time_of_day(attempt->trace.events[0].time);

        js_put_text(item, "started", started);
        free(started);
    }
    if (attempt && result->verdict > VERDICT_SKIP)
        put_scenario(item, attempt);
    if (attempt && attempt->way)
        put_hold(item, result);
    if (result_is_uncaught(result) && tried_each_way(campaign->unit.settings, result->scenario))
        js_put_flag(item, "uncaught", true);
    if (result_lost_link(result))
        js_put_flag(item, "lost_link", true);
    put_tries(item, result);

    json_object *checks = js_put(item, "checks", json_object_new_array());
    json_object *events = js_put(item, "trace", json_object_new_array());
    if (attempt)
        add_checks(checks, result, &attempt->facts);
    if (attempt && keeps_trace(result, least))
        add_events(events, &attempt->trace);
    js_put_text(item, "reproduce", command);
    free(command);
    return item;
}
