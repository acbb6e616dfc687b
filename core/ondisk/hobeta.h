/* Hobeta: one TR-DOS file, as most of its catalogue entry and then its whole sectors. */
#ifndef FDC_ONDISK_HOBETA_H
#define FDC_ONDISK_HOBETA_H

#include "../base/buffer.h"
#include "trdos_layout.h"

enum {
    FDC_HOBETA_AT_LOW_COUNT = 13, /* after the part of the entry; 0 in a proper header */
    FDC_HOBETA_AT_CHECKSUM = 15,
    FDC_HOBETA_HEADER_SIZE = 17
};

typedef struct {
    fdc_trdos_entry entry; /* without a place on a disk */
    const uint8_t *data;   /* inside the parsed bytes */
    size_t size;           /* below the entry's sectors if the last was cut: zeros follow */
    size_t trailing;       /* bytes after those sectors */
    bool checksum_ok;
} fdc_hobeta;

/* Fails with FDC_BAD_IMAGE where a whole sector is missing, or where the checksum is wrong and
 * the size does not bear the header out either. */
bool fdc_hobeta_parse(const uint8_t *bytes, size_t size, fdc_hobeta *file, fdc_error *error);

/* Adds the header and the entry's whole sectors, which `data` holds, to `out`. */
void fdc_hobeta_build(const fdc_trdos_entry *entry, const uint8_t *data, fdc_buffer *out);

#endif
