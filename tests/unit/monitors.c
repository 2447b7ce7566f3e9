/* The monitors, on pairs of traces that differ just in what they prove.
 *
 * A script is a list of words. Requests are named by small letters.
 *   tas=1        a fact            w:B:hold     B sends w      p:A:fence:B  A preempts B
 *   w=40         its status        t=6/2f00     sense          r=@w         GOOD, with w's data
 *   w.data       its data goes     w.silent     it is given up as silent    w.overdue
 *   w.old        it went by an earlier connection            w.dropped    its session ends
 *   w.naca       it has NACA=1     w.aca        it has the ACA attribute
 *   s=%          GOOD, with 2C/09 as its data                t.descriptor  in that format
 *   p:A:retype:B A preempts B, and changes the type          v:A:share    a registrants type
 *   m=#1         GOOD, with a mode page                      w.end        the clean-up begins
 */
#include "play.h"
#include "unit.h"

#include "scsi/keys.h"
#include "trace/registrations.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define CLEARED "w:B:hold c:A:clear-task-set c=0 w.silent "
#define RESET "f:A:lu-reset f=0 "
#define PASSES "t:B:tur t=0"
#define RESERVED "a:A:register a=0 b:B:register b=0 v:B:reserve v=0 "
#define FAULT "x:A:tur x.naca x=5/2100 "
#define FAULTED "normaca=1 " FAULT "y:A:tur y=30 "
#define RUNS "z:A:tur z=0"
#define STAYS "z:A:tur z=30"
#define ACA_TASK "k:A:tur k.aca "
#define SELECTED "m:B:mode m=#0 s:A:select s=0 "
#define SHARED "a:A:register a=0 b:B:register b=0 g:C:register g=0 v:B:share v=0 "
#define RELEASED "u:C:tur u=6/2a04 t:C:tur t=0"
#define CONFLICTS "ua_intlck=3 w:B:write x:B:write w=18 x=18 s:B:sense s=% "
#define REJECTED FAULTED "c:B:clear-aca c=ff " STAYS
#define LOADED "e:A:eject e=0 l:A:load l=0 "

