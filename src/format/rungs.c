#include "format/rungs.h"

bool rung_is_of_request(const struct rung *one, const struct rung *other)
{
    return one->topic && one->topic == other->topic && one->nexus == other->nexus &&
           one->tag == other->tag;
}

bool rung_is_data(const struct rung *rung)
{
    return rung->kind == EVENT_DATA_ASKED || rung->kind == EVENT_DATA_SENT;
}
