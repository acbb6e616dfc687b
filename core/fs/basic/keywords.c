#include "language_private.h"

#include "../../base/bytes.h"

// clang-format off
static const char *const keywords[] = {
    "SPECTRUM", "PLAY", "RND", "INKEY$", "PI", "FN", "POINT", "SCREEN$", "ATTR", "AT", "TAB",
    "VAL$", "CODE", "VAL", "LEN", "SIN", "COS", "TAN", "ASN", "ACS", "ATN", "LN", "EXP", "INT",
    "SQR", "SGN", "ABS", "PEEK", "IN", "USR", "STR$", "CHR$", "NOT", "BIN", "OR", "AND", "<=", ">=",
    "<>", "LINE", "THEN", "TO", "STEP", "DEF FN", "CAT", "FORMAT", "MOVE", "ERASE", "OPEN #",
    "CLOSE #", "MERGE", "VERIFY", "BEEP", "CIRCLE", "INK", "PAPER", "FLASH", "BRIGHT", "INVERSE",
    "OVER", "OUT", "LPRINT", "LLIST", "STOP", "READ", "DATA", "RESTORE", "NEW", "BORDER",
    "CONTINUE", "DIM", "REM", "FOR", "GO TO", "GO SUB", "INPUT", "LOAD", "LIST", "LET", "PAUSE",
    "NEXT", "POKE", "PRINT", "PLOT", "RUN", "SAVE", "RANDOMIZE", "IF", "CLS", "DRAW", "CLEAR",
    "RETURN", "COPY",
};
// clang-format on

_Static_assert(ZX_SPECTRUM + FDC_COUNT(keywords) == 256, "the keywords end with the last code");

const char *fdc_basic_keyword(uint8_t code) {
    return keywords[code - ZX_SPECTRUM];
}

/* A space in a keyword may be left out, and a letter after one makes it a variable's name. */
static size_t match(const char *word, const uint8_t *text, size_t size) {
    size_t at = 0;
    for (; *word; word++) {
        if (*word == ' ') {
            while (at < size && text[at] == ' ')
                at++;
        } else if (at < size && (zx_is_letter(text[at]) ? text[at] & ~0x20 : text[at]) == *word) {
            at++;
        } else {
            return 0;
        }
    }
    return at < size && zx_is_letter(word[-1]) && zx_is_letter(text[at]) ? 0 : at;
}

uint8_t fdc_basic_match_keyword(const uint8_t *text, size_t size, bool starts_statement,
                                size_t *length) {
    *length = match("RANDOMISE", text, size);
    uint8_t found = *length ? ZX_RANDOMIZE : 0;
    for (unsigned code = starts_statement ? ZX_SPECTRUM : ZX_RND; code <= UINT8_MAX; code++) {
        size_t matched = match(fdc_basic_keyword((uint8_t)code), text, size);
        if (matched > *length) {
            *length = matched;
            found = (uint8_t)code;
        }
    }
    return found;
}