static const struct {
    const char *script;
    const char *rule; /* NULL if nothing may be held against the unit */
} cases[] = {
    /* Fates. */
    {"w:B:hold c:A:clear-task-set c=0 w.data w=0", "clear-task-set.aborts-all"},
    {"w:B:hold c:A:clear-task-set w.data c=0 w=0", NULL},
    {"w:B:write c:A:clear-task-set c=0 w.data w=0", NULL},
    {"tst=1 w:B:hold c:A:clear-task-set c=0 w.data w=0", NULL},
    {"tas=1 w:B:hold c:A:clear-task-set c=0 w.overdue", "abort.other.tas1"},
    {"tas=1 w:B:hold c:A:clear-task-set d:B:abort-task-set c=0 d=0 w.overdue", NULL},
    {"tas=1 w:B:write f:A:lu-reset f=0 w.overdue", NULL},
    {"w:B:tur d:B:abort-task-set d=0 w=0", "abort.no-late-status"},
    {"w:B:tur w.old d:B:abort-task-set d=0 w=0", NULL},
    {"qerr=1 w:B:hold x:A:tur x=5/2100 w.data w=0", "qerr.aborts-all"},
    {"qerr=1 w:B:hold x:A:tur x=6/2a01 w.data w=0", NULL},
    {"qerr=1 tas=1 x:B:tur x=0 w:A:hold w=40", "task-aborted.has-cause"},
    {"qerr=1 tas=1 x:B:tur x.dropped w:A:hold w=40", NULL},

    /* Unit attentions that are owed. */
    {RESET PASSES, "lu-reset.attention"},
    {"f:A:lu-reset t:B:tur f=0 t=0", NULL},
    {RESET "u:B:tur t:B:tur t=0 u=6/2903", NULL},
    {RESET "u:B:tur d:B:abort-task-set d=0 u.silent " PASSES, NULL},
    {RESET "i:B:inquiry i=0 " PASSES, NULL},
    {RESET "u:B:tur u=6/2903 v:B:tur v=0 " RESET "i:B:inquiry i=0 " PASSES,
     "unit-attention.inquiry"},
    {"g:B:lu-reset g=0 " RESET "u:B:tur u=6/2903 v:B:tur v=0 " RESET "i:B:inquiry i=0 " PASSES,
     NULL},
    {RESERVED "p:A:fence:B p=0 q:B:query-async-event q=7 " PASSES, "query-async-event.keeps"},
    {RESERVED "p:A:fence:B p=0 q:B:query-async-event q=7 u:B:tur u=6/2a01 " PASSES, NULL},
    {RESET "u:C:tur u=6/2903 v:B:tur v=6/2903 " PASSES " " RESET "u:A:tur u=6/2903 " PASSES,
     "unit-attention.per-nexus"},
    {CLEARED PASSES, "clear-task-set.notice"},
    {CLEARED "u:B:tur u=6/2c07 " PASSES, "clear-task-set.notice"},
    {"sam=4 " CLEARED "u:B:tur u=6/2c07 " PASSES, NULL},
    {CLEARED RESET "u:B:tur u=6/2903 " PASSES, NULL},
    {"w:B:hold d:B:abort-task-set c:A:clear-task-set c=0 d=0 w.silent " PASSES, NULL},

    /* Those that are reported. */
    {"c:A:clear-task-set c=0 t:B:tur t=6/2f00", "abort.idle.no-notice"},
    {"w:B:write c:A:clear-task-set w=0 c=0 t:B:tur t=6/2f00", NULL},
    {"w:B:hold d:B:abort-task-set d=0 w.silent t:B:tur t=6/2f00", "abort.own.no-notice"},
    {"tas=1 w:B:hold c:A:clear-task-set c=0 w=40 t:B:tur t=6/2f00", "abort.other.no-2f"},
    {RESET "t:B:tur t=6/2900 u:B:tur u=6/2900", "unit-attention.cleared"},
    {RESET RESET "t:B:tur t=6/2900 u:B:tur u=6/2900", NULL},
    {RESET "s:B:sense s=6/2900 u:B:tur u=6/2900", "unit-attention.request-sense"},
    {RESET "t:B:tur t=6/2900 s:B:sense s=6/2900 " RESET "u:B:tur u=6/2900",
     "unit-attention.cleared"},

    /* Queries. */
    {"w:B:hold q:B:query-task-set q=0 w.data w=0", "query-task-set.present"},
    {"w:B:hold c:A:clear-task-set q:B:query-task-set q=0 c=0 w.silent", NULL},
    {CLEARED "q:B:query-task-set q=7", "query-task-set.absent"},
    {"w:B:write c:A:clear-task-set c=0 q:B:query-task-set q=7 d:B:abort-task-set d=0 w.silent",
     NULL},

    /* The medium. */
    {"v:A:write v=0 w:B:write w=0 r:A:read r=@v", "medium.legal-order"},
    {"v:A:write w:B:write v=0 w=0 r:A:read r=@v", NULL},
    {"v:A:write v=0 w:B:write r:A:read w=0 r=@v", NULL},
    {"v:A:write v=0 w:B:write r:A:read r=@w s:A:read s=@v w=0", "medium.legal-order"},
    {"w:B:hold c:A:clear-task-set c=0 w.data w.silent r:A:read r=@w", "abort.write-stays-out"},
    {"w:B:hold e:B:reinstate e=0 w.data w.silent r:A:read r=@w", "nexus-loss.reinstatement"},
    {"w:B:write c:A:clear-task-set c=0 w.data d:B:abort-task-set d=0 w.silent r:A:read r=@w", NULL},

    /* Fencing. */
    {RESERVED "p:A:fence:B p=0 u:B:tur u=6/2a05 w:B:write w=0", "preempt-abort.fences"},
    {RESERVED "p:A:fence:B w:B:write p=0 w=0", NULL},
    {RESERVED "p:A:fence:B p=0 u:B:tur u=6/2a05 g:B:register g=0 w:B:write w=0", NULL},
    {RESERVED "p:A:fence:B q:B:fence:A p=0 q=0", "preempt-abort.removes-keys"},
    {RESERVED "p:A:fence:B q:B:fence:A p=0 q=18", NULL},
    {"tas=1 " RESERVED "p:A:fence:B p=0 w:B:write q:A:fence:B q=0 w=40", NULL},

    /* An ACA that should stand. */
    {"normaca=1 " FAULT RUNS, "aca.established"},
    {"normaca=1 x:A:tur x.naca z:A:tur x=5/2100 z=0", NULL},
    {"normaca=1 " FAULT "d:A:abort-task-set d=0 " RUNS, NULL},
    {FAULTED "d:A:abort-task-set d=0 " RUNS, "abort-task-set.keeps-state"},
    {FAULTED "d:A:abort-task-set d=0 c:B:clear-task-set c=0 " RUNS, NULL},
    {FAULTED "c:B:clear-aca c=0 " RUNS, "aca.persists"},
    {FAULTED ACA_TASK "k=0 " RUNS, "aca.persists"},
    {FAULTED ACA_TASK "d:A:abort-task-set d=0 k.silent " RUNS, NULL},
    {FAULTED "i:A:inquiry i=0", "aca.faulted-nexus"},
    {FAULTED "i:A:inquiry f:B:lu-reset i=0 f=0", NULL},
    {FAULTED "i:A:inquiry i=8", NULL},
    {FAULTED PASSES, "aca.other-nexus"},
    {"tst=1 " FAULTED PASSES, NULL},
    {FAULTED "t:B:tur c:A:clear-aca t=0 c=0", NULL},
    {FAULTED "t:B:tur t=30", "aca.other-nexus-status"},
    {FAULTED "t:B:tur t.naca t=30", NULL},
    {"tmf_only=1 " FAULTED ACA_TASK "k=0", "aca.tmf-only"},
    {"tmf_only=1 " FAULTED ACA_TASK "k=30", NULL},
    {FAULTED ACA_TASK "k=30", "aca.task-runs"},
    {FAULTED "j:A:tur j.aca " ACA_TASK "k=30 j=0", NULL},
    {FAULTED "w:A:hold w.aca " ACA_TASK "k=0", "aca.one-task"},
    {FAULTED "w:A:hold w.aca w.data " ACA_TASK "k=0 w=0", NULL},
    {"w:B:hold " FAULTED "w.data w=0", "aca.blocks"},
    {"w:B:hold w.data " FAULTED "w=0", NULL},
    {"w:B:hold " FAULTED "w.data c:A:clear-aca w=0 c=0", NULL},
    {"w:B:hold " FAULTED "w.data w.silent w.end w=0", NULL},
    {"w:B:hold " FAULTED "w.data w.overdue", NULL},
    {"w:B:hold " FAULTED "w.data c:A:clear-aca c=0 " RUNS " w.overdue", "command.ends"},
    {RESERVED "g:C:register g=0 " FAULTED "p:B:fence:C p=0", "aca.preempt-elsewhere"},
    {RESERVED FAULTED "p:B:fence:A p=0", NULL},
    {RESERVED FAULTED "p:B:fence:A p=30", "preempt-abort.clears-aca"},

    /* One that should not. */
    {FAULTED "c:A:clear-aca c=0 " STAYS, "clear-aca.clears"},
    {FAULTED "c:A:clear-aca z:A:tur c=0 z=30", NULL},
    {FAULTED "f:B:lu-reset f=0 " STAYS, "lu-reset.clears-aca"},
    {FAULTED "f:B:lu-reset f=0 u:A:tur u.naca u=6/2903 " STAYS, NULL},
    {RESERVED FAULTED "p:B:fence:A p=0 " STAYS, "preempt-abort.clears-aca"},
    {FAULTED ACA_TASK "k=5/2100 " STAYS, "aca.failing-task-clears"},
    {FAULTED ACA_TASK "k.naca k=5/2100 " STAYS, NULL},
    {"normaca=1 x:A:tur x.naca x=0 " STAYS, "aca.only-on-fault"},
    {"normaca=1 x:A:tur x.naca d:A:abort-task-set d=0 x.silent " STAYS, NULL},
    {"x:A:tur x=5/2100 " STAYS, "aca.autosense-clears"},
    {"tst=1 " FAULTED "t:B:tur t=30", "aca.separate-sets"},
    {ACA_TASK "k=0", "aca.attribute-needs-aca"},
    {"normaca=0 x:A:tur x.naca x=0", "aca.naca-refused"},
    {"normaca=0 x:A:tur x.naca x=6/2a01", NULL},

    /* Changes, and the second interlock. */
    {SELECTED "n:B:mode n=#1 " PASSES, "unit-attention.mode-change"},
    {SELECTED "n:B:mode n=#0 " PASSES, NULL},
    {SELECTED "o:B:select o=0 n:B:mode n=#1 " PASSES, NULL},
    {SELECTED "u:B:tur u=6/2a01 n:B:mode n=#1 " PASSES, NULL},
    {SELECTED "u:B:tur u=6/2a00 n:B:mode n=#1 " PASSES, "unit-attention.mode-code"},
    {LOADED PASSES, "unit-attention.medium-change"},
    {LOADED "u:B:tur u=6/2800 " PASSES, NULL},
    {"e:A:eject e=5/5302 l:A:load l=0 " PASSES, NULL},
    {RESERVED "h:B:prevent h=0 p:A:fence:B p=0 e:A:eject e=5/5302", "preempt-abort.lifts-prevent"},
    {RESERVED "h:B:prevent h=0 g:C:prevent g=0 p:A:fence:B p=0 e:A:eject e=5/5302", NULL},
    {"ua_intlck=3 w:B:write w=18 " PASSES, "unit-attention.previous-status"},
    {"ua_intlck=2 w:B:write w=18 " PASSES, NULL},
    {"ua_intlck=3 w:B:write w=18 s:B:sense s=6/2c09 " PASSES, NULL},
    {"ua_intlck=2 w:B:write w=18 u:B:tur u=6/2c09", "unit-attention.previous-status"},
    {CONFLICTS "u:B:sense u=% " PASSES, "unit-attention.previous-once"},
    {"tas=1 " CONFLICTS "y:B:write c:A:clear-task-set y=40 c=0 u:B:sense u=% " PASSES, NULL},
    {"ua_intlck=3 w:B:write w=18 r:B:sense r=% x:B:write x=18 s:B:sense s=% u:B:sense u=% " PASSES,
     NULL},
    {"d_sense=1 s:A:select s=0 t:B:tur t=6/2a01 t.descriptor", "unit-attention.fixed-format"},
    {"d_sense=0 s:A:select s=0 t:B:tur t=6/2a01 t.descriptor", "unit-attention.fixed-format"},
    {"d_sense=1 " LOADED "t:B:tur t=6/2800 t.descriptor", NULL},
    {SHARED "p:A:retype:B p=0 t:C:tur t=0", "preempt.type-change"},
    {FAULTED "c:B:clear-aca c=0 " STAYS, "clear-aca.other-nexus"},
    {"sam=2 " FAULTED "c:B:clear-aca c=0 " STAYS, NULL},
};

