/* The history of the block that a check is about, as its "block". */
#ifndef REPORT_WRITE_BLOCK_H
#define REPORT_WRITE_BLOCK_H

#include "judge/block_evidence.h"
#include "report/json.h"

/* Adds nothing unless the check is about one. */
void write_block(json_object *check, const struct block_evidence *block);

#endif
