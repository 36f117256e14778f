/* Every command and flag, once. Parsing, help, the manual page and completion all read this. */
#include "host/fronts/command/command.h"

#define FLAGS(...) ((const Flag *const[]){__VA_ARGS__, NULL})

static const Flag sweep_flags[] = {
    {"system", "DIR", "use this system in place of the sweep's; `synthetic` is the built-in one. Several are an axis"},
    {"set", "NAME=VALUE",
     "set a parameter, in the sweep file's syntax; also scenario, points, draws, seed, details and the other keys"},
    {0},
};

static const Flag backend_flags[] = {
    {"backend", "auto|cuda|cpu|reference", "where to compute; auto takes a GPU where it is likely to be faster"},
    {"precision", "f64|f32|mixed",
     "double precision, the default; single; or single, and double again where single may mislead"},
    {"threads", "N", "CPU threads; the default is all"},
    {"device", "N,...|all", "which GPUs, as `stressgrid devices` numbers them"},
    {"gpu-path", "auto|fused|cublas", "force a path on the GPU"},
    {"isa", "portable|avx2|avx512", "force an instruction set on the CPU"},
    {0},
};

static const Flag result_flags[] = {
    {"out", "DIR", "where the results go; the default is results/NAME"},
    {"format", "csv|netcdf|none", "results.csv, the default; results.nc; or all but the table of results"},
    {"no-plots", NULL, "no figures and no report"},
    {"resume", NULL, "go on with an interrupted run"},
    {"force", NULL, "replace an earlier result"},
    {0},
};

static const Flag quiet_flags[] = {{"quiet", NULL, "print only warnings and errors"}, {0}};
static const Flag verify_flags[] = {{"sample", "N", "how many points to compare; the default is 2000"}, {0}};
static const Flag plot_flags[] = {
    {"set", "plots=VALUE", "other figures than the sweep's; also style=VALUE and title=TEXT"},
    {"force", NULL, "replace files that the run did not write"},
    {0}};

static const Flag frontier_flags[] = {
    {"solve", "AXIS", "the axis whose least value is sought"},
    {"until", "CONDITION", "as in 'defaults>=1'; also <=, > and <"},
    {"each", "bank", "in place of a condition: the least value at which each bank has failed"},
    {0},
};

static const Flag answer_flags[] = {
    {"out", "DIR", "where the answer goes; the default is results/NAME-QUESTION"},
    {"no-plots", NULL, "no figures and no report"},
    {"force", NULL, "replace an earlier answer"},
    {0},
};

static const Flag explain_flags[] = {{"at", "NAME=VALUE", "fix an axis, or the scenario, to any value in range"}, {0}};

static const Flag player_flags[] = {
    {"by", "COLUMN", "share among the groups of this column of banks.csv, and not among banks"}, {0}};

static const Flag worst_flags[] = {
    {"maximise", "COLUMN", "the harm, as in defaults"},
    {"initial-loss", "AMOUNT|PERCENT", "what every mix costs before contagion; a percentage is of all equity"},
    {"max-weight", "W", "the largest weight of any scenario; the default is 1"},
    {0},
};

static const Flag recapitalise_flags[] = {{"until", "CONDITION", "what must hold at every point, as in 'defaults<=0'"},
                                          {0}};

static const Flag bench_flags[] = {
    {"repeats", "N", "timed runs of each; the default is 5"},
    {"json", NULL, "print JSON in place of the table"},
    {"out", "FILE", "write the JSON to this file, and a page beside it; the default is results/bench.json"},
    {0},
};

static const Flag index_flags[] = {
    {"by", "bank|asset|pair|index|community",
     "the rows: banks (the default), assets, pairs of banks, pairs of indices, or countries"},
    {"allocation", "empirical|diversified|domestic", "spread the holdings another way first"},
    {"set", "NAME=VALUE", "how depths are found: depth_rule, depth_constant or horizon, as in the cascade"},
    {"scenario", "NAME", "by community: the scenario"},
    {"shock", "X", "by community: its size; the default is 1"},
    {"recovery", "X", "by community: the recovery rate; the default is 0"},
    {0},
};

static const Flag generate_flags[] = {
    {"banks", "N", "the default is 51"},
    {"markets", "N", "marketable assets; the default is 93"},
    {"seed", "N", "the default is 1"},
    {"version", "N", "of the generator: 1, the default; 2, more like real banks; or 3, with deposits and funds"},
    {"force", NULL, "replace a system in the folder"},
    {0},
};

static const Flag rebuild_flags[] = {
    {"network", "given|max-entropy|halaj-kok|min-density", "rebuild the loans from each bank's totals"},
    {"network-seed", "N", "of a random network; the default is 1"},
    {"allocation", "empirical|diversified|domestic", "spread the holdings another way"},
    {"out", "DIR", "the system folder to write"},
    {"force", NULL, "replace a system in the folder"},
    {0},
};

