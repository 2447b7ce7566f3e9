/* What no guest can bring about: other drivers, their host statuses, and md arrays. */
#include "tree.h"
#include "unit.h"

#include "host/session.h"
#include "run/event_sources.h"
#include "run/host_limits.h"
#include "transport/sg/audit.h"
#include "transport/sg/result.h"
#include "transport/sg/route.h"
#include "transport/transports.h"

#include <stdlib.h>

#define HOST "sys/devices/pci/host7"
#define PORT HOST "/port-7:0"
#define PHY HOST "/phy-7:2/sas_phy/phy-7:2"
#define DEVICE PORT "/end_device-7:0/target7:0:3/7:0:3:0"

static const char *root;
static struct local_path path = {.node = "/dev/sg3", .address = "7:0:3:0"};
static struct sg_audit audit;
static struct doubt doubt;

static unsigned link_resets;

static void close_audit(struct doubt *raised)
{
    struct path_state now = {.tally = local_tally(&path), .is_running = true, .node = path.node};

    audit.counted = local_count_losses(&path);
    sg_audit_close(&audit, &now, raised);
}

static void start_audit(void)
{
    sg_audit_start(&audit, &(struct local_tally){0}, &link_resets);
    close_audit(NULL);
}

static void set_up(void)
{
    root = tree_make();
    tree_put(DEVICE "/iorequest_cnt", "0xfffffffffffffffe");
    tree_put(DEVICE "/iotmo_cnt", "0x0");
    path.sysfs = realpath(DEVICE, NULL);
    start_audit();
}

static void tear_down(void)
{
    sg_audit_free(&audit);
    free(doubt.reason);
    free(path.sysfs);
    tree_remove();
}

static const struct {
    uint8_t status;
    uint16_t host;
    uint16_t driver;
    bool has_sense;
    const char *host_error;
} results[] = {
    {STATUS_GOOD, 0x00, 0x00, false, NULL},
    {STATUS_TASK_ABORTED, 0x00, 0x00, false, NULL},
    {STATUS_CHECK_CONDITION, 0x00, 0x08, true, NULL},
    {STATUS_CHECK_CONDITION, 0x10, 0x08, true, NULL},
    {STATUS_RESERVATION_CONFLICT, 0x11, 0x00, false, NULL},
    {STATUS_RESERVATION_CONFLICT, 0x07, 0x00, false, NULL},
    {STATUS_GOOD, 0x01, 0x00, false, "DID_NO_CONNECT"},
    {STATUS_GOOD, 0x03, 0x00, false, "DID_TIME_OUT"},
    {STATUS_GOOD, 0x07, 0x00, false, "DID_ERROR"},
    {STATUS_GOOD, 0x08, 0x00, false, "DID_RESET"},
    {STATUS_GOOD, 0x10, 0x00, false, "host status 10h"},
    {STATUS_GOOD, 0x00, 0x06, false, "driver status 06h"},
    {STATUS_TASK_ABORTED, 0x0b, 0x00, false, "DID_SOFT_ERROR"},
    {STATUS_CHECK_CONDITION, 0x03, 0x08, true, "DID_TIME_OUT"},
    {STATUS_CHECK_CONDITION, 0x00, 0x00, false, "no sense data"},
};

START_TEST(only_the_disks_own_status_is_an_answer)
{
    uint8_t sense[18] = {[0] = 0x70, [2] = KEY_ILLEGAL_REQUEST, [7] = 10, [12] = 0x24};
    struct trace trace = {0};
    struct request *request = trace_add_command(&trace, NEXUS_A, command_plain(OP_TEST_UNIT_READY));

    sg_result_record(
        request, &(struct command_result){
                     .status = results[_i].status,
                     .host_status = results[_i].host,
                     .driver_status = results[_i].driver,
                     .sense = {.bytes = sense, .length = results[_i].has_sense ? sizeof sense : 0},
                 });
    ck_assert(request_ended_with(request, results[_i].status) == !results[_i].host_error);
    if (results[_i].host_error)
        assert_contains(trace.events[request->at[EVENT_DROPPED] - 1].text, results[_i].host_error);
    trace_clear(&trace);
}
END_TEST

