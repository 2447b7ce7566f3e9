/* What the tool says beside a report: messages, and a line of progress. */
#ifndef FORMAT_TERMINAL_H
#define FORMAT_TERMINAL_H

#include "report/status.h"
#include "util/alloc.h"

#include <stdbool.h>
#include <stdio.h>

/* One line on standard error, after the program's name, and without secrets. */
void message_print(const char *format, ...) PRINTF_LIKE(1);
/* Prints and frees `message`, and returns `status`. */
int message_fail(enum exit_status status, char *message);

/* Returns `status`, or that of an error if any write to standard output has failed so far. */
enum exit_status terminal_check_output(enum exit_status status);

/* Whether it is a terminal on which a line can be erased. */
bool terminal_can_redraw(FILE *out);
bool terminal_has_colour(FILE *out);
/* In columns; 0 unless it is such a terminal. */
int terminal_width(FILE *out);
/* Replaces the last line of such a terminal. With "", that makes way for other output. */
void terminal_redraw(FILE *out, const char *line);

#endif
