#include "report/write_probe.h"

#include "report/write_result.h"
#include "report/write_times.h"
#include "report/write_unit.h"
#include "run/casting.h"
#include "run/skip.h"

static void add_path(json_object *paths, const struct unit *unit, const struct link *link)
{
    json_object *path = js_append(paths);

    js_put_text(path, "nexus", nexus_name(link->nexus));
    js_put_text(path, "port", link->port);
    js_put_text(path, "transport", device_transport_name(unit->device));
    js_put_flag(path, "can_park", unit_can(unit, CAN_PARK));

    json_object *functions = js_put(path, "functions", json_object_new_array());
    for (enum function function = 1; function < FUNCTION_LIMIT; function++) {
        if (function_is_protocol_probe(function))
            continue;

        json_object *item = js_append(functions);
        js_put_text(item, "function", function_word(function));
        js_put_text(item, "refusal", link->ops->refuses(link, function).reason);
    }
}

json_object *write_probe(const struct unit *unit)
{
    const struct claims *claims = &unit->claims;
    json_object *item = write_unit_untested(unit);
    json_object *probe = js_ensure(item, "probe");
    json_object *paths = js_put(probe, "paths", json_object_new_array());

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (unit->nexuses[nexus].link)
            add_path(paths, unit, unit->nexuses[nexus].link);
    js_put_flag(probe, "reserved_by_other", claims->reserved_by_other);
    js_put_flag(probe, "persistent_reservations", claims->has_reservations);
    js_put_flag(probe, "reservation", claims->reservation.exists);
    js_put_number(probe, "own_keys", (int64_t)claims->own_keys);
    js_put_number(probe, "round_trip_us", unit->round_trip);
    write_times(item, unit, NULL, 0);
    return item;
}

/* The monitors judge these in any trace, whatever its steps cite. */
static json_object *foresee(const struct result *result, const struct catalogue *catalogue,
                            const struct facts *facts)
{
    json_object *item = write_result_verdict(result);
    bool has_function = scenario_functions(result->scenario) & ((1U << FUNCTION_LIMIT) - 2);

    for (size_t i = 0; i < catalogue->count; i++) {
        const struct rule *rule = catalogue->rules[i];

        if (rule_hidden(rule, facts) || (!rule_has(rule, RULE_OF_EACH_COMMAND) &&
                                         !(has_function && rule_has(rule, RULE_OF_EACH_FUNCTION))))
            continue;

        json_object *check = js_append(js_ensure_array(item, "checks"));
        js_put_text(check, "rule", rule->id);
        js_put_text(check, "verdict", verdict_word(VERDICT_PASS));
    }
    return item;
}

json_object *write_foreseen(struct unit *unit, const struct library *library)
{
    struct safety safety = {.scratch = {.writable = !unit->claims.write_protected}};
    struct runner runner = {.catalogue = &library->catalogue, .unit = unit, .safety = &safety};
    json_object *item = write_unit_untested(unit);
    struct casting casting = {0};

    for (const struct scenario *scenario = library->scenarios;
         scenario < library->scenarios + library->count; scenario++) {
        struct result result = {.scenario = scenario};

        skip_apply(
            skip_scenario(&runner, casting_choose(&casting, scenario, &library->catalogue, unit)),
            &result);
        for (size_t i = 0; i < scenario_variant_count(scenario); i++) {
            result.variant = scenario_variant(scenario, i);
            json_object_array_add(js_get(item, "results"),
                                  foresee(&result, &library->catalogue, &unit->claims.facts));
        }
        result_free(&result);
    }
    casting_free(&casting);
    return item;
}
