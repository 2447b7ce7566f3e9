/* The parts of ssh://[USER@]HOST/dev/sg3. */
#ifndef TRANSPORT_SSH_ADDRESS_H
#define TRANSPORT_SSH_ADDRESS_H

#define SSH_SCHEME "ssh://"

struct ssh_address {
    char *host;       /* [USER@]HOST, which the caller frees; NULL after an error */
    const char *node; /* the rest of the argument, which may be empty */
};

/* Returns NULL, or a message that the caller frees, and that quotes no word. */
char *ssh_address_parse(const char *argument, struct ssh_address *address);
/* The host as ssh takes it, with no brackets around an IPv6 address. The caller frees. */
char *ssh_destination(const char *host);

#endif
