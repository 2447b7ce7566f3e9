/* The pass-throughs of mpt3sas and mpi3mr, on a made-up sysfs and with a stand-in for each driver's
 * ioctl. Messages are spelt in hex, so that they do not depend on the offsets under test. That of
 * mptsas runs in a guest. */
#include "tree.h"
#include "unit.h"

#include "scsi/data_command.h"
#include "trace/describe.h"
#include "transport/adapter/mpi3mr-layout.h"
#include "transport/adapter/mpt-layout.h"
#include "transport/sg/route.h"
#include "util/clock.h"
#include "util/hex.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <linux/bsg.h>
#include <scsi/sg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define HOST "sys/devices/host7"
#define OWN HOST "/scsi_host/host7"
#define PORT HOST "/port-7:0/end_device-7:0"
#define PROTOCOLS PORT "/sas_device/end_device-7:0/target_port_protocols"
#define DEVICE PORT "/target7:0:3/7:0:3:0"
#define HANDLE DEVICE "/sas_device_handle"
#define RELEASE "proc/sys/kernel/osrelease"
#define DEBUG "sys/kernel/debug/block/sdc"
#define BUSY(queue) DEBUG "/hctx" queue "/busy"
#define DISPATCH(queue) DEBUG "/hctx" queue "/dispatch"
#define DISPATCHED DEVICE "/iorequest_cnt"
#define ENDED DEVICE "/iodone_cnt"

/* A reply of mpt3sas is a head (handle, words, message), a code, a type, a gap, IOCStatus, and the
 * rest. */
#define HEAD "1a010701"
#define GAP "0000000000000000"
#define REPLY(code, type, status, ended) HEAD code type GAP status "00001431" ended "00000000000000"
#define LU_RESET_REPLY(code, status) REPLY(code, "05", status, "03")
#define MPI3MR_REPLY(message, code, status)                                                        \
    "02000000"                                                                                     \
    "020000" message "000000000000" status "00001431"                                              \
    "03000000" code "00000000000000"

/* Lines of debugfs. Later kernels leave the command out. */
#define ANY_LINE(op, state, tag, scheduled, rest)                                                  \
    "00000000a1b2c3d4 {.op=" op ", .cmd_flags=, .rq_flags=DONTPREP, .state=" state ", .tag=" tag   \
    ", .internal_tag=" scheduled rest "}\n"
#define LINE(state, tag, rest) ANY_LINE("DRV_IN", state, tag, "-1", rest)
#define FLYING(tag) LINE("in_flight", tag, ", .flags=TAGGED")
#define READ_OF(block) ", .cmd=Read(10) 28 08 00 00 00 " block " 00 00 01 00, .retries=0"

enum {
    NOBODY = 65534,
    OPEN_FOLDERS = 16,
};

static struct local_path path = {.node = "/dev/sg3", .sysfs = DEVICE, .address = "7:0:3:0"};
static struct adapter adapter;
static struct {
    const char *reply;      /* in hex */
    const char *new_handle; /* the disk gets it during the call */
    int error;
    int calls;
    int fd;
    struct frame request;
    struct mpt_call mpt;
    struct mpi3mr_call mpi3mr;
} driver;

/* Returns the descriptor that holds the adapter, or -1 if another has it. */
static int lock_adapter(void)
{
    int fd = open(HOST, O_RDONLY);

    ck_assert_int_ge(fd, 0);
    if (flock(fd, LOCK_EX | LOCK_NB) == 0)
        return fd;
    close(fd);
    return -1;
}

static int answer_call(int fd, const void *request, size_t length, void *reply, size_t room)
{
    struct buffer bytes = {0};

    ck_assert_int_ge(fcntl(fd, F_GETFD), 0);
    ck_assert_int_eq(lock_adapter(), -1);
    if (driver.new_handle)
        tree_put(HANDLE, driver.new_handle);
    driver.calls++;
    driver.fd = fd;
    driver.request.length = length;
    memcpy(driver.request.bytes, request, length);
    if (driver.reply) {
        ck_assert(hex_parse(driver.reply, &bytes));
        ck_assert_uint_eq(bytes.length, room);
        memcpy(reply, bytes.bytes, bytes.length);
        buffer_free(&bytes);
    }
    errno = driver.error;
    return driver.error ? -1 : 0;
}

static int mpt3sas_stand_in(int fd, unsigned long request, void *argument)
{
    const struct mpt_call *call = argument;

    ck_assert_uint_eq(request, MPT3SAS_IOCTL);
    driver.mpt = *call;
    return answer_call(fd, call->request, call->request_words * sizeof(uint32_t), call->reply,
                       call->reply_size);
}

static void *pointer(uint64_t address)
{
    return (void *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr): bsg passes them so
}

static int mpi3mr_stand_in(int fd, unsigned long request, void *argument)
{
    const struct sg_io_v4 *header = argument;

    ck_assert_uint_eq(request, SG_IO);
    ck_assert(header->guard == 'Q' && header->protocol == BSG_PROTOCOL_SCSI &&
              header->subprotocol == BSG_SUB_PROTOCOL_SCSI_TRANSPORT);
    ck_assert_uint_eq(header->request_len, sizeof driver.mpi3mr);
    memcpy(&driver.mpi3mr, pointer(header->request), header->request_len);
    ck_assert_uint_gt(header->timeout, driver.mpi3mr.timeout_seconds * 1000UL);
    return answer_call(fd, pointer(header->dout_xferp), header->dout_xfer_len,
                       pointer(header->din_xferp), header->din_xfer_len);
}

