#include "io/report/page.h"

#include <string.h>

#include "io/system/files.h"
#include "io/text.h"

static const char HEAD[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<link rel=\"icon\" href=\"data:,\">\n"
    "<style>\n"
    "body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff;\n"
    "       max-width: 900px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }\n"
    "h1 { font-size: 1.6em; }\n"
    "h2 { font-size: 1.2em; margin-top: 2em; border-bottom: 1px solid #ccc; }\n"
    "table { border-collapse: collapse; font-variant-numeric: tabular-nums; }\n"
    "th, td { text-align: left; vertical-align: top; padding: .15em .8em; }\n"
    "th { font-weight: normal; color: #555; white-space: nowrap; }\n"
    "tr:nth-child(odd), pre { background: #f4f6f8; }\n"
    "dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(200px, 1fr)); gap: .6em; "
    "}\n"
    "dl div { background: #f4f6f8; padding: .5em .8em; border-top: 3px solid #0072B2; }\n"
    "dt { color: #555; font-size: .85em; }\n"
    "dd { margin: 0; font-size: 1.35em; }\n"
    ".notice { background: #fff4e0; border-left: 4px solid #D55E00; padding: .5em .8em; }\n"
    "figure { margin: 1.5em 0; }\n"
    "img { max-width: 100%; }\n"
    "pre { padding: 1em; overflow-x: auto; font-size: .85em; }\n"
    "</style>\n";

static bool escape_html(FILE *stream, char c) {
    const bool special = strchr("&<>\"'", c);
    if (special)
        fprintf(stream, "&#%d;", c);
    return special;
}

static void write_between(FILE *stream, const char *before, const char *text, const char *after) {
    fputs(before, stream);
    text_write_escaped(stream, text ? text : "", escape_html);
    fputs(after, stream);
}

/* Percent-encoded, so that # ? and : stay part of the file's name. */
static void write_address(FILE *stream, const char *path) {
    for (const unsigned char *at = (const unsigned char *)path; *at; at++) {
        const bool plain = (*at >= 'a' && *at <= 'z') || (*at >= 'A' && *at <= 'Z') ||
                           strchr("0123456789-._/", *at);
        fprintf(stream, plain ? "%c" : "%%%02X", *at);
    }
}

/* What a reader must know before trusting the numbers. */
static void write_notices(FILE *stream, const Summary *summary) {
    const char *status = summary_text(summary, "status"), *error = summary_text(summary, "error");
    const SummaryEntry *warnings = summary_find(summary, "warnings");
    if (status && strcmp(status, "running") == 0)
        fputs("<p class=\"notice\">This run has not ended. <code>shearwater plot</code> on its "
              "folder brings the page up to date.</p>\n",
              stream);
    const char *verified = summary_text(summary, "verified");
    if (verified && strcmp(verified, "no") == 0)
        fputs("<p class=\"notice\"><strong>This optimum is not verified: its gain does not survive "
              "on a finer grid.</strong></p>\n",
              stream);
    if (error)
        write_between(stream, "<p class=\"notice\">Not completed: ", error, "</p>\n");
    for (size_t i = 0; warnings && warnings->kind == SUMMARY_TEXTS && i < warnings->count; i++)
        write_between(stream, "<p class=\"notice\">Warning: ", warnings->texts[i], "</p>\n");
}

typedef struct {
    const char *begin, *key, *value, *row_end, *end;
} Markup;
static const Markup CARDS = {"<dl>\n", "<div><dt>", "</dt><dd>", "</dd></div>\n", "</dl>\n"};
static const Markup TABLE = {"<h2>All results</h2>\n<table>\n", "<tr><th scope=\"row\">",
                             "</th><td>", "</td></tr>\n", "</table>\n"};

static void write_rows(FILE *stream, const Summary *summary, const Markup *markup) {
    if (!summary || !summary->first)
        return;
    SCRATCH_POOL(pool);
    fputs(markup->begin, stream);
    for (const SummaryRow *row = summary_rows(&pool, summary); row; row = row->next) {
        write_between(stream, markup->key, row->key, markup->value);
        write_between(stream, "", row->value, markup->row_end);
    }
    fputs(markup->end, stream);
}

static void write_page(FILE *stream, const void *data) {
    const Page *page = data;
    fputs(HEAD, stream);
    write_between(stream, "<title>", page->title, "</title>\n</head>\n<body>\n");
    write_between(stream, "<h1>", page->title, "</h1>\n");
    if (page->summary)
        write_notices(stream, page->summary);
    write_rows(stream, page->headlines, &CARDS);
    for (size_t i = 0; i < page->figure_count; i++) {
        const PageFigure *figure = &page->figures[i];
        fputs("<figure><img src=\"", stream);
        write_address(stream, figure->image);
        write_between(stream, "\" alt=\"", figure->caption, "\"></figure>\n");
    }
    write_rows(stream, page->summary, &TABLE);
    if (page->case_text)
        write_between(stream, "<h2>Case</h2>\n<pre>", page->case_text, "</pre>\n");
    fputs("</body>\n</html>\n", stream);
}

Status page_write(const char *path, const Page *page) {
    return file_write_with(path, write_page, page);
}
