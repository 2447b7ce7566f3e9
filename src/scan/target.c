#include "scan/target.h"

#include "unit/exchange.h"
#include "unit/login.h"
#include "util/hex.h"
#include "util/url.h"
#include "util/words.h"

#include <ctype.h>
#include <scsi/sg_unaligned.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    LIST_HEADER_SIZE = 8,
    LUN_SIZE = 8,
    LUN_LIMIT = 16384,
    SHORT_INQUIRY = 36,
    CONNECTED_ZONED_DISK = 0x14,
    CONNECTED_DISK = 0x00, /* the qualifier and the device type */
    AT_VENDOR = 8,
    AT_PRODUCT = 16,
    AT_REVISION = 32,
    VPD_HEADER_SIZE = 4,
    DESIGNATOR_HEADER_SIZE = 4,
    ASSOCIATION_MASK = 0x30,
};

struct target_scan {
    struct listing *listing;
    const struct portal *portal;
    const char *target;
    struct unit unit;
    size_t disks;
};

static void fail(struct listing *listing, char *message)
{
    listing_remark(listing, message);
    listing->failures++;
}

/* The caller frees. */
static char *public_url(const struct target_scan *scan, int lun)
{
    char *url = portal_unit_url(scan->portal, scan->target, lun);
    char *name = url_without_secrets(url);

    free(url);
    return name;
}

static const struct request *send_to_lun(struct target_scan *scan, int lun, struct command command)
{
    struct request *request = unit_command(&scan->unit, NEXUS_A, command);

    request->lun = lun;
    return exchange_request(&scan->unit, request, RETRY_ALWAYS & ~RETRY_ON_ATTENTION);
}

/* The page's body, borrowed from the trace. It is empty if the unit has no such page. */
static struct buffer read_vpd(struct target_scan *scan, int lun, enum page page)
{
    const struct request *vpd = send_to_lun(scan, lun, command_vpd(page, SHORT_ALLOCATION));

    if (!request_succeeded(vpd) || vpd->in.length < VPD_HEADER_SIZE || vpd->in.bytes[1] != page)
        return (struct buffer){0};
    return (struct buffer){
        .bytes = vpd->in.bytes + VPD_HEADER_SIZE,
        .length = MIN(sg_get_unaligned_be16(vpd->in.bytes + 2), vpd->in.length - VPD_HEADER_SIZE)};
}

/* Software targets number their units alike on each host, so designators alone would join
 * different disks. The caller frees. */
static char *read_identity(struct target_scan *scan, int lun)
{
    struct buffer page = read_vpd(scan, lun, VPD_IDENTIFICATION);
    struct buffer text = {0};

    for (size_t at = 0, end; at + DESIGNATOR_HEADER_SIZE <= page.length; at = end) {
        end = MIN(page.length, at + DESIGNATOR_HEADER_SIZE + page.bytes[at + 3]);
        if (!(page.bytes[at + 1] & ASSOCIATION_MASK))
            hex_append(&text, page.bytes + at + 1, end - at - 1);
    }
    if (!text.length)
        return NULL;
    buffer_printf(&text, " %s/%d", scan->target, lun);
    return buffer_take(&text);
}

static void describe(struct listing_line *line, const uint8_t *inquiry, struct buffer serial_page)
{
    char *vendor = word_from_device(inquiry + AT_VENDOR, AT_PRODUCT - AT_VENDOR);
    char *product = word_from_device(inquiry + AT_PRODUCT, AT_REVISION - AT_PRODUCT);
    char *revision = word_from_device(inquiry + AT_REVISION, SHORT_INQUIRY - AT_REVISION);
    char *serial = word_from_device(serial_page.bytes, serial_page.length);

    listing_describe(line, vendor, product, revision, serial);
    free(serial);
    free(revision);
    free(product);
    free(vendor);
}

