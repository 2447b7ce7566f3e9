#include "scenario/step.h"

#include "util/hex.h"
#include "util/words.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    SHORTEST_CDB = 6,
    DATA_IN_LIMIT = 65535,
    LONGEST_WITHIN = 3600000,
    LARGEST_SIZE = 1 << 20,
    MOST_COMMANDS = 10000,
    LAST_LUN = 16383,
    MOST_BLOCKS = 4096,
    MOST_BURSTS = 64,
};

static const char *option_word(int option)
{
    static const char *const words[STEP_OPTION_COUNT] = {
        "as",     "attr",   "naca",    "retry",  "soon",   "while",      "lun",    "tag",
        "type",   "ignore", "over",    "in",     "out",    "changeable", "within", "key",
        "aptpl",  "cmd",    "blocks",  "depth",  "size",   "commands",   "parked", "immediate",
        "bursts", "long",   "percent", "writes", "queued", "acknowledge"};

    return words[option];
}

static const char *lun_word(int choice)
{
    static const char *const words[LUN_CHOICE_COUNT] = {"own", "second", "absent"};

    return words[choice];
}

static const char *field_word_at(int field)
{
    return field_word(field);
}

static const char *attribute_word_at(int attribute)
{
    return attribute_word(attribute);
}

static bool at_argument(const struct line *line)
{
    const char *word = line_peek(line);

    return word && !strpbrk(word, "=[>") && strcmp(word, "if") != 0;
}

static char *parse_label(const char *word, char *label)
{
    size_t length = strspn(word, "abcdefghijklmnopqrstuvwxyz0123456789_-");

    if (!length || word[length] || length >= LABEL_SIZE)
        return xasprintf("a label is up to %d letters and digits, such as w1", LABEL_SIZE - 1);
    memcpy(label, word, length + 1);
    return NULL;
}

static char *parse_labels(struct line *line, size_t limit, struct step *step)
{
    char *error = at_argument(line) ? NULL : xstrdup("a command's label is missing, such as w1");

    while (!error && at_argument(line)) {
        if (step->label_count == limit)
            return xasprintf("too many labels; this step takes %zu at most", limit);
        error = parse_label(line_take(line), step->labels[step->label_count++]);
    }
    return error;
}

static char *parse_function(struct line *line, struct step *step)
{
    if (!at_argument(line))
        return xstrdup("the function is missing, such as abort-task-set");

    for (enum function probe = 1; probe < FUNCTION_LIMIT && !step->function; probe++)
        if (function_is_protocol_probe(probe) && line_accept(line, function_word(probe)))
            step->function = probe;

    char *error = step->function ? NULL : function_from_word(line_take(line), &step->function);
    return error || !function_names_task(step->function) ? error : parse_labels(line, 1, step);
}

static char *parse_key_name(const char *word, int *key)
{
    unsigned nexuses = 0;

    if (strcmp(word, "0") == 0) {
        *key = KEY_ZERO;
        return NULL;
    }
    char *error = nexuses_parse(word, &nexuses);
    if (!error && (nexuses & (nexuses - 1)))
        return xstrdup("this step takes one key");
    *key = ffs((int)nexuses) - 1;
    return error;
}

static char *parse_key(struct line *line, struct step *step)
{
    if (!at_argument(line))
        return xstrdup("the key is missing: name the initiator that it belongs to, or write 0");
    return parse_key_name(line_take(line), &step->key);
}

static char *parse_initiator(struct line *line, struct step *step)
{
    char *error = at_argument(line) ? parse_key_name(line_take(line), &step->key) : NULL;

    return error || step->key >= 0
               ? error
               : xasprintf("%s takes an initiator, such as B", verb_word(step->verb));
}

/* A placeholder stands for as many bytes as its address has. */
static bool parse_cdb_word(const char *word, struct buffer *bytes, struct step *step)
{
    size_t size = strcmp(word, "lba32") == 0 ? sizeof(uint32_t) : 0;

    size = strcmp(word, "lba64") == 0 ? sizeof(uint64_t) : size;
    if (!size || step->lba_size || !bytes->length)
        return hex_parse(word, bytes);
    step->lba_at = bytes->length;
    step->lba_size = size;
    memset(buffer_extend(bytes, size), 0, size);
    return true;
}