static void set_up(void)
{
    tree_make();
    tree_put("dev/mpt2ctl", "");
    tree_put("dev/mpt3ctl", "");
    tree_put("dev/bsg/mpi3mrctl2", "");
    tree_put(RELEASE, "6.12.0");
    tree_put(OWN "/unique_id", "2");
    tree_put(PROTOCOLS, "ssp");
    tree_put(HANDLE, "0x011a");
    tree_put(DEVICE "/device_handle", "0x011a");
    tree_put(DEVICE "/type", "0");
    tree_put(DEVICE "/block/sdc/size", "8");
}

static void tear_down(void)
{
    adapter_free(&adapter);
    tree_remove();
}

static char *try_to_locate(const char *name)
{
    char *error = adapter_locate(&adapter, adapter_back_end(name), ".", &path);

    adapter.ioctl = strcmp(name, "mpi3mr") == 0 ? mpi3mr_stand_in : mpt3sas_stand_in;
    return error;
}

static void locate(const char *name)
{
    assert_no_error(try_to_locate(name));
}

static struct answer send_function(enum function function)
{
    return adapter_send(&adapter, function, NULL, 30 * SECOND);
}

/* The rest of the request is zeros, the flags among them. */
static void assert_request(const char *start)
{
    struct buffer text = {0};

    hex_append(&text, driver.request.bytes, strlen(start) / 2);
    ck_assert_str_eq(buffer_text(&text), start);
    for (size_t i = strlen(start) / 2; i < driver.request.length; i++)
        ck_assert_uint_eq(driver.request.bytes[i], 0);
    buffer_free(&text);
}

static void assert_no_answer(struct answer answer, const char *note)
{
    ck_assert(!answer.from_disk);
    assert_contains(answer.note, note);
}

static const struct {
    const char *driver, *driver_node;
} driver_nodes[] = {
    {"mpt2sas", "./dev/mpt2ctl"},
    {"mpt3sas", "./dev/mpt3ctl"},
    {"mpi3mr", "./dev/bsg/mpi3mrctl2"},
};

START_TEST(each_generation_has_its_node)
{
    locate(driver_nodes[_i].driver);
    ck_assert_str_eq(adapter.driver_node, driver_nodes[_i].driver_node);
    ck_assert_uint_eq(adapter.number, 2);
}
END_TEST

START_TEST(it_is_used_only_if_allowed_and_then_each_report_says_so)
{
    struct sg_routes routes;

    tree_put(OWN "/proc_name", "mpi3mr");
    sg_routes_find(&routes, ".", &path, (struct sg_permissions){_i, true});

    char *caveat = sg_routes_caveat(&routes);
    ck_assert(routes.of[FUNCTION_LU_RESET].by_adapter == _i);
    ck_assert(!routes.of[FUNCTION_WARM_RESET].by_adapter);
    if (_i) {
        assert_contains(caveat, "mpi3mr pass-through, which has not been run on hardware");
    } else {
        assert_contains(caveat, "without --adapter, each command that the disk aborts in silence");
        assert_contains(routes.of[FUNCTION_CLEAR_TASK_SET].refusal, "needs --adapter");
        ck_assert(routes.of[FUNCTION_CLEAR_TASK_SET].needs_adapter);
    }
    free(caveat);
    sg_routes_free(&routes);
}
END_TEST

static const struct {
    const char *driver, *address, *file, *text, *reason;
} unusable[] = {
    {"mpt3sas", NULL, OWN "/unique_id", "-1", "unique_id"},
    {"mpt3sas", NULL, PROTOCOLS, "sata", "SATA"},
    {"mpi3mr", NULL, PROTOCOLS, "stp", "SATA"},
    {"mpt3sas", NULL, PROTOCOLS, NULL, "does not show it to be a SAS device"},
    {"mpt3sas", NULL, DEVICE "/block", NULL, "member of a RAID volume"},
    {"mpt3sas", NULL, "dev/mpt3ctl", NULL, "cannot open ./dev/mpt3ctl"},
    {"mptsas", NULL, NULL, NULL, "modprobe mptctl"},
    {"mpt3sas", "7:1:0:0", NULL, NULL, "is a RAID volume"},
    {"mpt3sas", "7:2:0:0", NULL, NULL, "NVMe"},
    {"mpi3mr", "7:1:0:0", NULL, NULL, "RAID volume"},
};

START_TEST(an_unusable_device_is_refused_with_the_reason)
{
    if (unusable[_i].file)
        tree_put(unusable[_i].file, unusable[_i].text);
    if (unusable[_i].address)
        path.address = (char *)unusable[_i].address;
    assert_error(try_to_locate(unusable[_i].driver), "", unusable[_i].reason);
    ck_assert_ptr_null(adapter.driver_node);
}
END_TEST

#define CLASSLESS HOST "/target7:0:3/7:0:3:0"
#define ADDRESS "0x5000c500a1b2c3d5"
#define PAGE_83(port)                                                                              \
    "00830018"                                                                                     \
    "010300085000c500a1b2c3d7" port
#define SAS_PORT "619300085000c500a1b2c3d5"

