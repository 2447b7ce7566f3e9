/* The links that no guest has, on a made-up sysfs: an expander's phys and an NPIV port. And what
 * becomes of a path whose disk comes back, or does not. */
#include "tree.h"
#include "unit.h"

#include "host/follow.h"
#include "host/port.h"
#include "run/casting.h"
#include "run/event_sources.h"
#include "scsi/pages.h"
#include "transport/sg/disk.h"
#include "transport/sg/paths.h"
#include "transport/sg/this_host.h"
#include "util/clock.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXPANDER "sys/devices/host7/port-7:0/expander-7:0"
#define PHY(number) EXPANDER "/phy-7:0:" number "/sas_phy/phy-7:0:" number
#define END(number) EXPANDER "/port-7:0:" number "/end_device-7:0:" number
#define DISK END("3") "/target7:0:3/7:0:3:0"
#define VPORT "sys/devices/host2/vport-2:0-0"
#define NPIV VPORT "/fc_vports/vport-2:0-0"
#define FC_DISK VPORT "/host9/rport-9:0-1/target9:0:0/9:0:0:0"

static const char *root;
static struct local_disk disk;
static struct port port;
static struct device given;

static void put_in(const char *folder, const char *name, const char *text)
{
    char *file = xasprintf("%s/%s", folder, name);

    tree_put(file, text);
    free(file);
}

static void link_in(const char *class, const char *name, const char *rest, const char *folder)
{
    char *link = xasprintf("%s/%s%s", class, name, rest);

    tree_link(link, folder);
    free(link);
}

static void add_device(const char *device, const char *node, const char *wwid)
{
    const char *address = strrchr(device, '/') + 1;
    char *generic = xasprintf("%s/scsi_generic/%s", device, node);
    char *parent = xasprintf("%s/device", generic);

    put_in(device, "wwid", wwid);
    put_in(device, "type", "0");
    put_in(device, "state", "running");
    put_in(device, "scsi_device", "");
    put_in(device, "block/sdx/size", "8");
    put_in("dev", node, "");
    link_in("sys/class/scsi_device", address, "/device", device);
    link_in("sys/class/scsi_generic", node, "", generic);
    tree_link(parent, device);
    free(parent);
    free(generic);
}

static void add_phy(const char *phy, const char *number)
{
    /* As libsas has it for an expander's phy that is down. */
    put_in(phy, "sas_address", "0x0000000000000000");
    put_in(phy, "phy_identifier", number);
    put_in(phy, "enable", "1");
    put_in(phy, "hard_reset", "");
    link_in("sys/class/sas_phy", strrchr(phy, '/') + 1, "", phy);
}

static void add_end_device(const char *end_device, const char *address)
{
    put_in(end_device, "sas_device/it/sas_address", address);
    put_in(end_device, "sas_device/it/target_port_protocols", "ssp");
}

static void set_up(void)
{
    root = tree_make();
    tree_put("sys/devices/host7/scsi_host/host7/proc_name", "mpt3sas");
    tree_put(EXPANDER "/sas_device/expander-7:0/sas_address", "0x500605b0000272bf");
    add_phy(PHY("3"), "3");
    add_phy(PHY("4"), "4");
    tree_link(EXPANDER "/port-7:0:3/phy-7:0:3", EXPANDER "/phy-7:0:3");
    tree_link(EXPANDER "/port-7:0:4/phy-7:0:4", EXPANDER "/phy-7:0:4");
    add_end_device(END("3"), "0x5000c50000000001");
    add_end_device(END("4"), "0x5000c50000000005");
    add_device(DISK, "sg3", "naa.3");
    add_device(END("4") "/target7:0:4/7:0:4:0", "sg4", "naa.4");
    tree_put(NPIV "/vport_disable", "");
    tree_put(NPIV "/port_name", "0x2001000000000009");
    tree_link("sys/class/fc_vports/vport-2:0-0", NPIV);
    add_device(FC_DISK, "sg9", "naa.9");
}

