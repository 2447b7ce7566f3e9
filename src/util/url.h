/* iSCSI URLs as people type them, before libiscsi sees them. */
#ifndef UTIL_URL_H
#define UTIL_URL_H

/* Any argument, with the secrets of a URL left out. The caller frees. */
char *url_without_secrets(const char *argument);
/* NULL, or what is wrong with the part after the "?", which the caller frees. It quotes no value.
 */
char *url_check_arguments(const char *url);

#endif
