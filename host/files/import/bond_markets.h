/* The sovereign bond markets of the package syslosseval. */
#pragma once

#include "host/files/import/import.h"

#define OTHER_COUNTRIES "Rest_of_the_world"

/* Adds an asset bond-COUNTRY for each row of `volumes`: for those of one year, if it has a column Year. Volatility is
 * its own column, or else comes from that year's daily `indices`. Either table may be NULL; without volumes, the
 * markets are those of the package, and have no depth. */
void add_bond_markets(Builder *read, Table *volumes, Table *indices, int year);