static void assert_reason(const char *reason, const char *part)
{
    if (part)
        assert_contains(reason, part);
    else
        ck_assert_pstr_eq(reason, NULL);
}

/* With no `part`, that the doubt is below this kind. */
static void assert_raised(enum doubt_kind kind, const char *part)
{
    assert_reason(doubt.kind >= kind ? doubt.reason : NULL, part);
    ck_assert(kind != DOUBT_EXCUSES || doubt.kind <= kind);
}

/* The tester sends three commands, across the wrap of the kernel's count. */
static const struct {
    const char *commands;
    const char *timeouts;
    const char *spoilt;
} tallies[] = {
    {"0x1", "0x0", NULL},
    {"0x3", "0x0", "2 more commands to /dev/sg3"},
    {"0x0", "0x0", "in its own queue"},
    {"0x1", "0x1", "timed out"},
    {"none", "0x0", "no count"},
};

START_TEST(the_kernels_counts_must_match_the_testers)
{
    audit.sent = 3;
    tree_put(DEVICE "/iorequest_cnt", tallies[_i].commands);
    tree_put(DEVICE "/iotmo_cnt", tallies[_i].timeouts);
    close_audit(&doubt);
    assert_raised(DOUBT_SPOILS, tallies[_i].spoilt);
}
END_TEST

START_TEST(a_host_error_spoils_only_its_own_attempt)
{
    sg_audit_note_host_error(&audit, xstrdup("the first"));
    sg_audit_note_host_error(&audit, xstrdup("the second"));
    if (_i)
        close_audit(NULL);
    close_audit(&doubt);
    assert_raised(DOUBT_SPOILS, _i ? NULL : "the first");
}
END_TEST

/* The disk reports `code` in an attempt that has sent `cause`. */
static void report(enum function cause, uint16_t code)
{
    struct trace trace = {0};

    trace_add_function(&trace, NEXUS_A, cause);

    struct request *test = trace_add_command(&trace, NEXUS_A, command_plain(OP_TEST_UNIT_READY));
    request_answer(test, STATUS_CHECK_CONDITION,
                   (struct sense){.valid = true, .key = KEY_UNIT_ATTENTION, .code = code});
    sg_audit_note_attention(&audit, test);
    trace_clear(&trace);
}

static struct sg_routes find_routes(const char *driver, bool use_adapter)
{
    struct sg_routes routes;

    tree_put(HOST "/scsi_host/host7/proc_name", driver);
    sg_routes_find(&routes, root, &path, (struct sg_permissions){use_adapter, true});
    return routes;
}

static const struct {
    const char *driver;
    enum function function;
    uint16_t attention;
    bool spoilt;
    bool excused;
} resets[] = {
    {"lpfc", FUNCTION_LU_RESET, ASC_MODE_CHANGED, false, false},
    {"lpfc", FUNCTION_WARM_RESET, ASC_BUS_RESET, false, true},
    {"fcoe", FUNCTION_LU_RESET, ASC_MODE_CHANGED, false, false},
    {"mpt3sas", FUNCTION_LU_RESET, ASC_UNIT_RESET, false, false},
    {"mpt3sas", FUNCTION_LU_RESET, ASC_RESET, false, false},
    {"mpt3sas", FUNCTION_LU_RESET, ASC_BUS_RESET, true, false},
    {"mpt3sas", FUNCTION_LU_RESET, ASC_MODE_CHANGED, true, false},
    {"mpt3sas", FUNCTION_WARM_RESET, ASC_MODE_CHANGED, true, false},
    {"mpt3sas", FUNCTION_WARM_RESET, ASC_BUS_RESET, false, true},
    {"mpi3mr", FUNCTION_LU_RESET, ASC_MODE_CHANGED, true, false},
    {"pm80xx", FUNCTION_LU_RESET, ASC_UNIT_RESET, false, true},
    {"a new driver", FUNCTION_LU_RESET, ASC_RESET, false, true},
};

