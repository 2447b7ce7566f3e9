#include "job/evidence.h"

#include "report/write_evidence.h"
#include "unit/exchange.h"
#include "unit/inquiry.h"
#include "unit/ports.h"
#include "wire/capture.h"

#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>

enum {
    SUPPORTED_PAGES = 0x00,
    SCSI_PORTS = 0x88,
    AT_OPTIONS = 2,
    REPD = 0x80,
    AT_ALLOCATION_LENGTH = 6,
    SPC_WITH_TIMEOUTS = 4,
};

/* Extended INQUIRY Data, SCSI Ports, the protocol's two, Block Limits, and Block Device
 * Characteristics. No vendor's own page is read, and none that the unit does not list.
 * Returns the body of SCSI Ports, as inquiry_vpd() does. */
static struct buffer read_pages(struct unit *unit)
{
    static const uint8_t wanted[] = {0x86, SCSI_PORTS, 0x90, 0x91, 0xb0, 0xb1};
    struct buffer listed = inquiry_vpd(unit, NEXUS_A, (enum page)SUPPORTED_PAGES);
    struct buffer ports = {0};

    for (size_t i = 0; listed.length && i < COUNT_OF(wanted) && unit_is_sound(unit); i++) {
        if (!memchr(listed.bytes, wanted[i], listed.length))
            continue;

        struct buffer page = inquiry_vpd(unit, NEXUS_A, wanted[i]);
        if (wanted[i] == SCSI_PORTS)
            ports = page;
    }
    return ports;
}

static void read_timeouts(struct unit *unit)
{
    struct command command = command_report_functions();

    command.cdb[AT_OPTIONS] = REPD;
    command.in_length = FUNCTIONS_EXTENDED_LENGTH;
    sg_put_unaligned_be32(FUNCTIONS_EXTENDED_LENGTH, command.cdb + AT_ALLOCATION_LENGTH);
    exchange_command(unit, NEXUS_A, command);
}

json_object *evidence_gather(struct unit *unit)
{
    struct buffer ports = read_pages(unit);

    ports_probe(unit, &ports);
    if (unit->claims.reports_functions && unit->claims.facts.value[FACT_SPC] >= SPC_WITH_TIMEOUTS &&
        unit_is_sound(unit))
        read_timeouts(unit);
    return write_evidence(unit);
}

void evidence_mark(void *context, const struct result *result)
{
    struct buffer variant = {0};

    (void)context;
    variant_describe(&variant, &result->variant);

    char *mark = xasprintf("Scenario %s%s%s starts, with its set-up.", result->scenario->id,
                           variant.length ? " " : "", buffer_text(&variant));
    capture_mark(mark);
    free(mark);
    buffer_free(&variant);
}
