#include "transport/sg/audit.h"

#include "trace/scope.h"

#include <stdlib.h>

enum {
    RESET_ASC = ASC_RESET >> 8,
};

void sg_audit_start(struct sg_audit *audit, const struct local_tally *tally, unsigned *link_resets)
{
    *audit = (struct sg_audit){.tally = *tally,
                               .losses = LOSSES_UNKNOWN,
                               .known_link_resets = *link_resets,
                               .counted = LOSSES_UNKNOWN};
    audit->link_resets = link_resets;
}

void sg_audit_free(struct sg_audit *audit)
{
    free(audit->host_error);
    audit->host_error = NULL;
}

void sg_audit_note_reset(struct sg_audit *audit, enum function function, enum reset_trust trust)
{
    if (trust == RESET_VAGUE) {
        audit->excuse = "the adapter's driver decides what kind of reset it sends";
        ++*audit->link_resets;
    }
    if (trust != RESET_FAITHFUL)
        audit->unwitnessed = function;
}

/* A disk may report a logical unit reset as a greater one. But so it reports the hard reset with
 * which a host gives up on that function, and the two cannot be told apart. */
static bool bears_out(uint16_t code, enum function reset)
{
    if (reset == FUNCTION_LU_RESET)
        return code == ASC_UNIT_RESET || code == ASC_RESET;
    return code >> 8 == RESET_ASC && code != ASC_NEXUS_LOSS;
}

/* A new iSCSI login shows. The counters of a phy miss a fault further up, which the disk takes for
 * a lost nexus, and those of a Fibre Channel port miss all that happens beyond the switch. */
static bool may_come_unseen(const struct sg_audit *audit, uint16_t code)
{
    return code >> 8 == RESET_ASC && audit->tally.login < 0 &&
           (code == ASC_NEXUS_LOSS || audit->losses.phy < 0);
}

static bool was_asked_for(const struct request *report, uint16_t code)
{
    TRACE_EACH (cause, report->trace)
        if (scope_may_end_session(cause, report->nexus) ||
            (function_resets(cause->function) && code != ASC_NEXUS_LOSS))
            return true;
    return false;
}

void sg_audit_note_attention(struct sg_audit *audit, const struct request *command)
{
    struct sense attention = request_attention(command);

    if (!attention.valid)
        return;
    if (audit->unwitnessed && bears_out(attention.code, audit->unwitnessed))
        audit->unwitnessed = FUNCTION_NONE;
    else if (may_come_unseen(audit, attention.code) && !was_asked_for(command, attention.code))
        audit->sign_of_loss = attention.code;
}

/* A function that has missed its command has lost a race, which another attempt may win. */
void sg_audit_note_answer(struct sg_audit *audit, const struct answer *answer)
{
    if (answer->missed_task)
        sg_audit_note_host_error(audit, xstrdup("a function did not find its command"));
    if (answer->from_disk && answer->may_be_local)
        audit->excuse = "the adapter gives the same response for a function that it lacks";
}

void sg_audit_note_host_error(struct sg_audit *audit, char *how)
{
    if (audit->host_error)
        free(how);
    else
        audit->host_error = how;
}

static char *explain_surplus(const struct sg_audit *audit, const struct path_state *now,
                             int32_t count)
{
    struct buffer text = {0};

    buffer_printf(&text, "the kernel sent %d more command%s to %s than the tester did: ", count,
                  count > 1 ? "s" : "", now->node);
    if (now->handler)
        buffer_printf(&text, "its %s handler swallowed a unit attention, ", now->handler);
    if (audit->sent_function)
        buffer_printf(&text, "it repeated an aborted command that moves no data, ");
    buffer_printf(&text, "it retried after BUSY, or a program such as multipathd used the path");

    return buffer_take(&text);
}

/* A count that could not be read shows nothing. */
static bool has_changed(int64_t before, int64_t now)
{
    return before >= 0 && now >= 0 && now != before;
}

static char *find_loss(const struct sg_audit *audit, const struct path_state *now)
{
    const struct local_tally *before = &audit->tally;

    if (now->tally.login != before->login)
        return xasprintf("the kernel lost its connection for %s", now->node);
    if (now->tally.adapter_resets != before->adapter_resets)
        return xasprintf("the adapter of %s has been reset", now->node);
    if (!now->is_running || has_changed(audit->losses.port, audit->counted.port) ||
        (has_changed(audit->losses.phy, audit->counted.phy) &&
         *audit->link_resets == audit->known_link_resets))
        return xasprintf("the link of %s went down, which nobody asked for", now->node);
    if (audit->sign_of_loss)
        return xasprintf(
            "on %s, the disk reports 29/%02X, which a fault of the link may have raised unseen",
            now->node, audit->sign_of_loss & UINT8_MAX);
    return NULL;
}

/* The kernel counts each command that it hands to the adapter, its own retries too. */
static char *find_interference(const struct sg_audit *audit, const struct path_state *state)
{
    const struct local_tally *now = &state->tally;
    const struct local_tally *before = &audit->tally;
    const char *node = state->node;
    int32_t surplus = (int32_t)((uint32_t)(now->commands - before->commands) - audit->sent);

    if (now->commands < 0 || before->commands < 0)
        return xasprintf("the kernel gives no count of the commands that it sent to %s", node);
    if (now->timeouts != before->timeouts)
        return xasprintf("a command to %s timed out, and the kernel's error handling ran", node);
    if (audit->host_error)
        return xasprintf("on %s, %s", node, audit->host_error);
    if (surplus > 0)
        return explain_surplus(audit, state, surplus);
    if (surplus < 0)
        return xasprintf("the kernel has kept commands for %s in its own queue", node);
    if (audit->unwitnessed)
        return xasprintf("neither the driver nor a unit attention on %s shows that the disk was "
                         "reset",
                         node);
    return NULL;
}

void sg_audit_close(struct sg_audit *audit, const struct path_state *now, struct doubt *doubt)
{
    struct link_losses counted = audit->counted;

    if (doubt) {
        doubt_raise(doubt, DOUBT_LINK_LOST, find_loss(audit, now));
        doubt_raise(doubt, DOUBT_SPOILS, find_interference(audit, now));
        doubt_raise(doubt, DOUBT_EXCUSES, audit->excuse ? xstrdup(audit->excuse) : NULL);
    }
    sg_audit_free(audit);
    sg_audit_start(audit, &now->tally, audit->link_resets);
    audit->losses = counted;
}
