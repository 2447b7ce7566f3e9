#include "report/gap.h"

#include "judge/ruling.h"

const char *gap_class_word(enum gap_class class)
{
    static const enum skip_class skips[] = {[GAP_UNIT] = SKIP_UNIT,
                                            [GAP_TRANSPORT] = SKIP_TRANSPORT,
                                            [GAP_OPTION] = SKIP_OPTION,
                                            [GAP_DEPENDS] = SKIP_DEPENDS};

    return class == GAP_INCONCLUSIVE ? "inconclusive" : skip_class_word(skips[class]);
}
