#include "report/write_evidence.h"

#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

enum {
    EVPD = 0x01,
};

static bool has_own_data(const struct request *request, enum opcode opcode)
{
    return !request->function && request->command.cdb[0] == opcode && request->nexus == NEXUS_A &&
           request->lun == OWN_LUN && request_succeeded(request);
}

struct buffer evidence_supported_functions(const struct unit *unit)
{
    struct buffer longest = {0};

    TRACE_EACH (request, &unit->base_trace)
        if (has_own_data(request, OP_MAINTENANCE_IN) &&
            request->command.cdb[1] == SA_REPORT_FUNCTIONS && request->in.length > longest.length)
            longest = request->in;
    return longest;
}

/* Where something was read twice, the first request was for its length. */
static void put_inquiries(json_object *evidence, const struct unit *unit)
{
    json_object *pages = js_ensure(evidence, "vpd");

    TRACE_EACH (request, &unit->base_trace) {
        bool is_page = request->command.cdb[1] & EVPD;
        char *key = is_page ? xasprintf("%02x", request->command.cdb[2]) : xstrdup("inquiry");
        json_object *holder = is_page ? pages : evidence;

        if (has_own_data(request, OP_INQUIRY) &&
            2 * request->in.length > strlen(js_text(holder, key)))
            js_put_bytes(holder, key, request->in.bytes, request->in.length);
        free(key);
    }
}

static void put_detail(void *entry, const char *key, const char *text)
{
    js_put_text(entry, key, text);
}

static void put_keys(json_object *entry, const char *key, const struct buffer *keys)
{
    for (size_t at = 0; at < keys->length; at += strlen(buffer_text(keys) + at) + 1)
        js_append_text(js_ensure_array(entry, key), buffer_text(keys) + at);
}

static void put_nexus(json_object *entry, const struct unit *unit, int index)
{
    const struct nexus *nexus = &unit->nexuses[index];
    const struct device *device = unit->device;
    uint8_t key[sizeof(uint64_t)];

    sg_put_unaligned_be64(key_of_nexus(index), key);
    js_put_text(entry, "path", device_path(device, index)->name);
    js_put_text(entry, "initiator_port", nexus->port);
    if (nexus->target_port)
        js_put_text(entry, "target_port", nexus->target_port);
    js_put_bytes(entry, "reservation_key", key, sizeof key);
    device_describe(device, index, put_detail, entry);
    if (nexus->link && nexus->link->login_keys) {
        put_keys(entry, "login_sent", &nexus->link->login_keys[0]);
        put_keys(entry, "login_received", &nexus->link->login_keys[1]);
    }
}

json_object *write_evidence(const struct unit *unit)
{
    json_object *evidence = json_object_new_object();
    json_object *host = js_ensure(evidence, "host");
    struct buffer functions = evidence_supported_functions(unit);
    struct utsname system = {0};

    uname(&system);

    char *kernel = xasprintf("%s %s %s", system.sysname, system.release, system.machine);
    js_put_text(host, "name", system.nodename);
    js_put_text(host, "kernel", kernel);
    free(kernel);
    put_inquiries(evidence, unit);
    js_put_bytes(evidence, "supported_functions", functions.bytes, functions.length);
    for (int index = 0; index < NEXUS_COUNT; index++)
        if (unit->nexuses[index].port)
            put_nexus(js_ensure(js_ensure(evidence, "nexuses"), nexus_name(index)), unit, index);
    return evidence;
}
