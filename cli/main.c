/* The table of commands, and how a call ends. */
#include <signal.h>
#include <stdlib.h>

#include "command.h"
#include "core/base/bytes.h"
#include "core/formats/formats.h"
#include "flag_words.h"
#include "heap.h"

enum {
    EXIT_REFUSED = 1,
    EXIT_MISUSED = 2
};

static const cli_command *const commands[] = {&make_command, &convert_command, &ls_command,
                                              &get_command,  &put_command,     &rm_command,
                                              &info_command, &verify_command,  &replay_command};

static const char *const usual_advice[PROBLEM_KINDS] = {
    [PROBLEM_NO_FILESYSTEM] = "fdc info shows what is on the disk, and fdc make makes a new one.",
    [PROBLEM_FILE_NOT_FOUND] = "fdc ls lists the names.",
    [PROBLEM_FILE_EXISTS] = "Give --replace to put it in the old one's place.",
    [PROBLEM_DISK_FULL] = "fdc ls shows the free space, and fdc rm erases files.",
    [PROBLEM_CATALOGUE_FULL] = "fdc rm erases files.",
    [PROBLEM_SECTOR_NOT_FOUND] = "fdc verify lists all that is wrong with the disk.",
    [PROBLEM_CRC_ERROR] = "fdc verify lists all that is wrong with the disk.",
    [PROBLEM_BAD_CATALOGUE] = "fdc verify lists all that is wrong with the disk.",
    [PROBLEM_UNKNOWN_FORMAT] = "fdc --help lists the formats, and --from names one.",
};

static void print_formats(FILE *out, const char *heading, bool written) {
    fdc_buffer names = {0};
    for (unsigned i = 0; fdc_format_at(i); i++)
        if ((fdc_format_at(i)->write != NULL) == written)
            fdc_buffer_printf(&names, " %s", fdc_format_at(i)->name);
    fprintf(out, "%s\n", heading);
    say_paragraph(out, 2, names.failed ? "" : (const char *)names.data);
    fdc_buffer_free(&names);
}

static void print_help(FILE *out) {
    fputs("Usage: fdc COMMAND [FLAGS] ARGUMENTS\n\n"
          "Makes, converts and checks floppy disk images, through an emulated controller.\n\n",
          out);
    for (size_t i = 0; i < FDC_COUNT(commands); i++)
        fprintf(out, "  %-8s%-19s%s\n", commands[i]->name, commands[i]->operands,
                commands[i]->summary);
    print_formats(out, "\nFormats that are read and written:", true);
    print_formats(out, "Formats that are only read:", false);
    fprintf(out,
            "An image may be gzipped or in a ZIP, and - is standard input or output.\n\n"
            "Example:\n  %s\n\nfdc COMMAND --help tells more.\n",
            make_command.example);
}

bool print_json(cli_call *call, json_t *answer) {
    /* In ASCII, the control codes above 127 are escaped too. */
    char *text = answer ? text_of_json(answer, JSON_INDENT(2) | JSON_ENSURE_ASCII) : NULL;
    json_decref(answer);
    progress_hide();
    if (!text)
        return FAIL_MEMORY(&call->problem);
    puts(text);
    free(text);
    return true;
}

static void print_problem(cli_call *call) {
    const char *advice = call->advice ? call->advice : usual_advice[call->problem.kind];
    const char *subject = call->misused ? NULL : call->subject;
    say(stderr, STYLE_BAD, "fdc:");
    if (subject && call->problem.kind != PROBLEM_STORAGE)
        say(stderr, STYLE_PLAIN, " %s:", is_stream(subject) ? "standard input" : subject);
    say_line(stderr, STYLE_PLAIN, " %s", in_flag_words(call->problem.detail).text);
    if (call->misused)
        say_line(stderr, STYLE_PLAIN, "See fdc %s%s--help.",
                 call->command ? call->command->name : "", call->command ? " " : "");
    else if (advice)
        say_line(stderr, STYLE_PLAIN, "%s", advice);
    if (call->json) {
        json_t *answer = problem_json(&call->problem);
        print_json(call, call->members ? join_objects(answer, json_incref(call->members)) : answer);
    }
}

static bool is_help(const char *word) {
    return text_word_index("help --help -h", word) >= 0;
}

static bool run(cli_call *call, int count, char **words) {
    if (strcmp(words[0], "--version") == 0)
        return puts("fdc " FDCD_VERSION) >= 0;
    if (is_help(words[0]) && count == 1) {
        print_help(stdout);
        return true;
    }
    if (is_help(words[0]) || (strcmp(words[0], "--json") == 0 && count > 1)) {
        call->help = is_help(words[0]);
        call->json = !call->help;
        count--;
        words++;
    }
    for (size_t i = 0; i < FDC_COUNT(commands); i++)
        if (strcmp(commands[i]->name, words[0]) == 0)
            call->command = commands[i];
    if (!call->command)
        return FAIL_USAGE(call, "there is no command \"%s\"", words[0]);
    if (!read_arguments(call, count, words))
        return false;
    heap_prepare();
    if (call->help)
        print_command_help(call->command);
    return call->help || call->command->run(call);
}

int main(int count, char **words) {
    static char error_line[BUFSIZ];
    cli_call call = {0};
    setvbuf(stderr, error_line, _IOLBF, sizeof error_line);
    signal(SIGXFSZ, SIG_IGN); /* a write then fails, and is reported */
    if (count < 2) {
        print_help(stderr);
        return EXIT_MISUSED;
    }
    bool ok = run(&call, count - 1, words + 1);
    progress_hide();
    if ((fflush(stdout) != 0 || ferror(stdout)) && !call.problem.kind)
        ok = FAIL_FILE(&call.problem, "write to", "standard output");
    if (!ok && call.problem.kind)
        print_problem(&call);
    json_decref(call.members);
    return ok ? 0 : call.misused ? EXIT_MISUSED : EXIT_REFUSED;
}