static void tear_down(void)
{
    port_free(&port);
    local_free(&disk);
    device_free(&given);
    tree_remove();
}

static struct local_path *add_path(const char *node)
{
    assert_no_error(local_add(&disk, root, node));
    follow_begin(&disk.paths[disk.count - 1]);
    return &disk.paths[disk.count - 1];
}

/* As on the command line. */
static char *give_path(const char *node)
{
    struct host *host = sg_disk_find_host(&given, "");

    return sg_disk_add_paths(&given, &sg_transport,
                             host ? host : sg_disk_add_host(&given, this_host_new(root)), node);
}

/* Takes over `text`. */
static void assert_text(char *text, const char *expected)
{
    ck_assert_pstr_eq(text, expected);
    free(text);
}

START_TEST(only_the_disks_own_phy_is_touched)
{
    tree_put(END("3") "/sas_end_device/it/I_T_nexus_loss_timeout", _i ? "5000" : "65535");
    assert_no_error(port_find(&port, add_path("/dev/sg3")));
    ck_assert(port.is_sas && !port.is_saved && port.switches.count == 1);
    ck_assert_int_eq(port.loss_time, (_i ? 6 : 3) * SECOND);
    assert_no_error(port_hard_reset(&port));
    assert_no_error(port_switch(port.switches.items[0], false));
    ck_assert(sysfs_is(PHY("3"), "hard_reset", "1") && sysfs_is(PHY("3"), "enable", "0"));
    ck_assert(!sysfs_is(PHY("4"), "hard_reset", "1") && sysfs_is(PHY("4"), "enable", "1"));
}
END_TEST

static const struct {
    uint8_t protocol, high, low;
    int64_t seconds;
} port_pages[] = {
    {0x26, 0x13, 0x88, 6}, {0x06, 0xff, 0xff, 3}, {0x06, 0, 0, 3}, {0, 0x13, 0x88, 3}};

START_TEST(the_disks_mode_page_sets_how_long_its_phy_is_down)
{
    uint8_t page[8] = {
        0x19, 6, port_pages[_i].protocol, 0, port_pages[_i].high, port_pages[_i].low};
    struct buffer pages = {0};

    buffer_append(&pages, page, sizeof page);
    ck_assert_int_eq(port_loss_time(pages_nexus_loss_time(&pages)),
                     port_pages[_i].seconds * SECOND);
    buffer_free(&pages);
}
END_TEST

START_TEST(a_phy_that_does_not_show_the_change_has_been_refused)
{
    assert_no_error(port_find(&port, add_path("/dev/sg3")));
    tree_put(PHY("3") "/enable", NULL);
    ck_assert_int_eq(symlink("/dev/null", PHY("3") "/enable"), 0);
    assert_error(port_switch(port.switches.items[0], _i), "the driver has not ",
                 _i ? "enabled phy-7:0:3" : "disabled phy-7:0:3");
}
END_TEST

static const struct {
    const char *state; /* after the write */
    bool on, done;
} npiv_states[] = {
    {"Disabled", false, true}, {"Active", false, false},      {"VPort Failed", false, false},
    {"Active", true, true},    {"Initializing", true, true},  {"Disabled", true, false},
    {"Linkdown", true, false}, {"VPort Failed", true, false},
};

START_TEST(an_npiv_port_is_switched_the_other_way_round)
{
    tree_put(NPIV "/vport_state", npiv_states[_i].state);
    assert_no_error(port_find(&port, add_path("/dev/sg9")));
    ck_assert(!port.is_sas);

    char *error = port_switch(port.switches.items[0], npiv_states[_i].on);
    ck_assert(sysfs_is(NPIV, "vport_disable", npiv_states[_i].on ? "0" : "1"));
    if (npiv_states[_i].done)
        assert_no_error(error);
    else
        assert_error(error, "the driver has not ", "vport-2:0-0");
}
END_TEST

