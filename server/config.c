#include "config.h"

#include <ctype.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "core/base/bytes.h"

typedef struct {
    const char *name;
    const char *argument; /* NULL for a switch */
    size_t offset;
    const char *fallback;
    const char *help;
    unsigned min, max;   /* `max` is 0 for a text */
    bool no_variable;    /* too risky, or pointless, to inherit */
    const char *command; /* the only one that takes it, or NULL */
} flag;

#define COMMANDS "serve backup restore prune check"
#define AT(field) offsetof(fdcd_config, field)

static const flag flags[] = {
    {"listen", "HOST:PORT", AT(listen), "127.0.0.1:1793",
     .help = "where to listen; port 0 picks one"},
    {"db", "FILE", AT(db), "fdcd.db", .help = "the database, made on first start"},
    {"drives", "N", AT(drives), "128", "drives in the pool", .min = 1, .max = 4096},
    {"lease-idle", "SECONDS", AT(lease_idle), "600", "when an unused lease ends", .min = 1,
     .max = 1 << 30},
    {"token-file", "FILE", AT(token_file),
     .help = "lines of TOKEN and ro or rw; needed beyond loopback"},
    {"tls-cert", "FILE", AT(tls_cert), .help = "serve HTTPS with this PEM certificate chain"},
    {"tls-key", "FILE", AT(tls_key), .help = "and this PEM private key"},
    {"allow-host", "NAME,...", AT(allow_host), .help = "host names beside localhost and addresses"},
    {"allow-origin", "URL,...", AT(allow_origin),
     .help = "other sites whose pages may call the API"},
    {"max-connections", "N", AT(max_connections), "1000", "open connections", .min = 1,
     .max = 65536},
    {"idle-timeout", "SECONDS", AT(idle_timeout), "60", "when a silent connection is closed",
     .min = 1, .max = 86400},
    {"quiet", NULL, AT(quiet), .help = "do not log each request"},
    {"keep-versions", "N", AT(keep_versions), .help = "prune: keep each image's N newest versions",
     .min = 1, .max = 1 << 30, .no_variable = true, .command = "prune"},
    {"keep-days", "N", AT(keep_days), .help = "prune: keep all of the last N days", .max = 1 << 20,
     .no_variable = true, .command = "prune"},
    {"force", NULL, AT(force), .help = "restore: replace a database that holds images",
     .no_variable = true, .command = "restore"},
    {"allow-damage", NULL, AT(allow_damage), .help = "restore: take a backup that is damaged",
     .no_variable = true, .command = "restore"},
    {"help", NULL, AT(help), .help = "show this text", .no_variable = true},
    {"version", NULL, AT(version), .help = "show the version", .no_variable = true},
};

void config_print_help(FILE *out) {
    fputs("Usage: fdcd [FLAGS]               serve the API and the web page\n"
          "       fdcd backup FILE [FLAGS]   copy the database, also while it is served\n"
          "       fdcd restore FILE [FLAGS]  make a backup the database; stop the daemon first\n"
          "       fdcd check [FILE] [FLAGS]  name what is damaged in the database, or a backup\n"
          "       fdcd prune [FLAGS]         drop old versions, jobs and log entries\n\n"
          "A floppy disk controller as a network service.\n\n",
          out);
    for (const flag *each = flags; each < flags + FDC_COUNT(flags); each++) {
        int width = fprintf(out, "  --%s %s", each->name, each->argument ? each->argument : "");
        fprintf(out, "%*s%s", 28 - width, "", each->help);
        if (each->fallback)
            fprintf(out, " (%s)", each->fallback);
        fputc('\n', out);
    }
    fputs("\nThe flags down to --quiet can also be set as variables: FDCD_LISTEN, FDCD_DB,\n"
          "FDCD_TOKEN_FILE and so on.\n",
          out);
}

/* `source` is the flag or the variable, as the user wrote it. */
static bool set(fdcd_config *config, const flag *each, const char *value, const char *source,
                fdcd_problem *problem) {
    void *field = (char *)config + each->offset;
    int64_t number;
    if (!each->argument)
        return text_bool(value, field) ||
               FAIL(problem, PROBLEM_BAD_REQUEST, "%s must be true or false, not \"%s\"", source,
                    value);
    if (!each->max) {
        *(const char **)field = value;
        return *value || FAIL(problem, PROBLEM_BAD_REQUEST, "%s must not be empty", source);
    }
    if (!text_number(value, &number) || number < each->min || number > each->max)
        return FAIL(problem, PROBLEM_BAD_REQUEST, "%s must be a number from %u to %u, not \"%s\"",
                    source, each->min, each->max, value);
    *(unsigned *)field = (unsigned)number;
    return true;
}