static const struct {
    const char *driver, *address, *vendor, *page_83;
    bool has_page_89;
    const char *reason;
} classless[] = {
    {"mpi3mr", ADDRESS, "SEAGATE ", PAGE_83(SAS_PORT), false, NULL},
    {"mpi3mr", ADDRESS, "SEAGATE ", PAGE_83(SAS_PORT), true, "SATA"},
    {"mpi3mr", ADDRESS, "ATA     ", PAGE_83(SAS_PORT), false, "SATA"},
    {"mpi3mr", "", "BROADCOM", PAGE_83(SAS_PORT), false, "RAID volume or an NVMe device"},
    /* No page, no PIV, another protocol, the whole target's name, and a page that is cut short. */
    {"mpi3mr", ADDRESS, "SEAGATE ", NULL, false, "page 83h"},
    {"mpi3mr", ADDRESS, "SEAGATE ", PAGE_83("611300085000c500a1b2c3d5"), false, "page 83h"},
    {"mpi3mr", ADDRESS, "SEAGATE ", PAGE_83("819300085000c500a1b2c3d5"), false, "page 83h"},
    {"mpi3mr", ADDRESS, "SEAGATE ", PAGE_83("61a300085000c500a1b2c3d5"), false, "page 83h"},
    {"mpi3mr", ADDRESS, "SEAGATE ", PAGE_83("619300085000"), false, "page 83h"},
    {"mpt3sas", ADDRESS, "SEAGATE ", PAGE_83(SAS_PORT), false, "does not show it to be a SAS"},
};

static void put_hex(const char *name, const char *hex)
{
    struct buffer bytes = {0};
    int fd = creat(name, 0600);

    ck_assert(fd >= 0 && hex_parse(hex, &bytes));
    ck_assert_int_eq(write(fd, bytes.bytes, bytes.length), bytes.length);
    close(fd);
    buffer_free(&bytes);
}

START_TEST(without_the_transport_class_mpi3mr_takes_only_a_sas_disk)
{
    path.sysfs = CLASSLESS;
    tree_put(CLASSLESS "/sas_address", classless[_i].address);
    tree_put(CLASSLESS "/vendor", classless[_i].vendor);
    if (classless[_i].page_83)
        put_hex(CLASSLESS "/vpd_pg83", classless[_i].page_83);
    if (classless[_i].has_page_89)
        put_hex(CLASSLESS "/vpd_pg89", "00890238");
    if (classless[_i].reason)
        assert_error(try_to_locate(classless[_i].driver), "", classless[_i].reason);
    else
        locate(classless[_i].driver);
}
END_TEST

START_TEST(a_tape_drive_needs_no_block_device)
{
    tree_put(DEVICE "/type", "1");
    tree_put(DEVICE "/block", NULL);
    locate("mpt3sas");
}
END_TEST

static int share_entry(const char *name, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)place;
    return chmod(name, kind == FTW_D ? 0755 : 0444);
}

START_TEST(a_missing_permission_is_named)
{
    uid_t user = geteuid();

    ck_assert_int_eq(nftw(".", share_entry, OPEN_FOLDERS, FTW_PHYS), 0);
    ck_assert_int_eq(seteuid(user ? user : NOBODY), 0);
    char *error = try_to_locate("mpt3sas");

    ck_assert_int_eq(seteuid(user), 0);
    assert_error(error, "no permission to read and write ./dev/mpt3ctl", "root");
}
END_TEST

#define MPI3MR_REQUEST(task, type)                                                                 \
    "00000021000000000000"                                                                         \
    "1a01" task type

/* Without a command to name, ABORT TASK and QUERY TASK are not sent either. */
static const struct {
    const char *mpt3sas, *mpi3mr;
} requests[SCSI_EVENT_LIMIT] = {
    [FUNCTION_ABORT_TASK_SET] = {"1a0100010002", MPI3MR_REQUEST("0000", "02")},
    [FUNCTION_LU_RESET] = {"1a0100010005", MPI3MR_REQUEST("0000", "05")},
    [FUNCTION_CLEAR_TASK_SET] = {"1a0100010006", MPI3MR_REQUEST("0000", "06")},
    [FUNCTION_CLEAR_ACA] = {"1a0100010008", MPI3MR_REQUEST("0000", "08")},
    [FUNCTION_QUERY_TASK_SET] = {"1a0100010009", MPI3MR_REQUEST("0000", "09")},
    [FUNCTION_QUERY_EVENT] = {"1a010001000a", MPI3MR_REQUEST("0000", "0a")},
    [FUNCTION_NEXUS_RESET] = {NULL, MPI3MR_REQUEST("0000", "0b")},
};

static void assert_sent_as(const char *name, enum function function, const char *request)
{
    locate(name);
    driver.calls = 0;

    struct answer answer = send_function(function);
    ck_assert_int_eq(driver.calls, request != NULL);
    if (request) {
        assert_request(request);
        ck_assert_mem_eq(&answer.frames.request, &driver.request, sizeof driver.request);
    } else {
        assert_no_answer(answer, "nothing was sent");
    }
    adapter_free(&adapter);
}

START_TEST(a_function_is_sent_as_it_is_or_not_at_all)
{
    assert_sent_as("mpi3mr", _i, requests[_i].mpi3mr);
    assert_sent_as("mpt3sas", _i, requests[_i].mpt3sas);
}
END_TEST

