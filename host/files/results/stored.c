#include "host/files/results/stored.h"

#include "host/files/disk/files.h"
#include "host/files/results/lines.h"

static Names names_from(Arena *arena, const json_t *list, const char *key) {
    Names names = {0};
    for (size_t k = 0; k < json_array_size(list); k++) {
        const json_t *item = json_array_get(list, k);
        if (names_add(arena, &names,
                      key ? json_text_at(item, key) : (json_is_string(item) ? json_string_value(item) : "")) < (int)k)
            refuse(MANIFEST_FILE " is not as the run wrote it");
    }
    return names;
}

/* The table of points is among the results, so the study needs only its shape. */
static Study with_listed(Arena *arena, const StoredRun *run, const Names *columns) {
    const json_t *listed = json_object_get(run->manifest, "listed");
    Study study = run->sweep->study;
    study.point_count = listed ? (int)fmax(1, fmin(json_number_at(listed, "rows"), MOST_CELLS)) : 0;
    for (int c = 0; c < columns->count && c < json_number_at(listed, "columns"); c++) {
        const Parameter *known = model_parameter_named(study.model, columns->items[c]);
        Parameter *scenario = MAKE(arena, Parameter, "scenario", PARAM_SCENARIO, .help = "the scenario",
                                   .options = json_texts(arena, json_object_get(run->manifest, "scenarios"), 1));
        study_put(arena, &study, (Setting){known ? known : scenario, MANIFEST_FILE, SETTING_LISTED});
    }
    return study;
}

/* Keeps the columns that the run had, in its order, in case a later release has more. */
static void keep_stored_columns(Arena *arena, Grid *grid, const Names *names) {
    Column *columns = NEW(arena, Column, names->count);
    for (int c = 0; c < names->count; c++) {
        const int known = grid_column(grid, names->items[c]);
        if (known < 0)
            refuse(MANIFEST_FILE ": this stressgrid has no column '%s'", names->items[c]);
        columns[c] = grid->columns[known];
    }
    if (names->count < grid->input_count)
        refuse(MANIFEST_FILE " is not as the run wrote it");
    grid->columns = columns;
    grid->column_count = names->count;
}

StoredRun *stored_open(Arena *arena, const char *folder, const char *const *overrides, int override_count) {
    const char *path = join_path(arena, folder, MANIFEST_FILE);
    StoredRun *run = NEW(arena, StoredRun, 1);
    run->folder = folder;
    run->manifest = file_exists(path) ? read_versioned(arena, path) : NULL;
    if (strcmp(json_text_at(run->manifest, "status"), "finished") != 0)
        refuse("%s holds no finished run", folder);
    run->sweep = sweep_of_run(arena, run->manifest, overrides, override_count);
    if (json_object_get(run->manifest, "question"))
        return run;
    const Names systems = names_from(arena, json_object_get(run->manifest, "systems"), "step");
    const Names scenarios = names_from(arena, json_object_get(run->manifest, "scenarios"), NULL);
    const Names columns = names_from(arena, json_object_get(run->manifest, "columns"), NULL);
    const Study study = with_listed(arena, run, &columns);
    run->grid = grid_of(arena, &study, &systems, &scenarios);
    keep_stored_columns(arena, &run->grid, &columns);
    if ((double)run->grid.points != json_number_at(run->manifest, "points"))
        refuse("%s is not as the run wrote it", path);
    return run;
}

static int require_heading(const Lines *lines, const Names *header, const char *name) {
    if (names_find(header, name) < 0)
        refuse("%s:1: the column '%s' is missing; was the file edited?", lines->path, name);
    return names_find(header, name);
}

/* By their labels, so that the rows and the columns may have been sorted. */
static void fill_from_csv(Arena *arena, const Grid *grid, const char *path, const Excerpt *excerpt) {
    Lines *lines = lines_open(arena, path);
    const Names header = lines_header(arena, lines);
    const Locator locator = locator_for(arena, grid, &header);
    int cells[MOST_FIELDS];
    bool *seen = NEW(arena, bool, excerpt->count);
    int64_t found = 0;
    for (int a = 0; a < grid->axis_count; a++)
        require_heading(lines, &header, grid->axes[a].name);
    for (int c = 0; c < excerpt->width; c++)
        cells[c] = require_heading(lines, &header, c < grid->column_count ? grid->columns[c].name : "status");
    while (found < excerpt->count && lines_next(lines)) {
        int64_t point = 0;
        lines_split(lines, header.count);
        for (int a = 0; a < grid->axis_count; a++)
            point += locate_step(&locator, lines, a) * grid->axes[a].stride;
        double *row = (double *)excerpt_row(excerpt, point);
        for (int c = 0; row && c < excerpt->width; c++)
            row[c] = lines_value(lines, cells[c], c < grid->column_count ? grid->columns[c].options : status_names);
        if (row && !seen[(row - excerpt->values) / excerpt->width]) {
            seen[(row - excerpt->values) / excerpt->width] = true;
            found++;
        }
    }
    if (found < excerpt->count)
        refuse("%s: this is not as the run wrote it, because rows are missing; was the file edited or cut short?",
               path);
}

