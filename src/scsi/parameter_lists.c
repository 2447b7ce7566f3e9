#include "scsi/parameter_lists.h"

#include <scsi/sg_unaligned.h>
#include <string.h>

/* One block descriptor (SBC-4 5.35). */
enum {
    UNMAP_AT_LIST_LENGTH = 7, /* in the CDB */
    UNMAP_AT_DESCRIPTORS_LENGTH = 2,
    UNMAP_HEADER_SIZE = 8,
    UNMAP_AT_LBA = 8,
    UNMAP_AT_BLOCKS = 16,
    UNMAP_LIST_SIZE = 24,
};

/* Two descriptors that both name the unit, and one segment from block device to block device
 * (SPC-4 6.5, 6.4.5 and 6.4.6). */
enum {
    COPY_AT_LIST_LENGTH = 10, /* in the CDB */
    COPY_AT_LIST_ID = 0,
    COPY_AT_FLAGS = 1,
    COPY_AT_DEVICES_LENGTH = 2,
    COPY_AT_SEGMENTS_LENGTH = 8,
    COPY_HEADER_SIZE = 16,
    COPY_HOLDS_NO_DATA = 0x10, /* LIST ID USAGE of 10b */
    COPY_HAS_NO_ID = 0x18,     /* and of 11b */

    DEVICE_COUNT = 2,
    DEVICE_BY_DESIGNATOR = 0xe4,
    DEVICE_AT_DESIGNATOR = 4,
    DEVICE_AT_BLOCK_SIZE = 29,
    DEVICE_SIZE = 32,

    SEGMENT_BLOCK_TO_BLOCK = 0x02,
    SEGMENT_AT_LENGTH = 2,
    SEGMENT_HEADER_SIZE = 4,
    SEGMENT_AT_DESTINATION_DEVICE = 6,
    SEGMENT_AT_BLOCKS = 10,
    SEGMENT_AT_SOURCE = 12,
    SEGMENT_AT_DESTINATION = 20,
    SEGMENT_SIZE = 28,

    COPY_AT_SEGMENT = COPY_HEADER_SIZE + DEVICE_COUNT * DEVICE_SIZE,
    COPY_LIST_SIZE = COPY_AT_SEGMENT + SEGMENT_SIZE,
};

void unmap_list_add(struct command *command, const struct transfer *transfer)
{
    uint8_t list[UNMAP_LIST_SIZE] = {0};

    sg_put_unaligned_be16(sizeof list - UNMAP_AT_DESCRIPTORS_LENGTH, list);
    sg_put_unaligned_be16(sizeof list - UNMAP_HEADER_SIZE, list + UNMAP_AT_DESCRIPTORS_LENGTH);
    sg_put_unaligned_be64(transfer->extent.lba, list + UNMAP_AT_LBA);
    sg_put_unaligned_be32(transfer->extent.blocks, list + UNMAP_AT_BLOCKS);
    sg_put_unaligned_be16(sizeof list, command->cdb + UNMAP_AT_LIST_LENGTH);
    buffer_append(&command->out, list, sizeof list);
}

struct extent unmap_list_extent(const struct command *command)
{
    const uint8_t *list = command->out.bytes;

    if (command->out.length != UNMAP_LIST_SIZE)
        return (struct extent){0};
    return (struct extent){sg_get_unaligned_be64(list + UNMAP_AT_LBA),
                           sg_get_unaligned_be32(list + UNMAP_AT_BLOCKS)};
}

void copy_list_add(struct command *command, const struct transfer *transfer)
{
    const struct copier *copier = transfer->copier;
    uint8_t list[COPY_LIST_SIZE] = {0};
    uint8_t *segment = list + COPY_AT_SEGMENT;

    list[COPY_AT_LIST_ID] = copier->needs_no_id ? 0 : (uint8_t)transfer->number;
    list[COPY_AT_FLAGS] = copier->needs_no_id ? COPY_HAS_NO_ID : COPY_HOLDS_NO_DATA;
    sg_put_unaligned_be16(DEVICE_COUNT * DEVICE_SIZE, list + COPY_AT_DEVICES_LENGTH);
    sg_put_unaligned_be32(SEGMENT_SIZE, list + COPY_AT_SEGMENTS_LENGTH);
    for (uint8_t *device = list + COPY_HEADER_SIZE; device < segment; device += DEVICE_SIZE) {
        device[0] = DEVICE_BY_DESIGNATOR;
        memcpy(device + DEVICE_AT_DESIGNATOR, copier->designator, sizeof copier->designator);
        sg_put_unaligned_be24(transfer->block_size, device + DEVICE_AT_BLOCK_SIZE);
    }
    segment[0] = SEGMENT_BLOCK_TO_BLOCK;
    sg_put_unaligned_be16(SEGMENT_SIZE - SEGMENT_HEADER_SIZE, segment + SEGMENT_AT_LENGTH);
    sg_put_unaligned_be16(1, segment + SEGMENT_AT_DESTINATION_DEVICE);
    sg_put_unaligned_be16((uint16_t)transfer->extent.blocks, segment + SEGMENT_AT_BLOCKS);
    sg_put_unaligned_be64(transfer->source, segment + SEGMENT_AT_SOURCE);
    sg_put_unaligned_be64(transfer->extent.lba, segment + SEGMENT_AT_DESTINATION);
    sg_put_unaligned_be32(sizeof list, command->cdb + COPY_AT_LIST_LENGTH);
    buffer_append(&command->out, list, sizeof list);
}

static struct extent segment_extent(const struct command *command, int at_lba)
{
    if (command->out.length != COPY_LIST_SIZE ||
        command->out.bytes[COPY_AT_SEGMENT] != SEGMENT_BLOCK_TO_BLOCK)
        return (struct extent){0};

    const uint8_t *segment = command->out.bytes + COPY_AT_SEGMENT;
    return (struct extent){sg_get_unaligned_be64(segment + at_lba),
                           sg_get_unaligned_be16(segment + SEGMENT_AT_BLOCKS)};
}

struct extent copy_list_destination(const struct command *command)
{
    return segment_extent(command, SEGMENT_AT_DESTINATION);
}

struct extent copy_list_source(const struct command *command)
{
    return segment_extent(command, SEGMENT_AT_SOURCE);
}