static struct request *requests['z' - 'a' + 1];

static struct command make_command(const char *kind, char name, int nexus)
{
    uint8_t block[] = {'d', 'a', 't', 'a', (uint8_t)name};
    struct pr_out fields = {.key = key_of_nexus(nexus), .action = PR_RESERVE};

    if (strcmp(kind, "write") == 0 || strcmp(kind, "hold") == 0)
        return command_write(0, 1, block, sizeof block);
    if (strcmp(kind, "read") == 0)
        return command_read(0, 1, sizeof block);
    if (strcmp(kind, "inquiry") == 0)
        return command_inquiry(SHORT_ALLOCATION);
    if (strcmp(kind, "sense") == 0)
        return command_request_sense();
    if (strcmp(kind, "tur") == 0)
        return command_plain(OP_TEST_UNIT_READY);
    if (strcmp(kind, "mode") == 0)
        return command_mode_sense(false, PAGE_CACHING, VALUES_CURRENT, SHORT_ALLOCATION);
    if (strcmp(kind, "select") == 0)
        return command_mode_select(false, block, sizeof block);
    if (strcmp(kind, "eject") == 0 || strcmp(kind, "load") == 0)
        return command_load(*kind == 'l');
    if (strcmp(kind, "prevent") == 0)
        return command_prevent(true);
    if (strcmp(kind, "register") == 0) {
        fields = (struct pr_out){.action = PR_REGISTER, .action_key = key_of_nexus(nexus)};
    } else if (strcmp(kind, "unregister") == 0) {
        fields.action = PR_REGISTER;
    } else if (strcmp(kind, "share") == 0 || strcmp(kind, "release") == 0) {
        fields.action = *kind == 's' ? PR_RESERVE : PR_RELEASE;
        fields.type = PR_WRITE_EXCLUSIVE_REGISTRANTS_ONLY;
    } else if (strncmp(kind, "retype:", strlen("retype:")) == 0) {
        fields.action = PR_PREEMPT;
        fields.action_key = key_of_nexus(kind[strlen("retype:")] - 'A');
        fields.type = PR_WRITE_EXCLUSIVE_REGISTRANTS_ONLY + 1;
    } else if (strcmp(kind, "reserve") != 0) {
        assert_contains(kind, "fence:");
        fields.action = PR_PREEMPT_AND_ABORT;
        fields.action_key = key_of_nexus(kind[strlen("fence:")] - 'A');
    }
    return command_pr_out(&fields);
}

