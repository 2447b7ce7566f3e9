/* From a result to its item in the report. */
#ifndef REPORT_WRITE_RESULT_H
#define REPORT_WRITE_RESULT_H

#include "report/json.h"
#include "run/campaign.h"

/* The caller frees each with json_object_put(). A verdict below `least` gets no trace. */
json_object *write_result(const struct campaign *campaign, const struct result *result,
                          enum verdict least);
/* Only its name and its verdict, which cost next to nothing. */
json_object *write_result_verdict(const struct result *result);

void write_facts(json_object *object, const char *key, const struct facts *facts);
void write_sense(json_object *object, struct sense sense);

#endif
