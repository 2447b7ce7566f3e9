#include "transport/sg/host.h"

#include <stdlib.h>

char *host_ask(struct host *host, struct host_call call, struct host_reply *reply)
{
    struct host_reply own = {0};
    struct host_reply *used = reply ? reply : &own;

    host->ops->call(host, &call, used);

    char *error = used->error;
    used->error = NULL;
    host_reply_free(&own);
    return error;
}

struct path_state host_look(struct host *host, size_t path)
{
    struct host_reply reply = {0};
    char *error = host_ask(host, (struct host_call){.kind = HOST_LOOK, .path = path}, &reply);
    struct path_state state = {.tally = {-1, -1, -1, -1}};

    if (!error) {
        state = reply.state;
        reply.state = (struct path_state){0};
    }

    char *name = host_path_name(host, state.node ? state.node : "");
    free(state.node);
    state.node = name;
    host_reply_free(&reply);
    free(error);
    return state;
}

char *host_path_name(const struct host *host, const char *node)
{
    return xasprintf("%s%s%s", *host->name ? "ssh://" : "", host->name, node);
}

void path_state_free(struct path_state *state)
{
    free(state->node);
    free(state->handler);
    *state = (struct path_state){0};
}

void path_survey_free(struct path_survey *survey)
{
    free(survey->port);
    free(survey->caveat);
    for (enum function function = 0; function < FUNCTION_LIMIT; function++)
        free(survey->routes[function].refusal);
    *survey = (struct path_survey){0};
}

void port_facts_free(struct port_facts *port)
{
    free(port->name);
    free(port->far_end);
    free(port->other_disk);
    *port = (struct port_facts){0};
}

void host_path_free(struct host_path *path)
{
    free(path->node);
    free(path->address);
    free(path->wwid);
    free(path->folder);
    free(path->kernel);
    *path = (struct host_path){0};
}

void host_reply_free(struct host_reply *reply)
{
    free(reply->error);
    strings_free(&reply->texts);
    disk_list_free(&reply->disks);
    for (size_t i = 0; i < reply->path_count; i++)
        host_path_free(&reply->paths[i]);
    free(reply->paths);
    path_state_free(&reply->state);
    path_survey_free(&reply->survey);
    port_facts_free(&reply->port);
    *reply = (struct host_reply){0};
}

void host_result_free(struct host_result *result)
{
    free(result->reason);
    result->reason = NULL;
    buffer_free(&result->command.sense);
    buffer_free(&result->command.data);
}