static char *parse_cdb(struct line *line, struct step *step)
{
    struct buffer bytes = {0};
    bool sound = true;

    while (sound && at_argument(line))
        sound = parse_cdb_word(line_take(line), &bytes, step);
    sound = sound && bytes.length >= SHORTEST_CDB && bytes.length <= CDB_LIMIT;
    if (sound) {
        memcpy(step->command.cdb, bytes.bytes, bytes.length);
        step->command.cdb_length = bytes.length;
    }
    buffer_free(&bytes);
    return sound ? NULL : xstrdup("a CDB is 6 to 16 bytes in hex, such as 00 00 00 00 00 00");
}

static char *parse_field(const char *word, struct step *step)
{
    return word_look_up(word, "field", field_word_at, FIELD_COUNT, &step->field);
}

static char *parse_number(const char *name, const char *word, int most, int *value)
{
    long number = 0;

    if (!word_to_number(word, 0, most, &number))
        return xasprintf("%s takes a number from 0 to %d", name, most);
    *value = (int)number;
    return NULL;
}

static char *parse_count(enum step_option option, const char *word, int most, int *value)
{
    long number = 0;

    if (!word_to_number(word, 1, most, &number))
        return xasprintf("%s takes a number from 1 to %d", option_word(option), most);
    *value = (int)number;
    return NULL;
}

static char *parse_setting(struct line *line, struct step *step)
{
    const char *word = line_take(line);
    const char *sign = word ? strchr(word, '=') : NULL;

    if (!sign)
        return xstrdup("set takes a field and its value, such as tas=1");

    char *name = xasprintf("%.*s", (int)(sign - word), word);
    char *error = parse_field(name, step);

    if (!error)
        error = parse_number(name, sign + 1, field_maximum(step->field), &step->value);
    free(name);
    return error;
}

static char *parse_two_labels(struct line *line, struct step *step)
{
    char *error = parse_labels(line, 2, step);

    return error || step->label_count == 2 ? error : xstrdup("this step takes two labels");
}

static char *parse_event(const char *word, struct step *step)
{
    char *error = event_from_word(word, &step->function);

    if (!error && step->function == SCSI_EVENT_LOGOUT)
        return xstrdup("the step that loses a nexus is logout");
    if (!error && step->function == SCSI_EVENT_OWN)
        memcpy(step->own_event, word, strlen(word) + 1);
    return error;
}

static char *parse_arguments(struct line *line, struct step *step)
{
    switch (verb_syntax(step->verb)->arguments) {
    case TAKES_LABELS:
        return parse_labels(line, LABEL_LIMIT, step);
    case TAKES_LABEL:
        return parse_labels(line, 1, step);
    case TAKES_TWO_LABELS:
        return parse_two_labels(line, step);
    case TAKES_EVENT:
        return at_argument(line) ? parse_event(line_take(line), step)
                                 : xstrdup("the event is missing, such as power-loss");
    case TAKES_FIELD:
        return parse_field(at_argument(line) ? line_take(line) : NULL, step);
    case TAKES_FIELD_OR_NOTHING:
        return at_argument(line) ? parse_field(line_take(line), step) : NULL;
    case TAKES_SETTING:
        return parse_setting(line, step);
    case TAKES_FUNCTION:
        return parse_function(line, step);
    case TAKES_INITIATOR:
        step->key = ANY;
        return parse_initiator(line, step);
    case TAKES_KEY:
        return parse_key(line, step);
    case TAKES_KEY_OR_NOTHING:
        return at_argument(line) ? parse_key(line, step) : NULL;
    case TAKES_BYTES:
        return parse_cdb(line, step);
    default:
        return NULL;
    }
}

static char *parse_distance(const char *value, struct step *step)
{
    long distance = 0;

    if (step->verb != VERB_TMF && step->verb < VERB_TUR)
        return xasprintf("%s takes no lun=+N", verb_word(step->verb));
    if (!word_to_number(value, 1, LAST_LUN, &distance))
        return xasprintf("lun=+ takes a number from 1 to %d", LAST_LUN);
    step->lun = LUN_ABOVE;
    step->lun_distance = (int)distance;
    return NULL;
}

