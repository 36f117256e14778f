/* Tables for LaTeX, with the package booktabs. */
#include "host/files/disk/files.h"
#include "host/pictures/report/paper_tables.h"

static void put_escaped(FILE *out, const char *text) {
    static const Term signs[] = {{"\\", "\\textbackslash{}"},
                                 {"~", "\\textasciitilde{}"},
                                 {"^", "\\textasciicircum{}"},
                                 {"<", "$<$"},
                                 {">", "$>$"},
                                 {"|", "$|$"},
                                 {"[", "{[}"},
                                 {"−", "$-$"},
                                 {"–", "--"},
                                 {"²", "$^2$"},
                                 {"×", "$\\times$"},
                                 {"***", "$^{***}$"},
                                 {"**", "$^{**}$"},
                                 {"*", "$^{*}$"},
                                 {0}};
    while (*text) {
        const Term *sign = signs;
        while (sign->name && strncmp(text, sign->name, strlen(sign->name)) != 0)
            sign++;
        if (sign->name)
            fputs(sign->label, out);
        else
            fprintf(out, "%s%c", strchr("&%$#_{}", *text) ? "\\" : "", *text);
        text += sign->name ? strlen(sign->name) : 1;
    }
}

/* Row -1 is the heading. */
static void put_row(FILE *out, const Frame *part, int row) {
    for (int f = 0; f < part->field_count; f++) {
        fputs(f ? " & " : "", out);
        put_escaped(out, row < 0 ? part->fields[f].name : label_at(&part->fields[f], row));
    }
    fputs(" \\\\\n", out);
}

static void put_part(FILE *out, const Frame *part) {
    if (*part->name) {
        fputs("\\emph{", out);
        put_escaped(out, part->name);
        fputs("}\\par\\smallskip\n", out);
    }
    fprintf(out, "\\begin{tabular}{l*{%d}{c}}\n\\toprule\n", part->field_count - 1);
    put_row(out, part, -1);
    fputs("\\midrule\n", out);
    for (int row = 0; row < part->rows; row++)
        if (is_rule(part, row))
            fputs("\\midrule\n", out);
        else
            put_row(out, part, row);
    fputs("\\bottomrule\n\\end{tabular}\n\\par\\medskip\n", out);
}

static void put_table(FILE *out, const Typeset *table) {
    fputs("\n\\begin{table}\n\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\n\\caption{", out);
    put_escaped(out, table->kind->title);
    fputs("}\n\\smallskip\n", out);
    for (int k = 0; k < table->parts.count; k++)
        put_part(out, table->parts.items[k]);
    fputs("\\parbox{\\linewidth}{\\scriptsize ", out);
    put_escaped(out, table->note);
    fputs("}\n\\end{table}\n", out);
}

void write_latex(Arena *arena, const StoredRun *run) {
    SCRATCH(scratch, arena);
    for (const PaperTable **kind = paper_tables_of(scratch, run); *kind; kind++) {
        const Typesets tables = typeset_tables(scratch, run, *kind);
        if (!tables.count)
            continue;
        make_folders(scratch, join_path(scratch, run->folder, "figures"));
        Draft *draft = draft_open(scratch, join_path(scratch, run->folder, latex_file(scratch, *kind)));
        fputs("% Written by stressgrid. It needs \\usepackage{booktabs}.\n", draft->stream);
        for (int k = 0; k < tables.count; k++)
            put_table(draft->stream, &tables.items[k]);
        draft_commit(draft);
    }
}
