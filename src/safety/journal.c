#include "safety/journal.h"

#include "safety/hash.h"
#include "util/file.h"
#include "util/hex.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <json.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FIRST_VERSION = 1, /* still written where there is no area, so that any release can restore */
    FORMAT_VERSION = 2,
    SIZE_LIMIT = 8 * 1024 * 1024,
};

static char *take_lock(struct journal *journal, const char *stem, bool *busy)
{
    char *path = xasprintf("%s.lock", stem);

    journal->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    bool locked = journal->lock >= 0 && flock(journal->lock, LOCK_EX | LOCK_NB) == 0;
    int error = errno;

    free(path);
    *busy = !locked && error == EWOULDBLOCK;
    return locked ? NULL : xstrdup(strerror(error));
}

/* A run that was killed while it wrote its journal has left a draft, with the unit's data in it. */
static void remove_drafts(const char *folder, const char *path)
{
    const char *name = strrchr(path, '/') + 1;
    DIR *listing = opendir(folder);

    if (!listing)
        return;
    for (const struct dirent *file; (file = readdir(listing));)
        if (file_is_draft(file->d_name, name))
            /* NOLINTNEXTLINE(clang-analyzer-unix.StdCLibraryFunctions): dirfd cannot fail here. */
            unlinkat(dirfd(listing), file->d_name, 0);
    closedir(listing);
}

char *journal_open(struct journal *journal, const char *address, bool *busy)
{
    char *folder = folder_for_state();

    *journal = (struct journal){.lock = -1};
    *busy = false;
    if (!folder)
        return xstrdup("there is no place for the journal; set XDG_STATE_HOME");

    char *stem = xasprintf("%s/%016" PRIx64, folder, hash_text(address));
    char *cause = folder_make(folder);
    char *error = NULL;

    if (!cause)
        cause = take_lock(journal, stem, busy);
    if (*busy)
        error = xstrdup("another tmfcheck is at work on this unit");
    else if (cause)
        error = xasprintf("cannot keep a journal in %s: %s; set XDG_STATE_HOME", folder, cause);
    else
        journal->path = xasprintf("%s.json", stem);
    if (journal->path)
        remove_drafts(folder, journal->path);
    free(cause);
    free(stem);
    free(folder);
    return error;
}

void journal_close(struct journal *journal)
{
    if (journal->lock >= 0)
        close(journal->lock);
    free(journal->path);
    *journal = (struct journal){.lock = -1};
}

bool journal_exists(const struct journal *journal)
{
    return journal->path && access(journal->path, F_OK) == 0;
}

static json_object *member(json_object *object, const char *key, json_type type)
{
    json_object *value = NULL;

    return json_object_object_get_ex(object, key, &value) && json_object_is_type(value, type)
               ? value
               : NULL;
}

static bool get_bytes(json_object *object, const char *key, struct buffer *bytes)
{
    json_object *text = member(object, key, json_type_string);

    return text && hex_parse(json_object_get_string(text), bytes);
}

/* "mode_pages" are nexus A's. "page_sets" has the ports of all the sets, and the others' pages. */
static bool get_page_sets(json_object *root, struct mode_pages *saved)
{
    json_object *sets = member(root, "page_sets", json_type_array);
    size_t count = sets ? json_object_array_length(sets) : 0;

    saved->count = 1;
    if (count > NEXUS_COUNT || !get_bytes(root, "mode_pages", &saved->sets[0].pages))
        return false;
    for (size_t i = 0; i < count; i++) {
        json_object *item = json_object_array_get_idx(sets, i);
        json_object *nexus = member(item, "nexus", json_type_int);
        json_object *port = member(item, "target_port", json_type_string);
        struct page_set *set = &saved->sets[i];

        saved->count = i + 1;
        set->nexus = json_object_get_int(nexus);
        if (!nexus || !port || set->nexus < 0 || set->nexus >= NEXUS_COUNT ||
            (i && !get_bytes(item, "mode_pages", &set->pages)))
            return false;
        set->target_port = xstrdup(json_object_get_string(port));
    }
    return true;
}