START_TEST(a_reset_counts_as_far_as_its_driver_is_known)
{
    struct sg_routes routes = find_routes(resets[_i].driver, true);
    const struct sg_route *route = &routes.of[resets[_i].function];

    ck_assert_pstr_eq(route->refusal, NULL);
    sg_audit_note_reset(&audit, resets[_i].function, route->trust);
    report(resets[_i].function, resets[_i].attention);
    close_audit(&doubt);
    assert_raised(DOUBT_SPOILS, resets[_i].spoilt ? "shows that the disk was reset" : NULL);
    if (!resets[_i].spoilt)
        assert_raised(DOUBT_EXCUSES, resets[_i].excused ? "driver decides" : NULL);
    sg_routes_free(&routes);
}
END_TEST

static const struct {
    const char *driver;
    enum function function;
    const char *refusal;
} refusals[] = {
    {"megaraid_sas", FUNCTION_LU_RESET, "megaraid_sas has no such reset"},
    {"hpsa", FUNCTION_LU_RESET, "sends a target reset in its place"},
    {"uas", FUNCTION_LU_RESET, "resets the USB device"},
    {"smartpqi", FUNCTION_WARM_RESET, "no such reset"},
    {"cxgb4i", FUNCTION_WARM_RESET, "may log in anew"},
    {"mpt3sas", FUNCTION_WARM_RESET, "needs --adapter"},
    {"mpt3sas", FUNCTION_LU_RESET, "needs --adapter"},
    {"mpi3mr", FUNCTION_LU_RESET, "needs --adapter"},
    {"megaraid_sas", FUNCTION_WARM_RESET, "needs --adapter"},
    {"lpfc", FUNCTION_CLEAR_TASK_SET, "no way to send it through lpfc"},
};

START_TEST(a_function_that_the_driver_would_not_send_is_not_offered)
{
    struct sg_routes routes = find_routes(refusals[_i].driver, false);

    assert_contains(routes.of[refusals[_i].function].refusal, refusals[_i].refusal);
    ck_assert(routes.of[refusals[_i].function].needs_adapter ==
              !!strstr(refusals[_i].refusal, "--adapter"));
    sg_routes_free(&routes);
}
END_TEST

START_TEST(a_missing_target_reset_is_excused_only_where_the_protocol_has_none)
{
    if (_i)
        tree_put(HOST "/fc_host/host7/port_name", "0x1");

    struct sg_routes routes = find_routes(_i ? "fcoe" : "cxgb4i", true);

    ck_assert_ptr_nonnull(routes.of[FUNCTION_WARM_RESET].refusal);
    ck_assert_int_eq(routes.of[FUNCTION_WARM_RESET].is_foreign, _i);
    sg_routes_free(&routes);
}
END_TEST

static const struct {
    const char *driver;
    bool can_reclaim;
} reclaims[] = {{"mpt3sas", true}, {"lpfc", true}, {"megaraid_sas", false}, {"pm80xx", false}};

START_TEST(a_reset_that_waits_for_a_silent_command_is_not_sent_to_free_it)
{
    struct sg_routes routes = find_routes(reclaims[_i].driver, true);

    ck_assert(sg_route_can_reclaim(&routes.of[FUNCTION_LU_RESET]) == reclaims[_i].can_reclaim);
    sg_routes_free(&routes);
}
END_TEST

static const struct {
    uint16_t host;
    bool is_abort;
} endings[] = {{0x00, false}, {0x01, false}, {0x03, false}, {0x08, true}, {0x0e, true}};

START_TEST(each_drivers_way_of_ending_an_aborted_command_is_known)
{
    ck_assert(sg_result_is_abort(&(struct command_result){.host_status = endings[_i].host}) ==
              endings[_i].is_abort);
}
END_TEST

static void restart_audit_with(const char *counter)
{
    tree_link(PORT "/phy-7:2", HOST "/phy-7:2");
    tree_put(counter, "0x4");
    start_audit();
}

static const struct {
    const char *counter;
    const char *spoilt;
} losses[] = {
    {HOST "/scsi_host/host7/ioc_reset_count", "adapter of /dev/sg3 has been reset"},
    {PHY "/loss_of_dword_sync_count", "nobody asked for"},
    {PHY "/phy_reset_problem_count", "nobody asked for"},
    {PHY "/invalid_dword_count", NULL},
    {HOST "/fc_host/host7/statistics/link_failure_count", "nobody asked for"},
    {HOST "/fc_host/host7/statistics/loss_of_sync_count", "nobody asked for"},
    {HOST "/fc_host/host7/statistics/lip_count", "nobody asked for"},
};

