/* With --print it writes the page instead of checking it. */
#include <stdlib.h>

#include "io/case/case.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static void write_page(FILE *stream) {
    fputs("# Case keys\n\n`make docs` writes this page from the table in `io/case/keys.c`, which "
          "also "
          "drives `--help`.\nThe syntax is in [commands](commands.md#case-files).\n\n",
          stream);
    case_write_reference(stream);
}

TEST(the_manual_lists_the_keys_of_the_table) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    write_page(stream);
    fclose(stream);
    const bool same = strcmp(text, scratch_read("docs/reference/keys.md")) == 0;
    free(text);
    if (!same)
        fail_msg("docs/reference/keys.md is out of date: run make docs");
}

int main(int count, char **words) {
    if (count > 1 && strcmp(words[1], "--print") == 0) {
        write_page(stdout);
        return 0;
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_manual_lists_the_keys_of_the_table)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
