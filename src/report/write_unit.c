#include "report/write_unit.h"

#include "report/sources.h"
#include "report/write_result.h"
#include "report/write_times.h"
#include "util/hex.h"

#include <string.h>

static void put_claims(json_object *device, const struct claims *claims)
{
    json_object *changeable = json_object_new_array();

    write_facts(device, "claims", &claims->facts);
    js_put_flag(device, "sam_claimed", claims->sam_claimed);
    for (enum field field = 0; field < CONTROL_FIELD_COUNT; field++)
        if (claims->changeable.value[field])
            json_object_array_add(changeable, js_new_text(field_word(field)));
    js_put(device, "changeable", changeable);
    if (!claims->reports_functions)
        return;

    json_object *functions = js_put(device, "reported_functions", json_object_new_array());
    for (enum function function = 1; function < FUNCTION_LIMIT; function++)
        if (claims->functions & 1U << function)
            json_object_array_add(functions, js_new_text(function_word(function)));
}

static void put_mode_pages(json_object *device, const struct buffer *pages)
{
    json_object *items = js_put(device, "mode_pages", json_object_new_array());
    size_t offset = 0;

    for (struct mode_page page; (page = pages_next(pages, &offset)).length;) {
        struct buffer text = {0};

        hex_append(&text, page.bytes, page.length);
        json_object_array_add(items, js_new_text(buffer_text(&text)));
        buffer_free(&text);
    }
}

static void put_access_states(json_object *object, const struct device *device)
{
    for (const struct path *path = device->paths; path < device->paths + device->path_count;
         path++) {
        if (!path->access_state)
            continue;

        json_object *item = js_ensure(js_ensure(object, "access_states"), path->name);
        js_put_text(item, "state", path->access_state);
        js_put_flag(item, "left_out", path->left_out);
    }
}

/* `nexuses` are those that took part. */
static void put_ports(json_object *device, const struct unit *unit, unsigned nexuses)
{
    const struct claims *claims = &unit->claims;
    unsigned paths = 0;

    if (!claims->port_count)
        return;
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (nexuses & NEXUS_BIT(nexus))
            paths |= 1U << device_path_index(unit->device, nexus);

    json_object *items = js_put(device, "target_ports", json_object_new_array());
    for (const struct target_port *port = claims->ports; port < claims->ports + claims->port_count;
         port++) {
        json_object *item = js_append(items);

        js_put_number(item, "port", port->number);
        if (port->name)
            js_put_text(item, "name", port->name);
        if (port->state)
            js_put_text(item, "state", port->state);
        if (port->paths || !claims->has_unknown_port)
            js_put_flag(item, "tested", port->paths & paths);
    }
}

static void put_notes(json_object *object, const struct notes *notes)
{
    json_object *items = js_put(object, "notes", json_object_new_array());

    for (size_t i = 0; i < notes->count; i++) {
        const struct note *note = &notes->items[i];
        json_object *item = js_append(items);
        struct buffer text = {0};

        write_sense(item, note->sense);
        js_put_flag(item, "deferred", note->sense.deferred);
        js_put_text(item, "meaning", meaning_word(note->meaning));
        describe_sense(&text, note->sense);
        js_put_text(item, "text", buffer_text(&text));
        js_put_number(item, "count", (int64_t)note->count);
        buffer_free(&text);
    }
}

json_object *write_unit(const struct unit *unit)
{
    const struct claims *claims = &unit->claims;
    json_object *item = json_object_new_object();
    json_object *device = js_put(item, "device", json_object_new_object());

    js_put_text(device, "vendor", claims->vendor);
    js_put_text(device, "product", claims->product);
    js_put_text(device, "revision", claims->revision);
    js_put_text(device, "serial", claims->serial);

    json_object *paths = js_put(device, "paths", json_object_new_array());
    for (size_t i = 0; i < unit->device->path_count; i++)
        json_object_array_add(paths, js_new_text(unit->device->paths[i].name));
    js_put_number(device, "block_size", claims->block_size);
    js_put_number(device, "block_count", (int64_t)claims->block_count);
    js_put_text(device, "transport", device_transport_name(unit->device));
    if (unit_caveat(unit))
        js_put_text(device, "caveat", unit_caveat(unit));
    for (size_t i = 0; i < unit->settings->events.names.count; i++)
        js_append_once(js_ensure_array(device, "events"), unit->settings->events.names.items[i]);
    if (unit->settings->hazardous)
        js_put_flag(device, "hazardous", true);
    if (unit->settings->second_lun != UNKNOWN && !unit->device->simulated)
        js_put_flag(device, "has_second_lun", true);
    js_put_flag(device, "simulated", unit->device->simulated);
    js_put_flag(device, "write_protected", claims->write_protected);
    js_put_number(device, "foreign_keys", (int64_t)claims->foreign_keys);
    put_claims(device, claims);
    put_mode_pages(device, &claims->mode_pages);
    put_access_states(device, unit->device);
    put_ports(device, unit, unit_nexuses(unit));
    put_notes(item, &unit->notes);

    json_object *initiators = js_put(item, "initiators", json_object_new_object());
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit->nexuses[nexus].port)
            js_put_text(initiators, nexus_name(nexus), unit->nexuses[nexus].port);
    return item;
}

