/* The codes of ZX BASIC, for those who write, check and list it. */
#ifndef FDC_FS_BASIC_LANGUAGE_PRIVATE_H
#define FDC_FS_BASIC_LANGUAGE_PRIVATE_H

#include "basic_private.h"

enum {
    ZX_END_OF_LINE = 0x0D,
    ZX_NUMBER = 0x0E, /* then the value of the digits before it, which LIST hides */
    ZX_NUMBER_SIZE = 5,
    ZX_FIRST_VARIABLE = 0x40, /* a line number's high byte is below it */
    ZX_COPYRIGHT = 0x7F,
    ZX_FIRST_BLOCK = 0x80,
    ZX_FIRST_GRAPHIC = 0x90,
    ZX_LAST_LINE = 9999,
};

/* Keywords, in the order of their codes: functions, operators, then commands. */
// clang-format off
enum {
    ZX_SPECTRUM = 0xA3, ZX_PLAY, ZX_RND, ZX_INKEY, ZX_PI, ZX_FN, ZX_POINT, ZX_SCREEN, ZX_ATTR, ZX_AT,
    ZX_TAB, ZX_VAL_STRING, ZX_CODE, ZX_VAL, ZX_LEN, ZX_SIN,
    ZX_USR = 0xC0, ZX_STR, ZX_CHR, ZX_NOT, ZX_BIN, ZX_OR, ZX_AND, ZX_AT_MOST, ZX_AT_LEAST,
    ZX_UNEQUAL, ZX_LINE, ZX_THEN, ZX_TO, ZX_STEP,
    ZX_DEF_FN, ZX_MERGE = 0xD5, ZX_INK = 0xD9, ZX_OVER = 0xDE, ZX_REM = 0xEA, ZX_LOAD = 0xEF,
    ZX_RANDOMIZE = 0xF9, ZX_IF,
};
// clang-format on

static inline bool zx_is_digit(int code) {
    return code >= '0' && code <= '9';
}

static inline bool zx_is_letter(int code) {
    return (code | 0x20) >= 'a' && (code | 0x20) <= 'z';
}

static inline bool zx_is_command(int code) {
    return code >= ZX_DEF_FN || code == ZX_SPECTRUM || code == ZX_PLAY;
}

const char *fdc_basic_keyword(uint8_t code);

/* The code of the longest keyword that the text starts with, in either case, and its `length`
 * there; or 0. The 128K's two are keywords only where a statement starts. */
uint8_t fdc_basic_match_keyword(const uint8_t *text, size_t size, bool starts_statement,
                                size_t *length);

/* Reads the number that the text starts with: `binary` after BIN. Returns how many characters it
 * has, which is 0 if there is none. */
size_t fdc_basic_read_number(const uint8_t *text, size_t size, bool binary, long double *value);

/* To and from the hidden five bytes. False for a number that is too large. */
bool fdc_basic_pack_number(long double value, uint8_t *bytes);
long double fdc_basic_unpack_number(const uint8_t *bytes);

typedef struct {
    const char *text; /* NULL if the line is right */
    size_t offset;
    bool certain; /* no extension of BASIC would take it either */
} fdc_basic_mistake;

/* The first mistake in a line's tokens, which end with ZX_END_OF_LINE and have closed strings. */
fdc_basic_mistake fdc_basic_check_line(const uint8_t *tokens);

#endif