static const struct {
    const char *file, *text, *reason;
} unusable[] = {
    {"sys/devices/host7/scsi_host/host7/proc_name", "smartpqi", "no reliable way to disable"},
    {END("3") "/sas_device/it/target_port_protocols", "sata", "SAS device"},
    {EXPANDER "/port-7:0:3/phy-7:0:3", NULL, "neither"},
};

START_TEST(a_link_that_cannot_be_switched_is_refused)
{
    tree_put(unusable[_i].file, unusable[_i].text);
    assert_error(port_find(&port, add_path("/dev/sg3")), "", unusable[_i].reason);
}
END_TEST

static const struct {
    const char *node, *device, *wwid, *type, *other;
} neighbours[] = {
    {"/dev/sg3", END("3") "/target7:0:3/7:0:3:1", "naa.5", "0", "7:0:3:1"},
    {"/dev/sg3", END("3") "/target7:0:3/7:0:3:1", "naa.5", "13", NULL},
    {"/dev/sg3", END("4") "/target7:0:4/7:0:4:1", "naa.5", "0", NULL},
    {"/dev/sg9", VPORT "/host9/rport-9:0-2/target9:0:1/9:0:1:0", "naa.5", "0", "9:0:1:0"},
    {"/dev/sg9", VPORT "/host9/rport-9:0-2/target9:0:1/9:0:1:0", "naa.9", "0", NULL},
    {"/dev/sg9", "sys/devices/host2/rport-2:0-1/target2:0:0/2:0:0:0", "naa.5", "0", NULL},
};

START_TEST(other_disks_on_the_link_are_found)
{
    const struct local_path *path = add_path(neighbours[_i].node);

    add_device(neighbours[_i].device, "sg5", neighbours[_i].wwid);
    put_in(neighbours[_i].device, "type", neighbours[_i].type);
    assert_no_error(port_find(&port, path));
    assert_text(port_other_disk(&port, path, root), neighbours[_i].other);
}
END_TEST

START_TEST(a_switch_is_found_again_by_its_lasting_name)
{
    const char *node = _i ? "/dev/sg9" : "/dev/sg4";
    const char *id = _i ? "npiv-2001000000000009" : "sas-500605b0000272bf-phy-4";

    assert_no_error(port_find(&port, add_path(node)));
    assert_text(port_switch_id(port.switches.items[0]), id);
    assert_text(port_find_switch(id, root), port.switches.items[0]);
    assert_text(port_find_node(id, root), node);
    assert_text(port_find_switch("sas-500605b0000272bf-phy-5", root), NULL);
}
END_TEST

static const struct {
    const char *node;
    const char *second; /* a path to the same disk */
    const char *reason;
    enum function event;
    bool adapter;
} sources[] = {
    {"/dev/sg3", NULL, NULL, SCSI_EVENT_LOGOUT, true},
    {"/dev/sg3", NULL, NULL, SCSI_EVENT_HARD_RESET, true},
    {"/dev/sg3", NULL, "needs --adapter", SCSI_EVENT_HARD_RESET, false},
    {"/dev/sg3", NULL, "needs --event power-cycle", SCSI_EVENT_POWER_CYCLE, true},
    {"/dev/sg9", NULL, NULL, SCSI_EVENT_LOGOUT, true},
    {"/dev/sg9", NULL, "needs --event hard-reset", SCSI_EVENT_HARD_RESET, true},
    {"/dev/sg9", VPORT "/host9/rport-9:0-2/target9:0:1/9:0:1:0", "cannot be lost alone",
     SCSI_EVENT_LOGOUT, true},
};

