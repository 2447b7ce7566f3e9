#include "explore/kinds.h"

#include "util/alloc.h"

#include <string.h>

#define OWN OPERAND_OWN_LABEL
#define LABEL OPERAND_ANY_LABEL
#define KEY OPERAND_OTHER_KEY

enum {
    HOLDS = KIND_HOLDS,
    WRITES = KIND_WRITES,
    BLOCKS = KIND_BLOCKS,
    IDLE = KIND_NEEDS_IDLE,
    CROSSES = KIND_CROSSES,
    RESERVES = KIND_RESERVES,
    ACA = KIND_IN_ACA,
    FOR_ACA = KIND_IN_ACA | KIND_FOR_ACA,
    FAULTS = FOR_ACA | KIND_FAULTS,
    KEYS = KIND_RESERVES | KIND_REGISTERS,
    RETYPES = KIND_RESERVES | KIND_RETYPES,
    HAZARD = KIND_HAZARDOUS,
    FENCES = KIND_RESERVES | KIND_FENCES,
};

static const char writes[] = "A write -> good";
static const char orders[] = "A write attr=ordered -> good";
static const char jumps[] = "A write attr=head-of-queue -> good";
static const char registers[] = "A register -> good";
static const char fences[] = "A,B register -> good\nA preempt-abort B -> good";
static const char faults[] = "needs normaca=1\nneeds tmf clear-aca\nA fault naca=1 -> 5/*/*";
static const char fences_in_aca[] = "needs normaca=1\nneeds tmf clear-aca\n"
                                    "A,B register -> good\nA preempt-abort B -> good";
static const char sets_tas[] = "A set tas=0\nA set tas=1";
static const char sets_rcd[] = "A set rcd=0\nA set rcd=1";
static const char ejects[] = "needs rmb=1\nA eject -> good\nA load -> good";