/* Nothing may disturb the second unit, and nothing can be held on a unit that is not there. */
static char *parse_lun(const char *value, struct step *step)
{
    int choice = 0;
    char *error = word_look_up(value, "lun", lun_word, LUN_CHOICE_COUNT, &choice);

    step->lun = choice;
    if (function_is_query(step->function) || step->function == FUNCTION_CLEAR_ACA)
        return error;
    if (!error && step->lun == (step->verb == VERB_TMF ? LUN_SECOND : LUN_ABSENT) &&
        step->verb < VERB_TUR)
        return xasprintf("%s takes no lun=%s", verb_word(step->verb), value);
    return error;
}

static char *parse_tag(const char *value, struct step *step)
{
    if (step->verb != VERB_TMF && strcmp(value, "wrong") != 0)
        return parse_label(value, step->tag);
    step->wrong_tag = strcmp(value, "wrong") == 0 && function_names_task(step->function);
    return step->wrong_tag ? NULL
                           : xstrdup("only abort-task and query-task take tag=wrong, and only a "
                                     "command takes tag=LABEL");
}

static char *parse_within(const char *value, struct step *step)
{
    long within = 0;

    if (step->started)
        return xstrdup("within= belongs on the status or response step that waits for this one");
    if (!word_to_number(value, 1, LONGEST_WITHIN, &within))
        return xasprintf("within takes milliseconds, from 1 to %d", LONGEST_WITHIN);
    step->within = (int)within;
    return NULL;
}

static char *parse_data_command(const char *value, struct step *step)
{
    int index = 0;
    char *error = word_look_up(value, "command", data_command_word, data_command_count(), &index);

    step->data_command = data_command_at(index);
    if (step->verb == VERB_HOLD || step->verb == VERB_WORKLOAD)
        step->block_use = BLOCKS_WRITTEN;
    if (!error && step->data_command->use != step->block_use)
        return xasprintf("%s takes a command that %s, and %s does not", verb_word(step->verb),
                         step_writes(step) ? "writes blocks" : "returns blocks", value);
    return error;
}

static char *parse_blocks(const char *value, struct step *step)
{
    long blocks = 0;

    if (!word_to_number(value, 1, MOST_BLOCKS, &blocks))
        return xasprintf("blocks takes a number from 1 to %d", MOST_BLOCKS);
    step->blocks = (uint32_t)blocks;
    return NULL;
}

