/* Numbers in binary files, in either byte order whatever this machine's. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef enum { BYTES_LITTLE_ENDIAN, BYTES_BIG_ENDIAN } ByteOrder;

/* A place in a buffer, which moves on with each number. */
typedef struct {
    unsigned char *at;
    ByteOrder order;
} Bytes;

static inline uint64_t bytes_take(Bytes *bytes, size_t size) {
    uint64_t bits = 0;
    for (size_t i = 0; i < size; i++)
        bits = bits << 8 | bytes->at[bytes->order == BYTES_BIG_ENDIAN ? i : size - 1 - i];
    bytes->at += size;
    return bits;
}

static inline void bytes_put(Bytes *bytes, size_t size, uint64_t bits) {
    for (size_t i = 0; i < size; i++, bits >>= 8)
        bytes->at[bytes->order == BYTES_BIG_ENDIAN ? size - 1 - i : i] = (unsigned char)bits;
    bytes->at += size;
}

static inline int32_t bytes_take_integer(Bytes *bytes) {
    return (int32_t)bytes_take(bytes, sizeof(int32_t));
}

static inline void bytes_put_integer(Bytes *bytes, int32_t value) {
    bytes_put(bytes, sizeof value, (uint32_t)value);
}

static inline double bytes_take_real(Bytes *bytes) {
    const uint64_t bits = bytes_take(bytes, sizeof bits);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline void bytes_put_real(Bytes *bytes, double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    bytes_put(bytes, sizeof bits, bits);
}