START_TEST(an_event_needs_a_link_that_can_bring_it_about)
{
    struct step steps[] = {{.verb = VERB_EVENT, .function = sources[_i].event},
                           {.nexus = NEXUS_B, .verb = VERB_TUR}};
    struct settings settings = {
        .dataloss = true, .force = true, .use_adapter = sources[_i].adapter};

    assert_no_error(give_path(sources[_i].node));
    if (sources[_i].second) {
        add_device(sources[_i].second, "sg5", "naa.9");
        assert_no_error(give_path("/dev/sg5"));
    }

    struct event_obstacle obstacle =
        event_sources_check(&(struct scenario){.steps = steps, .step_count = COUNT_OF(steps)},
                            &(struct unit){.settings = &settings, .device = &given});

    if (sources[_i].reason)
        assert_error(obstacle.reason, "", sources[_i].reason);
    else
        assert_no_error(obstacle.reason);
}
END_TEST

/* sg9 and sg5 share an NPIV port, sg6 has one of its own, and sg7 is on the adapter's own port. */
static const struct {
    const char *nodes[4];
    const char *loser; /* the path that is to lose its link, or NULL if none can */
} casts[] = {
    {{"/dev/sg7", "/dev/sg6"}, "/dev/sg6"},
    {{"/dev/sg6", "/dev/sg7"}, "/dev/sg6"},
    {{"/dev/sg9", "/dev/sg5"}, NULL},
    {{"/dev/sg9", "/dev/sg5", "/dev/sg7"}, "/dev/sg9"},
    {{"/dev/sg7", "/dev/sg9", "/dev/sg5"}, "/dev/sg9"},
    {{"/dev/sg9", "/dev/sg5", "/dev/sg6", "/dev/sg7"}, "/dev/sg6"},
};

static void add_more_paths(void)
{
    add_device(VPORT "/host9/rport-9:0-2/target9:0:1/9:0:1:0", "sg5", "naa.9");
    tree_put("sys/devices/host2/vport-2:0-1/fc_vports/vport-2:0-1/vport_disable", "");
    add_device("sys/devices/host2/vport-2:0-1/host10/rport-10:0-1/target10:0:0/10:0:0:0", "sg6",
               "naa.9");
    add_device("sys/devices/host2/rport-2:0-1/target2:0:0/2:0:0:0", "sg7", "naa.9");
}

START_TEST(the_path_that_can_be_lost_alone_plays_that_part)
{
    struct settings settings = {.dataloss = true, .force = true, .use_adapter = true};
    struct unit unit = {.settings = &settings, .device = &given};
    struct catalogue catalogue = {0};
    struct casting casting = {0};
    struct scenario scenario = {0};

    add_more_paths();
    for (size_t i = 0; i < COUNT_OF(casts[_i].nodes) && casts[_i].nodes[i]; i++)
        assert_no_error(give_path(casts[_i].nodes[i]));
    assert_no_error(scenario_parse(&scenario, "own/it", "it.tmf",
                                   "title It\nB register\nB logout\nA keys -> B", &catalogue));

    const struct scenario *cast = casting_choose(&casting, &scenario, &catalogue, &unit);
    const struct step *keys = &cast->steps[2];
    int loser = cast->steps[1].nexus;
    char *obstacle = event_sources_check(cast, &unit).reason;

    ck_assert_pstr_eq(obstacle ? NULL : device_path(&given, loser)->name, casts[_i].loser);
    ck_assert(cast->steps[0].key == loser && keys->nexus != loser);
    ck_assert_uint_eq(keys->expectation.nexuses, NEXUS_BIT(loser));
    ck_assert_str_eq(strrchr(keys->expectation.text, ' ') + 1, nexus_name(loser));
    free(obstacle);
    casting_free(&casting);
    scenario_free(&scenario);
}
END_TEST

START_TEST(two_luns_of_one_port_are_one_nexus)
{
    add_device(_i ? END("3") "/target7:0:3/7:0:3:1" : END("4") "/target7:0:30/7:0:30:0", "sg5",
               "naa.3");
    assert_no_error(give_path("/dev/sg3"));
    if (_i)
        assert_error(give_path("/dev/sg5"), "two names lead to one nexus", "/dev/sg3");
    else
        assert_no_error(give_path("/dev/sg5"));
}
END_TEST