START_TEST(a_loss_that_is_counted_spoils_the_attempt)
{
    restart_audit_with(losses[_i].counter);
    close_audit(&doubt);
    assert_raised(DOUBT_SPOILS, NULL);
    tree_put(losses[_i].counter, "0x5");
    close_audit(&doubt);
    assert_raised(DOUBT_SPOILS, losses[_i].spoilt);
}
END_TEST

START_TEST(a_counter_that_cannot_be_read_is_no_loss)
{
    tree_put(PHY "/phy_reset_problem_count", "0x2");
    restart_audit_with(PHY "/loss_of_dword_sync_count");
    tree_put(PHY "/phy_reset_problem_count", "");
    close_audit(&doubt);
    tree_put(PHY "/phy_reset_problem_count", "0x2");
    close_audit(&doubt);
    assert_raised(DOUBT_SPOILS, NULL);
}
END_TEST

START_TEST(two_adapters_on_one_expander_see_each_others_link_resets)
{
    struct sg_audit other;

    restart_audit_with(PHY "/loss_of_dword_sync_count");
    sg_audit_start(&other, &audit.tally, &link_resets);
    sg_audit_note_reset(&other, FUNCTION_WARM_RESET, RESET_VAGUE);
    tree_put(PHY "/loss_of_dword_sync_count", "0x5");
    close_audit(&doubt);
    assert_raised(DOUBT_SPOILS, NULL);
    tree_put(PHY "/loss_of_dword_sync_count", "0x6");
    close_audit(&doubt);
    assert_raised(DOUBT_SPOILS, "nobody asked for");
}
END_TEST

static const struct {
    enum function cause;
    uint16_t code;
    bool has_phy;
    bool spoilt;
} attentions[] = {
    {FUNCTION_ABORT_TASK_SET, ASC_NEXUS_LOSS, true, true},
    {FUNCTION_LU_RESET, ASC_NEXUS_LOSS, true, true},
    {FUNCTION_NEXUS_RESET, ASC_NEXUS_LOSS, true, false},
    {FUNCTION_ABORT_TASK_SET, ASC_BUS_RESET, true, false},
    {FUNCTION_ABORT_TASK_SET, ASC_BUS_RESET, false, true},
    {FUNCTION_LU_RESET, ASC_BUS_RESET, false, false},
    {FUNCTION_ABORT_TASK_SET, ASC_COMMANDS_CLEARED, false, false},
};

START_TEST(so_does_the_attention_of_a_loss_that_no_counter_would_show)
{
    if (attentions[_i].has_phy)
        restart_audit_with(PHY "/loss_of_dword_sync_count");
    report(attentions[_i].cause, attentions[_i].code);
    close_audit(&doubt);
    assert_raised(DOUBT_LINK_LOST, attentions[_i].spoilt ? "may have raised unseen" : NULL);
}
END_TEST

START_TEST(a_reply_that_needs_its_command_counts_only_while_that_is_outstanding)
{
    struct trace trace = {0};
    struct request *read = trace_add_command(&trace, NEXUS_A, command_read(0, 1, 512));
    struct request *query = trace_add_function(&trace, NEXUS_A, FUNCTION_QUERY_TASK);
    struct answer answer = {.from_disk = true, .needs_task = true};

    query->referenced = read;
    if (_i)
        request_answer(read, STATUS_GOOD, (struct sense){0});
    sg_result_record_answer(query, &answer);
    sg_audit_note_answer(&audit, &answer);
    close_audit(&doubt);
    ck_assert_uint_eq(query->answers, !_i);
    assert_raised(DOUBT_SPOILS, _i ? "did not find its command" : NULL);
    trace_clear(&trace);
}
END_TEST

