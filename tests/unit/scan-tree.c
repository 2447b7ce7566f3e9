/* "tmfcheck scan" on a made-up /sys and /proc, for tests/scan.test.
 *
 *   scan-tree ROOT
 */
#include "scan/disks.h"
#include "transport/sg/this_host.h"

#include <stdlib.h>

int main(int argc, char **argv)
{
    struct listing listing = {0};
    struct host *host = this_host_new(argc == 2 ? argv[1] : "");
    char *error = argc == 2 ? disks_list(&listing, host, NULL) : xstrdup("usage: scan-tree ROOT");
    int status = error ? EXIT_FAILURE : EXIT_SUCCESS;

    if (error)
        fprintf(stderr, "%s\n", error);
    listing_print(stdout, &listing);
    listing_free(&listing);
    free(error);
    host->ops->free(host);
    return status;
}
