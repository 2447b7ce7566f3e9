#include "util/file.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char draft_infix[] = ".draft-";

static char *system_error(void)
{
    return xstrdup(strerror(errno));
}

/* Only the open must not wait: a pipe that has a writer is read to its end. */
int file_open(const char *path)
{
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

    if (fd >= 0)
        fcntl(fd, F_SETFL, 0);
    return fd;
}

char *file_read(const char *path, size_t limit, struct buffer *bytes)
{
    int fd = file_open(path);
    struct stat status;
    uint8_t chunk[BUFSIZ];
    ssize_t length = 0;
    char *error = NULL;

    if (fd < 0)
        return system_error();

    bool fits =
        fstat(fd, &status) < 0 || !S_ISREG(status.st_mode) || (size_t)status.st_size <= limit;
    while (fits && (length = read(fd, chunk, sizeof chunk)) > 0) {
        buffer_append(bytes, chunk, (size_t)length);
        fits = bytes->length <= limit;
    }
    if (length < 0)
        error = system_error();
    else if (!fits)
        error = xasprintf("the file is larger than %zu KiB", limit / 1024);
    close(fd);
    return error;
}

static bool convert(const struct buffer *bytes, const char *encoding, struct buffer *text)
{
    iconv_t converter = iconv_open("UTF-8", encoding);

    if ((intptr_t)converter == -1)
        return false;
    size_t room = 3 * bytes->length + 1;
    char *converted = xcalloc(room, 1);
    char *in = (char *)bytes->bytes;
    char *out = converted;
    size_t left = bytes->length;
    bool done = iconv(converter, &in, &left, &out, &room) != (size_t)-1;

    if (done)
        buffer_append(text, converted, (size_t)(out - converted));
    free(converted);
    iconv_close(converter);
    return done;
}

const char *file_wide_encoding(const uint8_t *start, size_t length)
{
    if (length >= 2 && ((start[0] == 0xff && start[1] == 0xfe) || start[1] == 0))
        return "UTF-16LE";
    if (length >= 2 && ((start[0] == 0xfe && start[1] == 0xff) || start[0] == 0))
        return "UTF-16BE";
    return NULL;
}

bool file_is_ascii(const struct buffer *bytes)
{
    uint8_t bits = 0;

    for (size_t i = 0; i < bytes->length; i++)
        bits |= bytes->bytes[i];
    return bits <= SCHAR_MAX;
}

static bool decode(const struct buffer *bytes, struct buffer *text)
{
    const char *wide = file_wide_encoding(bytes->bytes, bytes->length);

    if (wide)
        return convert(bytes, wide, text);
    if (!file_is_ascii(bytes))
        return convert(bytes, "UTF-8", text) || convert(bytes, "WINDOWS-1252", text);
    buffer_append(text, bytes->bytes, bytes->length);
    return true;
}

static void append_normalised(struct buffer *text, const char *next)
{
    static const struct {
        const char *from;
        const char *to;
    } replacements[] = {
        {"\r\n", "\n"}, {"\r", "\n"}, {"\xef\xbb\xbf", ""}, {"\xc2\xa0", " "}, {"\x1a", ""},
    };

    while (*next) {
        size_t i = 0;

        while (i < COUNT_OF(replacements) &&
               strncmp(next, replacements[i].from, strlen(replacements[i].from)) != 0)
            i++;
        if (i == COUNT_OF(replacements)) {
            size_t run = 1 + strcspn(next + 1, "\r\xef\xc2\x1a");

            buffer_append(text, next, run);
            next += run;
            continue;
        }
        buffer_append(text, replacements[i].to, strlen(replacements[i].to));
        next += strlen(replacements[i].from);
    }
}

char *file_decode_text(const struct buffer *bytes, struct buffer *text)
{
    struct buffer decoded = {0};
    bool is_text = decode(bytes, &decoded) && strlen(buffer_text(&decoded)) == decoded.length;

    if (is_text)
        append_normalised(text, buffer_text(&decoded));
    buffer_free(&decoded);
    return is_text ? NULL : xstrdup("not a text file");
}

char *file_read_text(const char *path, size_t limit, struct buffer *text)
{
    struct buffer bytes = {0};
    char *error = file_read(path, limit, &bytes);

    if (!error)
        error = file_decode_text(&bytes, text);
    buffer_free(&bytes);
    return error;
}

