/* report.html: one page that needs no network. All text from the user's files is escaped, and the script sets it
 * only as text. */
#include "host/pictures/report/report.h"

#include "host/files/disk/embedded.h"
#include "host/files/disk/files.h"

/* With base64's extra third, the figures and the explorer's cube stay below 10 MB together. */
enum { FIGURE_BYTES = 3000000, MOST_QUOTED = 40000 };

static void put_escaped(FILE *out, const char *text) {
    for (size_t k = 0; text[k]; k++) {
        if (k >= MOST_QUOTED && ((unsigned char)text[k] & 0xC0) != 0x80) {
            fputs("\n… cut here; run.json has the whole text", out);
            return;
        }
        if (strchr("&<>\"'", text[k]))
            fprintf(out, "&#%d;", text[k]);
        else
            fputc(text[k], out);
    }
}

void put_element(FILE *out, const char *tag, const char *text) {
    fprintf(out, "<%s>", tag);
    put_escaped(out, text);
    fprintf(out, "</%s>\n", tag);
}

void put_items(FILE *out, const Names *items) {
    for (int k = 0; k < items->count; k++)
        put_element(out, "li", items->items[k]);
    fputs("</ul>\n", out);
}

static void put_figures(Arena *arena, FILE *out, const StoredRun *run, Plots plots) {
    size_t room = FIGURE_BYTES;
    int omitted = 0;
    fputs(plots.count ? "<h2>Figures</h2>\n" : "", out);
    for (const Plot *plot = plots.items; plot < plots.items + plots.count; plot++) {
        const char *path = join_path(arena, run->folder, figure_file(arena, plot, "png"));
        const Bytes image = file_exists(path) ? read_file(arena, path, (size_t)1 << 28) : (Bytes){0};
        omitted += image.size > room;
        if (!image.size || image.size > room)
            continue;
        room -= image.size;
        fprintf(out,
                "<figure><img alt=\"%s\" src=\"data:image/png;base64,%s\"><figcaption>%s, also as SVG and "
                "PDF; its numbers are in the CSV file beside it</figcaption></figure>\n",
                plot->name, base64_of(arena, image.bytes, image.size), figure_file(arena, plot, "png"));
    }
    if (omitted)
        fprintf(out, "<p class=note>To keep this file small, %d more figures are only in the folder figures.</p>\n",
                omitted);
}

static const char *brief(Arena *arena, const json_t *value) {
    const size_t size = json_array_size(value);
    const char *text = "", *key;
    json_t *member;
    if (json_is_string(value) || json_is_number(value))
        return json_is_string(value) ? json_string_value(value) : arena_text(arena, "%.15g", json_number_value(value));
    if (size > 8)
        return arena_text(arena, "%zu values from %s to %s", size, brief(arena, json_array_get(value, 0)),
                          brief(arena, json_array_get(value, size - 1)));
    for (size_t k = 0; k < size; k++)
        text = arena_text(arena, "%s%s%s", text, k ? ", " : "", brief(arena, json_array_get(value, k)));
    json_object_foreach((json_t *)value, key, member) {
        text = arena_text(arena, "%s%s%s %s", text, *text ? ", " : "", key, brief(arena, member));
    }
    return *text ? text : "none";
}

static void put_table(Arena *arena, FILE *out, const char *heading, json_t *object) {
    const char *key;
    json_t *value;
    fprintf(out, "<h3>%s</h3>\n<table>\n", heading);
    json_object_foreach(object, key, value) {
        fputs("<tr>", out);
        put_element(out, "th", key);
        put_element(out, "td", brief(arena, value));
    }
    fputs("</table>\n", out);
}