static const char *parse(json_object *root, struct undo *undo)
{
    json_object *version = member(root, "journal_format_version", json_type_int);
    json_object *identity = member(root, "identity", json_type_string);
    json_object *nexuses = member(root, "nexuses", json_type_int);
    json_object *lba = member(root, "lba", json_type_int);

    if (version && json_object_get_int(version) > FORMAT_VERSION)
        return "a later version of tmfcheck wrote it";
    if (!version || json_object_get_int(version) < 1 || !identity || !nexuses || !lba ||
        !get_bytes(root, "blocks", &undo->blocks) || !get_page_sets(root, &undo->pages))
        return "it is damaged";
    if (json_object_get_int(version) > FIRST_VERSION && !get_bytes(root, "area", &undo->area))
        return "it is damaged";
    undo->identity = xstrdup(json_object_get_string(identity));
    undo->nexuses = (unsigned)json_object_get_int(nexuses);
    undo->isid = (uint32_t)json_object_get_int(member(root, "isid", json_type_int));
    undo->lba = (uint64_t)json_object_get_int64(lba);
    return NULL;
}

char *journal_read(const struct journal *journal, struct undo *undo)
{
    struct buffer text = {0};
    char *unreadable = file_read(journal->path, SIZE_LIMIT, &text);
    json_object *root = unreadable ? NULL : json_tokener_parse(buffer_text(&text));
    const char *cause = unreadable ? unreadable : parse(root, undo);
    char *error = cause ? xasprintf("cannot read the journal %s: %s", journal->path, cause) : NULL;

    json_object_put(root);
    free(unreadable);
    buffer_free(&text);
    return error;
}

static void put_bytes(json_object *object, const char *key, const struct buffer *bytes)
{
    struct buffer text = {0};

    hex_append(&text, bytes->bytes, bytes->length);
    json_object_object_add(object, key, json_object_new_string(buffer_text(&text)));
    buffer_free(&text);
}

static void put_page_sets(json_object *root, const struct mode_pages *saved)
{
    json_object *sets = json_object_new_array();

    put_bytes(root, "mode_pages", &saved->sets[0].pages);
    json_object_object_add(root, "page_sets", sets);
    for (size_t i = 0; i < saved->count; i++) {
        json_object *item = json_object_new_object();

        json_object_array_add(sets, item);
        json_object_object_add(item, "nexus", json_object_new_int(saved->sets[i].nexus));
        json_object_object_add(item, "target_port",
                               json_object_new_string(saved->sets[i].target_port));
        if (i)
            put_bytes(item, "mode_pages", &saved->sets[i].pages);
    }
}

char *journal_write(const struct journal *journal, const struct undo *undo)
{
    json_object *root = json_object_new_object();

    json_object_object_add(root, "journal_format_version",
                           json_object_new_int(undo->area.length ? FORMAT_VERSION : FIRST_VERSION));
    json_object_object_add(root, "identity", json_object_new_string(undo->identity));
    json_object_object_add(root, "nexuses", json_object_new_int64(undo->nexuses));
    json_object_object_add(root, "isid", json_object_new_int64(undo->isid));
    json_object_object_add(root, "lba", json_object_new_int64((int64_t)undo->lba));
    put_bytes(root, "blocks", &undo->blocks);
    if (undo->area.length)
        put_bytes(root, "area", &undo->area);
    put_page_sets(root, &undo->pages);

    char *cause = file_replace(journal->path, json_object_to_json_string(root), S_IRUSR | S_IWUSR);
    char *error = cause ? xasprintf("cannot write the journal %s: %s", journal->path, cause) : NULL;

    free(cause);
    json_object_put(root);
    return error;
}

void journal_remove(const struct journal *journal)
{
    if (journal->path)
        unlink(journal->path);
}

void undo_free(struct undo *undo)
{
    free(undo->identity);
    buffer_free(&undo->blocks);
    buffer_free(&undo->area);
    mode_pages_free(&undo->pages);
    *undo = (struct undo){0};
}