START_TEST(the_call_of_mpt3sas_names_the_adapter_and_moves_no_data)
{
    locate("mpt3sas");
    send_function(FUNCTION_LU_RESET);
    ck_assert_uint_eq(driver.mpt.adapter, 2);
    ck_assert_uint_eq(driver.mpt.timeout_seconds, 30);
    ck_assert_uint_eq(driver.mpt.request_words, 13);
    ck_assert(!driver.mpt.data_in_size && !driver.mpt.unused_sizes[0]);
    ck_assert_int_eq(fcntl(driver.fd, F_GETFD), -1);
}
END_TEST

START_TEST(an_old_mpt3sas_gets_a_timeout_that_fits_in_a_byte)
{
    tree_put(RELEASE, _i ? "4.18.0" : "6.1.0");
    locate("mpt3sas");
    adapter_send(&adapter, FUNCTION_LU_RESET, NULL, 256 * SECOND);
    ck_assert_uint_eq(driver.mpt.timeout_seconds, _i ? 255 : 256);
}
END_TEST

START_TEST(the_call_of_mpi3mr_lists_its_buffers)
{
    const struct mpi3mr_call *call = &driver.mpi3mr;

    locate("mpi3mr");
    send_function(FUNCTION_LU_RESET);
    ck_assert(call->kind == 2 && call->adapter == 2 && call->buffer_count == 2);
    ck_assert_uint_eq(call->timeout_seconds, 60);
    ck_assert(call->buffers[0].kind == 0x05 && call->buffers[0].size == 32);
    ck_assert(call->buffers[1].kind == 0xfe && call->buffers[1].size == driver.request.length);
}
END_TEST

static const struct {
    const char *driver, *address, *request;
} luns[] = {
    {"mpt3sas", "7:0:3:5", "1a01000100050000000000000005"},
    {"mpt3sas", "7:0:3:16684", "1a0100010005000000000000412c"},
    {"mpt3sas", "7:0:3:17871133269714796802", "1a0100010005000000000000010203040506f803"},
    {"mpi3mr", "7:0:3:16684", MPI3MR_REQUEST("0000", "05") "00" GAP "412c"},
};

START_TEST(each_level_of_a_lun_is_in_its_place)
{
    path.address = (char *)luns[_i].address;
    locate(luns[_i].driver);
    send_function(FUNCTION_LU_RESET);
    assert_request(luns[_i].request);
}
END_TEST

static struct answer send_for_tag(enum function function, bool alone, struct known_tag tag)
{
    struct command read = command_read(7, 1, 512);

    return adapter_send(&adapter, function, &(struct adapter_task){&read, alone, tag}, 30 * SECOND);
}

static struct answer send_for_read(enum function function, bool alone)
{
    return send_for_tag(function, alone, (struct known_tag){0});
}

#define MPT3SAS_ABORT(task) "1a0100010001" GAP GAP GAP GAP GAP "0000" task

static const struct {
    const char *driver;
    const char *busy;      /* on the third queue */
    const char *in_flight; /* by the kernel's count; NULL if the tester itself has several */
    const char *request;
} tasks[] = {
    {"mpt3sas", NULL, "1", MPT3SAS_ABORT("0000")},
    {"mpt3sas", NULL, "2", NULL},
    {"mpt3sas", NULL, NULL, NULL},
    {"mpt3sas", LINE("in_flight", "4", READ_OF("06")), "1", NULL},
    {"mpt3sas", LINE("in_flight", "4", READ_OF("06")) LINE("in_flight", "300", READ_OF("07")), NULL,
     MPT3SAS_ABORT("2d01")},
    {"mpi3mr", LINE("in_flight", "300", READ_OF("07")), NULL,
     MPI3MR_REQUEST("2d01", "01") "000300"},
    {"mpi3mr", LINE("in_flight", "0", ""), "1", MPI3MR_REQUEST("0100", "01") "000300"},
    {"mpi3mr", LINE("in_flight", "0", ""), NULL, NULL},
    {"mpi3mr", LINE("in_flight", "4", READ_OF("06")), "1", NULL},
    {"mpi3mr", LINE("complete", "4", READ_OF("07")), "1", NULL},
    {"mpi3mr", LINE("in_flight", "4", READ_OF("07")) LINE("in_flight", "5", READ_OF("07")), NULL,
     NULL},
};

START_TEST(a_command_is_named_only_if_no_other_can_be_meant)
{
    if (tasks[_i].busy) {
        tree_put(BUSY("0"), "");
        tree_put(BUSY("2"), tasks[_i].busy);
    }
    tree_put(DEVICE "/device_busy", tasks[_i].in_flight ? tasks[_i].in_flight : "1");
    locate(tasks[_i].driver);

    struct answer answer = send_for_read(FUNCTION_ABORT_TASK, tasks[_i].in_flight);
    ck_assert_int_eq(driver.calls, tasks[_i].request != NULL);
    ck_assert(answer.missed_task == !tasks[_i].request);
    if (tasks[_i].request)
        assert_request(tasks[_i].request);
}
END_TEST

struct change {
    const char *file, *text;
};

static void apply(const struct change *changes, size_t limit)
{
    for (size_t i = 0; i < limit && changes[i].file; i++)
        tree_put(changes[i].file, changes[i].text);
}

/* A backlog of two, on a kernel that shows no CDB. */
static void put_backlog(void)
{
    tree_put(DEBUG "/requeue_list", "");
    tree_put(DISPATCH("0"), "");
    tree_put(DISPATCH("2"), "");
    tree_put(BUSY("0"), FLYING("3"));
    tree_put(BUSY("2"), FLYING("4"));
    tree_put(DISPATCHED, "0x10");
    tree_put(ENDED, "0xe");
    tree_put(DEVICE "/device_busy", "3");
}

