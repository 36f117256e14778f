/* Results as a labelled cube. The classic format has a fixed layout and no cache of metadata, so a killed run leaves
 * a file that can be opened and finished, and the same results always give the same bytes.
 *
 * libnetcdf brings some fifty libraries with it, which would triple the start-up time of every command, so it is
 * opened on first use. */
#include "host/core/base/background.h"
#include "host/files/disk/files.h"
#include "host/files/results/writer.h"

#include <netcdf.h>

// clang-format off
#define EACH_CALL(X) \
    X(_create) X(_open) X(close) X(sync) X(enddef) X(set_fill) X(strerror) X(def_dim) X(def_var) X(inq_varid) \
    X(put_att_text) X(put_att_double) X(put_var_double) X(put_var_text) X(put_vara_double) X(get_vara_double)
// clang-format on

/* The library reads and writes a whole buffer at a time, in five system calls. Its usual 8 KiB are too few for that,
 * and a much larger buffer would reach far beyond a batch's part of a variable. */
enum { BUFFER_BYTES = 32 << 10, READ_AHEAD = 4096 };
enum { OLDEST_VERSION = 11, NEWEST_VERSION = 25 };

typedef struct {
    Arena *arena;
    const Grid *grid;
    const char *path;
    int id, variables[MOST_FIELDS]; /* the grid's columns, then the status */
    bool is_open;
#define MEMBER(name) __typeof__(nc_##name) *name; // NOLINT(bugprone-macro-parentheses)
    EACH_CALL(MEMBER)
} Cube;

/* The library keeps its open files in one list, without a lock of its own. So this takes the status of a call made
 * under ours, and gives that up. */
static void require(const Cube *cube, int status) {
    os_unlock_libraries();
    if (status != NC_NOERR)
        fail("%s: %s", cube->path, cube->strerror(status));
}
#define LOCKED(cube, call) (os_lock_libraries(), require(cube, (cube)->call))
#define NC(cube, call, ...) LOCKED(cube, call((cube)->id, __VA_ARGS__))

static void close_cube(void *resource) {
    const Cube *cube = resource;
    os_lock_libraries();
    if (cube->is_open)
        cube->close(cube->id);
    os_unlock_libraries();
}

/* A release may meet any version of it. A conda environment's libraries are not on the loader's path. */
static void *find_library(Arena *arena) {
    const char *why_not, *conda = getenv("CONDA_PREFIX");
    void *library = os_load_module(NETCDF_LIBRARY, &why_not);
    const char *reason = library ? "" : arena_text(arena, "%s", why_not);
    for (int version = NEWEST_VERSION; !library && version >= OLDEST_VERSION; version--)
        library = os_load_module(arena_text(arena, "libnetcdf.so.%d", version), &why_not);
    if (!library && conda)
        library = os_load_module(join_path(arena, conda, "lib/libnetcdf.so"), &why_not);
    if (!library)
        fail("NetCDF needs its library, which could not be loaded (%s). Install it with `conda install -c conda-forge "
             "libnetcdf` or `sudo apt-get install libnetcdf-dev`, or use --format csv",
             reason);
    return library;
}

static void load_library(Cube *cube) {
    /* The library would take a path that starts with a space, or looks like a URL, for something else. */
    cube->path = *cube->path == '/' ? cube->path : arena_text(cube->arena, "./%s", cube->path);
    void *library = find_library(cube->arena);
#define LOOK_UP(name) *(void **)&cube->name = os_symbol(library, "nc_" #name);
    EACH_CALL(LOOK_UP)
    arena_defer(cube->arena, close_cube, cube);
}

static const char *variable_name(const Grid *grid, int column) {
    return column < grid->column_count ? grid->columns[column].name : "status";
}

static void open_existing(Cube *cube, int mode) {
    LOCKED(cube, _open(cube->path, mode, &(size_t){BUFFER_BYTES}, &cube->id));
    cube->is_open = true;
    for (int c = 0; c <= cube->grid->column_count; c++)
        NC(cube, inq_varid, variable_name(cube->grid, c), &cube->variables[c]);
}

