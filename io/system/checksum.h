/* A hash of a file's bytes. It is stored in results, so its definition must not change. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { CHECKSUM_WORD = 8 };

/* Of the stream's next bytes. False if there are fewer. */
bool checksum_read(FILE *stream, size_t size, uint64_t *sum);
/* The next word, with its highest byte first. */
bool checksum_read_word(FILE *stream, uint64_t *word);
