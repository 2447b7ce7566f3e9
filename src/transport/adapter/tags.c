#include "transport/adapter/tags.h"

#include "host/sysfs.h"
#include "util/clock.h"
#include "util/file.h"

#include <stdlib.h>
#include <string.h>

enum {
    LIST_LIMIT = 1024 * 1024,
    /* A command is usually dispatched within write(), but may be left to a kernel thread. */
    DISPATCH_WAIT = 2 * MILLISECOND,
    DISPATCH_PAUSE = MILLISECOND / 10,
};

static const char queue_prefix[] = "hctx";

/* One line of a queue's `busy` file. The disks of an adapter share their tags, but each lists only
 * its own commands. */
struct tag_entry {
    struct tag tag;
    char *line;
};

static char *find_folder(const char *root, const struct local_path *path)
{
    char *block = sysfs_first(path->sysfs, "block");
    char *folder = block ? xasprintf("%s/sys/kernel/debug/block/%s", root, basename(block)) : NULL;

    free(block);
    return folder;
}

static struct names list_queues(const char *root, const struct local_path *path)
{
    char *folder = find_folder(root, path);
    struct names queues = sysfs_matching(folder, "hctx[0-9]*");

    free(folder);
    return queues;
}

/* NULL if it cannot be read. */
static char *read_list(const char *folder, const char *name)
{
    char *file = xasprintf("%s/%s", folder, name);
    struct buffer text = {0};
    char *error = file_read(file, LIST_LIMIT, &text);
    char *lines = error ? NULL : buffer_take(&text);

    buffer_free(&text);
    free(error);
    free(file);
    return lines;
}

bool tags_are_shown(const char *root, const struct local_path *path)
{
    struct names queues = list_queues(root, path);
    char *lines = queues.count ? read_list(queues.items[0], "busy") : NULL;
    bool shown = lines != NULL;

    free(lines);
    names_free(&queues);
    return shown;
}

static long read_field(const char *line, const char *name)
{
    const char *field = strstr(line, name);

    return field ? strtol(field + strlen(name), NULL, 10) : -1;
}

static void add_entry(struct tag_list *list, const char *line, uint16_t queue)
{
    long number = read_field(line, " .tag=");

    if (number < 0 || number >= UINT16_MAX)
        return;
    list->entries = array_grow(list->entries, list->count, sizeof *list->entries);
    list->entries[list->count++] = (struct tag_entry){
        {(uint16_t)number, queue, (int32_t)read_field(line, " .internal_tag=")}, xstrdup(line)};
}

/* False unless every queue is read. The list must be freed either way. */
static bool read_busy(const char *root, const struct local_path *path, struct tag_list *list)
{
    struct names queues = list_queues(root, path);
    bool whole = queues.count > 0;

    for (size_t i = 0; i < queues.count; i++) {
        const char *number = basename(queues.items[i]) + strlen(queue_prefix);
        char *lines = read_list(queues.items[i], "busy");

        whole &= lines != NULL;
        for (char *rest = lines; rest;)
            add_entry(list, strsep(&rest, "\n"), (uint16_t)strtoul(number, NULL, 10));
        free(lines);
    }
    names_free(&queues);
    return whole;
}

static void free_list(struct tag_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->entries[i].line);
    free(list->entries);
    *list = (struct tag_list){0};
}

static bool is_same_tag(struct tag one, struct tag other)
{
    return one.number == other.number && one.queue == other.queue &&
           one.scheduled == other.scheduled;
}

static const struct tag_entry *find_entry(const struct tag_list *list, struct tag tag)
{
    for (size_t i = 0; i < list->count; i++)
        if (is_same_tag(list->entries[i].tag, tag))
            return &list->entries[i];
    return NULL;
}

/* What sg sends is a DRV_IN or a DRV_OUT, or on older kernels a SCSI_IN or a SCSI_OUT. */
static bool is_pass_through_in_flight(const struct tag_entry *entry)
{
    return entry && strstr(entry->line, " .state=in_flight,") &&
           (strstr(entry->line, "{.op=DRV_") || strstr(entry->line, "{.op=SCSI_"));
}

static bool read_counts(const struct local_path *path, struct tag_counts *counts)
{
    return sysfs_number(path->sysfs, "iorequest_cnt", &counts->dispatched) &&
           sysfs_number(path->sysfs, "iodone_cnt", &counts->ended);
}

static bool is_empty(const char *folder, const char *name)
{
    char *lines = read_list(folder, name);
    bool empty = lines && !*lines;

    free(lines);
    return empty;
}

/* A pass-through command that the disk has no room for waits in one of these lists. */
static bool nothing_waits(const char *root, const struct local_path *path)
{
    char *folder = find_folder(root, path);
    struct names queues = list_queues(root, path);
    bool nothing = folder && is_empty(folder, "requeue_list");

    for (size_t i = 0; nothing && i < queues.count; i++)
        nothing = is_empty(queues.items[i], "dispatch");
    names_free(&queues);
    free(folder);
    return nothing;
}

