#include "explore/history.h"

#include "scenario/scenario.h"

#include <stdio.h>
#include <string.h>

/* What may be under way after the steps written so far. The masks have a bit for each nexus. */
struct flow {
    const struct history *history;
    struct buffer steps;
    unsigned busy;    /* it has commands in flight */
    unsigned asking;  /* it has a function in flight; iSCSI promises room for only one */
    unsigned ended;   /* one of its sessions has ended, and may still be closing in the target */
    unsigned gone;    /* its session has ended */
    unsigned faulted; /* it may have an ACA */
    bool started;     /* something was not waited for, and might abort what is */
    bool resetting;   /* and might end a function too */
    bool fencing;     /* or is a PREEMPT AND ABORT */
    bool blocked;
    unsigned functions; /* a bit for each that is used */
    bool holds;
    bool hazardous;
    bool faults;
    int probe_count;
    int numbers[HISTORY_STEP_LIMIT]; /* what each label is written as; 0 if its step is not there */
    int owners[HISTORY_STEP_LIMIT];  /* the nexus whose present session sent it, or UNKNOWN */
    int label_count;
    unsigned keys[NEXUS_COUNT]; /* a bit for each key that it may have registered */
};

static void write_line(struct flow *flow, int nexus, const char *text)
{
    buffer_printf(&flow->steps, "%-3s%s\n", nexus_name(nexus), text);
}

static void write_for_each(struct flow *flow, unsigned nexuses, const char *text)
{
    for (int nexus = 0; nexus < NEXUS_COUNT; nexus++)
        if (nexuses & NEXUS_BIT(nexus))
            write_line(flow, nexus, text);
}

/* If an ACA stays, the history ends there, since each later command would wait for it. */
static void leave_aca(struct flow *flow)
{
    unsigned present = flow->faulted & ~flow->gone;
    unsigned gone = flow->faulted & flow->gone;

    write_for_each(flow, present, "tmf clear-aca");
    write_for_each(flow, gone, "login");
    write_for_each(flow, gone, "tur soon=1 -> not aca-active");
    write_for_each(flow, present, "tur -> not aca-active");
    flow->gone &= ~gone;
    flow->faulted = 0;
}

static void settle(struct flow *flow)
{
    leave_aca(flow);
    if (flow->busy || flow->started)
        buffer_printf(&flow->steps, "settle\n");
    flow->busy = flow->asking = 0;
    flow->started = flow->resetting = flow->fencing = flow->blocked = false;
}

static bool ends_sessions(const struct kind *kind)
{
    return function_ends_own_session(kind->function) || function_ends_all_sessions(kind->function);
}

/* A PREEMPT AND ABORT of a registrant whose session is closing has crashed a target, and no
 * initiator can tell when the target is done with a session. */
static bool fences_closing_session(const struct flow *flow, const struct history_step *step)
{
    unsigned named = step->kind->operand == OPERAND_OTHER_KEY ? NEXUS_BIT(step->operand) : ~0U;

    for (int nexus = 0; (step->kind->traits & KIND_FENCES) && nexus < NEXUS_COUNT; nexus++)
        if ((flow->ended & NEXUS_BIT(nexus)) && (flow->keys[nexus] & named))
            return true;
    return false;
}

/* That, or a session that ends under a PREEMPT AND ABORT, or one from a busy initiator. */
static bool is_hazard(const struct flow *flow, const struct history_step *step)
{
    return fences_closing_session(flow, step) || (flow->fencing && ends_sessions(step->kind)) ||
           ((step->kind->traits & KIND_FENCES) && (flow->busy & NEXUS_BIT(step->nexus)));
}

