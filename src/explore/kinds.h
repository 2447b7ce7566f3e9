/* The kinds of step that a history is made of. */
#ifndef EXPLORE_KINDS_H
#define EXPLORE_KINDS_H

#include "scsi/codes.h"

#include <stddef.h>

enum {
    KIND_LIMIT = 64, /* a set of kinds is a uint64_t */
};

/* What a step's text leaves open. */
enum operand {
    OPERAND_NONE,
    OPERAND_OWN_LABEL, /* a held command or a write of the same initiator */
    OPERAND_ANY_LABEL,
    OPERAND_OTHER_KEY,
};

enum kind_trait {
    KIND_HOLDS = 1 << 0,
    KIND_WRITES = 1 << 1,     /* it gets a label, as a held command does */
    KIND_BLOCKS = 1 << 2,     /* later commands wait for it */
    KIND_NEEDS_IDLE = 1 << 3, /* nothing may be in flight */
    KIND_CROSSES = 1 << 4,    /* it can be waited for while a started abort is under way */
    KIND_SETTLES = 1 << 5,
    KIND_RESERVES = 1 << 6, /* it is of no use unless initiators have registered */
    KIND_FENCES = 1 << 7,
    KIND_REGISTERS = 1 << 8,
    KIND_FAULTS = 1 << 9,     /* it has NACA=1, so it may set up an ACA */
    KIND_IN_ACA = 1 << 10,    /* it can be taken while there may be one */
    KIND_FOR_ACA = 1 << 11,   /* only histories about ACA have it */
    KIND_SETS = 1 << 12,      /* only a mode change has it */
    KIND_EJECTS = 1 << 13,    /* the medium is loaded again at once */
    KIND_RETYPES = 1 << 14,   /* it has a type of its own, and comes only just after a RESERVE */
    KIND_HAZARDOUS = 1 << 15, /* it has crashed targets */
};

struct kind {
    const char *text; /* a step without its initiator, and with % for its operand */
    enum operand operand;
    unsigned weight;
    unsigned started; /* the chance, in percent, that it is not waited for */
    unsigned traits;
    enum function function;
    const char
        *trial; /* steps that pass, under a watch line, where the step can be made, or NULL */
};

/* NULL past the last. */
const struct kind *kind_at(size_t index);
const struct kind *kind_named(const char *text);
size_t kind_index(const struct kind *kind);
/* Its text as the manual would give it. The caller frees. */
char *kind_name(const struct kind *kind);

#endif