static char *parse_value(enum step_option option, const char *value, struct step *step)
{
    int length = 0;
    char *error = NULL;

    switch (option) {
    case STEP_AS:
        return parse_label(value, step->name);
    case STEP_OVER:
        return parse_label(value, step->over);
    case STEP_WHILE:
        return parse_label(value, step->during);
    case STEP_ATTR:
        return word_look_up(value, "attribute", attribute_word_at, ATTRIBUTE_ACA + 1,
                            &step->attribute);
    case STEP_NACA:
        return parse_number(option_word(option), value, 1, &step->naca);
    case STEP_RETRY:
        return parse_number(option_word(option), value, 1, &step->retry);
    case STEP_SOON:
        return parse_number(option_word(option), value, 1, &step->soon);
    case STEP_IGNORE:
        return parse_number(option_word(option), value, 1, &step->ignore);
    case STEP_CHANGEABLE:
        return parse_number(option_word(option), value, 1, &step->changeable);
    case STEP_LUN:
        return *value == '+' ? parse_distance(value + 1, step) : parse_lun(value, step);
    case STEP_TAG:
        return parse_tag(value, step);
    case STEP_WITHIN:
        return parse_within(value, step);
    case STEP_KEY:
        return parse_key_name(value, &step->own_key);
    case STEP_APTPL:
        return parse_number(option_word(option), value, 1, &step->aptpl);
    case STEP_CMD:
        return parse_data_command(value, step);
    case STEP_BLOCKS:
        return parse_blocks(value, step);
    case STEP_DEPTH:
        return parse_count(option, value, DEEPEST_WORKLOAD, &step->depth);
    case STEP_SIZE:
        return parse_count(option, value, LARGEST_SIZE, &step->size);
    case STEP_COMMANDS:
        return parse_count(option, value, MOST_COMMANDS, &step->commands);
    case STEP_PARKED:
        return parse_count(option, value, DEEPEST_WORKLOAD, &step->parked);
    case STEP_IMMEDIATE:
        return parse_number(option_word(option), value, 1, &step->immediate);
    case STEP_BURSTS:
        return parse_number(option_word(option), value, MOST_BURSTS, &step->bursts);
    case STEP_LONG:
        return parse_number(option_word(option), value, 1, &step->parks_long);
    case STEP_WRITES:
        return parse_number(option_word(option), value, 1, &step->writes);
    case STEP_QUEUED:
        return parse_number(option_word(option), value, 1, &step->queued);
    case STEP_ACKNOWLEDGE:
        return parse_number(option_word(option), value, 1, &step->acknowledges);
    case STEP_PERCENT:
        return parse_count(option, value, WHOLE_TIMEOUT, &step->percent);
    case STEP_TYPE:
        return fact_parse_value(FACT_TYPE, value, &step->type);
    case STEP_IN:
        error = parse_number(option_word(option), value, DATA_IN_LIMIT, &length);
        step->command.in_length = (size_t)length;
        return error;
    default:
        return hex_parse(value, &step->command.out) ? NULL
                                                    : xstrdup("out takes bytes in hex, unspaced");
    }
}

/* The judge can follow a command of the table, if the placeholder is where its address belongs, and
 * its length is that of the blocks. */
static char *check_cdb_blocks(struct step *step)
{
    static const uint64_t any_address = 0x8182838485868788;
    const struct data_command *kind = command_kind(&step->command);
    struct command command = step_command_for(step, any_address);
    struct extent extent = command_extent(&command);

    buffer_free(&command.out);
    if (!step->lba_size)
        return step->blocks ? xstrdup("blocks= needs lba32 or lba64 in the CDB, where the address "
                                      "of the scratch blocks goes")
                            : NULL;
    if (kind &&
        extent.lba != (step->lba_size == sizeof(uint64_t) ? any_address : (uint32_t)any_address))
        return xasprintf("%s does not have its address there; leave out the placeholder, or send "
                         "it with cmd=",
                         kind->word);
    if (!step->blocks && extent.blocks <= MOST_BLOCKS)
        step->blocks = extent.blocks;
    if (kind && extent.blocks && step->blocks == extent.blocks)
        step->block_use = kind->use;
    return NULL;
}

/* Only a write can be held in every way, and only a write has Data-Out. */
static char *check_blocks(struct step *step)
{
    if (step->verb == VERB_CDB)
        return check_cdb_blocks(step);
    if (step->verb == VERB_HOLD && (step->blocks || step->immediate || step->bursts))
        step->block_use = BLOCKS_WRITTEN;
    if (step->data_command && step->lun)
        return xstrdup("cmd= is only for the unit under test, since no other is written");
    if (step_writes(step) && step->lun)
        return xstrdup("blocks=, immediate= and bursts= are only for the unit under test, since no "
                       "other is written");
    return NULL;
}

static char *parse_options(struct line *line, struct step *step)
{
    char *error = NULL;

    for (const char *sign; !error && line_peek(line) && (sign = strchr(line_peek(line), '='));) {
        const char *word = line_take(line);
        char *name = xasprintf("%.*s", (int)(sign - word), word);
        int option = 0;

        error = word_look_up(name, "option", option_word, STEP_OPTION_COUNT, &option);
        if (!error && !(verb_syntax(step->verb)->options & 1U << option))
            error = xasprintf("%s takes no %s=", verb_word(step->verb), name);
        if (!error)
            error = parse_value(option, sign + 1, step);
        free(name);
    }
    if (!error && step->queued && step->function == FUNCTION_TASK_REASSIGN)
        error = xstrdup("task-reassign is always immediate");
    if (!error && step->command.in_length && step->command.out.length)
        error = xstrdup("a command has in= or out=, not both");
    return error ? error : check_blocks(step);
}