static bool set_from_environment(fdcd_config *config, const flag *each, fdcd_problem *problem) {
    char variable[32];
    snprintf(variable, sizeof variable, "FDCD_%s", each->name);
    for (char *at = variable; *at; at++)
        *at = (char)(*at == '-' ? '_' : toupper(*at));
    const char *value = each->no_variable ? NULL : getenv(variable);
    if (!value || !*value)
        value = each->fallback;
    return !value || set(config, each, value, variable, problem);
}

static bool is_list(const flag *each) {
    return each->argument && strstr(each->argument, ",...");
}

/* A list may also be given as several flags. */
static const char *extend_list(fdcd_config *config, const flag *each, const char *item) {
    fdc_buffer *list = each->offset == AT(allow_host) ? &config->hosts : &config->origins;
    fdc_buffer_printf(list, "%s%s", list->size ? "," : "", item);
    return list->failed ? item : (const char *)list->data;
}

static bool read_flags(fdcd_config *config, int argc, char **argv, bool *given,
                       fdcd_problem *problem) {
    struct option options[FDC_COUNT(flags) + 1] = {0};
    for (size_t i = 0; i < FDC_COUNT(flags); i++)
        options[i] = (struct option){flags[i].name, flags[i].argument != NULL, NULL, (int)i + 256};
    opterr = 0;
    for (int found; (found = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (found == 'h') {
            config->help = true;
            continue;
        }
        if (found < 256)
            return FAIL(problem, PROBLEM_BAD_REQUEST,
                        found == ':' ? "%s needs a value" : "unknown flag %s; see fdcd --help",
                        argv[optind - 1]);
        const flag *each = &flags[found - 256];
        const char *value = !optarg         ? "true"
                            : is_list(each) ? extend_list(config, each, optarg)
                                            : optarg;
        char source[32];
        snprintf(source, sizeof source, "--%s", each->name);
        given[each - flags] = true;
        if (!set(config, each, value, source, problem))
            return false;
    }
    return true;
}

static bool read_command(fdcd_config *config, char **words, fdcd_problem *problem) {
    if (!*words)
        return true;
    int command = text_word_index(COMMANDS, *words);
    if (command < 0)
        return FAIL(problem, PROBLEM_BAD_REQUEST, "unknown command \"%s\"; see fdcd --help",
                    *words);
    config->command = (fdcd_command)command;
    if (command == COMMAND_BACKUP || command == COMMAND_RESTORE ||
        (command == COMMAND_CHECK && words[1])) {
        config->file = words[1];
        if (!config->file)
            return FAIL(problem, PROBLEM_BAD_REQUEST, "%s needs the backup's file name", *words);
        words++;
    }
    return !words[1] ||
           FAIL(problem, PROBLEM_BAD_REQUEST, "unexpected \"%s\"; see fdcd --help", words[1]);
}

static bool suits_command(const fdcd_config *config, const bool *given, fdcd_problem *problem) {
    for (const flag *each = flags; each < flags + FDC_COUNT(flags); each++)
        if (given[each - flags] && each->command &&
            text_word_index(COMMANDS, each->command) != (int)config->command)
            return FAIL(problem, PROBLEM_BAD_REQUEST, "--%s belongs to fdcd %s; see fdcd --help",
                        each->name, each->command);
    return true;
}

bool config_read(fdcd_config *config, int argc, char **argv, fdcd_problem *problem) {
    *config = (fdcd_config){.keep_versions = CONFIG_UNSET, .keep_days = CONFIG_UNSET};
    bool given[FDC_COUNT(flags)] = {0};
    if (!read_flags(config, argc, argv, given, problem))
        return false;
    if (config->help || config->version)
        return true;
    for (size_t i = 0; i < FDC_COUNT(flags); i++)
        if (!given[i] && !set_from_environment(config, &flags[i], problem))
            return false;
    if (!config->tls_cert != !config->tls_key)
        return FAIL(problem, PROBLEM_BAD_REQUEST, "--tls-cert and --tls-key go together");
    return read_command(config, argv + optind, problem) && suits_command(config, given, problem);
}

void config_free(fdcd_config *config) {
    fdc_buffer_free(&config->hosts);
    fdc_buffer_free(&config->origins);
}