static struct request *send_word(char name, int nexus, const char *kind)
{
    for (enum function function = 1; function < SCSI_EVENT_LIMIT; function++)
        if (function_word(function) && strcmp(kind, function_word(function)) == 0)
            return play_send_function(nexus, function);

    struct request *request = play_send(nexus, make_command(kind, name, nexus));
    struct pr_out fields;

    if (registrations_preempts(request, &fields))
        request->preempted = registrations_ever_had(request->trace, fields.action_key);
    if (strcmp(kind, "hold") == 0) {
        request->way = WAY_PARKED;
        play_event(request, EVENT_PLACED);
    }
    return request;
}

static void answer_word(struct request *request, const char *answer)
{
    char *rest = NULL;
    int code = (int)strtol(answer, &rest, 16);

    if (*answer == '@') {
        const struct buffer *data = &requests[answer[1] - 'a']->command.out;

        buffer_append(&request->in, data->bytes, data->length);
    }
    if (*answer == '%')
        buffer_append(&request->in, (uint8_t[18]){0x70, 0, 6, [7] = 10, [12] = 0x2c, 9}, 18);
    if (*answer == '#')
        buffer_append(&request->in, (uint8_t[]){7, 0, 0, 0, PAGE_CACHING, 2, answer[1], 0}, 8);
    if (*rest == '/')
        request_answer(request, STATUS_CHECK_CONDITION,
                       (struct sense){.valid = true,
                                      .key = (uint8_t)code,
                                      .code = (uint16_t)strtol(rest + 1, NULL, 16)});
    else
        play_answer(request, code);
}