/* The largest box that starts at `point` and holds at most `most` consecutive points. Returns their number. */
static int64_t box_from(const Grid *grid, int64_t point, int64_t most, size_t *start, size_t *count) {
    int64_t points = 1;
    bool growing = true;
    for (int a = grid->axis_count - 1; a >= 0; a--) {
        const int step = step_of(&grid->axes[a], point);
        const int64_t steps = growing ? LESSER(grid->axes[a].count - step, most / points) : 1;
        start[a] = (size_t)step;
        count[a] = (size_t)steps;
        points *= steps;
        growing &= steps == grid->axes[a].count;
    }
    return points;
}

/* Only one thread can be in the library, so it writes a copy of each batch while the others compute the next. */
typedef struct {
    Writer base;
    Cube cube;
    const Plan *plan;
    int64_t first, count;
    double *copy; /* of `count` points, variable after variable */
    Background putting;
} CubeWriter;

static void put_text(const Cube *cube, int variable, const char *name, const char *text) {
    NC(cube, put_att_text, variable, name, strlen(text), text);
}

static size_t label_width(const Axis *axis) {
    size_t width = 1;
    for (int step = 0; step < axis->count; step++)
        width = GREATER(width, strlen(axis->labels[step]));
    return width;
}

static int define_axis(const Cube *cube, const Axis *axis, int *dimension) {
    int variable, shape[2];
    NC(cube, def_dim, axis->name, (size_t)axis->count, &shape[0]);
    if (axis->labels)
        NC(cube, def_dim, arena_text(cube->arena, "%s_letters", axis->name), label_width(axis), &shape[1]);
    NC(cube, def_var, axis->name, axis->labels ? NC_CHAR : (is_counted(axis) ? NC_INT : NC_DOUBLE),
       axis->labels ? 2 : 1, shape, &variable);
    if (axis->labels)
        put_text(cube, variable, "_Encoding", "utf-8");
    *dimension = shape[0];
    return variable;
}

static void fill_axis(const Cube *cube, const Axis *axis, int variable) {
    if (!axis->labels) {
        NC(cube, put_var_double, variable, axis->values);
        return;
    }
    const size_t width = label_width(axis);
    char *letters = NEW(cube->arena, char, width *(size_t)axis->count);
    for (int step = 0; step < axis->count; step++)
        memcpy(letters + width * (size_t)step, axis->labels[step], strlen(axis->labels[step]));
    NC(cube, put_var_text, variable, letters);
}

/* A variable that is given by a word holds its place in this list. */
static const char *words_text(Arena *arena, const char *const *words) {
    const Names names = names_of(arena, words);
    return names_join(arena, &names, names.count);
}

static void define_columns(Cube *cube, const int *dimensions) {
    const Grid *grid = cube->grid;
    int *status = &cube->variables[grid->column_count];
    for (int c = 0; c < grid->column_count; c++) {
        NC(cube, def_var, grid->columns[c].name, NC_DOUBLE, grid->axis_count, dimensions, &cube->variables[c]);
        NC(cube, put_att_double, cube->variables[c], "_FillValue", NC_DOUBLE, 1, &(double){NAN});
        put_text(cube, cube->variables[c], "long_name", grid->columns[c].help);
        if (grid->columns[c].options)
            put_text(cube, cube->variables[c], "words", words_text(cube->arena, grid->columns[c].options));
    }
    NC(cube, def_var, "status", NC_BYTE, grid->axis_count, dimensions, status);
    NC(cube, put_att_double, *status, "flag_values", NC_BYTE, 3,
       ((double[]){POINT_OK, POINT_NOT_CONVERGED, POINT_INVALID}));
    put_text(cube, *status, "flag_meanings", "ok not-converged invalid");
}

static void create(Cube *cube, const Plan *plan) {
    const Grid *grid = cube->grid;
    int dimensions[MOST_AXES] = {0}, axes[MOST_AXES] = {0}, old_mode;
    /* The older variant is read by more programs, but holds at most 4 GiB per variable. */
    const int variant = grid->points < 500000000 ? NC_64BIT_OFFSET : NC_64BIT_DATA;
    LOCKED(cube, _create(cube->path, NC_CLOBBER | variant, 0, &(size_t){BUFFER_BYTES}, &cube->id));
    cube->is_open = true;
    NC(cube, set_fill, NC_NOFILL, &old_mode);
    for (int a = 0; a < grid->axis_count; a++)
        axes[a] = define_axis(cube, &grid->axes[a], &dimensions[a]);
    define_columns(cube, dimensions);
    put_text(cube, NC_GLOBAL, "model", plan->model->name);
    put_text(cube, NC_GLOBAL, "system", plan->members->subject.system->synthetic ? "synthetic" : "user data");
    NC(cube, put_att_double, NC_GLOBAL, "format_version", NC_INT, 1, &(double){RESULT_FORMAT});
    LOCKED(cube, enddef(cube->id));
    for (int a = 0; a < grid->axis_count; a++)
        fill_axis(cube, &grid->axes[a], axes[a]);
}

