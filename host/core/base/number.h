/* Numbers as text, the same in every locale. */
#pragma once

enum { NUMBER_SIZE = 32 };

/* Writes the shortest text that reads back as exactly `value`, or nothing for NaN. Returns its end; adds no NUL. */
char *write_number(char *out, double value);
/* Reads what write_number wrote. Returns 0 for any other text. */
int read_number(const char *text, const char *end, double *value);
