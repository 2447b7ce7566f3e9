#include "format/text_unit.h"

#include "format/summary.h"
#include "format/summary_evidence.h"
#include "format/text_lines.h"
#include "report/labels.h"
#include "scsi/pages.h"
#include "util/clock.h"

#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#define LABEL "%-14s"

enum {
    LABEL_WIDTH = 14,
    /* Bounds the work on a report from a file. */
    MOST_FUNCTIONS = 64,
};

void text_field(struct buffer *out, const char *label, const char *value)
{
    if (*value)
        buffer_printf(out, LABEL "%s\n", label, value);
}

static void add_standards(struct buffer *out, json_object *device)
{
    json_object *claims = js_get(device, "claims");

    buffer_printf(out, LABEL "SAM-%" PRId64 "%s", "standards:", js_number(claims, "sam"),
                  js_flag(device, "sam_claimed") ? "" : " (inferred)");
    if (js_get(claims, "spc"))
        buffer_printf(out, ", SPC-%" PRId64, js_number(claims, "spc"));
    buffer_printf(out, "\n" LABEL "CMDQUE=%" PRId64 ", HISUP=%" PRId64 ", NORMACA=%" PRId64 "\n",
                  "inquiry:", js_number(claims, "cmdque"), js_number(claims, "hisup"),
                  js_number(claims, "normaca"));
}

static void add_control_page(struct buffer *out, json_object *device)
{
    json_object *claims = js_get(device, "claims");

    for (enum field field = 0; field < CONTROL_FIELD_COUNT; field++) {
        buffer_printf(out, LABEL "%s", field ? "" : "control page:", field_name(field));
        if (js_get(claims, field_word(field)))
            buffer_printf(out, "=%" PRId64 ", %s\n", js_number(claims, field_word(field)),
                          js_has_text(device, "changeable", field_word(field)) ? "changeable"
                                                                               : "fixed");
        else
            buffer_printf(out, " is not reported\n");
    }
}

static void add_reservations(struct buffer *out, json_object *device, json_object *probe)
{
    buffer_printf(out, LABEL, "reservations:");
    if (js_flag(probe, "reserved_by_other"))
        buffer_printf(out, "another host has reserved the unit\n");
    else if (!js_flag(probe, "persistent_reservations"))
        buffer_printf(out, "no persistent reservations\n");
    else
        buffer_printf(out,
                      "%" PRId64 " keys of other hosts, %" PRId64 " of tmfcheck, %s reservation\n",
                      js_number(device, "foreign_keys"), js_number(probe, "own_keys"),
                      js_flag(probe, "reservation") ? "a" : "no");
}

static void add_reported_functions(struct buffer *out, json_object *device)
{
    buffer_printf(out, LABEL, "functions:");
    for (size_t i = 0; i < js_count(device, "reported_functions"); i++)
        buffer_printf(out, "%s%s", i ? " " : "", js_text_at(device, "reported_functions", i));
    buffer_printf(out, "%s\n", js_get(device, "reported_functions") ? "" : "not reported");
}

/* Lists the functions that the path refuses for this reason, or with "" those that it takes, and
 * returns a bit for the position of each. */
static uint64_t add_functions(struct buffer *out, json_object *path, const char *refusal)
{
    uint64_t listed = 0;
    json_object *function;

    buffer_printf(out, LABEL "%s send:", "", *refusal ? "cannot" : "can");
    for (size_t i = 0; i < MOST_FUNCTIONS && (function = js_at(path, "functions", i)); i++) {
        if (js_is(function, "refusal", refusal)) {
            buffer_printf(out, " %s", js_text(function, "function"));
            listed |= UINT64_C(1) << i;
        }
    }
    buffer_printf(out, "%s\n", listed ? "" : " no function");
    if (*refusal)
        buffer_printf(out, LABEL "  %s\n", "", refusal);
    return listed;
}

static void add_path(struct buffer *out, json_object *path)
{
    json_object *function;

    buffer_printf(out, "initiator %s:  %s, by %s\n" LABEL "holds commands: %s\n",
                  js_text(path, "nexus"), js_text(path, "port"), js_text(path, "transport"), "",
                  js_flag(path, "can_park") ? "parked, dormant, slow or queue" : "slow or queue");

    uint64_t listed = add_functions(out, path, "");

    for (size_t i = 0; i < MOST_FUNCTIONS && (function = js_at(path, "functions", i)); i++)
        if (!(listed >> i & 1))
            listed |= add_functions(out, path, js_text(function, "refusal"));
}

static void add_times(struct buffer *out, json_object *times)
{
    if (times)
        buffer_printf(out, " %10.3f %10.3f %5" PRId64,
                      (double)js_number(times, "median_us") / MILLISECOND,
                      (double)js_number(times, "most_us") / MILLISECOND, js_number(times, "count"));
    else
        buffer_printf(out, " %10s %10s %5d", "-", "-", 0);
}

static void add_load_times(struct buffer *out, json_object *load)
{
    static const char *const keys[] = {"median_us", "p99_us", "most_us"};
    json_object *entry;

    for (size_t i = 0; (entry = js_at(load, "response_times", i)); i++) {
        if (!i)
            buffer_printf(out, "\n%-18s%11s%11s%11s%11s\n", "under load, in ms", "median", "99%",
                          "most", "count");
        buffer_printf(out, "%-18s", js_text(entry, "request"));
        for (size_t j = 0; j < COUNT_OF(keys); j++)
            buffer_printf(out, " %10.3f", (double)js_number(entry, keys[j]) / MILLISECOND);
        buffer_printf(out, " %10" PRId64 "\n", js_number(entry, "count"));
    }
}

