/* models, sweeps and devices. */
#include "host/core/evaluator/gpus.h"
#include "host/files/disk/embedded.h"
#include "host/files/disk/files.h"
#include "host/fronts/command/command.h"

static void print_model(Scope *scope, const Model *model) {
    const Parameter *parameter;
    printf("%s: %s\n\n  parameters, with default and range\n", model->name, model->summary);
    for (int k = 0; (parameter = model_parameter_at(model, k)) != NULL; k++) {
        const char *none = parameter->rules & REQUIRED ? "required" : "none";
        printf("    %-20s %-15s %s; %s\n", parameter->name,
               isnan(parameter->fallback) ? none : parameter_text(scope, parameter, parameter->fallback),
               parameter->help, parameter_range(scope, parameter));
    }
    puts("\n  columns");
    for (const Column *column = model->columns; column->name; column++)
        printf("    %-24s %s\n", column->name, column->help);
    puts("\n  details");
    for (const Detail *detail = model->details; detail->name; detail++) {
        printf("    %-9s", detail->name);
        for (const Column *column = detail->columns; column->name; column++)
            printf(" %s%s", column->name, column[1].name ? "," : "\n");
    }
    putchar('\n');
}

void models_command(Scope *scope, const Arguments *arguments) {
    if (arguments->operand_count)
        print_model(scope, model_named(scope, tree_new(scope, NODE_TEXT, "models", arguments->operands[0])));
    for (const Model *const *model = all_models; *model && !arguments->operand_count; model++)
        print_model(scope, *model);
}

void sweeps_command(Scope *scope, const Arguments *arguments) {
    Names names = {0};
    for (const Embedded *file = embedded_files; file->path; file++)
        if (!strncmp(file->path, "sweeps/", strlen("sweeps/")))
            names_add(scope, &names, stem_of(scope, file->path));
    if (!arguments->operand_count) {
        for (int k = 0; k < names.count; k++)
            printf("%-34s %s\n", names.items[k],
                   sweep_parse(scope, names.items[k], shipped_sweep(scope, names.items[k]), NULL, 0)->title);
        return;
    }
    const char *name = arguments->operands[0], *text = shipped_sweep(scope, name);
    if (!text)
        refuse("no shipped sweep '%s'%s", name, names_hint(scope, &names, name));
    fputs(text, stdout);
}

void devices_command(Scope *scope, const Arguments *arguments) {
    Crew *crew = crew_open(scope, 0);
    const Backend *cpu = cpu_backend(scope, arguments->options.backend, crew);
    const GpuList list = find_gpus(scope);
    printf("cpu: %s, %d threads\n", cpu->name, crew_size(crew));
    if (!list.count)
        printf("cuda: none, because %s\n", list.why_none);
    for (const GpuInfo *gpu = list.devices; gpu < list.devices + list.count; gpu++)
        printf("cuda device %d: %s, compute capability %d.%d, %d multiprocessors, %.1f GB%s%s\n",
               (int)(gpu - list.devices), gpu->name, gpu->major, gpu->minor, gpu->multiprocessors,
               (double)gpu->memory / 1e9, *gpu->unusable ? "; unusable: " : "", gpu->unusable);
}
