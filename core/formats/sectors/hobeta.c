#include "../../ondisk/hobeta.h"
#include "trd_of_files_private.h"

/* The checksum is all the signature there is. */
static int sniff_hobeta(const uint8_t *bytes, size_t size) {
    fdc_hobeta file;
    fdc_error error;
    if (!fdc_hobeta_parse(bytes, size, &file, &error))
        return FDC_SNIFF_IF_NAMED;
    if (file.checksum_ok)
        return file.trailing < FDC_TRDOS_SECTOR_SIZE ? FDC_SNIFF_SIGNATURE - 1 : FDC_SNIFF_ODD_SIZE;
    return bytes[FDC_HOBETA_AT_LOW_COUNT] ? FDC_SNIFF_IF_NAMED : FDC_SNIFF_LIKELY;
}

static bool read_hobeta(fdc_source *source) {
    fdc_hobeta file;
    if (!fdc_hobeta_parse(source->bytes, source->size, &file, source->error))
        return false;
    if (!file.checksum_ok)
        fdc_notes_add(source->warnings, "the header's checksum at offset %d is wrong",
                      FDC_HOBETA_AT_CHECKSUM);
    if (file.trailing)
        fdc_notes_add(source->warnings, "%zu trailing bytes after the last sector are ignored",
                      file.trailing);
    if (file.size % FDC_TRDOS_SECTOR_SIZE)
        fdc_notes_add(source->warnings, "the last sector is short, and zeros fill the rest");
    return fdc_trdos_disk_of_files(source, &file.entry, 1, file.data, file.size);
}

const fdc_format fdc_format_hobeta = {
    .name = "hobeta",
    .title = "Hobeta file",
    .extensions = {"$c", "$b", "$d", "$?"},
    .sniff = sniff_hobeta,
    .read = read_hobeta,
};