static void note_word(struct attempt *attempt, struct request *request, const char *event)
{
    if (strcmp(event, "data") == 0) {
        play_event(request, EVENT_DATA_SENT);
    } else if (strcmp(event, "dropped") == 0) {
        play_event(request, EVENT_DROPPED);
    } else if (strcmp(event, "naca") == 0) {
        command_set_naca(&request->command);
    } else if (strcmp(event, "aca") == 0) {
        request->attribute = ATTRIBUTE_ACA;
    } else if (strcmp(event, "descriptor") == 0) {
        request->sense.descriptor = true;
    } else if (strcmp(event, "end") == 0) {
        attempt->end = attempt->trace.event_count;
    } else if (strcmp(event, "old") == 0) {
        request->link = (unsigned)request->index + 1;
    } else if (strcmp(event, "silent") == 0) {
        request->settled = true;
        play_event(request, EVENT_QUIET);
    } else {
        request->settled = true;
        play_abandon(request);
    }
}

static void set_fact(struct attempt *attempt, const char *word)
{
    size_t length = strcspn(word, "=");

    for (int fact = 0; fact < FACT_COUNT; fact++)
        if (strlen(fact_word(fact)) == length && strncmp(word, fact_word(fact), length) == 0)
            attempt->facts.value[fact] = word[length + 1] - '0';
}

static void play_script(const char *head, const char *script)
{
    char *steps = xasprintf("%s\nA tur", head);
    struct attempt *attempt = play_begin(steps);
    char *words = xstrdup(script);
    char *rest = words;

    attempt->facts.value[FACT_SPC] = 4;
    for (const char *word; (word = strsep(&rest, " "));) {
        struct request **request = &requests[*word - 'a'];

        if (isalpha((unsigned char)word[1]) || word[1] == '_')
            set_fact(attempt, word);
        else if (word[1] == ':')
            *request = send_word(*word, word[2] - 'A', word + 4);
        else if (word[1] == '=')
            answer_word(*request, word + 2);
        else
            note_word(attempt, *request, word + 2);
    }
    play_step(NULL);
    free(words);
    free(steps);
}