static void put_provenance(Arena *arena, FILE *out, const StoredRun *run) {
    static const char *const keys[] = {"version",   "started", "backend", "device",
                                       "precision", "points",  "draws",   "seed"};
    json_t *facts = json_owned(arena, json_object());
    for (int k = 0; k < LENGTH(keys); k++)
        json_object_set(facts, keys[k], json_object_get(run->manifest, keys[k]));
    fputs("<h2>To repeat this run</h2>\n", out);
    put_element(out, "pre", command_line(arena, run, NULL));
    fputs("<h3>The sweep file</h3>\n", out);
    put_element(out, "pre", run->sweep->text);
    put_table(arena, out, "All parameters", json_object_get(run->manifest, "parameters"));
    put_table(arena, out, "SHA-256 of the inputs", json_object_get(run->manifest, "inputs"));
    put_table(arena, out, "The run", facts);
}

static void put_ways_to_explain(Arena *arena, FILE *out, const StoredRun *run) {
    const json_t *findings = json_object_get(run->manifest, "findings"), *cliff = json_object_get(findings, "cliff");
    const json_t *points[] = {json_object_get(json_object_get(findings, "most"), "point"),
                              json_object_get(cliff, "point_before"), json_object_get(cliff, "point_after")};
    static const char *const captions[] = {"At the worst point", "Before the steepest cliff", "After it"};
    if (!run->sweep->study.model->explains || !*points)
        return;
    fputs("<h2>To see who failed, and why</h2>\n", out);
    for (int k = 0; k < LENGTH(points) && points[k]; k++) {
        put_element(out, "h3", captions[k]);
        put_element(out, "pre", command_line(arena, run, points[k]));
    }
}

static void put_warnings(Arena *arena, FILE *out, const json_t *manifest) {
    const json_t *warnings = json_object_get(manifest, "warnings");
    Names sentences = caution_sentences(arena, manifest);
    if (json_is_true(json_object_get(json_object_get(manifest, "system"), "synthetic")))
        names_add(arena, &sentences,
                  "This system is synthetic: its banks are made up, and the results say nothing of real ones.");
    for (size_t k = 0; k < json_array_size(warnings); k++)
        if (json_is_string(json_array_get(warnings, k)))
            names_add(arena, &sentences, json_string_value(json_array_get(warnings, k)));
    if (!sentences.count)
        return;
    fputs("<h2>Warnings</h2>\n<ul id=warnings class=note>\n", out);
    put_items(out, &sentences);
}

static void put_opening(Arena *arena, FILE *out, const StoredRun *run) {
    const json_t *system = json_object_get(run->manifest, "system");
    const Model *model = run->sweep->study.model;
    const char *title = *run->sweep->title ? run->sweep->title : model->title;
    const Names findings = finding_sentences(arena, run->manifest);
    fputs("<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport content=\"width=device-width, "
          "initial-scale=1\">\n"
          "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; img-src data:; style-src "
          "'unsafe-inline'; script-src 'unsafe-inline'\">\n"
          "<link rel=icon href=\"data:,\">\n",
          out);
    put_element(out, "title", title);
    fprintf(out, "<style>\n%s</style>\n", embedded_text("host/pictures/report/report.css"));
    put_element(out, "h1", title);
    put_element(out, "p",
                arena_text(arena, "%s. System: %s, with %g banks. Amounts are in %s.", model->summary,
                           json_text_at(system, "name"), json_number_at(system, "banks"),
                           *json_text_at(system, "unit") ? json_text_at(system, "unit") : "the system's own unit"));

    fputs("<h2>Main findings</h2>\n<ul id=findings>\n", out);
    put_items(out, &findings);
}

void write_report(Arena *arena, const StoredRun *run, const Gallery *gallery) {
    SCRATCH(scratch, arena);
    Draft *draft = draft_open(scratch, join_path(scratch, run->folder, REPORT_FILE));
    put_opening(scratch, draft->stream, run);
    put_warnings(scratch, draft->stream, run->manifest);
    put_explorer(scratch, draft->stream, run, gallery);
    put_figures(scratch, draft->stream, run, gallery->plots);
    put_tables(scratch, draft->stream, run, gallery);
    put_ways_to_explain(scratch, draft->stream, run);
    put_provenance(scratch, draft->stream, run);
    fputs("</html>\n", draft->stream);
    draft_commit(draft);
}