START_TEST(the_code_that_a_query_names_reaches_the_judge)
{
    struct trace trace = {0};
    struct request *query = trace_add_function(&trace, NEXUS_A, FUNCTION_QUERY_EVENT);

    sg_result_record_answer(
        query, &(struct answer){
                   .from_disk = true,
                   .response = RESPONSE_SUCCEEDED,
                   .sense = {.valid = true, .key = KEY_UNIT_ATTENTION, .code = ASC_UNIT_RESET}});
    ck_assert_uint_eq(query->in.length, 3);
    ck_assert_mem_eq(query->in.bytes, "\x06\x29\x03", 3);
    ck_assert_uint_eq(query->sense.code, ASC_UNIT_RESET);
    trace_clear(&trace);
}
END_TEST

START_TEST(a_refusal_that_may_be_the_adapters_accuses_nobody)
{
    sg_audit_note_answer(&audit, &(struct answer){.from_disk = true, .may_be_local = _i});
    close_audit(&doubt);
    assert_raised(DOUBT_EXCUSES, _i ? "a function that it lacks" : NULL);
}
END_TEST

static const struct {
    const char *steps;
    const char *obstacle;
} limits[] = {
    {"A hold w1\nA tmf abort-task w1", NULL},
    {"A hold w1\nA tmf query-task w1\nA tmf query-task w1\nA outcome w1 -> good", NULL},
    {"A hold w1\nA tmf abort-task-set\nA outcome w1 -> aborted\nA tmf query-task-set", NULL},
    {"A hold w1\nA tmf abort-task-set\nA outcome w1 -> silent", "own commands"},
    {"A hold w1\nA tmf lu-reset\nA outcome w1 -> aborted [lu-reset.aborts-all]", "own commands"},
    {"watch\nA hold w1\nA tmf abort-task-set", "own commands"},
    {"A hold w1 w2\nA tmf abort-task w1\nA outcome w2 -> good [abort-task.only-named]", NULL},
    {"rounds 1\nA workload as=w1\nA tmf abort-task w1\nA read-back", NULL},
    {"A read as=r1\nA tmf abort-task r1", "still has"},
    {"A hold w1\nA tmf abort-task w1\nA tmf query-task w1", "still has"},
};

START_TEST(a_host_rules_out_just_what_it_hides)
{
    struct catalogue catalogue = {0};
    struct scenario scenario = {0};
    struct path only = {.transport = transport_of("/dev/sg3")};
    struct unit unit = {.device = &(struct device){.paths = &only, .path_count = 1}};
    char *text = xasprintf("title It\n%s\n", limits[_i].steps);

    load_rules(&catalogue);
    assert_no_error(scenario_parse(&scenario, "own/it", "it.tmf", text, &catalogue));
    assert_reason(host_limits_obstacle(&scenario, &unit), limits[_i].obstacle);
    only.transport = transport_of("iscsi://");
    assert_reason(host_limits_obstacle(&scenario, &unit), NULL);
    scenario_free(&scenario);
    catalogue_free(&catalogue);
    free(text);
}
END_TEST

/* With no ability claimed, nothing would show that an event has reached the disk. */
START_TEST(a_new_transport_runs_no_event_unseen)
{
    struct catalogue catalogue = {0};
    struct scenario scenario = {0};
    struct path only = {.transport = &(struct transport){0}};
    struct settings settings = {.dataloss = true};
    struct unit unit = {.settings = &settings,
                        .device = &(struct device){.paths = &only, .path_count = 1}};

    assert_no_error(events_add(&settings.events, "nexus-loss=true"));
    assert_no_error(
        scenario_parse(&scenario, "own/it", "it.tmf", "title It\nA logout\nB tur", &catalogue));
    assert_error(event_sources_check(&scenario, &unit).reason, "this path cannot show", "event");
    ck_assert_uint_eq(device_nexuses(unit.device), NEXUS_BIT(NEXUS_A));
    scenario_free(&scenario);
    events_free(&settings.events);
}
END_TEST

START_TEST(a_host_without_a_name_goes_by_its_adapters_driver)
{
    tree_put(HOST "/scsi_host/host7/proc_name", _i ? "(null)" : "lpfc");
    tree_link("sys/devices/pci/driver", "sys/bus/pci/drivers/qla2xxx");

    char *driver = local_driver(&path);
    ck_assert_str_eq(driver, _i ? "qla2xxx" : "lpfc");
    free(driver);
}
END_TEST

