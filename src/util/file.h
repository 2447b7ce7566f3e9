/* Whole files. A function that returns `char *` gives NULL, or the cause of its failure, which the
 * caller frees. The others leave the cause in errno. */
#ifndef UTIL_FILE_H
#define UTIL_FILE_H

#include "util/buffer.h"

/* Returns a descriptor to read from, or -1. */
int file_open(const char *path);
/* The same for a new file to append to, which goes when it is closed. It takes its room beside the
 * given file or, if that is NULL or a pipe, in $TMPDIR. */
int file_open_nameless(const char *beside);
bool file_write(int fd, const char *text, size_t left);

char *file_read(const char *path, size_t limit, struct buffer *bytes);
/* Reads text as editors save it (UTF-8, UTF-16 or Windows-1252, with any line ends), and gives
 * UTF-8 with \n. */
char *file_read_text(const char *path, size_t limit, struct buffer *text);
char *file_decode_text(const struct buffer *bytes, struct buffer *text);
bool file_is_ascii(const struct buffer *bytes);
/* The name that iconv has for the UTF-16 with which a file starts, or NULL. */
const char *file_wide_encoding(const uint8_t *start, size_t length);

/* Finds out whether file_replace() can work, and changes nothing. */
char *file_check_writable(const char *path);
/* A regular file is replaced all at once: if that fails, the old contents stay. */
char *file_replace(const char *path, const char *text, unsigned mode);
typedef bool file_writer(int fd, const void *contents);
char *file_replace_by(const char *path, file_writer *writer, const void *contents, unsigned mode);
/* Whether `name` is what file_replace() leaves of `original` if it is killed. */
bool file_is_draft(const char *name, const char *original);
/* Makes a folder and those above it, for the user alone. */
char *folder_make(const char *path);
/* Where journals are kept, or NULL if there is no such place. The caller frees. */
char *folder_for_state(void);

#endif
