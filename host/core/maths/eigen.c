#include "host/core/maths/eigen.h"

#include "host/core/base/errors.h"
#include "host/core/maths/dense.h"

enum { BASIS = 48, MOST_RESTARTS = 500, POLISHING_STEPS = 4, MOST_DENSE_ROWS = 4096, MOST_DENSE_CELLS = 1 << 24 };

typedef struct {
    Arena *arena;
    const Sparse *factor;
    Sparse transposed;
    int rows;
    bool hollow;
    double *between;
} Overlap;

static double dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += a[k] * b[k];
    return sum;
}

static void add_multiple(double *to, double times, const double *from, int count) {
    for (int k = 0; k < count; k++)
        to[k] += times * from[k];
}

static double normalise(double *vector, int count) {
    const double length = sqrt(dot(vector, vector, count));
    for (int k = 0; k < count && length > 0; k++)
        vector[k] /= length;
    return length;
}

/* A row's own part is taken out term by term, so that a row which shares no column gets exactly zero. */
static void apply(const Overlap *overlap, const double *in, double *out) {
    const Sparse *factor = overlap->factor;
    sparse_multiply(&overlap->transposed, in, overlap->between);
    for (int row = 0; row < factor->rows; row++) {
        const double own = overlap->hollow ? in[row] : 0;
        out[row] = 0;
        for (EACH_CELL(factor, row, cell))
            out[row] += factor->value[cell] * (overlap->between[factor->index[cell]] - factor->value[cell] * own);
    }
}

/* The top of a tridiagonal matrix's spectrum. `mix` gets the leading eigenvector. */
static void solve_tridiagonal(const double *diagonal, const double *beside, int size, double *mix, Eigen *eigen) {
    double values[BASIS];
    if (!tridiagonal_eigen(size, diagonal, beside, values, mix))
        fail("the overlap matrix has no eigenvector that can be computed; are its amounts in one unit?");
    eigen->first = values[size - 1];
    if (size > 1)
        eigen->second = fmax(eigen->second, values[size - 2]);
}

/* One cycle of Lanczos's method from eigen->vector, fully reorthogonalised. Returns whether it converged. */
static bool lanczos_cycle(const Overlap *overlap, double *basis, Eigen *eigen) {
    const int rows = overlap->rows;
    double diagonal[BASIS] = {0}, beside[BASIS] = {0}, mix[BASIS];
    bool converged = false;
    int size = 0;
    memcpy(basis, eigen->vector, (size_t)rows * sizeof *basis);
    while (size < BASIS && !converged) {
        double *latest = basis + (size_t)size * rows, *next = latest + rows;
        apply(overlap, latest, next);
        diagonal[size] = dot(latest, next, rows);
        for (int pass = 0; pass < 2; pass++)
            for (const double *earlier = basis; earlier <= latest; earlier += rows)
                add_multiple(next, -dot(earlier, next, rows), earlier, rows);
        beside[size++] = normalise(next, rows);
        solve_tridiagonal(diagonal, beside, size, mix, eigen);
        converged = size == rows || beside[size - 1] * fabs(mix[size - 1]) <= 4e-15 * eigen->first;
    }
    memset(eigen->vector, 0, (size_t)rows * sizeof *basis);
    for (int k = 0; k < size; k++)
        add_multiple(eigen->vector, mix[k], basis + (size_t)k * rows, rows);
    normalise(eigen->vector, rows);
    return converged;
}

static void solve_sparse(const Overlap *overlap, Eigen *eigen) {
    double *basis = NEW(overlap->arena, double, (size_t)(BASIS + 1) * overlap->rows);
    for (int row = 0; row < overlap->rows; row++)
        eigen->vector[row] = overlap->factor->start[row + 1] > overlap->factor->start[row];
    normalise(eigen->vector, overlap->rows);
    for (int restart = 0; !lanczos_cycle(overlap, basis, eigen); restart++)
        if (restart == MOST_RESTARTS) {
            eigen->tied = true;
            return;
        }
}

static bool solve_dense(const Overlap *overlap, const DenseEigenSolver *solver, Eigen *eigen) {
    const Sparse *factor = overlap->factor;
    const size_t cells = (size_t)factor->rows * factor->columns;
    if (!solver || eigen->parts != 1 || factor->rows < 2 || factor->rows > MOST_DENSE_ROWS || cells > MOST_DENSE_CELLS)
        return false;
    double *dense = NEW(overlap->arena, double, cells), top[2];
    for (int row = 0; row < factor->rows; row++)
        for (EACH_CELL(factor, row, cell))
            dense[(size_t)row * factor->columns + factor->index[cell]] = factor->value[cell];
    if (!solver->solve(solver->context, dense, factor->rows, factor->columns, overlap->hollow, eigen->vector, top))
        return false;
    eigen->first = top[0];
    eigen->second = top[1];
    return true;
}

static int find_part(int *parent, int row) {
    while (parent[row] != row)
        row = parent[row] = parent[parent[row]];
    return row;
}

static int *find_parts(const Overlap *overlap, int *count) {
    const Sparse *columns = &overlap->transposed;
    int *part = NEW(overlap->arena, int, overlap->rows);
    for (int row = 0; row < overlap->rows; row++)
        part[row] = row;
    for (int column = 0; column < columns->rows; column++)
        for (EACH_CELL(columns, column, cell)) {
            const int joined = find_part(part, columns->index[columns->start[column]]);
            part[find_part(part, columns->index[cell])] = joined;
        }
    for (int row = 0; row < overlap->rows; row++) {
        part[row] = find_part(part, row);
        *count += part[row] == row && overlap->factor->start[row + 1] > overlap->factor->start[row];
    }
    return part;
}

/* The solvers leave rounding noise where the answer is zero or tiny, and the regressions take its logarithm. So clear
 * the parts that do not lead, and multiply a few times more: sums of positive terms get small entries right. */
static void polish(const Overlap *overlap, const int *part, Eigen *eigen) {
    double *mass = NEW(overlap->arena, double, overlap->rows), *next = NEW(overlap->arena, double, overlap->rows);
    int leading = 0;
    for (int row = 0; row < overlap->rows; row++)
        mass[part[row]] += eigen->vector[row] * eigen->vector[row];
    for (int row = 0; row < overlap->rows; row++) {
        leading += mass[row] > 1e-14;
        eigen->vector[row] = mass[part[row]] > 1e-14 ? fabs(eigen->vector[row]) : 0;
    }
    eigen->tied |= eigen->first > 0 && (leading > 1 || eigen->first - eigen->second < 1e-9 * eigen->first);
    for (int step = 0; step < POLISHING_STEPS; step++) {
        apply(overlap, eigen->vector, next);
        for (int row = 0; row < overlap->rows; row++)
            eigen->vector[row] = fmax(next[row], 0);
        normalise(eigen->vector, overlap->rows);
    }
}

Eigen leading_eigenvector(Arena *arena, const Sparse *factor, bool hollow, const DenseEigenSolver *dense) {
    Eigen eigen = {.vector = NEW(arena, double, factor->rows)};
    SCRATCH(scratch, arena);
    const Overlap overlap = {scratch,      factor, sparse_transpose(scratch, factor, NULL),
                             factor->rows, hollow, NEW(scratch, double, factor->columns)};
    const int *part = find_parts(&overlap, &eigen.parts);
    eigen.trace = hollow ? 0 : dot(factor->value, factor->value, sparse_cells(factor));
    if (eigen.parts && !solve_dense(&overlap, dense, &eigen))
        solve_sparse(&overlap, &eigen);
    polish(&overlap, part, &eigen);
    return eigen;
}