static void open_cube(Writer *base, const char *path, int64_t size) {
    CubeWriter *writer = (CubeWriter *)base;
    writer->cube.path = path;
    load_library(&writer->cube);
    if (size)
        open_existing(&writer->cube, NC_WRITE);
    else
        create(&writer->cube, writer->plan);
    /* In this order, so that the thread ends before its copy is freed. */
    writer->copy = NEW(writer->cube.arena, double, 1);
    arena_defer(writer->cube.arena, os_join_thread, &writer->putting.thread);
    base->size = size;
}

static void put_copy(UNUSED Arena *arena, void *argument) {
    const CubeWriter *writer = argument;
    const Cube *cube = &writer->cube;
    size_t start[MOST_AXES], count[MOST_AXES];
    for (int c = 0; c <= cube->grid->column_count; c++)
        for (int64_t done = 0, points; done < writer->count; done += points) {
            points = box_from(cube->grid, writer->first + done, writer->count - done, start, count);
            NC(cube, put_vara_double, cube->variables[c], start, count, writer->copy + c * writer->count + done);
        }
}

static void add(Writer *base, const Batch *batch) {
    CubeWriter *writer = (CubeWriter *)base;
    const Grid *grid = writer->cube.grid;
    const size_t column_bytes = (size_t)batch->count * sizeof(double);
    background_wait(&writer->putting);
    writer->first = batch->first;
    writer->count = batch->count;
    writer->copy = arena_resize(writer->cube.arena, writer->copy, (size_t)grid->column_count + 1, column_bytes);
    for (int c = 0; c <= grid->column_count; c++)
        memcpy(writer->copy + c * writer->count, batch_column(batch, result_at(grid, c)), column_bytes);
    if (!background_start(&writer->putting, put_copy, writer))
        put_copy(NULL, writer);
    base->size += batch->count;
}

static void flush(Writer *base) {
    CubeWriter *writer = (CubeWriter *)base;
    background_wait(&writer->putting);
    LOCKED(&writer->cube, sync(writer->cube.id));
}

Writer *netcdf_writer(Arena *arena, const Plan *plan) {
    CubeWriter *writer = NEW(arena, CubeWriter, 1);
    const double bytes = (double)plan->grid.points * (8 * plan->grid.column_count + 1);
    *writer =
        (CubeWriter){{"results.nc", bytes, 0, open_cube, add, flush}, {.arena = arena, .grid = &plan->grid}, plan};
    return &writer->base;
}

typedef struct {
    Reader base;
    Cube cube;
    int64_t first, count;
    double *values;
} CubeReader;

static void read_point(Reader *base, int64_t point, double *values) {
    CubeReader *reader = (CubeReader *)base;
    const Cube *cube = &reader->cube;
    const size_t columns = (size_t)cube->grid->column_count;
    if (point < reader->first || point >= reader->first + reader->count) {
        size_t start[MOST_AXES], count[MOST_AXES];
        reader->first = point;
        reader->count = box_from(cube->grid, point, READ_AHEAD, start, count);
        for (size_t c = 0; c <= columns; c++)
            NC(cube, get_vara_double, cube->variables[c], start, count, reader->values + c * READ_AHEAD);
    }
    for (size_t c = 0; c <= columns; c++)
        values[c] = reader->values[c * READ_AHEAD + (size_t)(point - reader->first)];
    if (!(values[columns] >= POINT_OK && values[columns] <= POINT_INVALID))
        refuse("%s: this is not as the run wrote it", cube->path);
}

Reader *netcdf_reader(Arena *arena, const Grid *grid, const char *path) {
    CubeReader *reader = MAKE(arena, CubeReader, {read_point}, {.arena = arena, .grid = grid, .path = path});
    reader->values = NEW(arena, double, (grid->column_count + 1) * READ_AHEAD);
    load_library(&reader->cube);
    open_existing(&reader->cube, NC_NOWRITE);
    return &reader->base;
}
