/* ZX BASIC, as the Spectrum keeps it in memory and in files.
 *
 * fs/basic/ holds what the file systems share about BASIC programs.
 * May use: fs. */
#ifndef FDC_FS_BASIC_PRIVATE_H
#define FDC_FS_BASIC_PRIVATE_H

#include <string.h>

#include "../fs_private.h"

/* How much of a BASIC file is program: as stated, or else up to where its variables start. */
bool fdc_basic_program_length(const fdc_new_file *file, uint32_t *length, fdc_error *error);

/* Fills an empty `program` from UTF-8 text. A mistake is FDC_BAD_INPUT, with its line and column.
 * One that an extension of BASIC might accept is a warning. */
bool fdc_basic_tokenise(const uint8_t *text, size_t size, fdc_buffer *program, fdc_notes *warnings,
                        fdc_error *error);

/* Appends the lines among the first `program_length` bytes, as ASCII text. */
void fdc_basic_list(const uint8_t *bytes, size_t size, size_t program_length, fdc_buffer *text);

/* The first line that loads from tape, or -1. */
int fdc_basic_tape_line(const uint8_t *program, size_t size, bool names_read_disk);

/* Whether it has no control codes. Tokens have, in the lengths of their lines. */
bool fdc_basic_is_plain_text(const uint8_t *bytes, size_t size);

/* Whether it is meant as text, if perhaps in UTF-16 or with a control code further on. */
bool fdc_basic_starts_as_text(const uint8_t *bytes, size_t size);

/* Whether a file that is to be a program comes as text. */
bool fdc_basic_is_text(const fdc_new_file *file);

/* If so, tokenises it into `program`, at which `file` then points. The file that a disk starts
 * from runs from its first line, unless it is given another. */
bool fdc_basic_prepare(const fdc_fs *fs, fdc_new_file *file, fdc_buffer *program, fdc_error *error);

/* FDC_READ_TEXT. */
bool fdc_basic_read_text(fdc_fs *fs, const fdc_file *file, fdc_buffer *text, fdc_error *error);

/* How many bytes of it start the text. */
static inline size_t fdc_basic_byte_order_mark(const uint8_t *text, size_t size) {
    return size >= 3 && !memcmp(text, "\xEF\xBB\xBF", 3) ? 3 : 0;
}

static inline bool fdc_basic_is_utf16(const uint8_t *text, size_t size) {
    return size >= 4 &&
           ((!memcmp(text, "\xFF\xFE", 2) && !text[3]) || !memcmp(text, "\xFE\xFF", 3));
}

enum {
    FDC_END_OF_TEXT = 0x1A,   /* in CP/M and DOS */
    FDC_ARRAY_A = 0x81,       /* a() */
    FDC_ARRAY_STRING = 0x40,  /* makes it a$() */
    FDC_USUAL_ADDRESS = 32768 /* of code that was given none */
};

#endif
