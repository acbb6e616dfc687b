#include "findings.h"

#include <inttypes.h>

#include "terminal.h"

static bool is_fault(const fdc_replay_finding *finding) {
    return finding->severity <= FDC_SEVERITY_STATUS && !finding->ignored;
}

static void print_lines(const fdc_replay_finding *finding, const fdc_board_info *board) {
    for (unsigned i = 0; i < finding->excerpt_count; i++) {
        const fdc_access *access = &finding->excerpt[i];
        bool named = access->line == finding->line || access->line == finding->command_line;
        cli_style style = named ? STYLE_STRONG : STYLE_FAINT;
        say(stdout, style, "  %c %8u  %c %02X %02X", named ? '>' : ' ', access->line,
            access->write ? 'W' : 'R', board->ports[access->reg], access->value);
        if (access->count > 1)
            say(stdout, style, " x%u", access->count);
        putchar('\n');
    }
}

static void print_finding(const char *trace, const fdc_replay_finding *finding) {
    say(stdout, STYLE_STRONG, "%s:%u: ", trace, finding->line);
    say(stdout, is_fault(finding) ? STYLE_BAD : STYLE_ODD,
        "%s:", fdc_severity_name(finding->severity));
    say(stdout, STYLE_PLAIN, " %s", finding->id);
    if (finding->count > 1)
        printf(", %" PRIu64 " times", finding->count);
    puts(finding->ignored ? " (ignored)" : "");
    if (!finding->ignored)
        say_paragraph(stdout, 2, finding->explanation);
}

static void print_warnings(const char *trace, const fdc_trace_warnings *warnings) {
    for (unsigned i = 0; i < warnings->count; i++) {
        const fdc_trace_warning *warning = &warnings->items[i];
        char place[256], kind[48] = "warning";
        snprintf(place, sizeof place, "%.200s:%u", trace, warning->line);
        if (warning->count > 1)
            snprintf(kind, sizeof kind, "warning, %" PRIu64 " times", warning->count);
        say_note(place, kind, warning->detail);
    }
}

void print_findings(const char *trace, const fdc_replay_report *report, bool lines) {
    size_t faults = 0;
    print_warnings(trace, report->warnings);
    for (size_t i = 0; i < report->finding_count; i++) {
        const fdc_replay_finding *finding = &report->findings[i];
        print_finding(trace, finding);
        if (lines && !finding->ignored)
            print_lines(finding, fdc_board_describe(report->board));
        faults += is_fault(finding);
    }
    if (report->ok)
        say(stdout, STYLE_GOOD, "ok:");
    else
        say(stdout, STYLE_BAD, "not ok:");
    if (report->ok || faults)
        printf(" %zu fault%s", faults, plural(faults));
    else
        printf(" nothing compared");
    printf(" in %" PRIu64 " command%s and %" PRIu64 " access%s\n", report->commands,
           plural(report->commands), report->accesses, report->accesses == 1 ? "" : "es");
}