/* The command gets tag 300 on the third queue, unless the changes say otherwise. */
static struct known_tag submit(const struct change *changes, size_t limit)
{
    struct tag_watch watch;

    adapter_before_submit(&adapter, &watch);
    put_backlog();
    tree_put(BUSY("2"), FLYING("4") FLYING("300"));
    tree_put(DISPATCHED, "0x11");
    apply(changes, limit);
    return adapter_after_submit(&adapter, &watch);
}

#define WAITING LINE("idle", "-1", "")

static const struct {
    bool is_learnt;
    struct change before, after[2];
} submissions[] = {
    {true, {0}, {{0}}},
    {true, {0}, {{BUSY("0"), ""}, {ENDED, "0xf"}}},
    {true, {DISPATCHED, "0xffffffffffffffff"}, {{DISPATCHED, "0x0"}}},
    {true, {0}, {{BUSY("2"), ANY_LINE("SCSI_OUT", "in_flight", "300", "7", "")}}},
    /* It has ended already, or has the tag of one that has. */
    {false, {0}, {{BUSY("2"), FLYING("4")}}},
    {false, {0}, {{BUSY("2"), LINE("complete", "300", "")}}},
    /* Another command went too. */
    {false, {0}, {{BUSY("0"), FLYING("5")}}},
    {false, {0}, {{DISPATCHED, "0x12"}}},
    {false, {0}, {{BUSY("2"), ANY_LINE("READ", "in_flight", "300", "-1", "")}}},
    /* Another may have gone in its place. */
    {false, {0}, {{DISPATCHED, "0x10"}}},
    {false, {0}, {{DISPATCH("0"), WAITING}}},
    {false, {0}, {{DEBUG "/requeue_list", WAITING}}},
    {false, {DISPATCH("2"), WAITING}, {{0}}},
    /* Something cannot be read. */
    {false, {BUSY("2"), NULL}, {{BUSY("2"), FLYING("4")}}},
    {false, {0}, {{BUSY("0"), NULL}}},
    {false, {0}, {{DISPATCH("2"), NULL}}},
    {false, {DISPATCHED, NULL}, {{DISPATCHED, "0x1"}}},
};

START_TEST(a_tag_is_learnt_only_if_no_other_command_can_have_it)
{
    put_backlog();
    locate("mpi3mr");
    apply(&submissions[_i].before, 1);

    struct known_tag known = submit(submissions[_i].after, COUNT_OF(submissions[_i].after));
    ck_assert(known.is_known == submissions[_i].is_learnt);
    send_for_tag(FUNCTION_ABORT_TASK, false, known);
    ck_assert_int_eq(driver.calls, known.is_known);
    if (known.is_known)
        assert_request(MPI3MR_REQUEST("2d01", "01") "000300");
}
END_TEST

#define READ_AT(tag, block) LINE("in_flight", tag, READ_OF(block))

static const struct {
    bool is_named, is_renewed;
    struct change later[3];
} aftermaths[] = {
    {true, false, {{DISPATCHED, "0x12"}}},
    {true, false, {{ENDED, "0xf"}}},
    {false, false, {{DISPATCHED, "0x12"}, {ENDED, "0xf"}}},
    {true, true, {{DISPATCHED, "0x12"}, {ENDED, "0xf"}}},
    {false, false, {{ENDED, NULL}}},
    {false, true, {{BUSY("2"), FLYING("4")}}},
    {false, true, {{BUSY("2"), LINE("complete", "300", "")}}},
    /* Its number is now on another queue, or with another of the scheduler's requests. */
    {false, true, {{BUSY("2"), ""}, {BUSY("0"), FLYING("300")}}},
    {false, true, {{BUSY("2"), ANY_LINE("DRV_IN", "in_flight", "300", "7", "")}}},
    /* Where the kernel shows CDBs, they must agree with the tag. */
    {true, false, {{BUSY("2"), READ_AT("4", "07") READ_AT("300", "07")}}},
    {true, false, {{BUSY("2"), READ_AT("300", "07")}, {DISPATCHED, "0x12"}, {ENDED, "0xf"}}},
    {false, false, {{BUSY("2"), READ_AT("300", "06")}}},
    {false, false, {{BUSY("2"), READ_AT("4", "07")}}},
};

START_TEST(a_learnt_tag_is_sent_only_while_it_is_the_commands)
{
    put_backlog();
    locate("mpt3sas");

    struct known_tag known = submit(NULL, 0);
    apply(aftermaths[_i].later, COUNT_OF(aftermaths[_i].later));
    if (aftermaths[_i].is_renewed)
        known = adapter_renew_tag(&adapter, known);
    ck_assert(send_for_tag(FUNCTION_ABORT_TASK, false, known).missed_task ==
              !aftermaths[_i].is_named);
    ck_assert_int_eq(driver.calls, aftermaths[_i].is_named);
    if (aftermaths[_i].is_named)
        assert_request(MPT3SAS_ABORT("2d01"));
}
END_TEST

START_TEST(a_tag_whose_command_is_ending_is_not_renewed)
{
    put_backlog();
    locate("mpt3sas");

    struct known_tag known = submit(NULL, 0);
    tree_put(BUSY("2"), LINE("complete", "300", ""));
    tree_put(ENDED, "0xf");
    known = adapter_renew_tag(&adapter, known);
    tree_put(BUSY("2"), FLYING("300"));
    tree_put(DISPATCHED, "0x12");
    ck_assert(send_for_tag(FUNCTION_ABORT_TASK, false, known).missed_task);
}
END_TEST