START_TEST(only_a_trace_with_no_legal_order_accuses)
{
    const char *id = cases[_i].rule;
    const struct rule *rule = id ? catalogue_find(play_catalogue(), id) : NULL;

    play_script("watch", cases[_i].script);
    play_expect(!rule                        ? VERDICT_PASS
                : rule->level == LEVEL_SHALL ? VERDICT_FAIL
                                             : VERDICT_WARN,
                id);
}
END_TEST

static const struct {
    const char *head;
    const char *script;
    enum verdict verdict;
} watches[] = {
    {"watch clear-task-set.notice", CLEARED "u:B:tur u=6/2f00 " PASSES, VERDICT_PASS},
    {"watch clear-task-set.notice", "w:B:hold c:A:clear-task-set w.data w=0 c=0 " PASSES,
     VERDICT_INCONCLUSIVE},
    {"watch clear-task-set.aborts-all", CLEARED "t:A:tur t=0", VERDICT_PASS},
    {"watch clear-task-set.aborts-all",
     "w:B:hold d:B:abort-task-set d=0 c:A:clear-task-set c=0 w.silent", VERDICT_INCONCLUSIVE},
    {"watch abort.no-late-status", "w:B:hold d:B:abort-task-set w.data w=0 d=0", VERDICT_PASS},
    {"watch abort.no-late-status", "w:B:tur d:B:abort-task-set w=0 d=0", VERDICT_INCONCLUSIVE},
    {"watch lu-reset.attention", RESET "u:B:tur u=6/2903 " PASSES, VERDICT_PASS},
    {"watch lu-reset.attention", RESET "u:B:tur u=6/2a01 " PASSES, VERDICT_INCONCLUSIVE},
    {"watch abort.other.no-2f", "tas=1 w:B:hold c:A:clear-task-set c=0 w=40 " PASSES, VERDICT_PASS},
    {"watch abort.other.no-2f", "tas=1 w:B:hold c:A:clear-task-set c=0 w=40", VERDICT_INCONCLUSIVE},
    {"watch lu-reset.clears-aca", FAULTED "f:B:lu-reset f=0 u:A:tur u=6/2903 " RUNS, VERDICT_PASS},
    {"watch clear-aca.clears", "normaca=1 " FAULT "c:A:clear-aca c=0 " RUNS, VERDICT_INCONCLUSIVE},
    {"watch clear-aca.other-nexus", REJECTED " d:A:clear-aca d=0", VERDICT_PASS},
    {"watch clear-aca.other-nexus", REJECTED " d:A:clear-aca d=ff", VERDICT_INCONCLUSIVE},
    {"watch unit-attention.fixed-format",
     "d_sense=1 s:A:select s=0 t:B:tur t=6/2a01 x:B:tur x=5/2100 x.descriptor", VERDICT_PASS},
    {"watch unit-attention.fixed-format",
     "d_sense=1 s:A:select s=0 t:B:tur t=6/2a01 x:B:tur x=5/2100", VERDICT_INCONCLUSIVE},

    /* Another cause may have raised the same code. */
    {"watch preempt.type-change", SHARED "p:A:retype:B p=0 " RELEASED, VERDICT_PASS},
    {"watch preempt.type-change", SHARED "p:A:retype:B p=0 q:A:unregister q=0 " RELEASED,
     VERDICT_INCONCLUSIVE},
    {"watch preempt.type-change", SHARED "q:B:release q=0 v:B:share v=0 p:A:retype:B p=0 " RELEASED,
     VERDICT_INCONCLUSIVE},
    {"watch clear-task-set.notice",
     RESERVED "x:B:hold p:A:fence:B p=0 x.silent " CLEARED
              "u:B:tur u=6/2f00 n:B:tur n=6/2a05 " PASSES,
     VERDICT_INCONCLUSIVE},
};

START_TEST(a_watched_rule_passes_only_where_it_was_put_to_the_test)
{
    play_script(watches[_i].head, watches[_i].script);
    play_expect(watches[_i].verdict, NULL);
}
END_TEST

TCase *monitor_tests(void)
{
    TCase *tests = tcase_create("monitors");

    tcase_add_checked_fixture(tests, play_set_up, play_tear_down);
    ADD_TABLE_TEST(tests, only_a_trace_with_no_legal_order_accuses, cases);
    ADD_TABLE_TEST(tests, a_watched_rule_passes_only_where_it_was_put_to_the_test, watches);
    return tests;
}
