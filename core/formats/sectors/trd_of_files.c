#include "trd_of_files_private.h"

#include "grid_private.h"

enum {
    USUAL_CYLINDERS = 80,
    CYLINDER_SECTORS = 2 * FDC_TRDOS_SECTORS,
    LAST_POSITION = 256 * FDC_TRDOS_SECTORS - 1, /* a logical track is one byte */
    END_SUBSTITUTE = '_',
};

/* Returns the position after the last file. */
static unsigned write_catalogue(uint8_t *catalogue, const fdc_trdos_entry *entries, unsigned count,
                                fdc_notes *warnings) {
    unsigned position = FDC_TRDOS_SECTORS;
    for (unsigned i = 0; i < count; i++) {
        fdc_trdos_entry entry = entries[i];
        if (entry.name[0] == FDC_TRDOS_END) {
            entry.name[0] = END_SUBSTITUTE;
            fdc_notes_add(warnings,
                          "the name of entry %u starts with byte 00, which would end the "
                          "catalogue: it now starts with \"%c\"",
                          i, END_SUBSTITUTE);
        }
        entry.first_sector = position % FDC_TRDOS_SECTORS;
        entry.first_track = (uint8_t)(position / FDC_TRDOS_SECTORS);
        fdc_trdos_entry_build(&entry, catalogue + i * FDC_TRDOS_ENTRY_SIZE);
        position += entry.sectors;
    }
    return position;
}

static void write_system_sector(uint8_t *sector, const fdc_trdos_entry *entries, unsigned count,
                                unsigned cylinders, unsigned end) {
    fdc_trdos_blank_system_sector(sector, cylinders, 2, (const uint8_t *)"        ");
    sector[FDC_TRDOS_AT_FREE_SECTOR] = end % FDC_TRDOS_SECTORS;
    sector[FDC_TRDOS_AT_FREE_TRACK] = (uint8_t)(end / FDC_TRDOS_SECTORS);
    sector[FDC_TRDOS_AT_FILE_COUNT] = (uint8_t)count;
    fdc_put_le16(sector + FDC_TRDOS_AT_FREE_COUNT, cylinders * CYLINDER_SECTORS - end);
    for (unsigned i = 0; i < count; i++)
        sector[FDC_TRDOS_AT_DELETED_COUNT] += entries[i].name[0] == FDC_TRDOS_DELETED;
}

bool fdc_trdos_disk_of_files(fdc_source *source, const fdc_trdos_entry *entries, unsigned count,
                             const uint8_t *data, size_t size) {
    uint8_t first_track[FDC_TRDOS_TRACK_SIZE] = {0};
    unsigned end = write_catalogue(first_track, entries, count, source->warnings);
    if (end > LAST_POSITION)
        return FDC_SOURCE_FAIL(source, "its files take %u sectors, and TR-DOS can address %d",
                               end - FDC_TRDOS_SECTORS, LAST_POSITION - FDC_TRDOS_SECTORS);
    unsigned cylinders = FDC_MAX((end + CYLINDER_SECTORS - 1) / CYLINDER_SECTORS, USUAL_CYLINDERS);
    if (cylinders > USUAL_CYLINDERS)
        fdc_notes_add(source->warnings, "the files take %u sectors, so the disk has %u cylinders",
                      end - FDC_TRDOS_SECTORS, cylinders);
    write_system_sector(first_track + FDC_TRDOS_SYSTEM_OFFSET, entries, count, cylinders, end);
    fdc_buffer image = {0};
    fdc_buffer_append(&image, first_track, sizeof first_track);
    fdc_buffer_append(&image, data, size);
    bool done = image.failed
                    ? FDC_FAIL_MEMORY(source->error)
                    : fdc_grid_read(source, &fdc_grid_trdos, cylinders, 2, image.data, image.size);
    fdc_buffer_free(&image);
    return done;
}