/* The file has this mark, the count and the width, the points, and the values: eight bytes each, little-endian. */
static const char EXCERPT_MARK[8] = {'s', 'l', 'i', 'c', 'e', 's', '1', '\n'};

void save_excerpt(Arena *arena, const char *folder, const Excerpt *excerpt) {
    Draft *draft = draft_open(arena, join_path(arena, folder, EXCERPT_FILE));
    fwrite(EXCERPT_MARK, sizeof EXCERPT_MARK, 1, draft->stream);
    fwrite((int64_t[]){excerpt->count, excerpt->width}, sizeof(int64_t), 2, draft->stream);
    fwrite(excerpt->points, sizeof(int64_t), (size_t)excerpt->count, draft->stream);
    fwrite(excerpt->values, sizeof(double) * (size_t)excerpt->width, (size_t)excerpt->count, draft->stream);
    draft_commit(draft);
}

static void fill_from_excerpt(Arena *arena, const char *path, const Excerpt *excerpt) {
    const Bytes raw = read_file(arena, path, (size_t)1 << 34);
    int64_t *numbers = (int64_t *)raw.bytes;
    const size_t head = 3 * sizeof *numbers, each = sizeof *numbers * (size_t)(excerpt->width + 1);
    if (raw.size < head || memcmp(raw.bytes, EXCERPT_MARK, sizeof EXCERPT_MARK) != 0 || numbers[2] != excerpt->width ||
        (size_t)numbers[1] != (raw.size - head) / each)
        refuse("%s: this is not as the run wrote it", path);
    const Excerpt kept = {numbers + 3, numbers[1], excerpt->width, (double *)(numbers + 3 + numbers[1])};
    for (int64_t k = 0; k < excerpt->count; k++) {
        const double *row = excerpt_row(&kept, excerpt->points[k]);
        if (!row)
            refuse("%s has only the slices that the run's own figures show, because it ran with --format none; run it "
                   "again with these plots",
                   path);
        memcpy(excerpt->values + k * excerpt->width, row, (size_t)excerpt->width * sizeof *row);
    }
}

static void require_words(const Grid *grid, const char *path, const Excerpt *excerpt) {
    for (int c = 0; c < excerpt->width; c++) {
        const char *const *words = c < grid->column_count ? grid->columns[c].options : status_names;
        const int count = words ? word_count(words) : 0;
        for (int64_t k = 0; words && k < excerpt->count; k++)
            if (!(excerpt->values[k * excerpt->width + c] >= 0 && excerpt->values[k * excerpt->width + c] < count))
                refuse("%s: this is not as the run wrote it", path);
    }
}

void stored_fill(Arena *arena, const StoredRun *run, Excerpt *excerpt) {
    const char *name = json_text_at(run->manifest, "results");
    const bool cube = !strcmp(name, "results.nc");
    const char *path = join_path(arena, run->folder, *name ? (cube ? "results.nc" : "results.csv") : EXCERPT_FILE);
    excerpt->values = NEW(arena, double, excerpt->count * excerpt->width);
    if (!file_exists(path))
        refuse("%s is missing, so nothing can be drawn; the folder is as it was", path);
    SCRATCH(scratch, arena);
    Reader *reader = cube ? netcdf_reader(scratch, &run->grid, path) : NULL;
    for (int64_t k = 0; reader && k < excerpt->count; k++)
        reader->read(reader, excerpt->points[k], excerpt->values + k * excerpt->width);
    if (*name && !cube)
        fill_from_csv(scratch, &run->grid, path, excerpt);
    if (!*name)
        fill_from_excerpt(scratch, path, excerpt);
    require_words(&run->grid, path, excerpt);
}