/* A device or a pipe must be written through, not renamed over. */
static bool is_special(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

/* Where a symbolic link leads, so that the link stays. */
static char *final_path(const char *path)
{
    char *resolved = realpath(path, NULL);

    return resolved ? resolved : xstrdup(path);
}

char *file_check_writable(const char *path)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;

    if (!*path)
        return xstrdup("the name is empty");
    if (exists && S_ISDIR(status.st_mode))
        return xstrdup(strerror(EISDIR));
    if (exists && access(path, W_OK) < 0)
        return system_error();
    if (is_special(path))
        return NULL;

    char *target = final_path(path);
    char *trial = xasprintf("%s%sXXXXXX", target, draft_infix);
    int fd = mkstemp(trial);
    char *error = fd < 0 ? system_error() : NULL;

    if (fd >= 0) {
        close(fd);
        unlink(trial);
    }
    free(trial);
    free(target);
    return error;
}

bool file_write(int fd, const char *text, size_t left)
{
    while (left) {
        ssize_t written = write(fd, text, left);

        if (written < 0 && errno != EINTR)
            return false;
        if (written > 0) {
            text += written;
            left -= (size_t)written;
        }
    }
    return true;
}

int file_open_nameless(const char *beside)
{
    const char *folder = getenv("TMPDIR");

    /* /tmp is often held in memory. */
    if (!folder || !*folder)
        folder = access("/var/tmp", W_OK) == 0 ? "/var/tmp" : P_tmpdir;

    char *name = beside && !is_special(beside) ? xasprintf("%s%sXXXXXX", beside, draft_infix)
                                               : xasprintf("%s/tmfcheck.XXXXXX", folder);
    int fd = mkostemp(name, O_APPEND | O_CLOEXEC);
    int cause = errno;

    if (fd >= 0)
        unlink(name);
    free(name);
    errno = cause;
    return fd;
}

static char *write_through(const char *path, file_writer *writer, const void *contents)
{
    int fd = open(path, O_WRONLY | O_CLOEXEC);
    char *error = fd >= 0 && writer(fd, contents) ? NULL : system_error();

    if (fd >= 0 && close(fd) < 0 && !error)
        error = system_error();
    return error;
}

static bool write_text(int fd, const void *text)
{
    return file_write(fd, text, strlen(text));
}

/* Makes a rename last through a crash. Not every file system can. */
static void sync_folder(char *path)
{
    int fd = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

char *file_replace(const char *path, const char *text, unsigned mode)
{
    return file_replace_by(path, write_text, text, mode);
}

char *file_replace_by(const char *path, file_writer *writer, const void *contents, unsigned mode)
{
    if (is_special(path))
        return write_through(path, writer, contents);

    char *target = final_path(path);
    char *draft = xasprintf("%s%sXXXXXX", target, draft_infix);
    mode_t mask = umask(0);
    int fd = mkstemp(draft);
    char *error = NULL;
    struct stat old;

    umask(mask);
    /* A file that its owner has made private stays so. */
    mode &= fd >= 0 && stat(target, &old) == 0 ? old.st_mode : ~mask;
    if (fd < 0 || fchmod(fd, mode) < 0 || !writer(fd, contents) || fsync(fd) < 0 ||
        rename(draft, target) < 0)
        error = system_error();
    if (fd >= 0)
        close(fd);
    if (!error)
        sync_folder(target);
    else if (fd >= 0)
        unlink(draft);
    free(draft);
    free(target);
    return error;
}

bool file_is_draft(const char *name, const char *original)
{
    size_t length = strlen(original);

    return strncmp(name, original, length) == 0 &&
           strncmp(name + length, draft_infix, strlen(draft_infix)) == 0;
}

char *folder_make(const char *path)
{
    char *partial = xasprintf("%s/", path);
    char *error = NULL;

    for (char *slash = partial; !error && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(partial, S_IRWXU) < 0 && errno != EEXIST)
            error = system_error();
        *slash = '/';
    }
    free(partial);
    return error;
}

char *folder_for_state(void)
{
    const char *state = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");

    if (state && *state)
        return xasprintf("%s/tmfcheck", state);
    return home && *home ? xasprintf("%s/.local/state/tmfcheck", home) : NULL;
}