START_TEST(a_member_of_an_md_array_is_refused)
{
    struct local_disk disk = {.paths = &path, .count = 1};

    tree_put(DEVICE "/block/sdc/sdc1/partition", "1");
    assert_no_error(local_check_unused(&disk, root));
    tree_link(DEVICE "/block/sdc/sdc1/holders/md0", "sys/devices/virtual/block/md0");
    assert_error(local_check_unused(&disk, root), "/dev/sdc1 is held by the md array /dev/md0",
                 "mdadm --stop");
}
END_TEST

#define SESSION HOST "/session2"
#define KEYS SESSION "/iscsi_session/session2"

static const struct {
    const char *fast_abort, *initial_r2t, *immediate_data;
    size_t shortest_withheld;
} sessions[] = {
    {"0", "1", "0", 0},    {"1", "0", "0", 65537}, {"1", "0", "1", 65537},
    {"1", "1", "1", 8193}, {"1", "1", "0", 1},
};

START_TEST(with_fast_abort_data_that_needs_an_r2t_is_kept_back)
{
    tree_put(KEYS "/fast_abort", sessions[_i].fast_abort);
    tree_put(KEYS "/initial_r2t", sessions[_i].initial_r2t);
    tree_put(KEYS "/immediate_data", sessions[_i].immediate_data);
    tree_put(KEYS "/first_burst_len", "65536");
    tree_put(SESSION "/connection2:0/iscsi_connection/connection2:0/max_xmit_dlength", "8192");
    tree_put(SESSION "/target7:0:0/7:0:0:0/state", "running");

    struct local_path by_iscsi = {.sysfs = realpath(SESSION "/target7:0:0/7:0:0:0", NULL)};
    ck_assert_uint_eq(session_shortest_withheld(&by_iscsi), sessions[_i].shortest_withheld);
    ck_assert_uint_eq(session_shortest_withheld(&path), 0);
    free(by_iscsi.sysfs);
}
END_TEST

TCase *sg_tests(void)
{
    TCase *tests = tcase_create("sg");

    tcase_add_checked_fixture(tests, set_up, tear_down);
    ADD_TABLE_TEST(tests, only_the_disks_own_status_is_an_answer, results);
    ADD_TABLE_TEST(tests, the_kernels_counts_must_match_the_testers, tallies);
    tcase_add_test(tests, a_new_transport_runs_no_event_unseen);
    ADD_TEST_BOTH_WAYS(tests, a_host_error_spoils_only_its_own_attempt);
    ADD_TABLE_TEST(tests, a_reset_counts_as_far_as_its_driver_is_known, resets);
    ADD_TABLE_TEST(tests, a_function_that_the_driver_would_not_send_is_not_offered, refusals);
    ADD_TEST_BOTH_WAYS(tests, a_missing_target_reset_is_excused_only_where_the_protocol_has_none);
    ADD_TABLE_TEST(tests, a_reset_that_waits_for_a_silent_command_is_not_sent_to_free_it, reclaims);
    ADD_TABLE_TEST(tests, each_drivers_way_of_ending_an_aborted_command_is_known, endings);
    ADD_TABLE_TEST(tests, a_loss_that_is_counted_spoils_the_attempt, losses);
    ADD_TABLE_TEST(tests, so_does_the_attention_of_a_loss_that_no_counter_would_show, attentions);
    ADD_TEST_BOTH_WAYS(tests, a_reply_that_needs_its_command_counts_only_while_that_is_outstanding);
    ADD_TEST_BOTH_WAYS(tests, a_refusal_that_may_be_the_adapters_accuses_nobody);
    ADD_TABLE_TEST(tests, a_host_rules_out_just_what_it_hides, limits);
    ADD_TEST_BOTH_WAYS(tests, a_host_without_a_name_goes_by_its_adapters_driver);
    tcase_add_test(tests, a_member_of_an_md_array_is_refused);
    tcase_add_test(tests, a_counter_that_cannot_be_read_is_no_loss);
    tcase_add_test(tests, two_adapters_on_one_expander_see_each_others_link_resets);
    tcase_add_test(tests, the_code_that_a_query_names_reaches_the_judge);
    ADD_TABLE_TEST(tests, with_fast_abort_data_that_needs_an_r2t_is_kept_back, sessions);
    return tests;
}