START_TEST(no_tag_is_learnt_without_debugfs_or_without_an_adapter)
{
    if (_i)
        locate("mpt3sas");
    ck_assert(!adapter_renew_tag(&adapter, submit(NULL, 0)).is_known);
}
END_TEST

static const struct {
    const char *driver, *release, *taint;
    bool keeps_tag;
} kernels[] = {
    {"mpt3sas", "4.18.0-553.el8_10.x86_64", "", false},
    {"mpt2sas", "5.3.18", "", false},
    {"mpt3sas", "5.4.0-216-generic", "", true},
    {"mpt3sas", "5.10.0", "E", true},
    {"mpt3sas", "6.1.0", "OE", false},
    {"mpt3sas", NULL, "", false},
    {"mpt3sas", "6", "", false},
    {"mpi3mr", "4.18.0", "OE", true},
};

START_TEST(a_driver_that_may_overwrite_the_tag_names_only_a_lone_command)
{
    tree_put(RELEASE, kernels[_i].release);
    tree_put("sys/module/mpt3sas/taint", kernels[_i].taint);
    tree_put(BUSY("0"), READ_AT("4", "06") READ_AT("300", "07"));
    tree_put(DEVICE "/device_busy", "2");
    locate(kernels[_i].driver);

    struct answer answer = send_for_read(FUNCTION_ABORT_TASK, true);
    ck_assert_int_eq(driver.calls, kernels[_i].keeps_tag);
    if (!kernels[_i].keeps_tag)
        assert_no_answer(answer, "5.4 or later is known to name the one that it is given");

    tree_put(BUSY("0"), READ_AT("300", "07"));
    tree_put(DEVICE "/device_busy", "1");
    ck_assert(!send_for_read(FUNCTION_ABORT_TASK, true).missed_task);
}
END_TEST

START_TEST(mpi3mr_names_no_command_without_debugfs)
{
    locate("mpi3mr");
    assert_contains(adapter_refuses(&adapter, FUNCTION_QUERY_TASK), "debugfs");
}
END_TEST

/* The first and the third are what the driver makes up when it finds no command. */
static const struct {
    const char *reply;
    enum function function;
    bool needs_task;
} task_replies[] = {
    {HEAD "0001" GAP GAP "000000000000", FUNCTION_ABORT_TASK, true},
    {REPLY("00", "01", "0000", "01"), FUNCTION_ABORT_TASK, false},
    {HEAD "0007" GAP GAP "000000000000", FUNCTION_QUERY_TASK, true},
    {REPLY("08", "07", "0000", "00"), FUNCTION_QUERY_TASK, false},
};

START_TEST(a_reply_that_may_be_made_up_needs_its_command_to_be_outstanding)
{
    tree_put(DEVICE "/device_busy", "1");
    locate("mpt3sas");
    driver.reply = task_replies[_i].reply;

    struct answer answer = send_for_read(task_replies[_i].function, true);
    ck_assert(answer.from_disk && answer.needs_task == task_replies[_i].needs_task);
}
END_TEST

START_TEST(the_handle_is_read_anew)
{
    locate("mpt3sas");
    tree_put(HANDLE, "0x0009");
    send_function(FUNCTION_LU_RESET);
    assert_request("090000010005");
}
END_TEST

START_TEST(a_reply_under_a_lost_handle_is_not_the_disks)
{
    locate("mpt3sas");
    driver.reply = LU_RESET_REPLY("00", "0000");
    driver.new_handle = _i ? "0x0009" : "0xffff";
    assert_no_answer(send_function(FUNCTION_LU_RESET), "may be another disk's");
}
END_TEST

START_TEST(functions_take_turns_on_an_adapter)
{
    int other = lock_adapter();

    locate("mpt3sas");
    assert_no_answer(adapter_send(&adapter, FUNCTION_LU_RESET, NULL, 10 * MILLISECOND),
                     "busy with another");
    ck_assert_int_eq(driver.calls, 0);
    close(other);
    adapter_send(&adapter, FUNCTION_LU_RESET, NULL, 10 * MILLISECOND);
    ck_assert_int_eq(driver.calls, 1);
    ck_assert_uint_eq(driver.mpt.timeout_seconds, 10);
    ck_assert_int_ge(lock_adapter(), 0);
}
END_TEST

static const char *const bad_handles[] = {NULL, "", "0xffff", "0x0000", "0x1011a"};

START_TEST(nothing_is_sent_to_a_disk_that_has_gone)
{
    locate("mpt3sas");
    tree_put(HANDLE, bad_handles[_i]);
    assert_no_answer(send_function(FUNCTION_LU_RESET), "nothing was sent");
    ck_assert_int_eq(driver.calls, 0);
}
END_TEST

static const struct {
    const char *driver, *reply;
    enum response response;
} answers[] = {
    {"mpt3sas", LU_RESET_REPLY("00", "0000"), RESPONSE_COMPLETE},
    {"mpt3sas", LU_RESET_REPLY("00", "0080"), RESPONSE_COMPLETE}, /* there is log info */
    {"mpt3sas", LU_RESET_REPLY("04", "0000"), RESPONSE_NOT_SUPPORTED},
    {"mpt3sas", LU_RESET_REPLY("08", "0000"), RESPONSE_SUCCEEDED},
    {"mpt3sas", LU_RESET_REPLY("09", "0000"), RESPONSE_NO_SUCH_LUN},
    {"mpi3mr", MPI3MR_REPLY("21", "00", "0080"), RESPONSE_COMPLETE},
    {"mpi3mr", MPI3MR_REPLY("21", "04", "0000"), RESPONSE_NOT_SUPPORTED},
};

