/* A command's flags: reading them, and its help. */
#include <getopt.h>

#include "command.h"
#include "core/base/bytes.h"

enum {
    OPTION_JSON = 256,
    OPTION_FIRST
};

static const cli_flag json_flag = {"json", NULL, "print what the API would answer"},
                      help_flag = {"help", NULL, "show this text"};

static bool take_option(cli_call *call, int found, const char *word) {
    if (found == 'h')
        call->help = true;
    else if (found == OPTION_JSON)
        call->json = true;
    else if (found == ':')
        return FAIL_USAGE(call, "%s needs a value", word);
    else if (found < OPTION_FIRST && optopt >= OPTION_JSON)
        return FAIL_USAGE(call, "%s: this flag takes no value", word);
    else if (found < OPTION_FIRST && optopt)
        return FAIL_USAGE(call, "%s has no flag -%c", call->command->name, optopt);
    else if (found < OPTION_FIRST)
        return FAIL_USAGE(call, "%s has no flag %s", call->command->name, word);
    else if (call->values[found - OPTION_FIRST] && optarg)
        return FAIL_USAGE(call, "--%s is given twice",
                          call->command->flags[found - OPTION_FIRST]->name);
    else
        call->values[found - OPTION_FIRST] = optarg ? optarg : "";
    return true;
}

/* getopt takes the start of a name for all of it, which a later release's flags could make
 * ambiguous. */
static bool check_whole_name(cli_call *call, const char *word, const char *name) {
    return strcspn(word + 2, "=") == strlen(name) ||
           FAIL_USAGE(call, "%s has no flag %s; did you mean --%s?", call->command->name, word,
                      name);
}

bool read_arguments(cli_call *call, int count, char **words) {
    const cli_command *command = call->command;
    struct option options[MOST_FLAGS + 3] = {{json_flag.name, no_argument, NULL, OPTION_JSON},
                                             {help_flag.name, no_argument, NULL, 'h'}};
    for (int i = 0; i < MOST_FLAGS && command->flags[i]; i++)
        options[i + 2] = (struct option){
            command->flags[i]->name, command->flags[i]->argument != NULL, NULL, OPTION_FIRST + i};
    opterr = 0;
    for (int found, index = -1; (found = getopt_long(count, words, ":h", options, &index)) != -1;
         index = -1) {
        const char *word = words[optind - 1 - (optarg && optarg == words[optind - 1])];
        const char *name = index >= 0 ? options[index].name : NULL;
        if ((name && !check_whole_name(call, word, name)) || !take_option(call, found, word))
            return false;
    }
    call->operands = words + optind;
    call->count = count - optind;
    if (call->help || (call->count >= command->least && call->count <= command->most))
        return true;
    return FAIL_USAGE(call, "too %s arguments: the form is fdc %s %s",
                      call->count < command->least ? "few" : "many", command->name,
                      command->operands);
}

static void print_flag(const cli_flag *flag) {
    int width = printf("  --%s %s", flag->name, flag->argument ? flag->argument : "");
    printf("%*s%s\n", FDC_MAX(26 - width, 1), "", flag->help);
}

void print_command_help(const cli_command *command) {
    printf("Usage: fdc %s [FLAGS] %s\n\n%s\n\n", command->name, command->operands,
           command->description);
    for (int i = 0; i < MOST_FLAGS && command->flags[i]; i++)
        print_flag(command->flags[i]);
    print_flag(&json_flag);
    print_flag(&help_flag);
    printf("\nExample:\n  %s\n", command->example);
}

const char *flag_text(const cli_call *call, const cli_flag *flag) {
    for (int i = 0; i < MOST_FLAGS; i++)
        if (call->command->flags[i] == flag)
            return call->values[i];
    return NULL;
}

bool flag_number(cli_call *call, const cli_flag *flag, unsigned min, unsigned max,
                 unsigned *value) {
    const char *text = flag_text(call, flag);
    int64_t number;
    if (!text)
        return true;
    if (!text_number(text, &number) || number < min || number > max)
        return FAIL_USAGE(call, "--%s must be a number from %u to %u, not \"%s\"", flag->name, min,
                          max, text);
    *value = (unsigned)number;
    return true;
}

bool flag_choice(cli_call *call, const cli_flag *flag, const char *words, unsigned *index) {
    const char *text = flag_text(call, flag);
    char list[TEXT_LIST_SIZE];
    if (!text)
        return true;
    int found = text_choice_index(words, text);
    if (found < 0)
        return FAIL_USAGE(call, "--%s is \"%s\", but takes one of: %s", flag->name, text,
                          text_word_list(words, list));
    *index = (unsigned)found;
    return true;
}
