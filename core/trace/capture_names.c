/* What the name of a signal means, and how the owner names those that mean nothing to us. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../base/bytes.h"
#include "capture_private.h"

static const struct {
    const char *name;
    unsigned width;
    const char *usual; /* without underscores, numbers and marks of negation */
} ROLE_NAMES[ROLES] = {
    [ROLE_RD] = {"rd", 1, "rd re read oe ior iord"},
    [ROLE_WR] = {"wr", 1, "wr we write iow iowr"},
    [ROLE_CS] = {"cs", 1, "cs chipselect sel select ioen"},
    [ROLE_IORQ] = {"iorq", 1, "iorq ioreq"},
    [ROLE_DACK] = {"dack", 1, "dack"},
    [ROLE_RESET] = {"reset", 1, "reset rst mr"},
    [ROLE_DDEN] = {"dden", 1, "dden"},
    [ROLE_DOS] = {"dos", 1, "dos trdos dosen trdosen"},
    [ROLE_SIDE] = {"side", 1, "side"},
    [ROLE_MOTOR] = {"motor", 1, "motor motoron"},
    [ROLE_TC] = {"tc", 1, "tc"},
    [ROLE_DRQ] = {"drq", 1, "drq"},
    [ROLE_INTRQ] = {"intrq", 1, "intrq irq"},
    [ROLE_DRIVE] = {"drive", 2, "drive"},
    [ROLE_ADDRESS] = {"address", 16, "address addr adr a ab register"},
    [ROLE_DATA] = {"data", 8, "data d db dal value"},
    [ROLE_READ_DATA] = {"read_data", 8, "readdata rdata rddata dout do dataout datao odata"},
    [ROLE_WRITE_DATA] = {"write_data", 8, "writedata wdata wrdata din di datain datai idata"},
};

_Static_assert(ROLES == FDC_COUNT(((capture *)0)->levels), "a capture has room for every role");

const char *fdc_capture_role_name(capture_role role) {
    return ROLE_NAMES[role].name;
}

unsigned fdc_capture_role_width(capture_role role) {
    return ROLE_NAMES[role].width;
}

static bool is_alphanumeric(char character) {
    return trace_is_letter(character) || trace_is_digit(character);
}

static unsigned small_number(const char *text, char **end) {
    unsigned long number = strtoul(text, end, 10);
    return (unsigned)FDC_MIN(number, 9999UL);
}

/* Joins the words of a name, without those that only tell its owner or polarity, or `dropped`. */
static void join_words(const char *name, size_t length, const char *dropped, char *stem,
                       size_t size, capture_meaning *meaning) {
    stem[0] = '\0';
    for (const char *at = name, *end = name + length; at < end; at++) {
        char word[16] = "";
        for (size_t count = 0; at < end && is_alphanumeric(*at); at++)
            if (count < sizeof word - 1)
                word[count++] = *at;
        bool negates = fdc_trace_is_among(word, "n ni no b l");
        bool of_cpu = fdc_trace_is_among(word, "cpu z80");
        meaning->negated |= negates;
        meaning->of_cpu |= of_cpu;
        if (!negates && !of_cpu && !fdc_trace_is_among(word, dropped) &&
            !fdc_trace_is_among(word, "fdc wd wd1793 vg vg93 upd upd765 u765 bus pin tb"))
            snprintf(stem + strlen(stem), size - strlen(stem), "%s", word);
    }
}

static capture_role role_called(const char *stem, capture_role limit) {
    for (capture_role role = 0; role < limit; role++)
        if (fdc_trace_is_among(stem, ROLE_NAMES[role].usual))
            return role;
    return ROLES;
}

static void look_up(char *stem, capture_meaning *meaning) {
    size_t length = strlen(stem), letters = length;
    while (letters && trace_is_digit(stem[letters - 1]))
        letters--;
    meaning->of_cpu |= fdc_trace_is_among(stem, "m1 nm1 mreq nmreq");
    if (letters < length) {
        unsigned bit = small_number(stem + letters, NULL);
        stem[letters] = '\0';
        capture_role role = role_called(stem, ROLES);
        if (role != ROLES && role >= ROLE_ADDRESS && !meaning->numbered)
            *meaning = (capture_meaning){role, bit, 1, true, meaning->negated, meaning->of_cpu};
        return;
    }
    meaning->role = role_called(stem, ROLES);
    if (meaning->role == ROLES && stem[0] == 'n') {
        meaning->role = role_called(stem + 1, ROLE_DRIVE);
        meaning->negated |= meaning->role != ROLES;
    } else if (meaning->role == ROLES && length && stem[length - 1] == 'n') {
        stem[length - 1] = '\0';
        meaning->role = role_called(stem, ROLE_DRIVE);
        meaning->negated |= meaning->role != ROLES;
    }
}

