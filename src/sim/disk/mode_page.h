/* The mode pages: which there are, how they are laid out, and what may change. */
#ifndef SIM_DISK_MODE_PAGE_H
#define SIM_DISK_MODE_PAGE_H

#include "sim/disk/nexus.h"

enum {
    PAGE_CODE_MASK = 0x3f,
    PAGES_LIMIT = 128, /* in bytes, for all of them together */
};

/* Writes the pages that `code` and `subpage` select. Returns their size, which may be 0. */
size_t mode_page_build_selected(const struct itl *itl, enum page_control which, uint8_t code,
                                uint8_t subpage, uint8_t *pages);
/* The size that the first page in `length` bytes claims, or 0 if it is cut short. */
size_t mode_page_measure(const uint8_t *page, size_t length);
/* Takes the changeable fields of a whole page. False if anything else in it has changed. */
bool mode_page_parse(const struct target *target, const uint8_t *page, size_t size,
                     struct mode_values *mode);
/* Writes the descriptors of the Mode Page Policy VPD page, and returns their size. */
size_t mode_page_build_policies(const struct target *target, uint8_t *descriptors);

#endif