static char *take_expectation(struct line *line, void *context)
{
    struct step *step = context;

    return expectation_parse(line, verb_syntax(step->verb)->subject, &step->expectation);
}

static bool monitors_can_judge(const struct step *step)
{
    enum subject subject = verb_syntax(step->verb)->subject;

    return subject == SUBJECT_STATUS || subject == SUBJECT_RESPONSE || subject == SUBJECT_MEDIUM ||
           subject == SUBJECT_KEYS || subject == SUBJECT_RESERVATION;
}

static char *parse_expectation(struct line *line, bool watched, struct step *step)
{
    const char *implied = verb_syntax(step->verb)->implied;
    bool stated = line_accept(line, "->");

    if (watched && !stated && !step->within && monitors_can_judge(step))
        return NULL;
    if (step->started && (stated || !step->name[0]))
        return xstrdup("a started step needs as=LABEL, and a later status or response step says "
                       "what to expect");
    if (step->started)
        return NULL;
    if (stated)
        return take_expectation(line, step);
    if (!implied)
        return xasprintf("%s needs \"->\" and the expected result", verb_word(step->verb));
    return line_parse_text(implied, take_expectation, step);
}

static char *parse_rule(struct line *line, const struct catalogue *catalogue, struct step *step)
{
    if (!line_accept(line, "["))
        return NULL;

    const char *id = line_take(line);
    if (!id || !line_accept(line, "]"))
        return xstrdup("a rule is written as one id in brackets, such as [abort.own.silent]");
    if (!step->expectation.subject)
        return xstrdup("a rule needs an expected result before it");
    step->rule = catalogue_find(catalogue, id);
    return step->rule ? NULL : catalogue_complain(catalogue, id);
}

static void state_time_limit(struct step *step)
{
    char *text = xasprintf("%s, within %d ms", step->expectation.text, step->within);

    free(step->expectation.text);
    step->expectation.text = text;
}

static const enum function session_events[VERB_COUNT] = {
    [VERB_LOGOUT] = SCSI_EVENT_LOGOUT,
    [VERB_REINSTATE] = SCSI_EVENT_REINSTATE,
    [VERB_DISCONNECT] = SCSI_EVENT_DISCONNECT,
};

static const enum block_use block_uses[VERB_COUNT] = {
    [VERB_READ] = BLOCKS_READ,
    [VERB_WRITE] = BLOCKS_WRITTEN,
};

char *step_parse(struct line *line, int nexus, const struct catalogue *catalogue, bool watched,
                 struct step *step)
{
    bool started = line_accept(line, "start");
    int verb = 0;
    char *error = word_look_up(line_take(line), "step", verb_word, VERB_COUNT, &verb);

    *step = (struct step){.line = line->number,
                          .nexus = nexus,
                          .verb = verb,
                          .started = started,
                          .field = ANY,
                          .changeable = ANY,
                          .aptpl = ANY,
                          .own_key = ANY,
                          .naca = ANY,
                          .retry = 1,
                          .acknowledges = 1,
                          .percent = WHOLE_TIMEOUT,
                          .writes = ANY,
                          .key = nexus,
                          .type = ANY,
                          .attribute = ANY};
    step->function = session_events[verb];
    step->block_use = block_uses[verb];
    if (!error && started && !(verb_syntax(verb)->traits & VERB_STARTS))
        error = xasprintf("%s cannot be started; leave out \"start\"", verb_word(verb));
    if (!error)
        error = parse_arguments(line, step);
    if (!error)
        error = parse_options(line, step);
    if (!error)
        error = parse_expectation(line, watched, step);
    if (!error && step->within)
        state_time_limit(step);
    if (!error)
        error = parse_rule(line, catalogue, step);
    if (!error && line_accept(line, "if"))
        error = conditions_parse(line, &step->conditions);
    return error ? error : line_finish(line);
}

void step_free(struct step *step)
{
    buffer_free(&step->command.out);
    free(step->expectation.text);
}

bool step_observes(const struct step *step)
{
    return verb_syntax(step->verb)->traits & VERB_OBSERVES;
}

