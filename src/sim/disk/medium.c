#include "sim/disk/medium.h"

#include "util/alloc.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

enum {
    CHUNK_SIZE = 64 * 1024,
    CHUNK_COUNT = MEDIUM_SIZE / CHUNK_SIZE,
};

/* Odd and irregular, so that multiplying by it spreads neighbouring numbers apart. */
#define SCRAMBLER UINT64_C(0x9e3779b97f4a7c15)

#define LOW_BIT_OF_EACH_BYTE UINT64_C(0x0101010101010101)

static void fill_with_pattern(uint64_t seed, size_t offset, uint8_t *bytes, size_t length)
{
    uint64_t place = seed * MEDIUM_SIZE + offset;

    for (size_t step; length; place += step, bytes += step, length -= step) {
        uint64_t word = htole64((place / sizeof word + 1) * SCRAMBLER | LOW_BIT_OF_EACH_BYTE);

        step = MIN(length, sizeof word - place % sizeof word);
        if (step == sizeof word)
            memcpy(bytes, &word, sizeof word);
        else
            memcpy(bytes, (const uint8_t *)&word + place % sizeof word, step);
    }
}

void medium_read(const struct medium *medium, size_t offset, uint8_t *bytes, size_t length)
{
    for (size_t step; length; offset += step, bytes += step, length -= step) {
        const uint8_t *chunk = medium->chunks ? medium->chunks[offset / CHUNK_SIZE] : NULL;

        step = MIN(length, CHUNK_SIZE - offset % CHUNK_SIZE);
        if (chunk)
            memcpy(bytes, chunk + offset % CHUNK_SIZE, step);
        else
            fill_with_pattern(medium->seed, offset, bytes, step);
    }
}

static uint8_t *stored_chunk(struct medium *medium, size_t index)
{
    if (!medium->chunks)
        medium->chunks = xcalloc(CHUNK_COUNT, sizeof *medium->chunks);
    if (!medium->chunks[index]) {
        medium->chunks[index] = xcalloc(CHUNK_SIZE, 1);
        fill_with_pattern(medium->seed, index * CHUNK_SIZE, medium->chunks[index], CHUNK_SIZE);
    }
    return medium->chunks[index];
}

void medium_write(struct medium *medium, size_t offset, const uint8_t *bytes, size_t length)
{
    for (size_t step; length; offset += step, bytes += step, length -= step) {
        step = MIN(length, CHUNK_SIZE - offset % CHUNK_SIZE);
        memcpy(stored_chunk(medium, offset / CHUNK_SIZE) + offset % CHUNK_SIZE, bytes, step);
    }
}

void medium_free(struct medium *medium)
{
    for (size_t i = 0; medium->chunks && i < CHUNK_COUNT; i++)
        free(medium->chunks[i]);
    free(medium->chunks);
    medium->chunks = NULL;
}
