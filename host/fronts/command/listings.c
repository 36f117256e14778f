/* models, sweeps and devices. */
#include "host/files/disk/embedded.h"
#include "host/files/disk/files.h"
#include "host/fronts/command/command.h"

static void print_inputs(const Model *model) {
    const Input *input;
    for (int k = 0; (input = model_input_at(model, k)) != NULL; k++) {
        const ColumnSpec *column = &input->column;
        if (!model_may_have(model, input->when))
            continue;
        const char *range =
            column->rules & CELL_POSITIVE ? "; above 0" : (column->rules & CELL_NOT_NEGATIVE ? "; at least 0" : "");
        printf("%s    %-13s %-15s %s%s", k ? "" : "\n  reads, beside equity, holdings and loans\n",
               system_files[column->file], column->name,
               column->help ? column->help : standard_column(column->file, column->name)->help, range);
        if (!(column->rules & CELL_OPTIONAL) || isnan(input->fallback))
            puts(column->rules & CELL_OPTIONAL ? "; may be blank" : "");
        else
            printf("; %g if blank\n", input->fallback);
    }
}

static void print_column(const Model *model, const Column *column) {
    const char *key = column->when & WITH_PATH ? "path" : (column->when & WITH_HURDLE ? "hurdle" : "policies");
    if (model_may_have(model, column->when))
        printf("    %-24s %s%s%s\n", column->name, column->help, column->when ? "; only with " : "",
               column->when ? key : "");
}

static void print_model(Arena *arena, const Model *model) {
    const Parameter *parameter;
    printf("%s: %s\n\n  parameters, with default and range\n", model->name, model->summary);
    for (int k = 0; (parameter = model_parameter_at(model, k)) != NULL; k++) {
        const char *none = parameter->rules & REQUIRED ? "required" : "none";
        printf("    %-20s %-15s %s; %s\n", parameter->name,
               isnan(parameter->fallback) ? none : parameter_text(arena, parameter, parameter->fallback),
               parameter->help, parameter_range(arena, parameter));
    }
    print_inputs(model);
    puts("\n  columns");
    for (const Column *column = model->columns; column->name; column++)
        print_column(model, column);
    for (const Column *column = further_columns; column->name; column++)
        print_column(model, column);
    puts("\n  details");
    for (const Detail *detail = model->details; detail->name; detail++) {
        printf("    %-9s", detail->name);
        for (const Column *column = detail->columns; column->name; column++)
            printf(" %s%s", column->name, column[1].name ? "," : "\n");
    }
    putchar('\n');
}

void models_command(Arena *arena, const Arguments *arguments) {
    if (arguments->operand_count)
        print_model(arena, model_named(arena, text_node(arena, "models", arguments->operands[0])));
    for (const Model *const *model = all_models; *model && !arguments->operand_count; model++)
        print_model(arena, *model);
}

void sweeps_command(Arena *arena, const Arguments *arguments) {
    Names names = {0};
    for (const Embedded *file = embedded_files; file->path; file++)
        if (!strncmp(file->path, "sweeps/", strlen("sweeps/")))
            names_add(arena, &names, stem_of(arena, file->path));
    if (!arguments->operand_count) {
        for (int k = 0; k < names.count; k++)
            printf("%-34s %s\n", names.items[k],
                   sweep_parse(arena, names.items[k], shipped_sweep(arena, names.items[k]), NULL, 0)->title);
        return;
    }
    const char *name = arguments->operands[0], *text = shipped_sweep(arena, name);
    if (!text)
        refuse("no shipped sweep '%s'%s", name, names_hint(arena, &names, name));
    fputs(text, stdout);
}

void devices_command(Arena *arena, const Arguments *arguments) {
    ThreadPool *pool = pool_open(arena, 0);
    const Backend *cpu = cpu_backend(arena, arguments->options.backend, pool);
    const GpuList list = find_gpus(arena);
    printf("cpu: %s, %d threads\n", cpu->name, pool_size(pool));
    if (!list.count)
        printf("cuda: none, because %s\n", list.why_none);
    for (const GpuInfo *gpu = list.devices; gpu < list.devices + list.count; gpu++)
        printf("cuda device %d: %s, compute capability %d.%d, %d multiprocessors, %.1f GB%s%s\n",
               (int)(gpu - list.devices), gpu->name, gpu->major, gpu->minor, gpu->multiprocessors,
               (double)gpu->memory / 1e9, *gpu->unusable ? "; unusable: " : "", gpu->unusable);
}
