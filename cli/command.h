/* fdc: arguments and files in, the core's work, text or the API's JSON out. A command has a file,
 * which ends in its row of the table. */
#ifndef FDCD_CLI_COMMAND_H
#define FDCD_CLI_COMMAND_H

#include "common/json/values.h"
#include "common/problem.h"
#include "host_file.h"
#include "terminal.h"

enum {
    MOST_FLAGS = 24,
    ANY_COUNT = 1 << 30
};

typedef struct {
    const char *name;
    const char *argument; /* NULL for a switch */
    const char *help;
} cli_flag;

typedef struct cli_call cli_call;

typedef struct {
    const char *name, *operands, *summary;
    const char *description, *example;
    int least, most; /* operands */
    const cli_flag *flags[MOST_FLAGS];
    /* False for the exit status 1, with a problem unless the output has told the reason. */
    bool (*run)(cli_call *call);
} cli_command;

struct cli_call {
    const cli_command *command;
    char **operands;
    int count;
    const char *values[MOST_FLAGS];
    bool json, help;

    fdcd_problem problem;
    const char *subject; /* the file that the problem is about, or NULL */
    const char *advice;  /* what to do next; NULL for what is usual with such a problem */
    json_t *members;     /* more for the problem's JSON, or NULL */
    bool misused;
};

extern const cli_command make_command, convert_command, ls_command, get_command, put_command,
    rm_command, info_command, verify_command, replay_command;

/* Fills the call's flags and operands from what follows the command's name. */
bool read_arguments(cli_call *call, int count, char **words);

void print_command_help(const cli_command *command);

/* Fails with the exit status of wrong usage. */
#define FAIL_USAGE(call, ...)                                                                      \
    ((call)->misused = true, FAIL(&(call)->problem, PROBLEM_BAD_REQUEST, __VA_ARGS__))

/* NULL unless it was given. A switch that was given is "". */
const char *flag_text(const cli_call *call, const cli_flag *flag);

/* Each leaves the value alone unless the flag was given. `words` have one space between them. */
bool flag_number(cli_call *call, const cli_flag *flag, unsigned min, unsigned max, unsigned *value);
bool flag_choice(cli_call *call, const cli_flag *flag, const char *words, unsigned *index);

/* Prints the answer, and takes it over. NULL is a want of memory. */
bool print_json(cli_call *call, json_t *answer);

#endif