/* Whether the runner would otherwise wait for an answer that need not come. */
static bool must_settle(const struct flow *flow, const struct history_step *step)
{
    const struct kind *kind = step->kind;
    unsigned nexus = NEXUS_BIT(step->nexus);

    if ((kind->traits & (KIND_NEEDS_IDLE | KIND_SETTLES)) ||
        ((kind->traits & KIND_HOLDS) && flow->blocked) || (flow->gone & flow->asking) ||
        (kind->function && !function_is_scsi_event(kind->function) && (flow->asking & nexus)))
        return true;
    if (is_hazard(flow, step) && !flow->history->hazardous)
        return true;
    if (step->started || !flow->started)
        return false;
    return !(kind->traits & KIND_CROSSES) ||
           (flow->resetting && kind->function && !function_is_scsi_event(kind->function));
}

/* A login may need commands to get through. */
static bool must_leave_aca(const struct flow *flow, const struct history_step *step)
{
    unsigned nexus = NEXUS_BIT(step->nexus);

    return !(step->kind->traits & KIND_IN_ACA) || (flow->gone & nexus) ||
           (ends_sessions(step->kind) && flow->faulted != nexus);
}

static bool has_operand(const struct flow *flow, const struct history_step *step)
{
    if (step->kind->operand == OPERAND_OWN_LABEL)
        return flow->numbers[step->operand] && flow->owners[step->operand] == step->nexus;
    return step->kind->operand != OPERAND_ANY_LABEL || flow->numbers[step->operand];
}

/* Another nexus's ACA gives BUSY, which a plain step would wait out. */
static bool may_meet_busy(const struct flow *flow, const struct history_step *step)
{
    return (flow->faulted & ~NEXUS_BIT(step->nexus)) && !step->kind->function &&
           !(step->kind->traits & (KIND_HOLDS | KIND_CROSSES));
}

static void write_step(struct flow *flow, const struct history_step *step)
{
    const struct kind *kind = step->kind;
    struct buffer *steps = &flow->steps;
    int head = (int)strcspn(kind->text, kind->traits & KIND_HOLDS ? " " : "%");
    bool once = may_meet_busy(flow, step);
    char name[LABEL_SIZE] = "";

    if (kind->traits & (KIND_HOLDS | KIND_WRITES)) {
        flow->numbers[step->label] = ++flow->label_count;
        flow->owners[step->label] = step->nexus;
        snprintf(name, sizeof name, "w%d", flow->label_count);
    } else if (once) {
        snprintf(name, sizeof name, "c%d", ++flow->probe_count);
    }
    buffer_printf(steps, "%-3s%s%.*s", nexus_name(step->nexus),
                  step->started || once ? "start " : "", head, kind->text);
    if (kind->operand == OPERAND_OTHER_KEY)
        buffer_printf(steps, "%s%s", nexus_name(step->operand), kind->text + head + 1);
    else if (kind->operand)
        buffer_printf(steps, "w%d", flow->numbers[step->operand]);
    if (kind->traits & KIND_HOLDS)
        buffer_printf(steps, " %s%s", name, kind->text + head);
    else if (*name)
        buffer_printf(steps, " as=%s", name);
    buffer_printf(steps, "\n");
    if (once)
        buffer_printf(steps, "%-3sstatus %s\n", nexus_name(step->nexus), name);
    if (kind->traits & KIND_EJECTS)
        write_line(flow, step->nexus, "load");
}

static void note_sessions(struct flow *flow, const struct history_step *step)
{
    enum function function = step->kind->function;
    unsigned ended = function_ends_all_sessions(function)  ? ALL_NEXUSES
                     : function_ends_own_session(function) ? NEXUS_BIT(step->nexus)
                                                           : 0;

    for (int label = 0; label < HISTORY_STEP_LIMIT; label++)
        if (flow->owners[label] != UNKNOWN && (ended & NEXUS_BIT(flow->owners[label])))
            flow->owners[label] = UNKNOWN;
    if (function_is_scsi_event(function))
        flow->asking &= ~ended;
    flow->ended |= ended;
    if (function != SCSI_EVENT_REINSTATE)
        flow->gone |= ended;
}

