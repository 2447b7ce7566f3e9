#include "report/sources.h"

#include <ctype.h>
#include <string.h>

#define INFERRED "Inferred from "

/* A name with a comma is that of a text which is cited without a clause. */
static const struct {
    const char *cited_as;
    const char *title;
} texts[] = {
    {"T10/00-229r2", "T10/00-229r2, the proposal for SAM-2 and SPC-2 that added TASK ABORTED "
                     "status and the TAS bit"},
    {"T10/01-318r1",
     "T10/01-318r1, \"SAM-2 SPC-3 Eliminate SCSI-2 references and describe CA\", 7 November 2001"},
    {"T10/07-066r0", "T10/07-066r0, \"SAM-4 SAS-2 FCP-4 QUERY TASK SET task management function\", "
                     "14 February 2007"},
    {"T10 power loss proposal",
     "T10 proposal \"SAS-2, SAM-4, SPC-4, NOTIFY (POWER LOSS EXPECTED) Fixes\", 8 November 2005"},
    {"RFC 7143",
     "RFC 7143, \"Internet Small Computer System Interface (iSCSI) Protocol (Consolidated)\""},
    {"RFC 7144",
     "RFC 7144, \"Internet Small Computer System Interface (iSCSI) SCSI Features Update\""},
    {"SPC-3",
     "\"SCSI Primary Commands - 3 (SPC-3)\", ISO/IEC 14776-453, in the draft T10/08-309r1"},
    {"SBC-4", "\"SCSI Block Commands - 4 (SBC-4)\", T10/BSR INCITS 506, revision 22"},
    {"SAM,", "SCSI Architecture Model (SAM), whose text was not at hand"},
    {"SAM and SPC,", "SCSI Architecture Model (SAM), whose text was not at hand"},
    {"SPC,", "SCSI Primary Commands (SPC), in no particular version"},
    {"SPC-2,", "SCSI Primary Commands - 2 (SPC-2), whose text was not at hand"},
    {"SBC,", "SCSI Block Commands (SBC), whose text was not at hand"},
    {"SAS,", "Serial Attached SCSI (SAS), whose text was not at hand"},
};

/* A source is citations with ";" between them. Each is the name of a text, perhaps after "Inferred
 * from", and then its clauses or a remark. */
static bool cites(const char *source, const char *name)
{
    size_t length = strlen(name);

    for (const char *next = source; *next; next += strcspn(next, ";")) {
        next += strspn(next, "; ");
        if (strncmp(next, INFERRED, strlen(INFERRED)) == 0)
            next += strlen(INFERRED);
        if (strncmp(next, name, length) == 0 && !isalnum((unsigned char)next[length]))
            return true;
    }
    return false;
}

void sources_put_titles(json_object *entry, const char *source)
{
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (cites(source, texts[i].cited_as))
            js_append_text(js_ensure_array(entry, "source_titles"), texts[i].title);
}
