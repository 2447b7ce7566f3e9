#include "run/steps/window.h"

#include "run/steps/workload.h"
#include "unit/wait.h"

#include <sys/param.h>

enum {
    LOST_PLACES = 32,
};

static bool has_its_window(const void *subject)
{
    const struct link *link = subject;

    return link->state != LINK_UP || MIN(link->places_lost, link->max_commands - link->window) <
                                         MIN(LOST_PLACES, link->max_commands / 2 + 1);
}

/* A target may change the window for other reasons, but hardly by just the aborted commands. */
static void count_lost_places(const struct load *load, const struct workload *first,
                              struct link *link)
{
    unsigned lost = first->window > link->window ? first->window - link->window : 0;
    unsigned aborted = 0;

    TRACE_EACH (task, load->mix.unit->trace)
        aborted += task->link == link->number && !task->function && !request_succeeded(task);
    link->places_lost += lost <= aborted ? lost : 0;
}

static bool is_first_on_link(const struct load *load, const struct workload *workload)
{
    for (const struct workload *other = load->workloads; other < workload; other++)
        if (other->link == workload->link)
            return false;
    return true;
}

/* A target may narrow the window for a while, so it gets the whole timeout to open it again. Once
 * it has failed to, the session is just replaced. */
static void check_window(struct step_context *context, const struct workload *workload)
{
    struct unit *unit = context->unit;
    struct link *link = workload_link(unit, workload);

    if (!link || !unit_can(unit, CAN_SEE_WINDOW) || !is_first_on_link(context->load, workload))
        return;
    count_lost_places(context->load, workload, link);
    if (has_its_window(link))
        return;
    if (context->overdue->window) {
        unit->nexuses[link->nexus].stuck =
            !wait_round_trip(unit, link->nexus) || !has_its_window(link);
        return;
    }
    if (wait_lingering(unit, has_its_window, link, unit->answer_limit))
        return;
    trace_note(unit->trace, link->nexus, EVENT_NOTE,
               xasprintf("with no command left, the command window stays at %u of its %u places",
                         link->window, link->max_commands));
    context->attempt->narrow_window = unit->trace->event_count;
    context->overdue->window = true;
    unit->nexuses[link->nexus].stuck = true;
}

void window_check(struct step_context *context)
{
    const struct load *load = context->load;

    context->attempt->loses_places = context->overdue->window;
    for (size_t i = 0; load && i < load->count && !context->attempt->error; i++)
        check_window(context, &load->workloads[i]);
}
