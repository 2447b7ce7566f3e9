/* An sg node of this machine that is open, and the jobs that are under way on it. */
#ifndef TRANSPORT_SG_NODE_H
#define TRANSPORT_SG_NODE_H

#include "transport/sg/host.h"

struct sg_node;

/* Answers HOST_OPEN, and follows the path if its device has gone. Returns NULL, or a message that
 * the caller frees; there is then no node. */
char *sg_node_open(struct sg_node **node, struct local_path *path, const struct host_call *call,
                   struct path_survey *survey);
void sg_node_free(struct sg_node *node);

/* As in struct host_ops. */
bool sg_node_start(struct sg_node *node, const struct host_job *job, struct host_result *refusal);
/* A descriptor that is readable when there are results. */
int sg_node_events(const struct sg_node *node);
void sg_node_collect(struct sg_node *node, result_taker *take, void *context);

#endif
