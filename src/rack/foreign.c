#include "rack/foreign.h"

#include "util/alloc.h"

#include <fnmatch.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define ADDRESS_LETTERS "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:[]"

enum {
    MOST_SIGNS = 4,
};

static const struct output {
    const char *command;
    const char *fault;
    bool names_portals;
    const char *signs[MOST_SIGNS]; /* globs, of which each fits a line that no list has */
} outputs[] = {
    {"iscsiadm -m session", "names no LUNs", true, {"[a-z]*: \\[[0-9]*] *:[0-9]*,*"}},
    {"iscsiadm -m node or -m discovery",
     "names no LUNs",
     true,
     {"*:[0-9]*,*[0-9] iqn.*", "*:[0-9]*,*[0-9] eui.*", "*:[0-9]* via sendtargets",
      "node.name = *"}},
    {"iscsiadm -P", "gives no URLs", true, {"Target: iqn.*", "Target: eui.*", "SENDTARGETS:"}},
    {"iscsi-ls", "gives no URLs", true, {"Target:* Portal:*"}},
    {"multipath -ll",
     "gives no sg nodes, and spreads a disk over several lines",
     false,
     {"* dm-[0-9]* *,*", "size=* features=*"}},
    {"lsblk",
     "gives no sg nodes, and does not say which lines are paths of one disk",
     false,
     {"NAME *MAJ:MIN*", "NAME *HCTL*", "NAME *FSTYPE*", "sd[a-z]* [0-9]*:[0-9]* disk*"}},
    {"sg_map -x or sg_scan",
     "does not say which lines are paths of one disk",
     false,
     {"/dev/sg[0-9]* [0-9]* [0-9]* [0-9]* [0-9]* [0-9]*", "/dev/sg[0-9]*: scsi[0-9]* channel=*"}},
    {"cat /proc/scsi/scsi", "gives no sg nodes", false, {"Host: scsi[0-9]* Channel: *"}},
    {"ls -l", "has more on a line than paths", false, {"l[r-][w-][x-]* -> *", "[bc]rw[-x]*/dev/*"}},
    {"smartctl --scan", "has more on a line than paths", false, {"/dev/* -d *"}},
    {"fdisk -l", "has more on a line than paths", false, {"Disk /dev/*: * bytes*"}},
};

/* The HOST:PORT of a word such as 192.0.2.7:3260,1, or a placeholder. The caller frees. */
static char *find_portal(const char *line)
{
    for (const char *word = line; *word; word += strspn(word, " ")) {
        size_t length = strspn(word, ADDRESS_LETTERS);

        if (word[length] == ',' && memchr(word, ':', length) && fnmatch("Portal:*", word, 0) != 0)
            return xasprintf("%.*s", (int)length, word);
        word += strcspn(word, " ");
    }
    return xstrdup("HOST");
}

static char *explain(const struct output *output, const char *line)
{
    char *portal = find_portal(line);
    char *command = output->names_portals
                        ? xasprintf("\"tmfcheck scan iscsi://%s >LIST\", or for the disks that "
                                    "this host has attached, with ",
                                    portal)
                        : xstrdup("");
    char *message = xasprintf("this looks like the output of %s, which %s; make a list with "
                              "%s\"tmfcheck scan >LIST\"",
                              output->command, output->fault, command);

    free(command);
    free(portal);
    return message;
}

char *foreign_explain(const char *line)
{
    line += strspn(line, " \t");
    for (const struct output *output = outputs; output < outputs + COUNT_OF(outputs); output++)
        for (size_t i = 0; i < MOST_SIGNS && output->signs[i]; i++)
            if (fnmatch(output->signs[i], line, 0) == 0)
                return explain(output, line);
    return NULL;
}
