/* ZX BASIC, as the Spectrum keeps it in memory and in files.
 *
 * fs/basic/ holds what the file systems share about BASIC programs.
 * May use: fs. */
#ifndef FDC_FS_BASIC_PRIVATE_H
#define FDC_FS_BASIC_PRIVATE_H

#include "../fs.h"

/* How much of a BASIC file is program: as stated, or else up to where its variables start. */
bool fdc_basic_program_length(const fdc_new_file *file, uint32_t *length, fdc_error *error);

enum {
    FDC_ARRAY_A = 0x81,       /* a() */
    FDC_ARRAY_STRING = 0x40,  /* makes it a$() */
    FDC_USUAL_ADDRESS = 32768 /* of code that was given none */
};

#endif
