#include "terminal.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "core/base/bytes.h"
#include "flag_words.h"

enum {
    LONGEST_TEXT = 8192,
    USUAL_WIDTH = 100,
    PROGRESS_DELAY_MS = 300,
    PROGRESS_PERIOD_MS = 100,
};

static bool is_terminal(FILE *out) {
    const char *kind = getenv("TERM");
    return !(kind && strcmp(kind, "dumb") == 0) && isatty(fileno(out));
}

static bool takes_colour(FILE *out) {
    const char *refusal = getenv("NO_COLOR");
    return !(refusal && *refusal) && is_terminal(out);
}

/* Marks that turn the direction of writing could make one name look like another. */
static bool is_printable(uint32_t code) {
    return code >= 0x20 && (code < 0x7F || code >= 0xA0) && (code < 0x2028 || code > 0x202E) &&
           (code < 0x2066 || code > 0x2069) && (code < 0xD800 || code > 0xDFFF) && code < 0x110000;
}

/* The bytes of the printable character at `at`, or 0. */
static size_t printable_size(const uint8_t *at, size_t left) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t size = *at < 0x80 ? 1 : *at < 0xC0 ? 0 : *at < 0xE0 ? 2 : *at < 0xF0 ? 3 : 4;
    if (!size || size > left || *at >= 0xF8)
        return 0;
    uint32_t code = size == 1 ? *at : *at & 0x7FU >> size;
    for (size_t i = 1; i < size; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (at[i] & 0x3F);
    }
    return code >= least[size] && is_printable(code) ? size : 0;
}

/* With NULL for `out` it only counts. */
static unsigned put_escaped(FILE *out, const char *text, size_t length) {
    const uint8_t *at = (const uint8_t *)text, *end = at + length;
    unsigned width = 0;
    while (at < end) {
        size_t size = printable_size(at, (size_t)(end - at));
        if (out && size)
            fwrite(at, 1, size, out);
        else if (out)
            fprintf(out, "\\x%02x", *at);
        width += size ? 1 : 4;
        at += size ? size : 1;
    }
    return width;
}

unsigned shown_width(const char *text) {
    return put_escaped(NULL, text, strlen(text));
}

bool is_plain_text(const uint8_t *bytes, size_t size) {
    for (size_t at = 0, step; at < size; at += step) {
        bool space = bytes[at] == '\t' || bytes[at] == '\n' || bytes[at] == '\r';
        if (!(step = space ? 1 : printable_size(bytes + at, size - at)))
            return false;
    }
    return true;
}

static unsigned say_list(FILE *out, cli_style style, const char *format, va_list arguments) {
    static const char *const codes[] = {"", "1", "2", "32", "33", "1;31"};
    char text[LONGEST_TEXT];
    vsnprintf(text, sizeof text, format, arguments);
    progress_hide();
    if (out == stderr)
        fflush(stdout);
    bool styled = style != STYLE_PLAIN && takes_colour(out);
    if (styled)
        fprintf(out, "\033[%sm", codes[style]);
    unsigned width = put_escaped(out, text, strlen(text));
    if (styled)
        fputs("\033[0m", out);
    return width;
}

unsigned say(FILE *out, cli_style style, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    unsigned width = say_list(out, style, format, arguments);
    va_end(arguments);
    return width;
}

void say_line(FILE *out, cli_style style, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say_list(out, style, format, arguments);
    va_end(arguments);
    fputc('\n', out);
}

static unsigned line_width(FILE *out) {
    struct winsize window;
    bool known = ioctl(fileno(out), TIOCGWINSZ, &window) == 0 && window.ws_col >= 40;
    return known ? FDC_MIN((unsigned)window.ws_col, (unsigned)USUAL_WIDTH) : USUAL_WIDTH;
}

void say_paragraph(FILE *out, unsigned indent, const char *text) {
    unsigned column = 0, width = line_width(out);
    progress_hide();
    while (*(text += strspn(text, " "))) {
        size_t word = strcspn(text, " ");
        if (column && column + 1 + put_escaped(NULL, text, word) >= width) {
            fputc('\n', out);
            column = 0;
        }
        column += (unsigned)fprintf(out, "%*s", column ? 1 : (int)indent, "");
        column += put_escaped(out, text, word);
        text += word;
    }
    fputc('\n', out);
}

void say_note(const char *subject, const char *kind, const char *note) {
    say(stderr, STYLE_PLAIN, "fdc: %s: ", subject);
    say(stderr, STYLE_ODD, "%s:", kind);
    say_line(stderr, STYLE_PLAIN, " %s", in_flag_words(note).text);
}

void say_first_notes(const char *subject, const char *kind, const fdc_notes *notes, unsigned most) {
    unsigned said = 0;
    for (const char *note = NULL; said < most && (note = fdc_notes_next(notes, note)); said++)
        say_note(subject, kind, note);
    char more[64];
    unsigned left = notes->count + notes->omitted - said;
    snprintf(more, sizeof more, "and %u more%s", left,
             said < notes->count ? "; --json has a longer list" : "");
    if (left)
        say_note(subject, kind, more);
}

void say_notes(const char *subject, const char *kind, const fdc_notes *notes) {
    say_first_notes(subject, kind, notes, notes->count);
}

static struct {
    int64_t due_ms; /* 0 before the first call */
    bool shown;
} progress;

void progress_show(const char *work, uint64_t done, uint64_t total) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    int64_t ms = now.tv_sec * 1000 + now.tv_nsec / 1000000;
    if (!progress.due_ms)
        progress.due_ms = ms + PROGRESS_DELAY_MS;
    if (ms < progress.due_ms)
        return;
    progress.due_ms = ms + PROGRESS_PERIOD_MS;
    if (!is_terminal(stderr))
        return;
    fflush(stdout);
    if (total)
        fprintf(stderr, "\r%s: %u%%\033[K", work, (unsigned)(100 * FDC_MIN(done, total) / total));
    else
        fprintf(stderr, "\r%s: %llu MB\033[K", work, (unsigned long long)done / 1000000);
    fflush(stderr);
    progress.shown = true;
}

void progress_hide(void) {
    if (!progress.shown)
        return;
    fputs("\r\033[K", stderr);
    fflush(stderr);
    progress.shown = false;
}