static const Flag import_flags[] = {
    {"out", "DIR", "the system folder to write"},
    {"force", NULL, "replace a system in the folder"},
    {"drop-insolvent", NULL, "leave out banks whose equity is not positive, and their loans"},
    {"drop-nonpositive", NULL, "leave out loans that are zero or negative"},
    {"unit", "TEXT", "of the amounts, as in 'EUR million', for tables and figures"},
    {"sheet", "NAME", "which sheet of a workbook to read; give it again for a second workbook"},
    {"all-rows", NULL, "keep rows that look like totals of the others"},
    {"raise-assets", NULL, "table: raise total assets that are less than a bank's loans and holdings"},
    {"baseline", NULL, "syslosseval: the baseline scenarios too"},
    {"as-published", NULL, "syslosseval: repeat the slips of that package, to reproduce Table A.6"},
    {"quarter", "DATE", "fdic: which one, in a file of several, as 2026Q1 or 20260331"},
    {"bank", "COLUMN", "table: the banks' identifiers"},
    {"numbered-from", "0|1", "table: there are none; loans name banks by their row, counted from this"},
    {"equity", "COLUMN", "table: equity"},
    {"liabilities", "COLUMN", "table: total liabilities, where there is no equity column"},
    {"total-assets", "COLUMN", "table: total assets, loans to banks included"},
    {"external-assets", "COLUMN", "table: total assets without loans to banks"},
    {"holdings", "COLUMN,...", "table: columns that are each a class of non-marketable assets"},
    {"marketable", "COLUMN,...", "table: columns that are each a class of marketable assets"},
    {"name", "COLUMN", "table: the banks' full names"},
    {"country", "COLUMN", "table: their countries"},
    {"rwa", "COLUMN", "table: risk-weighted assets"},
    {"expected-loss", "COLUMN", "table: expected losses"},
    {"interbank-assets", "COLUMN", "table: total lending to banks, which stands in for a list of loans"},
    {"interbank-liabilities", "COLUMN", "table: total borrowing from banks, likewise"},
    {"keep", "COLUMN,...", "table: the further columns to carry over; the default is all"},
    {"lender", "COLUMN", "table: in the list of loans, who lent"},
    {"borrower", "COLUMN", "table: who borrowed"},
    {"amount", "COLUMN", "table: how much"},
    {0},
};

const Command commands[] = {
    {"demo", "", "run the main job: Cont-Schaanning surfaces and Roncoroni heatmaps", 0, 0,
     FLAGS(result_flags, sweep_flags, backend_flags, quiet_flags), demo_command},
    {"run", "SWEEP", "run a sweep file, or a shipped sweep by its name", 1, 1,
     FLAGS(result_flags, sweep_flags, backend_flags, quiet_flags), run_command},
    {"frontier", "SWEEP", "find the least value of an axis at which a condition holds", 1, 1,
     FLAGS(frontier_flags, result_flags, sweep_flags, backend_flags, quiet_flags), run_command},
    {"explain", "SWEEP", "at one point: who failed, why, and who lost because of whom", 1, 1,
     FLAGS(explain_flags, answer_flags, sweep_flags, backend_flags, quiet_flags), question_command},
    {"contributions", "SWEEP", "at one point: each bank's Shapley share of the contagion", 1, 1,
     FLAGS(explain_flags, player_flags, answer_flags, sweep_flags, backend_flags, quiet_flags), question_command},
    {"worst", "SWEEP", "search for the mix of scenarios that does most harm", 1, 1,
     FLAGS(worst_flags, answer_flags, sweep_flags, backend_flags, quiet_flags), question_command},
    {"recapitalise", "SWEEP", "search for the least new equity with which a condition holds", 1, 1,
     FLAGS(recapitalise_flags, answer_flags, sweep_flags, backend_flags, quiet_flags), question_command},
    {"plot", "DIR", "draw a finished run's figures and report again", 1, 1, FLAGS(plot_flags, quiet_flags),
     plot_command},
    {"check", "SYSTEM|SWEEP", "say what was read, and all that is wrong with it", 1, 1, FLAGS(sweep_flags, quiet_flags),
     check_command},
    {"verify", "SWEEP", "compare a back end with the reference, column by column", 1, 1,
     FLAGS(verify_flags, sweep_flags, backend_flags, quiet_flags), verify_command},
    {"indices", "SYSTEM", "print overlap and leverage indices as CSV", 1, 1, FLAGS(index_flags, quiet_flags),
     indices_command},
    {"generate", "DIR", "write a synthetic system", 1, 1, FLAGS(generate_flags, quiet_flags), generate_command},
    {"rebuild", "SYSTEM", "write a system with its loans or its holdings laid out another way", 1, 1,
     FLAGS(rebuild_flags, quiet_flags), rebuild_command},
    {"import", "neva|table|syslosseval|eba2011|fdic FILE...", "turn other files into a system folder", 2, 5,
     FLAGS(import_flags, quiet_flags), import_command},
    {"bench", "[SWEEP...]", "verify and time each back end and precision", 0, 64,
     FLAGS(bench_flags, sweep_flags, backend_flags, quiet_flags), bench_command},
    {"devices", "", "list the CPU and the GPUs", 0, 0, FLAGS(quiet_flags), devices_command},
    {"models", "[MODEL]", "list the models, with their parameters and columns", 0, 1, FLAGS(quiet_flags),
     models_command},
    {"sweeps", "[NAME]", "list the shipped sweeps, or print one to start from", 0, 1, FLAGS(quiet_flags),
     sweeps_command},
    {"manual", "", "print the manual page, as roff", 0, 0, FLAGS(quiet_flags), print_manual},
    {"completion", "", "print the completion script for bash", 0, 0, FLAGS(quiet_flags), print_completion},
    {0},
};
