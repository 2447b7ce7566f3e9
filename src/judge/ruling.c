#include "judge/ruling.h"

#include <stdlib.h>

const char *skip_class_word(enum skip_class class)
{
    static const char *const words[] = {"unit", "transport", "option", "depends"};

    return words[class];
}

bool ruling_is_open(const struct ruling *ruling)
{
    return ruling->verdict == VERDICT_INCONCLUSIVE && ruling->disposition != DISPOSITION_COUNTS;
}

bool ruling_is_spoilt(const struct ruling *ruling)
{
    return ruling->disposition >= DISPOSITION_SPOILT;
}

const struct check *ruling_find_check(const struct ruling *ruling, const struct rule *rule)
{
    const struct check *worst = NULL;

    for (size_t i = 0; i < ruling->check_count; i++)
        if (ruling->checks[i].rule == rule &&
            (!worst || ruling->checks[i].verdict > worst->verdict))
            worst = &ruling->checks[i];
    return worst;
}

void ruling_free(struct ruling *ruling)
{
    for (size_t i = 0; i < ruling->check_count; i++) {
        free(ruling->checks[i].expected);
        free(ruling->checks[i].observed);
    }
    free(ruling->checks);
    free(ruling->reason);
    *ruling = (struct ruling){0};
}