START_TEST(the_disks_answer_comes_in_iscsi_numbers_and_with_its_bytes)
{
    struct buffer bytes = {0};

    locate(answers[_i].driver);
    driver.reply = answers[_i].reply;

    struct answer answer = send_function(FUNCTION_LU_RESET);
    ck_assert_str_eq(answer.note, "");
    ck_assert(answer.from_disk && !answer.needs_task && !answer.may_be_local);
    ck_assert_int_eq(answer.response, answers[_i].response);
    hex_append(&bytes, answer.frames.reply.bytes, answer.frames.reply.length);
    ck_assert_str_eq(buffer_text(&bytes), driver.reply);
    buffer_free(&bytes);
}
END_TEST

/* The information is in the order qualifier, code, and then depth and key. */
#define MPT3SAS_EVENT(head, code, type, information) head code type GAP "0000" GAP code information
#define MPI3MR_EVENT(code, information) "0200000002000021" GAP GAP code information "00000000"

static const struct {
    const char *driver, *reply;
    enum function function;
    bool has_sense;
} events[] = {
    {"mpt3sas", MPT3SAS_EVENT(HEAD, "08", "0a", "032926"), FUNCTION_QUERY_EVENT, true},
    {"mpi3mr", MPI3MR_EVENT("08", "032916"), FUNCTION_QUERY_EVENT, true},
    {"mpt3sas", MPT3SAS_EVENT("1a010601", "08", "0a", "032906"), FUNCTION_QUERY_EVENT, false},
    {"mpt3sas", MPT3SAS_EVENT(HEAD, "00", "0a", "032906"), FUNCTION_QUERY_EVENT, false},
    {"mpt3sas", MPT3SAS_EVENT(HEAD, "08", "09", "032906"), FUNCTION_QUERY_TASK_SET, false},
    {"mpi3mr", MPI3MR_EVENT("08", "000000"), FUNCTION_QUERY_EVENT, false},
};

START_TEST(a_query_that_finds_an_event_gives_its_sense)
{
    locate(events[_i].driver);
    driver.reply = events[_i].reply;

    struct answer answer = send_function(events[_i].function);
    ck_assert(answer.from_disk && answer.sense.valid == events[_i].has_sense);
    if (answer.sense.valid)
        ck_assert(answer.sense.key == KEY_UNIT_ATTENTION && answer.sense.code == 0x2903);
}
END_TEST

START_TEST(the_sense_in_a_reply_under_a_lost_handle_is_dropped)
{
    locate("mpt3sas");
    driver.reply = events[0].reply;
    driver.new_handle = "0x0009";
    ck_assert(!send_function(FUNCTION_QUERY_EVENT).sense.valid);
}
END_TEST

START_TEST(an_event_that_a_query_names_is_shown_but_is_not_reported)
{
    struct trace trace = {0};
    struct request *query = trace_add_function(&trace, 0, FUNCTION_QUERY_EVENT);
    struct buffer text = {0};

    request_answer(query, RESPONSE_SUCCEEDED,
                   (struct sense){.valid = true, .key = KEY_UNIT_ATTENTION, .code = 0x2903});
    describe_event(&text, &trace.events[0]);
    assert_contains(buffer_text(&text), "succeeded (response 7), naming UNIT ATTENTION, ");
    assert_contains(buffer_text(&text), "29/03");
    ck_assert(!request_attention(query).valid && !request_stray_sense(query).valid);
    ck_assert(!request_has_key(query, KEY_UNIT_ATTENTION));
    buffer_free(&text);
    trace_clear(&trace);
}
END_TEST

START_TEST(a_refusal_of_a_rare_function_may_be_the_firmwares)
{
    locate("mpt3sas");
    driver.reply = _i ? REPLY("04", "06", "0000", "00") : REPLY("00", "06", "0000", "00");
    ck_assert(send_function(FUNCTION_CLEAR_TASK_SET).may_be_local == _i);
}
END_TEST

