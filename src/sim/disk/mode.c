#include "sim/disk/mode.h"

#include "sim/disk/attention.h"
#include "sim/disk/block.h"
#include "sim/disk/mode_page.h"

#include <scsi/sg_unaligned.h>
#include <sys/param.h>

enum {
    CDB_DBD = 0x08,
    CDB_PF = 0x10,
    CDB_SP = 0x01,
    CDB_AT_PAGE = 2,
    CDB_AT_SUBPAGE = 3,
    PAGE_CONTROL_SHIFT = 6,

    WRITE_PROTECTED = 0x80,
    DPOFUA = 0x10,
    DESCRIPTOR_SIZE = 8,
    DESCRIPTOR_AT_BLOCK_SIZE = 5,

    LONGEST_HEADER = 8,
    MODE_DATA_LIMIT = LONGEST_HEADER + DESCRIPTOR_SIZE + PAGES_LIMIT,
};

/* How the 6-byte and the 10-byte commands differ. */
struct form {
    int width; /* of each length field */
    size_t cdb_at_length;
    size_t at_device_flags;
    size_t at_descriptor_length;
    size_t header_size;
};

static const struct form short_form = {1, 4, 2, 3, 4};
static const struct form long_form = {2, 7, 3, 6, 8};

static const struct form *form_of(const struct task *task)
{
    bool is_short = task->cdb[0] == OP_MODE_SENSE_6 || task->cdb[0] == OP_MODE_SELECT_6;

    return is_short ? &short_form : &long_form;
}

static size_t cdb_length(const struct task *task)
{
    const struct form *form = form_of(task);

    return sg_get_unaligned_be(form->width, task->cdb + form->cdb_at_length);
}

/* Every length here fits in the last byte of its zeroed field. */
static void put_length(const struct form *form, size_t length, uint8_t *field)
{
    field[form->width - 1] = (uint8_t)length;
}

static bool can_save(const struct task *task)
{
    return has_personality(task->target, PERSONALITY_SAVED_PAGES) ||
           has_personality(task->target, PERSONALITY_SAVED_PAGES_ONLY);
}

void mode_sense(struct task *task)
{
    const struct form *form = form_of(task);
    uint8_t data[MODE_DATA_LIMIT] = {0};
    enum page_control which = task->cdb[CDB_AT_PAGE] >> PAGE_CONTROL_SHIFT;
    uint8_t code = task->cdb[CDB_AT_PAGE] & PAGE_CODE_MASK;
    size_t size = form->header_size;

    if (!(task->cdb[1] & CDB_DBD)) {
        put_length(form, DESCRIPTOR_SIZE, data + form->at_descriptor_length);
        sg_put_unaligned_be32(block_count(task->target), data + size);
        sg_put_unaligned_be24(block_size(task->target), data + size + DESCRIPTOR_AT_BLOCK_SIZE);
        size += DESCRIPTOR_SIZE;
    }
    size_t pages_size =
        mode_page_build_selected(task->itl, which, code, task->cdb[CDB_AT_SUBPAGE], data + size);
    size += pages_size;
    put_length(form, size - form->width, data);
    data[form->at_device_flags] =
        DPOFUA | (has_personality(task->target, PERSONALITY_READ_ONLY) ? WRITE_PROTECTED : 0);

    if (!pages_size)
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
    else if (which == VALUES_SAVED && !can_save(task))
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_SAVING_NOT_SUPPORTED);
    else
        task_reply(task, data, size, cdb_length(task));
}

void mode_prepare_select(struct task *task)
{
    bool must_save = has_personality(task->target, PERSONALITY_SAVED_PAGES_ONLY);

    if ((task->cdb[1] & CDB_SP ? !can_save(task) : must_save) ||
        (cdb_length(task) && !(task->cdb[1] & CDB_PF)))
        task_fail(task, KEY_ILLEGAL_REQUEST, ASC_INVALID_FIELD_IN_CDB);
    else
        task->out_wanted = (uint32_t)cdb_length(task);
}