void tags_watch(const char *root, const struct local_path *path, struct tag_watch *watch)
{
    *watch = (struct tag_watch){0};
    watch->is_sound = nothing_waits(root, path) && read_counts(path, &watch->counts) &&
                      read_busy(root, path, &watch->busy);
}

static bool await_dispatch(const struct local_path *path, const struct tag_watch *watch,
                           struct tag_counts *counts)
{
    int64_t deadline = clock_now() + DISPATCH_WAIT;

    while (read_counts(path, counts)) {
        if (counts->dispatched != watch->counts.dispatched)
            return true;
        if (clock_now() >= deadline)
            break;
        clock_poll(NULL, 0, clock_now() + DISPATCH_PAUSE);
    }
    return false;
}

/* NULL unless there is exactly one. */
static const struct tag_entry *find_newcomer(const struct tag_list *before,
                                             const struct tag_list *after)
{
    const struct tag_entry *newcomer = NULL;

    for (size_t i = 0; i < after->count; i++) {
        if (find_entry(before, after->entries[i].tag))
            continue;
        if (newcomer)
            return NULL;
        newcomer = &after->entries[i];
    }
    return newcomer;
}

/* The one new tag could be another command's, if the caller's still waits, has already ended, or
 * has taken over the tag of one that ended meanwhile. So nothing may be left waiting, and the
 * kernel must have dispatched one command in all, which is then the caller's. */
static bool only_one_went(const char *root, const struct local_path *path,
                          const struct tag_watch *watch)
{
    struct tag_counts now;

    return nothing_waits(root, path) && read_counts(path, &now) &&
           (uint32_t)(now.dispatched - watch->counts.dispatched) == 1;
}

struct known_tag tags_learn(const char *root, const struct local_path *path,
                            struct tag_watch *watch)
{
    struct known_tag known = {0};
    struct tag_list busy = {0};
    struct tag_counts counts;

    if (watch->is_sound && await_dispatch(path, watch, &counts) && read_busy(root, path, &busy)) {
        const struct tag_entry *newcomer = find_newcomer(&watch->busy, &busy);

        if (is_pass_through_in_flight(newcomer) && only_one_went(root, path, watch))
            known = (struct known_tag){true, newcomer->tag, counts};
    }
    free_list(&busy);
    free_list(&watch->busy);
    *watch = (struct tag_watch){0};
    return known;
}

/* The kernel counts a command as ended a little before the caller can see that it has. So the new
 * counts are taken only if the tag is still in flight after them. */
struct known_tag tags_renew(const char *root, const struct local_path *path, struct known_tag known)
{
    struct tag_list busy = {0};
    struct tag_counts counts;

    if (known.is_known && read_counts(path, &counts) && read_busy(root, path, &busy) &&
        is_pass_through_in_flight(find_entry(&busy, known.tag)))
        known.counts = counts;
    free_list(&busy);
    return known;
}

/* For a tag to pass to another command, one must end and one must be dispatched. */
static bool may_have_passed_on(const struct local_path *path, struct known_tag known)
{
    struct tag_counts now;

    return !read_counts(path, &now) ||
           (now.dispatched != known.counts.dispatched && now.ended != known.counts.ended);
}

/* `cdb` is as the kernel prints it. `unseen` is the answer where it prints none. */
static bool fits(const struct tag_entry *entry, const char *cdb, bool unseen)
{
    return is_pass_through_in_flight(entry) &&
           (strstr(entry->line, " .cmd=") ? strstr(entry->line, cdb) != NULL : unseen);
}

static const struct tag_entry *find_only_fit(const struct tag_list *busy, const char *cdb,
                                             bool alone)
{
    const struct tag_entry *found = NULL;

    for (size_t i = 0; i < busy->count; i++) {
        if (!fits(&busy->entries[i], cdb, alone))
            continue;
        if (found)
            return NULL;
        found = &busy->entries[i];
    }
    return found;
}

bool tags_find(const char *root, const struct local_path *path, const struct command *command,
               struct known_tag known, bool alone, struct tag *tag)
{
    struct tag_list busy = {0};
    struct buffer cdb = {0};

    for (size_t i = 0; i < command->cdb_length; i++)
        buffer_printf(&cdb, " %02x", command->cdb[i]);
    buffer_printf(&cdb, ",");

    bool whole = read_busy(root, path, &busy);
    const struct tag_entry *learnt = known.is_known ? find_entry(&busy, known.tag) : NULL;
    const struct tag_entry *entry =
        fits(learnt, buffer_text(&cdb), true) && !may_have_passed_on(path, known)
            ? learnt
            : find_only_fit(&busy, buffer_text(&cdb), alone);
    bool found = whole && entry && (!known.is_known || entry == learnt);

    if (found)
        *tag = entry->tag;
    buffer_free(&cdb);
    free_list(&busy);
    return found;
}
