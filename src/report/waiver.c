#include "report/waiver.h"

#include "util/words.h"

#include <stdlib.h>
#include <string.h>

char *waiver_describe_reach(const struct waiver *waiver)
{
    struct buffer text = {0};

    buffer_printf(&text, "%s", waiver->id);
    for (enum only only = 0; only < ONLY_COUNT; only++) {
        const char *glob = waiver->only[only] ? waiver->only[only] : "";

        buffer_printf(&text, " %zu:%s", strlen(glob), glob);
    }
    for (int fact = 0; fact < VARIABLE_FACT_COUNT; fact++)
        buffer_printf(&text, " %u", waiver->variant.values[fact]);
    return word_to_lower(buffer_take(&text));
}

void waiver_free(struct waiver *waiver)
{
    free(waiver->id);
    free(waiver->reason);
    for (enum only only = 0; only < ONLY_COUNT; only++)
        free(waiver->only[only]);
    strings_free(&waiver->doubts);
}
