#include "run/steps/mode.h"

#include "unit/exchange.h"
#include "unit/modes.h"

#include <stdlib.h>

static bool next_reads_field(const struct scenario *scenario, const struct step *change, int nexus)
{
    for (const struct step *step = change; step < scenario->steps + scenario->step_count; step++)
        if (step->nexus == nexus)
            return step->verb == VERB_MODE;
    return false;
}

/* A nexus that has the new value beforehand would seem to share the page, though it does not. */
static char *find_own_copy(struct step_context *context, const struct step *change)
{
    const struct mode_change *mode = &context->attempt->mode;

    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (next_reads_field(context->attempt->scenario, change, nexus) &&
            unit_is_up(context->unit, nexus) &&
            modes_get(context->unit, nexus, mode->field, VALUES_CURRENT) == mode->changed)
            return xasprintf("%s has a %s of its own, which is %d already", nexus_name(nexus),
                             field_name(mode->field), mode->changed);
    return NULL;
}

/* Moves a field away from what a reset would bring back. Returns NULL, or why it cannot. */
static char *try_field(struct step_context *context, const struct step *step, enum field field)
{
    struct unit *unit = context->unit;
    struct mode_change *mode = &context->attempt->mode;
    int nexus = step->nexus;
    char *obstacle = NULL;

    if (modes_get(unit, nexus, field, VALUES_CHANGEABLE) < 1)
        return xasprintf("the unit has no changeable %s", field_name(field));

    int initial = modes_get_initial(unit, nexus, field);
    int current = modes_get(unit, nexus, field, VALUES_CURRENT);

    *mode = (struct mode_change){field, field_other_value(field, current), initial,
                                 unit->claims.long_modes};
    if (mode->changed == initial) {
        /* Through the initial value, so that other nexuses see a change. */
        obstacle = modes_set(unit, nexus, field, initial);
        mode->changed = current;
    }
    if (!obstacle)
        obstacle = find_own_copy(context, step);
    if (!obstacle)
        obstacle = modes_set(unit, nexus, field, mode->changed);
    modes_note_change(unit, nexus, field, obstacle ? UNKNOWN : mode->changed);
    /* A unit that saves every change by itself has nothing else to go back to. */
    mode->initial = modes_get_initial(unit, nexus, field);
    return obstacle;
}

void mode_step_change(struct step_context *context, const struct step *step, struct record *record)
{
    /* These have no bearing on task management. */
    static const enum field harmless[] = {FIELD_RCD, FIELD_D_SENSE, FIELD_WCE};
    size_t count = step->field == ANY ? COUNT_OF(harmless) : 1;
    const struct claims *claims = &context->unit->claims;
    struct buffer obstacles = {0};

    for (size_t i = 0; i < count; i++) {
        /* The scenario's needs speak of who shares the Control page. */
        if (step->field == ANY &&
            claims_policy(claims, field_page(harmless[i])) != claims_policy(claims, PAGE_CONTROL))
            continue;

        char *obstacle =
            try_field(context, step, step->field == ANY ? (int)harmless[i] : step->field);

        if (!obstacle) {
            buffer_free(&obstacles);
            return;
        }
        buffer_separate(&obstacles, "; ");
        buffer_printf(&obstacles, "%s", obstacle);
        free(obstacle);
    }
    record_give_up(record, STEP_UNSUPPORTED, buffer_take(&obstacles));
}

const struct request *mode_step_read(struct step_context *context, const struct step *step)
{
    struct buffer pages = {0};
    const struct request *request =
        modes_read(context->unit, step->nexus, field_page(context->attempt->mode.field),
                   VALUES_CURRENT, &pages);

    buffer_free(&pages);
    return request;
}

/* A refusal is about the value only if the unit takes the page as it is. One whose current values
 * are its saved ones takes no MODE SELECT with SP=0 (SPC-3 6.7). */
static bool refuses_any_value(struct unit *unit, const struct step *step, int before,
                              struct record *record)
{
    const struct request *control = modes_select(unit, step->nexus, step->field, before);

    if (request_succeeded(control))
        return false;
    record_give_up(
        record, request_meaning(control) == MEANING_REFUSED ? STEP_UNSUPPORTED : STEP_NOT_POSSIBLE,
        exchange_complaint("the unit does not take even an unchanged page", control));
    return true;
}

const struct request *mode_step_set(struct step_context *context, const struct step *step,
                                    struct record *record)
{
    struct unit *unit = context->unit;
    enum field field = step->field;
    int before = modes_get(unit, step->nexus, field, VALUES_CURRENT);
    int mask = modes_get(unit, step->nexus, field, VALUES_CHANGEABLE);

    if (before == UNKNOWN || (mask == UNKNOWN && step->verb == VERB_FLIP)) {
        record_give_up(record, STEP_UNSUPPORTED,
                       xasprintf("the unit does not report %s %s",
                                 before == UNKNOWN ? "a value for" : "whether it can change",
                                 field_name(field)));
        return NULL;
    }
    record->wanted = step->verb == VERB_FLIP ? field_other_value(field, before) : step->value;
    record->changeable = mask != UNKNOWN && !((before ^ record->wanted) & ~mask);
    if (step->changeable != ANY && step->changeable != record->changeable) {
        record->progress = STEP_LEFT_OUT;
        return NULL;
    }

    const struct request *select = modes_select(unit, step->nexus, field, record->wanted);
    record->after = modes_get(unit, step->nexus, field, VALUES_CURRENT);
    modes_note_change(unit, step->nexus, field, record->after);
    if (request_has_key(select, KEY_ILLEGAL_REQUEST) && record->after == before &&
        refuses_any_value(unit, step, before, record))
        return NULL;
    if (step->verb == VERB_FLIP && record->after != before) {
        char *failure = modes_set(unit, step->nexus, field, before);

        modes_note_change(unit, step->nexus, field, failure ? UNKNOWN : before);
        free(failure);
    }
    return select;
}
