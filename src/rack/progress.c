#include "rack/progress.h"

#include "format/progress.h"
#include "format/terminal.h"
#include "format/text.h"

#include <stdlib.h>
#include <sys/param.h>

#define PIPE_INTERVAL (10 * SECOND)

struct rack_progress progress_make(FILE *out, const struct rack *rack, size_t planned)
{
    return (struct rack_progress){
        out, rack, planned, terminal_can_redraw(out), clock_now(), clock_now() + PIPE_INTERVAL};
}

/* The caller frees. */
static char *describe_state(const struct rack_progress *progress)
{
    const struct rack *rack = progress->rack;
    size_t count = rack->list->count;
    size_t results = 0;
    unsigned long long rounds = 0;
    unsigned long long breaches = 0;
    struct buffer line = {0};

    for (const struct rack_unit *unit = rack->units; unit < rack->units + count; unit++) {
        results += unit->state == STATE_DONE ? progress->planned : unit->shared->results;
        rounds += unit->shared->rounds;
        breaches += unit->shared->breaches;
    }
    if (progress->terminal)
        progress_bar(&line, (int64_t)results, (int64_t)(count * progress->planned),
                     clock_now() - progress->start);
    buffer_printf(&line, "[%zu/%zu] %zu%%, %zu at work", rack_count(rack, STATE_DONE), count,
                  100 * results / MAX(1, count * progress->planned),
                  rack_count(rack, STATE_AT_WORK));
    if (rounds)
        buffer_printf(&line, "; load: %llu round%s, %llu breach%s", rounds, rounds == 1 ? "" : "s",
                      breaches, breaches == 1 ? "" : "es");
    if (*rack->settings->interrupted)
        buffer_printf(&line, "; interrupted, cleaning up");
    return buffer_take(&line);
}

void progress_show(struct rack_progress *progress, const struct rack_unit *unit)
{
    const struct rack *rack = progress->rack;
    char *state = describe_state(progress);

    if (unit && !progress->terminal) {
        char *untested = text_unit_line(&(struct summary){.grade = GRADE_UNTESTED,
                                                          .counts = unit->parts[PART_ERROR],
                                                          .names_path = true},
                                        "");

        fprintf(progress->out, "[%zu/%zu] %s\n", rack_count(rack, STATE_DONE), rack->list->count,
                *unit->parts[PART_ERROR] ? untested : unit->parts[PART_SUMMARY]);
        free(untested);
    }
    if (progress->terminal) {
        terminal_redraw(progress->out, state);
    } else if (unit || clock_now() >= progress->due) {
        if (!unit)
            fprintf(progress->out, "%s\n", state);
        progress->due = clock_now() + PIPE_INTERVAL;
    }
    fflush(progress->out);
    free(state);
}

void progress_end(const struct rack_progress *progress)
{
    if (progress->terminal)
        terminal_redraw(progress->out, "");
    fflush(progress->out);
}