/* So the far end of an ssh:// path does when its connection is lost. */
START_TEST(a_host_that_is_let_go_of_enables_its_link)
{
    setenv("XDG_STATE_HOME", root, 1);
    assert_no_error(give_path("/dev/sg3"));
    assert_no_error(
        device_ask_host(&given, NEXUS_A, (struct host_call){.kind = HOST_RECORD_PORT}, NULL));
    assert_no_error(
        device_ask_host(&given, NEXUS_A, (struct host_call){.kind = HOST_DISABLE_PORT}, NULL));
    ck_assert(sysfs_is(PHY("3"), "enable", "0"));
    device_free(&given);
    ck_assert(sysfs_is(PHY("3"), "enable", "1"));
}
END_TEST

static const struct {
    const char *device, *port, *wwid;
    bool followed;
} returns[] = {
    {END("8") "/target7:0:8/7:0:8:0", "0x5000c50000000001", "naa.3", true},
    {END("8") "/target7:0:8/7:0:8:0", "0x5000c50000000001", "naa.8", false},
    {END("8") "/target7:0:8/7:0:8:0", "0x5000c50000000002", "naa.3", false},
    {END("8") "/target7:0:8/7:0:8:1", "0x5000c50000000001", "naa.3", false},
    {END("8") "/target6:0:8/6:0:8:0", "0x5000c50000000001", "naa.3", false},
};

START_TEST(a_path_follows_only_the_same_disk_by_the_same_ports)
{
    struct local_path *path = add_path("/dev/sg3");

    assert_no_error(local_lock(&disk, root));
    tree_put(END("3"), NULL);
    assert_error(follow_path(path, root), "the device has gone", "not come back");
    ck_assert_uint_eq(path->claims.count, 0);
    add_end_device(END("8"), returns[_i].port);
    add_device(returns[_i].device, "sg8", returns[_i].wwid);
    free(follow_path(path, root));
    ck_assert(follow_is_gone(path) == !returns[_i].followed);
    ck_assert_str_eq(path->node, returns[_i].followed ? "/dev/sg8" : "/dev/sg3");
    ck_assert_uint_eq(path->claims.count, returns[_i].followed);
}
END_TEST

TCase *port_tests(void)
{
    TCase *tests = tcase_create("port");

    tcase_add_checked_fixture(tests, set_up, tear_down);
    ADD_TEST_BOTH_WAYS(tests, only_the_disks_own_phy_is_touched);
    ADD_TABLE_TEST(tests, the_disks_mode_page_sets_how_long_its_phy_is_down, port_pages);
    ADD_TEST_BOTH_WAYS(tests, a_phy_that_does_not_show_the_change_has_been_refused);
    ADD_TABLE_TEST(tests, an_npiv_port_is_switched_the_other_way_round, npiv_states);
    ADD_TABLE_TEST(tests, a_link_that_cannot_be_switched_is_refused, unusable);
    ADD_TABLE_TEST(tests, other_disks_on_the_link_are_found, neighbours);
    ADD_TEST_BOTH_WAYS(tests, a_switch_is_found_again_by_its_lasting_name);
    ADD_TABLE_TEST(tests, an_event_needs_a_link_that_can_bring_it_about, sources);
    ADD_TABLE_TEST(tests, a_path_follows_only_the_same_disk_by_the_same_ports, returns);
    ADD_TABLE_TEST(tests, the_path_that_can_be_lost_alone_plays_that_part, casts);
    ADD_TEST_BOTH_WAYS(tests, two_luns_of_one_port_are_one_nexus);
    tcase_add_test(tests, a_host_that_is_let_go_of_enables_its_link);
    return tests;
}
