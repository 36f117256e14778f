/* The cube of results that the report's explorer shows. */
#include "host/core/base/texts.h"
#include "host/files/disk/embedded.h"
#include "host/pictures/choose/wording.h"
#include "host/pictures/report/report.h"

#include <nettle/base64.h>

/* With base64's extra third, this and the figures stay below 10 MB. */
enum { CUBE_BYTES = 4300000 };

char *base64_of(Arena *arena, const void *bytes, size_t size) {
    char *text = NEW(arena, char, BASE64_ENCODE_RAW_LENGTH(size) + 1);
    base64_encode_raw(text, size, bytes);
    return text;
}

static json_t *reading_json(const char *name, Reading reading) {
    return json_pack("{ss ss ss sf}", "name", name, "label", reading.name, "unit", reading.unit, "factor",
                     reading.factor);
}

static json_t *axes_json(const Wording *wording, const Grid *grid, const Slice *slice) {
    json_t *axes = json_owned(wording->arena, json_array());
    for (int a = 0; a < grid->axis_count; a++) {
        const Axis *axis = &grid->axes[a];
        json_t *steps = json_owned(wording->arena, json_array());
        for (int k = 0; k < slice->most[a]; k++) {
            const int step = slice_step(slice, grid, a, k);
            json_array_append_new(steps, axis->labels ? json_text(word_title(wording, axis->name, axis->labels[step]))
                                                      : json_finite(axis->values[step]));
        }
        json_array_append_new(axes, reading_json(axis->name, run_reading(wording, axis->name)));
        json_object_set(json_array_get(axes, (size_t)a), "steps", steps);
    }
    return axes;
}

/* One column, as a bit for each point that differs from the one before, and the values of those. */
static json_t *output_json(const Wording *wording, const char *name, const double *const *rows, int count, int column,
                           size_t *bytes) {
    SCRATCH(scratch, wording->arena);
    unsigned char *changes = NEW(scratch, unsigned char, count / 8 + 1);
    float *values = NEW(scratch, float, count);
    double largest = 0;
    size_t kept = 0;
    for (int k = 0; k < count; k++) {
        const float value = (float)rows[k][column];
        if (kept && (value == values[kept - 1] || (isnan(value) && isnan(values[kept - 1]))))
            continue;
        changes[k / 8] |= (unsigned char)(1 << k % 8);
        values[kept++] = value;
        largest = isfinite(value) && fabsf(value) > largest ? fabsf(value) : largest;
    }
    json_t *output = reading_json(name, fit_unit(scratch, run_reading(wording, name), largest));
    json_object_set_new(output, "changes", json_string_nocheck(base64_of(scratch, changes, (size_t)count / 8 + 1)));
    json_object_set_new(output, "values", json_string_nocheck(base64_of(scratch, values, kept * sizeof *values)));
    *bytes += (size_t)count / 8 + kept * sizeof *values;
    return output;
}

/* NULL if it is too large. */
static json_t *cube_json(Arena *arena, const StoredRun *run, const Excerpt *excerpt, const Slice *slice) {
    const Wording wording = wording_of(arena, run->manifest);
    const Grid *grid = &run->grid;
    const int count = (int)slice_points(slice, grid);
    const double **rows = NEW(arena, const double *, count);
    json_t *outputs = json_owned(arena, json_array()), *colours = json_owned(arena, json_array());
    size_t bytes = 0;
    for (int k = 0; k < count; k++)
        rows[k] = excerpt_row(excerpt, slice_point(slice, grid, k));
    for (int c = 0; c < excerpt->width; c++)
        json_array_append_new(outputs, output_json(&wording, c < grid->column_count ? grid->columns[c].name : "status",
                                                   rows, count, c, &bytes));
    for (int stop = 0; stop <= 10; stop++) {
        const Colour colour = scale_colour(0, stop / 10.0);
        json_array_append_new(colours, json_pack("[iii]", (int)lround(255 * colour.red),
                                                 (int)lround(255 * colour.green), (int)lround(255 * colour.blue)));
    }
    return bytes > CUBE_BYTES
               ? NULL
               : json_owned(arena, json_pack("{sO sO sO ss}", "axes", axes_json(&wording, grid, slice), "outputs",
                                             outputs, "colours", colours, "headline", wording.model->pictured[0]));
}

/* Inside a script element, only "<" can end it. */
static int put_script_safe(const char *text, size_t size, void *out) {
    for (const char *sign; (sign = memchr(text, '<', size)) != NULL; text = sign + 1) {
        fprintf(out, "%.*s\\u003c", (int)(sign - text), text);
        size -= (size_t)(sign + 1 - text);
    }
    fwrite(text, 1, size, out);
    return 0;
}

void put_explorer(Arena *arena, FILE *out, const StoredRun *run, const Gallery *gallery) {
    const Grid *grid = &run->grid;
    Slice slice = gallery->slices[gallery->plots.count];
    int varying = 0;
    for (int a = 0; a < grid->axis_count; a++)
        varying += slice.most[a] > 1;
    if (varying < 2)
        return;
    const json_t *cube = cube_json(arena, run, &gallery->excerpt, &slice);
    if (!cube) {
        slice = thinned_slice(grid);
        cube = cube_json(arena, run, &gallery->excerpt, &slice);
    }
    fputs("<h2>Explore the grid</h2>\n", out);
    if (slice_points(&slice, grid) < grid->points)
        fprintf(out,
                "<p class=note id=thinned>To keep this file small, the grid is thinned here to %s of its %s points. "
                "The findings use all of them.</p>\n",
                short_number(arena, (double)slice_points(&slice, grid)), short_number(arena, (double)grid->points));
    fputs("<div id=explorer><div id=controls></div><div><canvas id=map></canvas><p id=readout>Point at the map to read "
          "a value.</p></div></div>\n"
          "<script id=cube type=application/json>",
          out);
    json_dump_callback(cube, put_script_safe, out, JSON_COMPACT);
    fprintf(out, "</script>\n<script>\n%s</script>\n", embedded_text("host/pictures/report/explorer.js"));
}