capture_meaning fdc_capture_meaning(const char *name) {
    capture_meaning meaning = {.role = ROLES};
    size_t length = strcspn(name, "[");
    if (name[length] && trace_is_digit(name[length + 1])) {
        char *end;
        unsigned left = small_number(name + length + 1, &end), right = left;
        end += strspn(end, ":.");
        if (trace_is_digit(*end))
            right = small_number(end, NULL);
        meaning.bit = FDC_MIN(left, right);
        meaning.width = FDC_MAX(left, right) - meaning.bit + 1;
        meaning.numbered = true;
    }
    /* An analyser in an FPGA puts the path before the name. */
    for (size_t at = length; at-- > 1;) {
        if (strchr("./|", name[at]) && at + 2 < length) {
            name += at + 1;
            length -= at + 1;
            break;
        }
    }
    meaning.negated = length && (strchr("/!~-", name[0]) || strchr("#*'/", name[length - 1]));
    static const char *const dropped[] = {"", "i o io in out s r w"};
    for (size_t i = 0; i < FDC_COUNT(dropped) && meaning.role == ROLES; i++) {
        char stem[40];
        join_words(name, length, dropped[i], stem, sizeof stem, &meaning);
        look_up(stem, &meaning);
    }
    return meaning;
}

bool fdc_capture_is_called(const char *path, const char *name) {
    size_t in_path = strlen(path), in_name = strlen(name);
    for (;;) {
        while (in_path && !is_alphanumeric(path[in_path - 1]) && path[in_path - 1] != '.')
            in_path--;
        while (in_name && !is_alphanumeric(name[in_name - 1]) && name[in_name - 1] != '.')
            in_name--;
        if (!in_name)
            return !in_path || path[in_path - 1] == '.';
        if (!in_path || path[--in_path] != name[--in_name])
            return false;
    }
}

/* Cuts the number off the end of `name`. */
static bool take_number(char *name, unsigned *number) {
    size_t end = strlen(name);
    end -= end && name[end - 1] == ']';
    size_t start = end;
    while (start && trace_is_digit(name[start - 1]))
        start--;
    *number = small_number(name + start, NULL);
    name[start] = '\0';
    return start < end;
}

static bool read_range(capture_choice *choice) {
    char *dots = strstr(choice->name, "..");
    unsigned last;
    if (!dots || strchr(dots, ']'))
        return true;
    *dots = '\0';
    if (!take_number(choice->name, &choice->first) || !take_number(dots + 2, &last))
        return false;
    choice->step = last < choice->first ? -1 : 1;
    choice->count = FDC_MAX(last, choice->first) - FDC_MIN(last, choice->first) + 1;
    return choice->target.role == ROLES ||
           choice->target.bit + choice->count <= fdc_capture_role_width(choice->target.role);
}

bool fdc_capture_choice(const char **text, capture_choice *choice, fdc_error *error) {
    char item[sizeof choice->key + sizeof choice->name] = "";
    const char *start = *text + strspn(*text, " ");
    size_t length = strcspn(start, ",");
    *text = start[length] ? start + length + 1 : NULL;
    for (size_t i = 0; i < length && i < sizeof item - 1; i++)
        item[i] = trace_plain((uint8_t)start[i]);
    *choice = (capture_choice){0};
    const char *name = strchr(item, '=');
    snprintf(choice->key, sizeof choice->key, "%.*s", (int)strcspn(item, "="), item);
    snprintf(choice->name, sizeof choice->name, "%s", name ? name + 1 : "");
    choice->target = fdc_capture_meaning(choice->key);
    char *colon = strrchr(choice->name, ':');
    if (colon && fdc_trace_is_among(colon + 1, "low high")) {
        choice->polarity = colon[1] == 'l' ? POLARITY_LOW : POLARITY_HIGH;
        *colon = '\0';
    }
    if (choice->target.role == ROLES
            ? strcmp(choice->key, "scope") != 0
            : choice->target.negated ||
                  choice->target.bit >= fdc_capture_role_width(choice->target.role))
        return FDC_FAIL(
            error, FDC_BAD_INPUT,
            "signals: \"%s\" is not scope, rd, wr, cs, iorq, address, a0 to a15, data, "
            "d0 to d7, read_data, write_data, dos, side, drive, reset, dden, motor, drq, intrq, tc "
            "or dack",
            choice->key);
    return (choice->name[0] && read_range(choice)) ||
           FDC_FAIL(error, FDC_BAD_INPUT,
                    "signals: \"%s\" is not like rd=NAME, rd=NAME:low, data=D8..D15 or cs=none",
                    item);
}