bool step_writes(const struct step *step)
{
    return step->block_use == BLOCKS_WRITTEN;
}

bool step_hides_writes(const struct step *step)
{
    return step->verb == VERB_CDB || step->verb == VERB_EVENT || step->verb == VERB_EJECT ||
           step->function == FUNCTION_COLD_RESET;
}

bool step_loads(const struct step *step)
{
    return verb_syntax(step->verb)->traits & VERB_LOADS;
}

bool step_uses_scratch(const struct step *step)
{
    return step_writes(step) || step->lba_size || (step->over[0] && step->blocks > 1);
}

const struct data_command *step_kind(const struct step *step)
{
    return step->lba_size ? command_kind(&step->command) : step->data_command;
}

enum effect step_effect(const struct step *step)
{
    const struct data_command *kind = step_kind(step);

    return kind ? kind->effect : EFFECT_NONE;
}

bool step_can_address(const struct step *step, struct extent extent)
{
    return step->lba_size == sizeof(uint64_t) || extent.lba + extent.blocks - 1 <= UINT32_MAX;
}

struct command step_command_for(const struct step *step, uint64_t lba)
{
    struct command command = command_copy(&step->command);

    for (size_t i = step->lba_size; i-- > 0; lba >>= CHAR_BIT)
        command.cdb[step->lba_at + i] = (uint8_t)lba;
    return command;
}

bool step_follows_data(const struct step *step, const char *label)
{
    return strcmp(step->over, label) == 0 ||
           (step->verb == VERB_MEDIUM && strcmp(step->labels[0], label) == 0);
}

bool step_tries_access(const struct step *step)
{
    return step->verb == VERB_SEND_ALLOWED || step->verb == VERB_SEND_BARRED;
}

bool step_allows_refusal(const struct step *step)
{
    for (size_t i = 0; i < step->expectation.pattern_count; i++)
        if (step->expectation.patterns[i].key == KEY_ILLEGAL_REQUEST)
            return true;
    return false;
}

int step_reservation_type(const struct step *step, const struct facts *variant)
{
    int type = variant->value[FACT_TYPE];

    if (step->type != ANY)
        return step->type;
    return type != UNKNOWN ? type : PR_WRITE_EXCLUSIVE_REGISTRANTS_ONLY;
}

bool step_needs_dataloss(const struct step *step)
{
    if (step->function)
        return !function_is_harmless(step->function);
    /* ACA holds up other hosts, and so does a CHECK CONDITION under some QERR values. */
    if (step->naca == 1 || step->attribute == ATTRIBUTE_ACA)
        return true;
    if (step->verb == VERB_CDB)
        return step_uses_scratch(step) || !command_is_harmless(&step->command);
    return step_uses_scratch(step) || (verb_syntax(step->verb)->traits & VERB_CHANGES);
}

bool step_uses_reservations(const struct step *step)
{
    return (verb_syntax(step->verb)->traits & VERB_RESERVES) || step_tries_access(step) ||
           (step->verb == VERB_CDB && step->command.cdb[0] == OP_PERSISTENT_RESERVE_OUT);
}

bool step_meets_load(const struct step *step)
{
    return step->verb == VERB_TMF || step->verb == VERB_PREEMPT || step->verb == VERB_PREEMPT_ABORT;
}

bool step_is_action(const struct step *step)
{
    if (verb_syntax(step->verb)->traits & VERB_ACTS)
        return true;
    return step->verb >= VERB_TUR && step->expectation.subject &&
           (step->during[0] ||
            !expectation_allows(&step->expectation, STATUS_GOOD, (struct sense){0}));
}

const char *step_feature(const struct step *step)
{
    if (step->verb == VERB_TMF)
        return function_word(step->function);
    return step->data_command ? step->data_command->word : verb_word(step->verb);
}

const char *step_event(const struct step *step)
{
    if (step->function == SCSI_EVENT_OWN)
        return step->own_event;
    return step->function == SCSI_EVENT_LOGOUT || function_is_lab_event(step->function)
               ? event_word(step->function)
               : NULL;
}