static void put_summary(json_object *item, const struct result *results, size_t count)
{
    int64_t counts[VERDICT_COUNT] = {0};

    for (size_t i = 0; i < count; i++)
        counts[results[i].verdict]++;
    for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
        js_put_number(js_ensure(item, "summary"), verdict_word(verdict), counts[verdict]);
    js_put(item, "broken_rules", json_object_new_array());
}

json_object *write_unit_untested(const struct unit *unit)
{
    json_object *item = write_unit(unit);

    put_summary(item, NULL, 0);
    js_put(item, "results", json_object_new_array());
    return item;
}

static bool has_check(const struct result *result, const struct rule *rule, enum verdict verdict)
{
    const struct ruling *ruling = result_ruling(result);

    for (size_t i = 0; ruling && i < ruling->check_count; i++)
        if (ruling->checks[i].rule == rule && ruling->checks[i].verdict == verdict)
            return true;
    return false;
}

static void add_broken_rules(json_object *rules, const struct campaign *campaign,
                             enum verdict verdict)
{
    const struct catalogue *catalogue = &campaign->library->catalogue;

    for (size_t i = 0; i < catalogue->count; i++) {
        const struct rule *rule = catalogue->rules[i];
        int64_t count = 0;

        for (size_t j = 0; j < campaign->result_count; j++)
            count += has_check(&campaign->results[j], rule, verdict);
        if (!count)
            continue;

        json_object *item = js_append(rules);
        js_put_text(item, "rule", rule->id);
        js_put_text(item, "verdict", verdict_word(verdict));
        js_put_text(item, "statement", rule->statement);
        sources_put(item, rule->source, &campaign->unit.claims.facts);
        sources_put_titles(item);
        js_put_number(item, "results", count);
    }
}

static void put_load(json_object *item, const struct campaign *campaign)
{
    const struct result *results = campaign->results;
    struct rounds sum = {0};

    for (size_t i = 0; i < campaign->result_count; i++) {
        sum.total += results[i].rounds.total;
        sum.commands += results[i].rounds.commands;
        sum.duration += results[i].rounds.duration;
    }
    if (!sum.total)
        return;
    js_put_number(js_ensure(item, "load"), "rounds", sum.total);
    js_put_number(js_ensure(item, "load"), "commands", sum.commands);
    js_put_seconds(js_ensure(item, "load"), "seconds", sum.duration);
    write_load_times(item, &campaign->runner.load_times);
}

/* There may be more paths than any scenario has initiators. */
static unsigned find_used_nexuses(const struct campaign *campaign)
{
    unsigned nexuses = NEXUS_BIT(NEXUS_A);

    for (size_t i = 0; i < campaign->result_count; i++)
        if (campaign->results[i].verdict != VERDICT_SKIP)
            nexuses |= scenario_nexuses(campaign->results[i].scenario);
    return nexuses & unit_nexuses(&campaign->unit);
}

static json_object *write_all_but_results(const struct campaign *campaign)
{
    json_object *item = write_unit(&campaign->unit);

    if (campaign->result_count)
        put_ports(js_get(item, "device"), &campaign->unit, find_used_nexuses(campaign));
    put_summary(item, campaign->results, campaign->result_count);
    add_broken_rules(js_get(item, "broken_rules"), campaign, VERDICT_FAIL);
    add_broken_rules(js_get(item, "broken_rules"), campaign, VERDICT_WARN);
    write_times(item, &campaign->unit, campaign->results, campaign->result_count);
    put_load(item, campaign);
    js_put_flag(item, "interrupted", campaign->interrupted);
    if (campaign->unit.others.intrusion)
        js_put_text(item, "intrusion", campaign->unit.others.intrusion);
    if (campaign->left_behind)
        js_put_text(item, "left_behind", campaign->left_behind);
    return item;
}

json_object *write_campaign(const struct campaign *campaign, enum verdict least)
{
    json_object *item = write_all_but_results(campaign);
    json_object *results = js_put(item, "results", json_object_new_array());

    for (size_t i = 0; i < campaign->result_count; i++)
        json_object_array_add(results, write_result(campaign, &campaign->results[i], least));
    return item;
}

/* Frees the object. */
static void append_json(struct buffer *text, json_object *object)
{
    js_format(text, object, NULL);
    json_object_put(object);
}

char *write_campaign_as_text(struct campaign *campaign, json_object *evidence, enum verdict least)
{
    json_object *item = write_all_but_results(campaign);
    struct buffer text = {0};

    js_put(item, "evidence", evidence);
    append_json(&text, item);
    text.length -= strlen("}");
    buffer_printf(&text, ",\"results\":[");
    for (size_t i = 0; i < campaign->result_count; i++) {
        buffer_printf(&text, "%s", i ? "," : "");
        append_json(&text, write_result(campaign, &campaign->results[i], least));
        result_free(&campaign->results[i]);
    }
    campaign->result_count = 0;
    buffer_printf(&text, "]}");
    return buffer_take(&text);
}
