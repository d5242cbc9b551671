/* libFuzzer's entry. $PARSER names the target. */
#include <stdint.h>
#include <stdlib.h>

#include "tests/support/parsers.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    parser_try(getenv("PARSER"), bytes, size);
    return 0;
}
