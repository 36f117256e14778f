/* The page of `stressgrid bench`: for each sweep, a bar for each back end and precision. */
#include "host/files/disk/embedded.h"
#include "host/files/disk/files.h"
#include "host/files/disk/json.h"
#include "host/pictures/report/report.h"

static const char method[] =
    "Each row was checked against the plain reference, and then timed with its results copied to the host, but not "
    "written. A bar is the median rate, as a share of the fastest for its sweep. A GPU's bar is divided as its time "
    "was in a run with one batch at a time.";

static void put_bar(FILE *out, const json_t *row, double fastest) {
    const double width = 100 * json_number_at(row, "points_per_second") / fastest;
    if (!json_object_get(row, "share_host"))
        fprintf(out, "<i class=cpu style='width:%.2f%%'></i>", width);
    for (const char *const *part = WORDS("share_kernels", "share_copies", "share_host"); *part; part++)
        if (json_object_get(row, *part))
            fprintf(out, "<i class=%s style='width:%.2f%%'></i>", *part, width * json_number_at(row, *part));
}

static void put_row(Arena *arena, FILE *out, const json_t *row, double fastest) {
    fputs("<tr>", out);
    put_element(out, "th",
                arena_text(arena, "%s %s %s", json_text_at(row, "backend"), json_text_at(row, "precision"),
                           json_text_at(row, "path")));
    if (json_object_get(row, "error")) {
        fputs("<td><td><td>", out);
        put_element(out, "mark", arena_text(arena, "Not timed: %s", json_text_at(row, "error")));
        return;
    }
    fprintf(out, "<td>%.3g", json_number_at(row, "points_per_second") / 1e6);
    put_element(out, "td",
                isnan(json_number_at(row, "speed_up")) ? ""
                                                       : arena_text(arena, "%.3g", json_number_at(row, "speed_up")));
    fputs("<td>", out);
    put_bar(out, row, fastest);
}

/* Returns the place of the next sweep's first row. */
static size_t put_sweep(Arena *arena, FILE *out, const json_t *rows, size_t first) {
    const json_t *opening = json_array_get(rows, first);
    double fastest = 0;
    size_t end = first;
    while (!strcmp(json_text_at(json_array_get(rows, end), "sweep"), json_text_at(opening, "sweep")) &&
           end < json_array_size(rows))
        fastest = fmax(fastest, json_number_at(json_array_get(rows, end++), "points_per_second"));
    put_element(out, "h3",
                arena_text(arena, "%s, on %s", json_text_at(opening, "sweep"), json_text_at(opening, "system")));
    fputs("<table class='numbers bars'><thead><tr><th>Back end<td>Million points a second<td>Over cpu f64<td><tbody>\n",
          out);
    for (size_t k = first; k < end; k++)
        put_row(arena, out, json_array_get(rows, k), fastest);
    fputs("</table>\n", out);
    return end;
}

static void put_devices(Arena *arena, FILE *out, const json_t *rows) {
    Names devices = {0};
    for (size_t k = 0; k < json_array_size(rows); k++) {
        const json_t *row = json_array_get(rows, k);
        if (!strcmp(json_text_at(row, "backend"), "cpu") && *json_text_at(row, "device"))
            names_add(
                arena, &devices,
                arena_text(arena, "CPU: %s, %g threads", json_text_at(row, "device"), json_number_at(row, "threads")));
        if (!strcmp(json_text_at(row, "backend"), "cuda") && *json_text_at(row, "device"))
            names_add(arena, &devices, arena_text(arena, "GPU: %s", json_text_at(row, "device")));
    }
    fputs("<ul>\n", out);
    put_items(out, &devices);
}

void write_bench_page(Arena *arena, const char *path, const json_t *record) {
    SCRATCH(scratch, arena);
    const json_t *rows = json_object_get(record, "results");
    Draft *draft = draft_open(scratch, path);
    FILE *out = draft->stream;
    fprintf(
        out,
        "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n<title>stressgrid bench</title>\n<style>\n%s</style>\n",
        embedded_text("host/pictures/report/report.css"));
    put_element(out, "h1", arena_text(scratch, "The speed of stressgrid %s here", json_text_at(record, "version")));
    put_devices(scratch, out, rows);
    put_element(out, "p", method);
    fputs("<p class=key><i class=cpu></i>CPU <i class=share_kernels></i>GPU kernels <i class=share_copies></i>Copies "
          "<i class=share_host></i>The host</p>\n",
          out);
    for (size_t first = 0; first < json_array_size(rows);)
        first = put_sweep(scratch, out, rows, first);
    fputs("</html>\n", out);
    draft_commit(draft);
}