/* clang-format off */
static const struct kind kinds[] = {
/* text                      operand weight started traits function */
{"hold",                         0,  12,   0, HOLDS,                 0, NULL},
{"hold attr=head-of-queue",      0,   2,   0, HOLDS | BLOCKS,        0, jumps},
{"hold attr=ordered",            0,   2,   0, HOLDS | BLOCKS | IDLE, 0, orders},
{"release %",                  OWN,   4,   0, CROSSES | ACA,         0, NULL},
{"settle",                       0,   2,   0, KIND_SETTLES,          0, NULL},

{"write",                        0,   4,  60, WRITES | ACA, 0, writes},
{"write over=%",             LABEL,   4,  50, WRITES,       0, writes},
{"write attr=ordered",           0,   2, 100, WRITES,       0, orders},
{"write attr=head-of-queue",     0,   2, 100, WRITES,       0, jumps},
{"read",                         0,   2,  60, ACA,          0, NULL},
{"read over=%",              LABEL,   3,  60, 0,            0, writes},
{"medium %",                 LABEL,   2,   0, IDLE,         0, writes},
{"tur",                          0,   3,  40, ACA,          0, NULL},
{"tur attr=aca",                 0,   1, 100, ACA,          0, "A tur attr=aca"},
{"fault",                        0,   5,  30, ACA,          0, "A fault -> 5/*/*"},
{"inquiry",                      0,   3,  10, ACA,          0, NULL},
{"report-luns",                  0,   3,  10, ACA,          0, "A report-luns -> good"},
{"request-sense",                0,   3,  10, ACA,          0, "A request-sense -> good"},
{"attention",                    0,   6,   0, 0,            0, NULL},
{"mode-change",                  0,   1,   0, IDLE,         0, "A mode-change\nA mode -> kept"},

{"tmf abort-task %",           OWN,   5,  40, CROSSES | ACA, FUNCTION_ABORT_TASK,     NULL},
{"tmf abort-task-set",           0,   5,  30, CROSSES | ACA, FUNCTION_ABORT_TASK_SET, NULL},
{"tmf clear-aca",                0,   1,  50, CROSSES | ACA, FUNCTION_CLEAR_ACA,      NULL},
{"tmf clear-task-set",           0,   6,  30, CROSSES | ACA, FUNCTION_CLEAR_TASK_SET, NULL},
{"tmf lu-reset",                 0,   6,  30, CROSSES | ACA, FUNCTION_LU_RESET,       NULL},
{"tmf target-warm-reset",        0,   2,  30, CROSSES | ACA, FUNCTION_WARM_RESET,     NULL},
{"tmf target-cold-reset",        0,   1, 100, CROSSES,       FUNCTION_COLD_RESET,     NULL},
{"tmf query-task %",           OWN,   4,  15, CROSSES | ACA, FUNCTION_QUERY_TASK,     NULL},
{"tmf query-task-set",           0,   4,  15, CROSSES | ACA, FUNCTION_QUERY_TASK_SET, NULL},
{"tmf query-async-event",        0,   3,  15, CROSSES,       FUNCTION_QUERY_EVENT,    NULL},
{"tmf it-nexus-reset",           0,   1, 100, CROSSES,       FUNCTION_NEXUS_RESET,    NULL},
{"logout",                       0,   2,   0, CROSSES | ACA, SCSI_EVENT_LOGOUT,       "B logout\nB login\nB tur -> good"},
{"reinstate",                    0,   1,   0, CROSSES,       SCSI_EVENT_REINSTATE,    "B reinstate\nB tur -> good"},

{"register",                     0,   1,   0, KEYS,         0, registers},
{"register %",                 KEY,   2,   0, KEYS,         0, registers},
{"register ignore=1",            0,   1,   0, KEYS | HAZARD, 0, "A register ignore=1 -> good"},
{"unregister",                   0,   1,   0, RESERVES,     0, registers},
{"reserve",                      0,   1,   0, RESERVES,     0, "A register -> good\nA reserve -> good"},
{"preempt %",                  KEY,   3,  35, RESERVES,     0, "A,B register -> good\nA preempt B -> good"},
{"preempt % type=6",           KEY,   1,   0, RETYPES,      0, "A,B register -> good\nB reserve -> good\nA preempt B type=6 -> good"},
{"preempt % type=0",           KEY,   1,   0, RETYPES,      0, "A,B register -> good\nA reserve -> good\nA preempt B type=0 -> good"},
{"preempt-abort %",            KEY,   8,  35, FENCES | ACA, 0, fences},
{"preempt-abort 0",              0,   1,  35, FENCES | HAZARD, 0, fences},
{"keys",                         0,   2,   0, RESERVES,     0, registers},
{"reservation",                  0,   3,   0, RESERVES,     0, registers},

{"fault naca=1",                 0,   2,   0, FAULTS,          0, faults},
{"tur naca=1",                   0,   5,   0, FAULTS,          0, "A tur naca=1"},
{"fault attr=aca",               0,   3,   0, FOR_ACA,         0, faults},
{"fault attr=aca naca=1",        0,   1,   0, FAULTS,          0, faults},
{"hold attr=aca",                0,   8,   0, FOR_ACA | HOLDS, 0, faults},
{"preempt-abort % naca=1",     KEY,   6,   0, FAULTS | FENCES, 0, fences_in_aca},

{"set tas=0",                    0,   1,   0, KIND_SETS | IDLE,   0, sets_tas},
{"set tas=1",                    0,   1,   0, KIND_SETS | IDLE,   0, sets_tas},
{"set rcd=0",                    0,   1,   0, KIND_SETS | IDLE,   0, sets_rcd},
{"set rcd=1",                    0,   1,   0, KIND_SETS | IDLE,   0, sets_rcd},
{"prevent",                      0,   2,   0, RESERVES | HAZARD,  0, ejects},
{"eject",                        0,   4,   0, KIND_EJECTS | IDLE | HAZARD, 0, ejects},
};
/* clang-format on */

_Static_assert(COUNT_OF(kinds) <= KIND_LIMIT, "a set of kinds must fit in a word");

const struct kind *kind_at(size_t index)
{
    return index < COUNT_OF(kinds) ? &kinds[index] : NULL;
}

const struct kind *kind_named(const char *text)
{
    size_t index = 0;

    while (index < COUNT_OF(kinds) && strcmp(kinds[index].text, text) != 0)
        index++;
    return kind_at(index);
}

size_t kind_index(const struct kind *kind)
{
    return (size_t)(kind - kinds);
}

char *kind_name(const struct kind *kind)
{
    static const char *const operands[] = {[OPERAND_NONE] = "",
                                           [OPERAND_OWN_LABEL] = "LABEL",
                                           [OPERAND_ANY_LABEL] = "LABEL",
                                           [OPERAND_OTHER_KEY] = "KEY"};
    size_t head = strcspn(kind->text, "%");

    return xasprintf("%.*s%s%s", (int)head, kind->text, operands[kind->operand],
                     kind->text + head + (kind->operand != OPERAND_NONE));
}
