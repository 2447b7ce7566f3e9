#include "host/driver.h"

#include <fnmatch.h>
#include <stddef.h>

// clang-format off
#define VAGUE       {.trust = RESET_VAGUE}
#define DEFERRED    {.trust = RESET_VAGUE, .is_deferred = true}
#define RISKY       {.trust = RESET_VAGUE, .is_risky = true}
#define UNCONFIRMED {.trust = RESET_UNCONFIRMED, .is_risky = true}
#define FAITHFUL    {.trust = RESET_FAITHFUL}
#define NONE        {.lack = "has no such reset"}
#define BY_TARGET   {.lack = "sends a target reset in its place"}
#define BY_USB      {.lack = "resets the USB device in its place"}
#define BY_LOGIN    {.lack = "may log in anew in its place, and does not show that"}

static const struct driver drivers[] = {
    /* name                                   LU reset     target    phys   flash  counts queries */
    {"iscsi_tcp",                             FAITHFUL,    FAITHFUL, false, false, false, false},
    {"@(iscsi_iser|cxgb[34]i|bnx2i|qedi)",    FAITHFUL,    BY_LOGIN, false, false, false, false},
    {"be2iscsi",                              VAGUE,       BY_LOGIN, false, false, false, false},
    {"@(lpfc|qla2xxx)",                       FAITHFUL,    VAGUE,    false, false, false, false},
    {"fcoe",                                  FAITHFUL,    NONE,     false, false, true,  false},
    {"mpt[23]sas",                            UNCONFIRMED, RISKY,    true,  true,  false, true},
    {"mpi3mr",                                UNCONFIRMED, RISKY,    true,  true,  false, false},
    {"@(mptsas|mptfc|mptspi|hpsa)",           BY_TARGET,   NONE,     false, false, false, false},
    {"megaraid_sas",                          NONE,        RISKY,    false, false, false, false},
    /* These leave both resets to libsas, which sends them once the adapter is idle. */
    {"@(pm80xx|isci|mvsas|aic94xx|hisi_sas*)", DEFERRED,   DEFERRED, true,  false, false, false},
    {"@(smartpqi|fnic|csiostor|ib_srp)",      VAGUE,       NONE,     false, false, false, false},
    {"@(virtio_scsi|vmw_pvscsi|ibmvscsi)",    VAGUE,       NONE,     false, false, false, false},
    {"@(uas|usb-storage)",                    BY_USB,      NONE,     false, false, false, false},
    {"@(ahci|storvsc_host)",                  NONE,        NONE,     false, false, false, false},
    {"*",                                     VAGUE,       VAGUE,    false, false, false, false},
};
// clang-format on

const struct driver *driver_find(const char *name)
{
    const struct driver *driver = drivers;

    while (fnmatch(driver->pattern, name, FNM_EXTMATCH) != 0)
        driver++;
    return driver;
}
