/* A target for each of our parsers, shared by the fuzzer and the tests. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Whether the parser, named as a folder of tests/fuzz/samples, takes these bytes. Asserts that it
 * either refuses them with a message or gives a result that has its promised properties. */
bool parser_try(const char *name, const void *bytes, size_t size);