static void note_step(struct flow *flow, const struct history_step *step)
{
    const struct kind *kind = step->kind;
    unsigned nexus = NEXUS_BIT(step->nexus);

    flow->hazardous |= is_hazard(flow, step);
    flow->hazardous |= kind->traits & KIND_HAZARDOUS;
    flow->holds |= kind->traits & KIND_HOLDS;
    flow->blocked |= kind->traits & KIND_BLOCKS;
    flow->started |= step->started;
    flow->resetting |= step->started && function_resets(kind->function);
    flow->fencing |= step->started && (kind->traits & KIND_FENCES);
    if (kind->traits & KIND_REGISTERS)
        flow->keys[step->nexus] |= kind->operand ? NEXUS_BIT(step->operand) : nexus;
    if ((kind->traits & KIND_HOLDS) || (step->started && !kind->function))
        flow->busy |= nexus;
    if (kind->function && step->started)
        flow->asking |= nexus;
    if (kind->function && !function_is_scsi_event(kind->function))
        flow->functions |= 1U << kind->function;
    if ((kind->traits & KIND_FAULTS) && flow->history->has_aca) {
        flow->faulted |= nexus;
        flow->faults = true;
        flow->functions |= 1U << FUNCTION_CLEAR_ACA;
    }
    note_sessions(flow, step);
}

static bool is_possible(const struct flow *flow, const struct history_step *step)
{
    unsigned traits = step->kind->traits;

    if ((traits & KIND_HOLDS) && (traits & KIND_FOR_ACA) &&
        (flow->faulted != NEXUS_BIT(step->nexus) || must_settle(flow, step) || flow->gone))
        return false;
    return has_operand(flow, step) &&
           (flow->history->hazardous || !fences_closing_session(flow, step));
}

/* During an ACA each step is waited for: what it blocks, or aborts by QERR, never answers. */
static void take_step(struct flow *flow, struct history_step step)
{
    if (!is_possible(flow, &step))
        return;
    if (must_leave_aca(flow, &step))
        leave_aca(flow);
    step.started &= !flow->faulted;
    if (must_settle(flow, &step))
        settle(flow);
    if (step.kind->traits & KIND_SETTLES)
        return;
    if (flow->gone & NEXUS_BIT(step.nexus))
        write_line(flow, step.nexus, "login");
    flow->gone &= ~NEXUS_BIT(step.nexus);
    write_step(flow, &step);
    note_step(flow, &step);
}

static void write_head(struct buffer *text, const struct flow *flow)
{
    struct buffer variant = {0};

    for (enum function function = 1; function < FUNCTION_LIMIT; function++)
        if (flow->functions & 1U << function)
            buffer_printf(text, "needs  tmf %s\n", function_word(function));
    if (flow->faults)
        buffer_printf(text, "needs  normaca=1\n");
    if (flow->holds)
        buffer_printf(text, "needs  hold %s\n", way_word(flow->history->way));
    if (flow->hazardous)
        buffer_printf(text, "needs  hazardous\n");
    variant_describe(&variant, &flow->history->variant);
    if (variant.length)
        buffer_printf(text, "with   %s\n", buffer_text(&variant));
    buffer_free(&variant);
}

void history_write(struct buffer *text, const struct history *history)
{
    struct flow flow = {.history = history};

    for (size_t i = 0; i < history->count; i++)
        take_step(&flow, history->steps[i]);
    /* The runner goes on to wait for held commands, and to read what aborted writes left. */
    if (flow.label_count || (flow.faulted & flow.gone))
        leave_aca(&flow);
    write_head(text, &flow);
    buffer_printf(text, "\n%s", buffer_text(&flow.steps));
    buffer_free(&flow.steps);
}

struct history history_without(const struct history *history, size_t first, size_t count)
{
    struct history rest = *history;

    rest.count = 0;
    for (size_t i = 0; i < history->count; i++)
        if (i < first || i >= first + count)
            rest.steps[rest.count++] = history->steps[i];
    return rest;
}