static void list_lun(struct target_scan *scan, int lun)
{
    const struct request *inquiry = send_to_lun(scan, lun, command_inquiry(SHORT_INQUIRY));
    char *url = public_url(scan, lun);

    if (!request_succeeded(inquiry)) {
        fail(scan->listing, exchange_complaint(url, inquiry));
    } else if (inquiry->in.length < SHORT_INQUIRY) {
        fail(scan->listing, xasprintf("%s: the INQUIRY data is too short", url));
    } else if (inquiry->in.bytes[0] == CONNECTED_DISK) {
        char *identity = read_identity(scan, lun);
        struct listing_line *line = listing_unit(scan->listing, identity);

        if (!line->path_count)
            describe(line, inquiry->in.bytes, read_vpd(scan, lun, VPD_SERIAL));
        listing_add_path(line, url);
        scan->disks++;
        free(identity);
    } else if (inquiry->in.bytes[0] == CONNECTED_ZONED_DISK) {
        listing_remark(scan->listing,
                       xasprintf("%s is host-managed zoned, and cannot be tested", url));
    }
    free(url);
}

/* Returns the last try. */
static const struct request *report_luns(struct target_scan *scan)
{
    const struct request *report =
        send_to_lun(scan, OWN_LUN, command_report_luns(SHORT_ALLOCATION));
    size_t length = request_succeeded(report) && report->in.length >= LIST_HEADER_SIZE
                        ? MIN(sg_get_unaligned_be32(report->in.bytes), LUN_LIMIT * LUN_SIZE)
                        : 0;

    if (LIST_HEADER_SIZE + length <= SHORT_ALLOCATION)
        return report;
    return send_to_lun(scan, OWN_LUN, command_report_luns(LIST_HEADER_SIZE + length));
}

/* Returns NULL, or why the list of units is not whole. */
static char *list_luns(struct target_scan *scan, const char *name)
{
    const struct request *report = report_luns(scan);
    const struct buffer *list = &report->in;
    size_t missed = 0;

    if (!request_succeeded(report))
        return exchange_complaint(name, report);
    if (list->length < LIST_HEADER_SIZE)
        return xasprintf("%s: the REPORT LUNS data is too short", name);

    size_t count = sg_get_unaligned_be32(list->bytes) / LUN_SIZE;
    size_t given = MIN(count, (list->length - LIST_HEADER_SIZE) / LUN_SIZE);
    bool *seen = xcalloc(UINT16_MAX + 1, sizeof *seen);

    for (size_t i = 0; i < given; i++) {
        const uint8_t *entry = list->bytes + LIST_HEADER_SIZE + i * LUN_SIZE;
        int lun = sg_get_unaligned_be16(entry);

        /* A URL can name only the first level of a LUN. */
        if (sg_get_unaligned_be48(entry + 2) || !unit_is_sound(&scan->unit)) {
            missed++;
        } else if (!seen[lun]) {
            seen[lun] = true;
            list_lun(scan, lun);
        }
    }
    free(seen);
    missed += count - given;
    return missed ? xasprintf("%s: %zu of its %zu units cannot be reached", name, missed, count)
                  : NULL;
}

/* Any other letter would change the meaning of a URL, or of a line of the list. */
static bool is_plain_name(const char *name)
{
    for (const char *letter = name; *letter; letter++)
        if (!isalnum((unsigned char)*letter) && !strchr(".:-_+=", *letter))
            return false;
    return *name;
}

void target_list(struct listing *listing, const struct portal *portal, const char *target,
                 const struct settings *settings)
{
    if (!is_plain_name(target)) {
        char *printable = word_from_device(target, strlen(target));

        fail(listing,
             xasprintf("%s: no URL can name the target \"%.255s\"", portal->name, printable));
        free(printable);
        return;
    }
    struct target_scan scan = {.listing = listing, .portal = portal, .target = target};
    struct device device = {0};
    size_t failures = listing->failures;
    char *url = portal_unit_url(portal, target, 0);
    char *error = device_add_path(&device, url);

    if (!error) {
        error = unit_connect(&scan.unit, &device, settings);
        if (!error)
            error = list_luns(&scan, device.paths[0].name);
        unit_close(&scan.unit);
    }
    if (error)
        fail(listing, error);
    else if (!scan.disks && listing->failures == failures)
        listing_remark(listing, xasprintf("%s/%s has no disk", portal->name, target));
    device_free(&device);
    free(url);
}
