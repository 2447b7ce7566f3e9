/* The headers of libiscsi, and what its older releases leave out of them. */
#ifndef TRANSPORT_ISCSI_LIBRARY_H
#define TRANSPORT_ISCSI_LIBRARY_H

#include "config.h"

#include <iscsi/iscsi.h>
#include <iscsi/scsi-lowlevel.h>

/* libiscsi 1.18 exports this, but declares it in a header that it does not install. */
#if !HAVE_DECL_ISCSI_SET_NOAUTORECONNECT
void iscsi_set_noautoreconnect(struct iscsi_context *iscsi, int state);
#endif

#endif
