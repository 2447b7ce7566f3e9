#include "report/migrate.h"

#include "judge/ruling.h"

#include <string.h>

enum gap_class migrate_skip_class(const char *reason, const char **remedy)
{
    static const struct {
        const char *words;
        enum gap_class class;
        const char *remedy;
    } known[] = {
        {"--dataloss", GAP_OPTION, "--dataloss"},
        {"--hazardous", GAP_OPTION, "--hazardous"},
        {"--event", GAP_OPTION, "--event"},
        {"--second-lun", GAP_OPTION, "--second-lun"},
        {"--force", GAP_OPTION, "--force"},
        {"needs a path", GAP_OPTION, REMEDY_PATH},
        {"iSCSIProtocolLevel", GAP_UNIT, ""},
        {"cannot be sent", GAP_TRANSPORT, ""},
        {"the host ", GAP_TRANSPORT, ""},
        {"the unit has ", GAP_UNIT, ""},
        {"is fixed at", GAP_UNIT, ""},
        {"does not report", GAP_UNIT, ""},
        {"the unit answers TARGET", GAP_UNIT, ""},
        {"the unit answers QUERY", GAP_UNIT, ""},
        {"the unit answers I_T", GAP_UNIT, ""},
        {"the unit answers", GAP_DEPENDS, ""},
    };

    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (strstr(reason, known[i].words)) {
            *remedy = known[i].remedy;
            return known[i].class;
        }
    }
    *remedy = "";
    return GAP_INCONCLUSIVE;
}

char *migrate_unreached_path(const char *error, const char **cause)
{
    static const char joint[] = ": ";
    const char *end = strstr(error, joint);

    *cause = end && end[strlen(joint)] ? end + strlen(joint) : error;
    return end ? xasprintf("%.*s", (int)(end - error), error) : xstrdup("unknown");
}

bool migrate_names_path(const char *error, const char *path)
{
    return *error && strncmp(error, path, strlen(path)) == 0;
}

void migrate_sent_request(char *event)
{
    static const char verb[] = ": sent";
    char *start = strstr(event, verb);

    if (start)
        memmove(start, start + strlen(verb), strlen(start + strlen(verb)) + 1);
}
