/* What the Spectrum's editor checks before it takes a line. */
#include "language_private.h"

#include <string.h>

enum {
    DEEPEST = 200, /* of brackets and functions; the Spectrum's stack has its own end */
    NOT_PRIORITY = 4,
    COMPARISON = 5,
    MINUS_PRIORITY = 9,
    FUNCTION_PRIORITY = 16,
};

typedef enum {
    WRONG,
    NUMBER,
    STRING
} value_type;

typedef struct {
    const uint8_t *line, *at;
    unsigned depth;
    fdc_basic_mistake mistake;
} checker;

/* What follows each command, from DEF FN on. n is a number, v a variable, l a name, e any value;
 * c is colours and p things to print; `?` lets it end and `+` repeat after a comma. `*` is left to
 * the machine, as every disk system gives these commands forms of its own. */
// clang-format off
static const char *const forms[] = {
    "v=e", "*", "*", "*", "*", "*", "*", "*", "*",            /* DEF FN to VERIFY */
    "n,n", "cn,n,n", "n", "n", "n", "n", "n", "n", "n,n",     /* BEEP to OUT */
    "p", "*", "", "v+", "e+", "?n", "", "n", "", "v", "",     /* LPRINT to REM */
    "l=n\xCCn?\xCDn", "n", "n", "p", "*", "*", "v=s", "n",    /* FOR to PAUSE */
    "l", "n,n", "p", "cn,n", "?n", "*", "?n", "n\xCB",          /* NEXT to IF */
    "", "cn,n?,n", "?n", "", "*",                             /* CLS to COPY */
};
// clang-format on

_Static_assert(ZX_DEF_FN + sizeof forms / sizeof *forms == 256, "each command has a form");

static value_type wrong(checker *in, const uint8_t *at, const char *text) {
    if (!in->mistake.text)
        in->mistake = (fdc_basic_mistake){text, (size_t)(at - in->line), false};
    return WRONG;
}

static bool take(checker *in, int code) {
    bool there = *in->at == code;
    in->at += there;
    return there;
}

static bool expect(checker *in, int code) {
    return take(in, code) || wrong(in, in->at,
                                   code == ','       ? "a comma is missing here"
                                   : code == '='     ? "= is missing here"
                                   : code == ZX_TO   ? "TO is missing here"
                                   : code == ZX_THEN ? "THEN is missing here"
                                                     : "this does not belong here");
}

static bool ends_statement(const checker *in) {
    return *in->at == ':' || *in->at == ZX_END_OF_LINE;
}

/* Past one code, a whole string, or a hidden number. */
static const uint8_t *step(const uint8_t *at) {
    if (*at == '"')
        return (const uint8_t *)strchr((const char *)at + 1, '"') + 1;
    return at + (*at == ZX_NUMBER ? 1 + ZX_NUMBER_SIZE : 1);
}

// NOLINTBEGIN(misc-no-recursion): DEEPEST bounds it.
static value_type expression(checker *in, int priority);

static bool typed(checker *in, value_type wanted, int priority) {
    const uint8_t *start = in->at;
    value_type found = expression(in, priority);
    return found == wanted || wrong(in, start,
                                    wanted == NUMBER ? "a number belongs here, and not a string"
                                                     : "a string belongs here, and not a number");
}

/* Subscripts, slices and arguments. The hidden numbers are those of DEF FN's parameters. */
static bool brackets(checker *in) {
    if (!expect(in, '('))
        return false;
    do {
        if (*in->at != ')' && *in->at != ZX_TO && !expression(in, 0))
            return false;
        if (*in->at == ZX_NUMBER)
            in->at = step(in->at);
    } while (take(in, ',') || take(in, ZX_TO));
    return expect(in, ')');
}

static value_type name(checker *in) {
    const uint8_t *start = in->at;
    if (!zx_is_letter(*start))
        return wrong(in, start, "a variable's name belongs here, and no keyword can be one");
    while (zx_is_letter(*in->at) || zx_is_digit(*in->at))
        in->at++;
    if (in->at > start + 1 && (*in->at == '$' || *in->at == '('))
        return wrong(in, start, "the name of a string or an array is one letter");
    return take(in, '$') ? STRING : NUMBER;
}

static value_type variable(checker *in) {
    value_type type = name(in);
    while (type && *in->at == '(')
        type = brackets(in) ? type : WRONG;
    return type;
}

static value_type function(checker *in, uint8_t code) {
    bool gives_string = code == ZX_INKEY || code == ZX_SCREEN || code == ZX_VAL_STRING ||
                        code == ZX_STR || code == ZX_CHR;
    bool ok = true;
    if (code == ZX_FN)
        return variable(in);
    if (code == ZX_INKEY)
        ok = !take(in, '#') || typed(in, NUMBER, FUNCTION_PRIORITY);
    else if (code >= ZX_POINT && code <= ZX_ATTR)
        ok = brackets(in);
    else if (code == ZX_USR)
        ok = expression(in, FUNCTION_PRIORITY);
    else if (code >= ZX_VAL_STRING)
        ok = typed(in, code < ZX_SIN ? STRING : NUMBER,
                   code == ZX_NOT ? NOT_PRIORITY : FUNCTION_PRIORITY);
    return !ok ? WRONG : gives_string ? STRING : NUMBER;
}

