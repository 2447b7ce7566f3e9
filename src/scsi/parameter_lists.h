/* The parameter lists of UNMAP and EXTENDED COPY, which name the blocks in place of the CDB. */
#ifndef SCSI_PARAMETER_LISTS_H
#define SCSI_PARAMETER_LISTS_H

#include "scsi/command.h"
#include "scsi/transfer.h"

/* Each gives the command its list, and sets the list's length in the CDB. */
void unmap_list_add(struct command *command, const struct transfer *transfer);
void copy_list_add(struct command *command, const struct transfer *transfer);

/* Of no blocks, unless the list is of the form that the functions above build. */
struct extent unmap_list_extent(const struct command *command);
struct extent copy_list_destination(const struct command *command);
struct extent copy_list_source(const struct command *command);

#endif
