/* Runs the SQL on standard input against the database in argv[1], and prints every row and error. */
#include <stdio.h>
#include <stdlib.h>
#include "sqlite3.h"

static char script[1 << 20];

static void print_row(sqlite3_stmt *statement) {
    for (int column = 0; column < sqlite3_column_count(statement); column++) {
        const unsigned char *text = sqlite3_column_text(statement, column);
        printf("%s%s", column ? "|" : "", text ? (const char *)text : "NULL");
    }
    putchar('\n');
}

int main(int count, char **arguments) {
    sqlite3 *database;
    if (count != 2 || sqlite3_open(arguments[1], &database) != SQLITE_OK) return EXIT_FAILURE;
    if (fread(script, 1, sizeof script - 1, stdin) == 0) return EXIT_FAILURE;
    for (const char *rest = script; *rest;) {
        sqlite3_stmt *statement;
        int status = sqlite3_prepare_v2(database, rest, -1, &statement, &rest);
        while (statement && (status = sqlite3_step(statement)) == SQLITE_ROW) print_row(statement);
        if (status != SQLITE_OK && status != SQLITE_DONE) printf("error: %s\n", sqlite3_errmsg(database));
        sqlite3_finalize(statement);
    }
    return sqlite3_close(database);
}