static bool keeps_block_size(const struct target *target, const uint8_t *descriptor, size_t size)
{
    return size == DESCRIPTOR_SIZE &&
           sg_get_unaligned_be24(descriptor + DESCRIPTOR_AT_BLOCK_SIZE) == block_size(target);
}

/* Returns what is wrong with the parameter list, or ASC_NONE. */
static enum additional_sense parse_list(const struct task *task, struct mode_values *mode)
{
    const struct form *form = form_of(task);
    const uint8_t *list = task->data_out.bytes;
    size_t length = MIN(task->data_out.length, task->out_wanted);

    if (length < form->header_size)
        return ASC_PARAMETER_LIST_LENGTH;

    size_t descriptors = sg_get_unaligned_be(form->width, list + form->at_descriptor_length);
    size_t at = form->header_size + descriptors;
    if (at > length)
        return ASC_PARAMETER_LIST_LENGTH;
    if (descriptors && !keeps_block_size(task->target, list + form->header_size, descriptors))
        return ASC_INVALID_FIELD_IN_PARAMETERS;
    while (at < length) {
        size_t size = mode_page_measure(list + at, length - at);

        if (!size)
            return ASC_PARAMETER_LIST_LENGTH;
        if (!mode_page_parse(task->target, list + at, size, mode))
            return ASC_INVALID_FIELD_IN_PARAMETERS;
        at += size;
    }
    return ASC_NONE;
}

/* Tells the other nexuses that use the same copy of a field, on whichever unit. */
static void announce_change(const struct itl *issuer, enum mode_field id)
{
    const struct target *target = issuer->target;
    bool wrong_code = has_defect(target, DEFECT_MODE_SELECT_WRONG_CODE);

    for (size_t i = 0; i < target->nexuses.count; i++) {
        const struct nexus *nexus = target->nexuses.items[i];

        for (struct itl *itl = nexus->itls; !itl->unit->absent; itl++)
            if (nexus != issuer->nexus && itl_mode_copy(itl, id) == itl_mode_copy(issuer, id))
                attention_establish(itl, wrong_code ? ASC_PARAMETERS_CHANGED : ASC_MODE_CHANGED);
    }
}

static void change_values(const struct itl *itl, const struct mode_values *wanted, bool saves)
{
    for (enum mode_field id = 0; id < MODE_FIELD_COUNT; id++) {
        struct mode_copy *copy = itl_mode_copy(itl, id);

        if (copy->current.values[id] != wanted->values[id] &&
            !has_defect(itl->target, DEFECT_MODE_SELECT_NO_ATTENTION) &&
            !(id == MODE_TST && has_defect(itl->target, DEFECT_TST_CHANGE_NO_ATTENTION)))
            announce_change(itl, id);
        copy->current.values[id] = wanted->values[id];
        if (saves)
            copy->saved.values[id] = wanted->values[id];
    }
}

void mode_select(struct task *task)
{
    struct mode_values wanted = itl_mode_values(task->itl);
    enum additional_sense fault = task->out_wanted ? parse_list(task, &wanted) : ASC_NONE;

    if (has_defect(task->target, DEFECT_CHANGEABLE_REFUSED) &&
        wanted.values[MODE_TMF_ONLY] != itl_mode_field(task->itl, MODE_TMF_ONLY))
        fault = ASC_INVALID_FIELD_IN_PARAMETERS;
    if (fault != ASC_NONE) {
        task_fail(task, KEY_ILLEGAL_REQUEST, fault);
        return;
    }
    if (has_defect(task->target, DEFECT_CHANGEABLE_IGNORED))
        wanted.values[MODE_TMF_ONLY] = itl_mode_field(task->itl, MODE_TMF_ONLY);
    change_values(task->itl, &wanted, task->cdb[1] & CDB_SP);
}
