#include "io/system/checksum.h"

#include <string.h>

#include "core/support/numbers.h"

enum { CHUNK = 1 << 13 };

static uint64_t big_endian(const unsigned char *bytes) {
    uint64_t word = 0;
    for (size_t i = 0; i < CHECKSUM_WORD; i++)
        word = word << 8 | bytes[i];
    return word;
}

bool checksum_read(FILE *stream, size_t size, uint64_t *sum) {
    unsigned char bytes[CHUNK];
    *sum = 0;
    for (uint64_t index = 0; size > 0;) {
        const size_t count = size_min(size, CHUNK);
        memset(bytes + count, 0, CHUNK - count);
        if (fread(bytes, 1, count, stream) != count)
            return false;
        for (size_t i = 0; i < count; i += CHECKSUM_WORD)
            *sum += random_key(big_endian(bytes + i), index++);
        size -= count;
    }
    return true;
}

bool checksum_read_word(FILE *stream, uint64_t *word) {
    unsigned char bytes[CHECKSUM_WORD] = {0};
    const bool whole = fread(bytes, 1, sizeof bytes, stream) == sizeof bytes;
    *word = big_endian(bytes);
    return whole;
}
