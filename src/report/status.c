#include "report/status.h"

enum exit_status status_of_acceptance(enum acceptance acceptance)
{
    static const enum exit_status statuses[] = {[ACCEPTANCE_ACCEPTED] = EXIT_OK,
                                                [ACCEPTANCE_INCOMPLETE] = EXIT_NOTHING_JUDGED,
                                                [ACCEPTANCE_ERROR] = EXIT_ERROR,
                                                [ACCEPTANCE_REJECTED] = EXIT_FAILED};

    return statuses[acceptance];
}

static bool counts_against(const struct unit_view *unit, enum verdict verdict)
{
    bool waived = false;

    for (size_t i = 0; i < unit->result_count; i++) {
        const struct result_view *result = &unit->results[i];

        if (result->verdict == verdict && !report_waiver(result))
            return true;
        waived |= result->verdict == verdict;
        for (size_t j = 0; j < result->check_count; j++)
            if (result->checks[j].verdict == verdict && !*result->checks[j].waived)
                return true;
    }
    /* Results that were cut out of a file still count. */
    return !waived && unit->summary.results[verdict];
}

enum exit_status status_of_unit(const struct unit_view *unit)
{
    const size_t *counts = unit->summary.results;

    if (unit->acceptance.outcome)
        return status_of_acceptance(unit->acceptance.outcome);
    if (counts_against(unit, VERDICT_FAIL) || (unit->strict && counts_against(unit, VERDICT_WARN)))
        return EXIT_FAILED;
    if (report_has_errors(unit))
        return EXIT_ERROR;
    if (counts[VERDICT_FAIL] || counts[VERDICT_PASS] || counts[VERDICT_WARN])
        return EXIT_OK;
    return EXIT_NOTHING_JUDGED;
}

static bool is_error(enum exit_status status)
{
    return status != EXIT_OK && status != EXIT_NOTHING_JUDGED;
}

enum exit_status status_combine(enum exit_status one, enum exit_status other)
{
    if (one == EXIT_FAILED || other == EXIT_FAILED)
        return EXIT_FAILED;
    if (is_error(one) || is_error(other))
        return EXIT_ERROR;
    return one == EXIT_OK ? one : other;
}

/* Waivers bear only on failures. Any other status may have a cause that no result shows. */
enum exit_status status_of_saved(enum exit_status saved, enum exit_status of_units)
{
    if (of_units == EXIT_FAILED || (saved == EXIT_FAILED && of_units != EXIT_NOTHING_JUDGED))
        return of_units;
    return saved;
}