static value_type operand(checker *in) {
    while (take(in, '+'))
        continue;
    uint8_t code = *in->at;
    if (take(in, '-'))
        return typed(in, NUMBER, MINUS_PRIORITY) ? NUMBER : WRONG;
    if (zx_is_letter(code))
        return variable(in);
    if (zx_is_digit(code) || code == ZX_BIN || (code == '.' && zx_is_digit(in->at[1]))) {
        while (*in->at != ZX_NUMBER && *in->at != ZX_END_OF_LINE)
            in->at++;
        if (*in->at == ZX_NUMBER)
            in->at = step(in->at);
        return NUMBER;
    }
    if (code >= ZX_RND && code <= ZX_NOT && code != ZX_AT && code != ZX_TAB)
        return function(in, *in->at++);
    if (take(in, '(')) {
        value_type type = expression(in, 0);
        return type && expect(in, ')') ? type : WRONG;
    }
    while (*in->at == '"')
        in->at = step(in->at);
    return code == '"' ? STRING : wrong(in, in->at, "a value is missing here");
}

static int priority_of(uint8_t code) {
    static const uint8_t operators[] = {ZX_OR,      ZX_AND, '=', '<', '>', ZX_AT_MOST, ZX_AT_LEAST,
                                        ZX_UNEQUAL, '+',    '-', '*', '/', '^'};
    static const int priorities[] = {2, 3, 5, 5, 5, 5, 5, 5, 6, 6, 8, 8, 10};
    const uint8_t *found = memchr(operators, code, sizeof operators);
    return found ? priorities[found - operators] : 0;
}

/* With the operators that bind tighter than `priority`. */
static value_type expression(checker *in, int priority) {
    value_type type =
        ++in->depth > DEEPEST ? wrong(in, in->at, "this is nested too deeply") : operand(in);
    while (type == STRING && *in->at == '(')
        type = brackets(in) ? STRING : WRONG;
    for (int binds; type && (binds = priority_of(*in->at)) > priority;) {
        uint8_t code = *in->at++;
        bool alike = code == '+' || binds == COMPARISON;
        if (type == STRING && !alike && code != ZX_AND)
            type = wrong(in, in->at - 1, "this needs a number before it, and not a string");
        else if (!typed(in, alike ? type : NUMBER, binds))
            type = WRONG;
        else if (binds == COMPARISON)
            type = NUMBER;
    }
    in->depth--;
    return type;
}
// NOLINTEND(misc-no-recursion)

static bool take_colour(checker *in) {
    return *in->at >= ZX_INK && *in->at <= ZX_OVER && take(in, *in->at);
}

static bool print_item(checker *in) {
    if (take(in, ZX_AT))
        return typed(in, NUMBER, 0) && expect(in, ',') && typed(in, NUMBER, 0);
    if (take(in, ZX_TAB) || take(in, '#') || take_colour(in))
        return typed(in, NUMBER, 0);
    take(in, ZX_LINE);
    return expression(in, 0);
}

static bool print_items(checker *in) {
    bool separated = true;
    while (!ends_statement(in)) {
        if (take(in, ';') || take(in, ',') || take(in, '\''))
            separated = true;
        else if (!separated || !print_item(in))
            return !separated;
        else
            separated = false;
    }
    return true;
}

static bool colours(checker *in) {
    while (take_colour(in))
        if (!typed(in, NUMBER, 0) || !(take(in, ';') || expect(in, ',')))
            return false;
    return true;
}

static bool follow_form(checker *in, const char *form) {
    value_type type = NUMBER; /* of the last variable, which `s` must share */
    bool ok = true;
    for (const char *part = form; ok && *part && !(*part == '?' && ends_statement(in)); part++) {
        if (*part == 'n' || *part == 's')
            ok = typed(in, *part == 'n' ? NUMBER : type, 0);
        else if (*part == 'v' || *part == 'l' || *part == 'e')
            ok = (type = *part == 'v'   ? variable(in)
                         : *part == 'l' ? name(in)
                                        : expression(in, 0)) != WRONG;
        else if (*part == 'c' || *part == 'p')
            ok = *part == 'c' ? colours(in) : print_items(in);
        else if (*part == '+')
            while (ok && take(in, ','))
                ok = *form == 'v' ? variable(in) : expression(in, 0);
        else if (*part != '?')
            ok = expect(in, (uint8_t)*part);
    }
    return ok;
}

/* Finds the statement's end, past THEN or at its colon or a REM. NULL where its brackets do not
 * pair. */
static const uint8_t *statement_end(checker *in) {
    const uint8_t *at = in->at, *opening = NULL;
    unsigned depth = 0;
    for (; *at != ':' && *at != ZX_END_OF_LINE && *at != ZX_REM; at = step(at)) {
        if (*at == ')' && !depth) {
            in->mistake =
                (fdc_basic_mistake){"this bracket closes none", (size_t)(at - in->line), true};
            return NULL;
        }
        opening = depth ? opening : at;
        depth += (*at == '(') - (*at == ')');
        if (*at == ZX_THEN && !depth)
            return at + 1;
    }
    if (depth)
        in->mistake =
            (fdc_basic_mistake){"this bracket is never closed", (size_t)(opening - in->line), true};
    return depth ? NULL : at;
}

fdc_basic_mistake fdc_basic_check_line(const uint8_t *tokens) {
    checker in = {.line = tokens, .at = tokens};
    while (*in.at != ZX_END_OF_LINE && *in.at != ZX_REM) {
        if (take(&in, ':'))
            continue;
        if (!zx_is_command(*in.at))
            return (fdc_basic_mistake){"a statement starts with a command, such as PRINT or LET",
                                       (size_t)(in.at - tokens), true};
        uint8_t command = *in.at++;
        const char *form = command < ZX_DEF_FN ? "*" : forms[command - ZX_DEF_FN];
        const uint8_t *end = statement_end(&in);
        if (!end)
            break;
        if (*form != '*' && follow_form(&in, form) && in.at != end)
            wrong(&in, in.at, "the statement should end here, or a separator is missing");
        if (*end == ZX_REM && (command != ZX_IF || end[-1] != ZX_THEN))
            wrong(&in, end, "a colon belongs before REM");
        in.at = end;
    }
    return in.mistake;
}
