/* Beyond these, input is refused. docs/input.md states them. */
#pragma once

enum {
    MOST_TABLE_BYTES = 1 << 30,
    MOST_SHEET_BYTES = 1 << 27,
    MOST_SWEEP_BYTES = 1 << 22,
    MOST_NESTING = 32,
    MOST_YAML_NODES = 1000000,
    MOST_BANKS = 1000000,
    MOST_ASSETS = 1000000,
    MOST_CELLS = 100000000,
    MOST_NAME_BYTES = 500,
    MOST_STEPS = 1000000,
    MOST_DRAWS = 2000000,
    MOST_VARIANTS = 1000000,
    MOST_RECORDED_ROUNDS = 1000,
    MOST_THREADS = 1024,
};

#define MOST_POINTS 1e12
/* The whole numbers that a double holds. */
#define MOST_SEED 9007199254740992.0
/* Amounts beyond this would overflow single precision when summed and multiplied. */
#define MOST_AMOUNT 1e24
/* Beyond these total assets, mixed precision means double. */
#define MOST_SINGLE_AMOUNT 1e15
#define LEAST_SINGLE_AMOUNT 1e-6