void text_times(struct buffer *out, const struct unit_view *unit)
{
    json_object *entry;

    add_load_times(out, js_get(unit->json, "load"));
    for (size_t i = 0; (entry = js_at(unit->json, "response_times", i)); i++) {
        if (!i)
            buffer_printf(out, "\n%-17s%12s%11s%6s%11s%11s%6s  declared\n", "response, in ms",
                          "idle median", "most", "count", "in flight", "most", "count");
        buffer_printf(out, "%-18s", js_text(entry, "function"));
        add_times(out, js_get(entry, "idle"));
        add_times(out, js_get(entry, "loaded"));
        if (js_get(entry, "timeout_us"))
            buffer_printf(out, "  %" PRId64, js_number(entry, "timeout_us") / MILLISECOND);
        else
            buffer_printf(out, "  none");
        if (js_number(entry, "unanswered"))
            buffer_printf(out, "; %" PRId64 " unanswered", js_number(entry, "unanswered"));
        buffer_printf(out, "\n");
    }
}

static void add_forecast(struct buffer *out, const struct probe_view *probe)
{
    const struct coverage_view *coverage = &probe->coverage;
    const struct acceptance_view *acceptance = &probe->acceptance;
    size_t required = acceptance->rules.count - acceptance->unsupported.count;
    struct summary summary = {0};

    buffer_printf(out, LABEL "up to %zu of %zu rules, by these paths and with these flags\n",
                  "can judge:", coverage->judged, coverage->rules);
    if (acceptance->json)
        buffer_printf(out, LABEL "up to %zu of the %zu that are required\n", "",
                      required - acceptance->missing.count, required);
    summary_add_gaps(&summary, &coverage->gaps, acceptance);
    for (enum note_kind kind = 0; kind < NOTE_KIND_COUNT; kind++) {
        for (size_t i = 0; i < summary.notes[kind].count; i++) {
            buffer_printf(out, LABEL, "");
            text_wrap(out, summary.notes[kind].items[i], LABEL_WIDTH, LABEL_WIDTH + 2, 0);
        }
    }
    summary_free(&summary);
}

static void add_labels(struct buffer *out, const struct unit_view *unit)
{
    struct strings labels = labels_get(unit->json);

    for (size_t i = 0; i < labels.count; i += 2)
        buffer_printf(out, LABEL "%s: %s\n", "label:", labels.items[i], labels.items[i + 1]);
    strings_free(&labels);
}

static void add_paths(struct buffer *out, json_object *device)
{
    for (size_t i = 0; i < js_count(device, "paths"); i++) {
        const char *path = js_text_at(device, "paths", i);
        json_object *access = js_get(js_get(device, "access_states"), path);

        buffer_printf(out, LABEL "%s%s", "path:", path,
                      js_flag(device, "simulated") ? " (a simulated disk, not a real device)" : "");
        if (access)
            buffer_printf(out, " (%s%s)", js_text(access, "state"),
                          js_flag(access, "left_out") ? ", so it is left out" : "");
        buffer_printf(out, "\n");
    }
}

static void add_ports(struct buffer *out, json_object *device)
{
    json_object *port;

    for (size_t i = 0; (port = js_at(device, "target_ports", i)); i++) {
        buffer_printf(out, LABEL, "target port:");
        summary_describe_port(out, port);
        if (!js_get(port, "tested"))
            buffer_printf(out, "; a path may go through it");
        else if (!js_flag(port, "tested"))
            buffer_printf(out, "; no path goes through it, so it would not be tested");
        buffer_printf(out, "\n");
    }
}

static void add_probe(struct buffer *out, json_object *device, json_object *probe)
{
    json_object *path;

    buffer_printf(out, LABEL "%" PRId64 " blocks of %" PRId64 " bytes%s\n",
                  "size:", js_number(device, "block_count"), js_number(device, "block_size"),
                  js_flag(device, "write_protected") ? ", write-protected" : "");
    add_standards(out, device);
    add_control_page(out, device);
    for (size_t i = 0; i < js_count(device, "mode_pages"); i++)
        text_field(out, i ? "" : "mode pages:", js_text_at(device, "mode_pages", i));
    add_reservations(out, device, probe);
    add_reported_functions(out, device);
    add_ports(out, device);
    for (size_t i = 0; (path = js_at(probe, "paths", i)); i++)
        add_path(out, path);
    buffer_printf(out, LABEL "%.1f ms\n",
                  "round trip:", (double)js_number(probe, "round_trip_us") / MILLISECOND);
}

void text_unit(struct buffer *out, const struct unit_view *unit)
{
    const struct device_view *device = &unit->device;

    if (*unit->error)
        text_field(out, "unit:", "not tested");
    else
        buffer_printf(out, LABEL "%s %s, revision %s, serial %s\n", "unit:", device->vendor,
                      device->product, device->revision,
                      *device->serial ? device->serial : "not given");
    add_paths(out, device->json);
    add_labels(out, unit);
    text_field(out, "note:", device->caveat);
    if (!unit->probe.json)
        return;
    add_probe(out, device->json, unit->probe.json);
    if (unit->probe.coverage.json)
        add_forecast(out, &unit->probe);
    text_times(out, unit);
}
