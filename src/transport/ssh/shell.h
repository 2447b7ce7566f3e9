/* The process of ssh, or of what --rsh gives, that runs this program on another host. */
#ifndef TRANSPORT_SSH_SHELL_H
#define TRANSPORT_SSH_SHELL_H

#include "transport/transport.h"

#include <sys/types.h>

struct shell {
    pid_t pid;   /* 0 once it has been waited for */
    int channel; /* its standard input and output, or -1 */
    int errors;  /* a file that takes its standard error, or -1 */
    int status;
};

/* Starts it, and waits for the greeting. What has come after that is left in `in`. Returns NULL, or
 * a message that the caller frees. The shell must be ended either way. */
char *shell_start(struct shell *shell, const char *host, const struct remote_shell *how,
                  struct buffer *in);
/* Closes the channel, at which the far end lets go of all that it holds, and waits up to `limit`
 * for that. Returns its last words or how it has ended, or NULL; the caller frees. */
char *shell_end(struct shell *shell, int64_t limit);

#endif
