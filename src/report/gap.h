/* Why a result was skipped, or a rule was not judged. */
#ifndef REPORT_GAP_H
#define REPORT_GAP_H

#define REMEDY_ALL_SCENARIOS "all scenarios"
#define REMEDY_NEW_RUN "a new run"

enum gap_class {
    GAP_UNIT,
    GAP_TRANSPORT,
    GAP_OPTION,
    GAP_DEPENDS,
    GAP_INCONCLUSIVE, /* no skip states this one */
};

const char *gap_class_word(enum gap_class class);

#endif