static const struct {
    const char *driver, *reply;
    int error;
    const char *note;
} failures[] = {
    {"mpt3sas", NULL, 0, "gave no reply"},
    {"mpt3sas", GAP GAP GAP "00000000", 0, "empty"},
    /* Another function, another handle, too few words, and another message. */
    {"mpt3sas", HEAD "0001" GAP GAP "000000000000", 0, "not to this request"},
    {"mpt3sas", "1b0107010005" GAP GAP "000000000000", 0, "not to this request"},
    {"mpt3sas", "1a0105010005" GAP GAP "000000000000", 0, "not to this request"},
    {"mpt3sas", "1a0107000005" GAP GAP "000000000000", 0, "not to this request"},
    {"mpt3sas", LU_RESET_REPLY("02", "0000"), 0, "invalid frame"},
    {"mpt3sas", LU_RESET_REPLY("05", "0000"), 0, "(response code 05h, IOCLogInfo 31140000h)"},
    {"mpt3sas", LU_RESET_REPLY("0a", "0000"), 0, "overlapped tag"},
    {"mpt3sas", LU_RESET_REPLY("80", "0000"), 0, "still queued in the adapter"},
    {"mpt3sas", LU_RESET_REPLY("33", "0000"), 0, "unknown response (response code 33h"},
    {"mpt3sas", LU_RESET_REPLY("00", "4300"), 0, "the disk is not there"},
    {"mpt3sas", LU_RESET_REPLY("00", "4b80"), 0, "(IOCStatus 004Bh, IOCLogInfo 31140000h)"},
    {"mpt3sas", LU_RESET_REPLY("04", "0400"), 0, "an error (IOCStatus 0004h"},
    {"mpt3sas", NULL, ENODATA, "the driver has reset the whole adapter"},
    {"mpt3sas", NULL, EAGAIN, "is being reset"},
    {"mpt3sas", NULL, EFAULT, "not operational"},
    {"mpt3sas", NULL, EINVAL, "being removed"},
    {"mpt3sas", NULL, ENODEV, "has gone"},
    {"mpt3sas", LU_RESET_REPLY("00", "0000"), EINTR, "the driver failed the request"},
    {"mpi3mr", NULL, 0, "gave no reply"},
    {"mpi3mr", "01000000" GAP GAP GAP "00000000", 0, "empty"},
    {"mpi3mr", "010000004300000000001431" GAP GAP "00000000", 0, "0043h, IOCLogInfo 31140000h"},
    {"mpi3mr", MPI3MR_REPLY("20", "00", "0000"), 0, "not to this request"},
    {"mpi3mr", MPI3MR_REPLY("21", "00", "4b00"), 0, "ended the function itself"},
    {"mpi3mr", MPI3MR_REPLY("21", "05", "0000"), 0, "code 05h, IOCLogInfo 31140000h"},
    {"mpi3mr", NULL, EAGAIN, "has been reset"},
};

START_TEST(nothing_else_is_taken_for_the_disks_answer)
{
    locate(failures[_i].driver);
    driver.reply = failures[_i].reply;
    driver.error = failures[_i].error;
    assert_no_answer(send_function(FUNCTION_LU_RESET), failures[_i].note);
    ck_assert_int_eq(driver.calls, 1);
}
END_TEST

TCase *adapter_tests(void)
{
    TCase *tests = tcase_create("adapter");

    tcase_add_checked_fixture(tests, set_up, tear_down);
    ADD_TABLE_TEST(tests, each_generation_has_its_node, driver_nodes);
    ADD_TEST_BOTH_WAYS(tests, it_is_used_only_if_allowed_and_then_each_report_says_so);
    ADD_TABLE_TEST(tests, an_unusable_device_is_refused_with_the_reason, unusable);
    ADD_TABLE_TEST(tests, without_the_transport_class_mpi3mr_takes_only_a_sas_disk, classless);
    tcase_add_test(tests, a_tape_drive_needs_no_block_device);
    tcase_add_test(tests, a_missing_permission_is_named);
    ADD_TABLE_TEST(tests, a_function_is_sent_as_it_is_or_not_at_all, requests);
    tcase_add_test(tests, the_call_of_mpt3sas_names_the_adapter_and_moves_no_data);
    ADD_TEST_BOTH_WAYS(tests, an_old_mpt3sas_gets_a_timeout_that_fits_in_a_byte);
    tcase_add_test(tests, the_call_of_mpi3mr_lists_its_buffers);
    ADD_TABLE_TEST(tests, each_level_of_a_lun_is_in_its_place, luns);
    ADD_TABLE_TEST(tests, a_command_is_named_only_if_no_other_can_be_meant, tasks);
    ADD_TABLE_TEST(tests, a_tag_is_learnt_only_if_no_other_command_can_have_it, submissions);
    ADD_TABLE_TEST(tests, a_learnt_tag_is_sent_only_while_it_is_the_commands, aftermaths);
    tcase_add_test(tests, a_tag_whose_command_is_ending_is_not_renewed);
    ADD_TEST_BOTH_WAYS(tests, no_tag_is_learnt_without_debugfs_or_without_an_adapter);
    ADD_TABLE_TEST(tests, a_driver_that_may_overwrite_the_tag_names_only_a_lone_command, kernels);
    tcase_add_test(tests, mpi3mr_names_no_command_without_debugfs);
    ADD_TABLE_TEST(tests, a_reply_that_may_be_made_up_needs_its_command_to_be_outstanding,
                   task_replies);
    tcase_add_test(tests, the_handle_is_read_anew);
    ADD_TEST_BOTH_WAYS(tests, a_reply_under_a_lost_handle_is_not_the_disks);
    tcase_add_test(tests, functions_take_turns_on_an_adapter);
    ADD_TABLE_TEST(tests, nothing_is_sent_to_a_disk_that_has_gone, bad_handles);
    ADD_TABLE_TEST(tests, the_disks_answer_comes_in_iscsi_numbers_and_with_its_bytes, answers);
    ADD_TABLE_TEST(tests, a_query_that_finds_an_event_gives_its_sense, events);
    tcase_add_test(tests, the_sense_in_a_reply_under_a_lost_handle_is_dropped);
    tcase_add_test(tests, an_event_that_a_query_names_is_shown_but_is_not_reported);
    ADD_TEST_BOTH_WAYS(tests, a_refusal_of_a_rare_function_may_be_the_firmwares);
    ADD_TABLE_TEST(tests, nothing_else_is_taken_for_the_disks_answer, failures);
    return tests;
}
