#include "format/progress.h"

#include "util/clock.h"

#include <inttypes.h>
#include <sys/param.h>

enum {
    BAR_WIDTH = 16,
    MINUTE = 60,
    HOUR = 3600,
};

/* While the bar is shown, something is left to do. */
void progress_bar(struct buffer *line, int64_t done, int64_t total, int64_t elapsed)
{
    int percent = (int)MIN(100 * done / MAX(total, 1), 99);
    int64_t seconds = elapsed / SECOND;

    buffer_printf(line, "[");
    for (int i = 0; i < BAR_WIDTH; i++)
        buffer_printf(line, "%c", i < percent * BAR_WIDTH / 100 ? '#' : '.');
    buffer_printf(line, "] ");
    if (seconds >= HOUR)
        buffer_printf(line, "%" PRId64 ":%02d", seconds / HOUR, (int)(seconds % HOUR / MINUTE));
    else
        buffer_printf(line, "%d", (int)(seconds / MINUTE));
    buffer_printf(line, ":%02d ", (int)(seconds % MINUTE));
}
