#include "cli/options.h"
#include "safety/safety.h"
#include "trace/describe.h"
#include "unit/exchange.h"
#include "unit/login.h"
#include "unit/luns.h"
#include "unit/other_hosts.h"
#include "unit/probe.h"

#include <stdio.h>
#include <stdlib.h>

static const struct syntax syntax = {
    "FUNCTION DEVICE [PATH]",
    "Sends one function from initiator A, and shows the response, and the unit attentions of A\n"
    "and of an idle initiator B. It asks for no --dataloss, and undoes nothing. FUNCTION is one "
    "of\n"
    "abort-task, abort-task-set, clear-aca, clear-task-set, lu-reset, target-warm-reset,\n"
    "target-cold-reset, query-task, query-task-set, it-nexus-reset, query-async-event.",
    TAKES(OPTION_FORCE) | TAKES(OPTION_ADAPTER) | TAKES_LOGIN,
};

static void show_attentions(struct unit *unit, int nexus)
{
    size_t first = unit->base_trace.request_count;
    const struct request *last = exchange_attentions(unit, nexus, OWN_LUN);
    struct buffer text = {0};

    for (size_t i = first; i < unit->base_trace.request_count; i++) {
        struct sense sense = request_attention(unit->base_trace.requests[i]);

        if (sense.valid) {
            buffer_separate(&text, ", ");
            describe_sense_code(&text, sense.code);
        }
    }
    if (!request_succeeded(last)) {
        buffer_printf(&text, text.length ? ", and then " : "not known: ");
        describe_exchange(&text, last);
    }
    printf("unit attentions on %s: %s\n", nexus_name(nexus),
           text.length ? buffer_text(&text) : "none");
    buffer_free(&text);
}

static int send_function(struct unit *unit, enum function function)
{
    const char *refusal = unit_refusal(unit, function, NEXUS_BIT(NEXUS_A)).reason;
    int last_nexus = unit_is_up(unit, NEXUS_B) ? NEXUS_B : NEXUS_A;
    struct buffer text = {0};

    if (refusal)
        return message_fail(EXIT_FAILED,
                            xasprintf("%s cannot be sent: %s", function_name(function), refusal));
    exchange_attentions(unit, last_nexus, OWN_LUN);

    struct request *finished = exchange_attentions(unit, NEXUS_A, OWN_LUN);
    const struct request *request =
        exchange_function(unit, NEXUS_A, function, function_names_task(function) ? finished : NULL);

    describe_answer(&text, request);
    printf("%s: %s\n", function_name(function), buffer_text(&text));
    buffer_free(&text);
    for (int nexus = NEXUS_A; nexus <= last_nexus && unit_recover(unit); nexus++)
        show_attentions(unit, nexus);
    if (unit->lost)
        message_print("%s", unit->lost);
    if (unit_is_interrupted(unit))
        return message_fail(EXIT_ERROR, xstrdup("interrupted"));
    if (request->answers &&
        (response_is_complete(request->code) || request->code == RESPONSE_SUCCEEDED))
        return EXIT_OK;
    return EXIT_FAILED;
}

static char *refuse_power_on(struct unit *unit)
{
    other_hosts_check(unit);
    return unit->claims.foreign_keys
               ? xstrdup("a cold reset could remove other hosts' keys; pass --force to send it")
               : NULL;
}

static int visit(struct device *device, const struct settings *settings, enum function function)
{
    struct safety safety;
    struct unit unit;
    char *error = safety_lock(&safety, device, settings);
    int status = EXIT_UNREACHABLE;

    if (!error) {
        error = unit_open(&unit, device, settings);
        if (!error)
            error = device_blame(device, safety_refuse_other_run(&safety, &unit));
        if (!error)
            error = unit_log_in(&unit, NEXUS_BIT(NEXUS_B));
        if (!error && function_resets_target(function))
            error = luns_refuse_target_reset(&unit);
        if (!error && function_powers_on(function) && !settings->force)
            error = device_blame(device, refuse_power_on(&unit));
        if (!error)
            status = send_function(&unit, function);
        unit_close(&unit);
    }
    safety_free(&safety);
    return error ? message_fail(status, error) : status;
}

static int tmf(const struct options *options, int argc, char **argv)
{
    struct device device = {0};
    struct settings settings;
    enum function function = FUNCTION_NONE;
    char *error = options->operand_count >= 2
                      ? NULL
                      : xstrdup("tmf takes a function and a device; see tmfcheck tmf --help");

    (void)argc;
    (void)argv;
    if (!error)
        error = function_from_word(options->operands[0], &function);
    if (!error)
        error = options_device(options, 1, &device, &settings);
    settings.visitor = true;

    int status = error ? options_refuse(&device, error) : visit(&device, &settings, function);
    device_free(&device);
    return status;
}

int cli_tmf(int argc, char **argv)
{
    return options_run(argc, argv, &syntax, tmf);
}
