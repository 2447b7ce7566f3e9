/* The commands of a direct access block device that only read, and what all its commands share. */
#ifndef SIM_DISK_BLOCK_H
#define SIM_DISK_BLOCK_H

#include "sim/disk/task.h"

uint32_t block_size(const struct target *target);
uint32_t block_count(const struct target *target);

void block_capacity_10(struct task *task);
void block_capacity_16(struct task *task);

bool block_is_in_range(const struct target *target, struct extent extent);
/* Whether one writes a block that the other reads or writes. */
bool block_order_matters(const struct task *one, const struct task *other);

/* These are in bytes. */
uint64_t block_offset(const struct task *task);
uint64_t block_length(const struct task *task);
/* Counts only whole blocks of Data-Out that the CDB calls for. */
size_t block_length_received(const struct task *task);
/* The first `length` bytes of the task's blocks. The caller frees. */
uint8_t *block_fetch(const struct task *task, size_t length);
/* Whether they equal the Data-Out. If not, the outcome is set. */
bool block_compare(struct task *task, size_t length);

/* Whether the task may write its blocks. If not, the outcome is set. `transfers` says that the
 * data of every block is sent. */
bool block_check_write(struct task *task, bool transfers);
/* Prepares a write whose blocks are named in a parameter list of `length` bytes. */
void block_prepare_list(struct task *task, uint32_t length);
void block_prepare_read(struct task *task);
void block_prepare_verify(struct task *task);
void block_prepare_flush(struct task *task);

void block_read(struct task *task);
void block_verify(struct task *task);

#endif
