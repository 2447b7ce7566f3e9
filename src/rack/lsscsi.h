/* The output of lsscsi, as a device list. It has a line for each path. */
#ifndef RACK_LSSCSI_H
#define RACK_LSSCSI_H

#include "util/strings.h"

bool lsscsi_is_line(const char *line);
/* Adds the line's sg node or else its block device. A line that gives none, and yet may be a disk,
 * adds to `notes`. Returns NULL, or a message that the caller frees. */
char *lsscsi_take_disk(const char *line, struct strings *paths, struct strings *notes);

#endif
