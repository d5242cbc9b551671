/* NetCDF trusts a file in a classic format: a damaged count in the header makes it allocate
 * gigabytes, and a truncated file reads as zeros. So such a file is checked before it is opened. */
#pragma once

#include "core/support/error.h"

/* STATUS_RESOURCE unless the header is sound and the file has all the data that it announces. A
 * file in another format passes. */
Status classic_check(const char *path);
