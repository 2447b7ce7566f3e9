#include "rack/lsscsi.h"

#include "rack/paths.h"
#include "util/words.h"

#include <string.h>

/* It starts like [6:0:1:0], or for NVMe like [N:0:1:1]. */
bool lsscsi_is_line(const char *line)
{
    line += strspn(line, " \t");

    size_t length = *line == '[' ? strspn(line + 1, "0123456789abcdefxN:") : 0;
    return length >= strlen("0:0:0:0") && line[1 + length] == ']';
}

/* Why a line is left out, or NULL if it is plainly no disk. */
static const char *explain_omission(const char *line, const char *type)
{
    if (strstr(line, "[N:"))
        return "an NVMe device is no SCSI disk";
    if (word_matches("zbc", type))
        return "a host-managed zoned disk (zbc) cannot be tested";
    if (word_matches("enclosu*,cd/dvd,tape,mediumx,storage,process*,printer,scanner,comms,adi,wlun,"
                     "/dev/sr*,/dev/st*,/dev/sch*",
                     type))
        return NULL;
    return "its type is not \"disk\"; if it is one, give its sg node in place of the line";
}

char *lsscsi_take_disk(const char *line, struct strings *paths, struct strings *notes)
{
    const char *type = strchr(line, ']') + 1;
    struct strings words = {0};
    const char *node = NULL;

    paths_split(type, &words);
    for (size_t i = 0; i < words.count; i++)
        if (word_matches(node ? "/dev/sg*" : "/dev/s[dg]*", words.items[i]))
            node = words.items[i];

    /* With --brief there is no type. */
    bool is_disk =
        words.count && !strstr(line, "[N:") && word_matches("disk,/dev/sd*", words.items[0]);
    if (is_disk && node)
        strings_add(paths, xstrdup(node));

    const char *omission =
        is_disk ? NULL : explain_omission(line, words.count ? words.items[0] : "");
    if (omission)
        strings_add(notes, xasprintf("left out: %s", omission));
    strings_free(&words);
    return is_disk && !node ? xstrdup("the disk has no node; give the output of \"lsscsi -g\"")
                            : NULL;
}
