#include "io/report/page.h"

#include <string.h>

#include "io/report/figure.h"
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
    ".verdicts { list-style: none; padding: 0; }\n"
    ".verdicts li { border-left: 4px solid #009E73; padding: .1em .8em; margin: .4em 0; }\n"
    ".verdicts .open { border-color: #999; }\n"
    ".verdicts .bad { border-color: #D55E00; }\n"
    ".members { overflow-x: auto; overflow-wrap: normal; }\n"
    "figure { margin: 1.5em 0; }\n"
    "figcaption { font-size: .85em; text-align: right; }\n"
    "img { width: 100%; }\n"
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

static void write_verdicts(FILE *stream, const Verdict *verdicts) {
    static const char *const openings[] = {[VERDICT_GOOD] = "<li><strong>",
                                           [VERDICT_OPEN] = "<li class=\"open\"><strong>",
                                           [VERDICT_BAD] = "<li class=\"bad\"><strong>"};
    if (!verdicts || !verdicts->word)
        return;
    fputs("<ul class=\"verdicts\">\n", stream);
    for (const Verdict *verdict = verdicts; verdict->word; verdict++) {
        write_between(stream, openings[verdict->kind], verdict->word, ".</strong> ");
        write_between(stream, "", verdict->reason, "</li>\n");
    }
    fputs("</ul>\n", stream);
}

static void write_link(FILE *stream, const char *path, const char *text) {
    fputs("<a href=\"", stream);
    write_address(stream, path);
    write_between(stream, "\">", text, "</a>");
}

static void write_figure(FILE *stream, const PageFigure *figure) {
    static const char *const files[][2] = {{"svg", "SVG"}, {"csv", "data"}, {"gnuplot", "script"}};
    SCRATCH_POOL(pool);
    const char *stem =
        pool_print(&pool, CURVES_FOLDER "/%.*s", (int)strcspn(figure->image, "."), figure->image);
    fputs("<figure><img src=\"", stream);
    write_address(stream, figure->of_curves ? pool_print(&pool, "%s.svg", stem) : figure->image);
    write_between(stream, "\" alt=\"", figure->caption, "\">");
    if (figure->of_curves) {
        fputs("<figcaption>", stream);
        write_link(stream, figure->image, "PNG");
        for (size_t n = 0; n < sizeof files / sizeof *files; n++) {
            fputs(" · ", stream);
            write_link(stream, pool_print(&pool, "%s.%s", stem, files[n][0]), files[n][1]);
        }
        fputs("</figcaption>", stream);
    }
    fputs("</figure>\n", stream);
}

static void write_members(FILE *stream, const PageTable *table) {
    SCRATCH_POOL(pool);
    bool *used = POOL_NEW(&pool, table->columns, bool);
    if (table->rows == 0)
        return;
    for (size_t n = 0; n < table->rows * table->columns; n++)
        used[n % table->columns] |= table->cells[n] && *table->cells[n];
    fputs("<h2>Members</h2>\n<div class=\"members\"><table>\n<tr>", stream);
    for (size_t column = 0; column < table->columns; column++)
        if (used[column])
            write_between(stream, "<th scope=\"col\">", table->names[column], "</th>");
    for (size_t row = 0; row < table->rows; row++) {
        const char *const *cells = table->cells + row * table->columns;
        fputs("</tr>\n<tr><td>", stream);
        if (table->links[row])
            write_link(stream, table->links[row], cells[0]);
        else
            write_between(stream, "", cells[0], "");
        fputs("</td>", stream);
        for (size_t column = 1; column < table->columns; column++)
            if (used[column])
                write_between(stream, "<td>", cells[column], "</td>");
    }
    fputs("</tr>\n</table></div>\n<p>Every result is in <a "
          "href=\"campaign.csv\">campaign.csv</a>.</p>\n",
          stream);
}

static void write_page(FILE *stream, const void *data) {
    const Page *page = data;
    fputs(HEAD, stream);
    write_between(stream, "<title>", page->title, "</title>\n</head>\n<body>\n");
    write_between(stream, "<h1>", page->title, "</h1>\n");
    if (page->description)
        write_between(stream, "<p>", page->description, "</p>\n");
    write_verdicts(stream, page->verdicts);
    if (page->summary)
        write_notices(stream, page->summary);
    write_rows(stream, page->headlines, &CARDS);
    for (size_t i = 0; i < page->figure_count; i++)
        write_figure(stream, &page->figures[i]);
    write_members(stream, &page->members);
    write_rows(stream, page->summary, &TABLE);
    if (page->case_text)
        write_between(stream, "<h2>Case</h2>\n<pre>", page->case_text, "</pre>\n");
    fputs("</body>\n</html>\n", stream);
}

Status page_write(const char *path, const Page *page) {
    return file_write_with(path, write_page, page);
}
