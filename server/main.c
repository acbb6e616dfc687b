/* fdcd: the daemon, and the commands that look after its database. */
#include <inttypes.h>
#include <signal.h>

#include "daemon.h"
#include "store/upkeep.h"

enum {
    EXIT_FAILED = 1,
    EXIT_USAGE = 2
};

static bool prune(const fdcd_config *config, fdcd_problem *problem) {
    bool by_count = config->keep_versions != CONFIG_UNSET,
         by_age = config->keep_days != CONFIG_UNSET;
    if (!by_count && !by_age)
        return FAIL(problem, PROBLEM_BAD_REQUEST, "prune needs --keep-versions or --keep-days");
    fdcd_prune rule = {.keep_versions = by_count ? config->keep_versions : 1,
                       .keep_days = by_age ? config->keep_days : 0};
    fdcd_store *store = store_open(config->db, false, problem);
    bool ok = store && store_prune(store, &rule, problem);
    store_close(store);
    if (ok)
        printf("Pruned %" PRId64 " versions, %" PRId64 " operations and %" PRId64 " jobs.\n",
               rule.versions, rule.operations, rule.jobs);
    return ok;
}

static void print_fault(const char *fault) {
    puts(fault);
}

static void warn_of_fault(const char *fault) {
    fprintf(stderr, "fdcd: %s\n", fault);
}

static bool check(const char *database, fdcd_problem *problem) {
    fdcd_check found = {.report = print_fault};
    if (!store_check(database, &found, problem))
        return false;
    printf("Checked %" PRId64 " images, %" PRId64 " versions, %" PRId64 " tracks and %" PRId64
           " journals and results. Faults: %" PRId64 ".\n",
           found.images, found.versions, found.tracks, found.records, found.faults);
    fflush(stdout);
    return !found.faults || FAIL(problem, PROBLEM_DAMAGED, "%s is damaged", database);
}

/* A copy with damage in it is better than none, so it stays. */
static bool backup(const fdcd_config *config, fdcd_problem *problem) {
    fdcd_check found = {.report = warn_of_fault};
    return store_backup(config->db, config->file, problem) &&
           store_check(config->file, &found, problem) &&
           (!found.faults ||
            FAIL(problem, PROBLEM_DAMAGED,
                 "%s was written, but is damaged; keep the older backups, and check %s",
                 config->file, config->db));
}

static bool restore(const fdcd_config *config, fdcd_problem *problem) {
    fdcd_check found = {.report = warn_of_fault};
    return store_check(config->file, &found, problem) &&
           (!found.faults || config->allow_damage ||
            FAIL(problem, PROBLEM_DAMAGED,
                 "%s is damaged, and nothing was changed; --allow-damage restores it as it is",
                 config->file)) &&
           store_restore(config->file, config->db, config->force, problem);
}

static bool run(const fdcd_config *config, fdcd_problem *problem) {
    if (config->help) {
        config_print_help(stdout);
        return true;
    }
    if (config->version) {
        puts("fdcd " FDCD_VERSION);
        return true;
    }
    switch (config->command) {
    case COMMAND_BACKUP:
        return backup(config, problem);
    case COMMAND_RESTORE:
        return restore(config, problem);
    case COMMAND_CHECK:
        return check(config->file ? config->file : config->db, problem);
    case COMMAND_PRUNE:
        return prune(config, problem);
    default:
        return daemon_run(config, problem);
    }
}

int main(int argc, char **argv) {
    /* A closed connection and a file at its size limit are errors to report, not reasons to die. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    fdcd_config config;
    fdcd_problem problem = {0};
    int status = !config_read(&config, argc, argv, &problem) ? EXIT_USAGE
                 : !run(&config, &problem)                   ? EXIT_FAILED
                                                             : 0;
    if (status)
        fprintf(stderr, "fdcd: %s\n", problem.detail);
    config_free(&config);
    return status;
}
