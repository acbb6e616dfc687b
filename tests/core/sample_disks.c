#include "sample_disks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/formats/cells/cells_private.h"
#include "core/ondisk/trdos_layout.h"

enum {
    MOST_SECTORS = 12,
    LARGEST = 1024
};

static void *needed(void *pointer) {
    if (!pointer)
        abort();
    return pointer;
}

uint32_t sample_random(uint64_t *state) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(*state >> 33);
}

void sample_fill(uint64_t *state, uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)sample_random(state);
}

static bool sometimes(uint64_t *state, unsigned allowed) {
    return sample_random(state) % 4 == 0 && allowed;
}

static void add_oddity(uint64_t *state, unsigned features, fdc_layout_sector *sector) {
    static const uint8_t weak[LARGEST] = {[40] = 1, 1, 1, 1, 1, 1, 1, 1, [100] = 1};
    sector->deleted = sometimes(state, features & SAMPLE_DELETED);
    if (sometimes(state, features & SAMPLE_BAD_ID))
        sector->bad_id_crc = true;
    else if (sometimes(state, features & SAMPLE_NO_DATA))
        sector->size = 0;
    else if (sometimes(state, features & SAMPLE_WEAK))
        sector->weak = weak;
    else
        sector->bad_data_crc = sometimes(state, features & SAMPLE_BAD_DATA);
    sector->bad_data_crc |= sector->weak != NULL;
}

static fdc_track *turned(uint64_t *state, fdc_track *track) {
    fdc_track *copy = needed(fdc_track_copy(track, track->length));
    fdc_cells_copy(copy, sample_random(state) % track->length, track, 0, track->length);
    fdc_track_release(track);
    return copy;
}

static fdc_track *sample_track(uint64_t *state, unsigned cylinder, unsigned features) {
    uint8_t data[MOST_SECTORS][LARGEST];
    fdc_layout_sector sectors[MOST_SECTORS];
    fdc_encoding encoding = sometimes(state, features & SAMPLE_FM) ? FDC_FM : FDC_MFM;
    unsigned count = 0;
    for (uint32_t cells = 0; count < MOST_SECTORS && cells < 60000; count++) {
        fdc_layout_sector *sector = &sectors[count];
        *sector = (fdc_layout_sector){.data = data[count], .encoding = encoding};
        if (sometimes(state, features & SAMPLE_MIXED))
            sector->encoding = encoding == FDC_FM ? FDC_MFM : FDC_FM;
        sector->c = (uint8_t)(sometimes(state, true) ? 100 + sample_random(state) % 150 : cylinder);
        sector->h = (uint8_t)(sample_random(state) % 3);
        sector->r = (uint8_t)(sample_random(state) % 20);
        sector->n = (uint8_t)(sample_random(state) % 4);
        sector->size = sector->stored = 128U << sector->n;
        sample_fill(state, data[count], sector->size);
        cells += (sector->size + 70) * fdc_byte_cells(sector->encoding);
        add_oddity(state, features, sector);
    }
    fdc_layout layout = fdc_layout_ibm(encoding, 10 + sample_random(state) % 70);
    if (features & SAMPLE_TURNED)
        layout.cells = 98000 + sample_random(state) % 4000;
    fdc_error error;
    fdc_track *track = needed(fdc_layout_track(&layout, sectors, count, NULL, &error));
    return features & SAMPLE_TURNED ? turned(state, track) : track;
}

fdc_disk *sample_disk(uint64_t seed, unsigned cylinders, unsigned sides, unsigned features) {
    fdc_disk *disk = needed(fdc_disk_new(cylinders, sides));
    for (unsigned i = 0; i < cylinders * sides; i++)
        if (!i || sample_random(&seed) % 8)
            fdc_disk_put(disk, i / sides, i % sides, sample_track(&seed, i / sides, features));
    return disk;
}

fdc_disk *sample_disk_of(const fdc_layout_sector *sectors, unsigned count) {
    fdc_disk *disk = needed(fdc_disk_new(1, 1));
    fdc_layout layout = fdc_layout_ibm(sectors->encoding, 84);
    fdc_error error;
    fdc_disk_put(disk, 0, 0, needed(fdc_layout_track(&layout, sectors, count, NULL, &error)));
    return disk;
}

fdc_buffer sample_trd(void) {
    static const fdc_trdos_entry files[] = {
        {"boot    ", 'B', .sectors = 2, .first_track = 1, .start = 259, .length = 134},
        {"game    ", 'C', .sectors = 1, .first_sector = 2, .first_track = 1, .length = 200},
    };
    fdc_buffer file = {0};
    fdc_buffer_fill(&file, 0, FDC_TRDOS_TRACK_SIZE + 3 * FDC_TRDOS_SECTOR_SIZE);
    uint8_t *system = (uint8_t *)needed(file.data) + FDC_TRDOS_SYSTEM_OFFSET;
    fdc_trdos_entry_build(&files[0], file.data);
    fdc_trdos_entry_build(&files[1], file.data + FDC_TRDOS_ENTRY_SIZE);
    fdc_trdos_blank_system_sector(system, 80, 2, (const uint8_t *)"        ");
    system[FDC_TRDOS_AT_FREE_SECTOR] = 3;
    system[FDC_TRDOS_AT_FILE_COUNT] = 2;
    fdc_put_le16(system + FDC_TRDOS_AT_FREE_COUNT, 2541);
    sample_fill(&(uint64_t){1}, file.data + FDC_TRDOS_TRACK_SIZE, 3 * FDC_TRDOS_SECTOR_SIZE);
    return file;
}

void sample_run_backwards(fdc_task *task, void *context, unsigned count) {
    while (count--)
        task(context, count);
}

fdc_buffer sample_export(const fdc_disk *disk, const char *format, fdc_notes *losses) {
    fdc_buffer file = {0};
    fdc_error error;
    if (!fdc_export(disk, fdc_format_named(format), &(fdc_export_options){.lossy = true}, &file,
                    losses, &error))
        abort();
    return file;
}

static bool same_sector(const fdc_track *track_a, const fdc_sector *a, const fdc_track *track_b,
                        const fdc_sector *b) {
    if (a->c != b->c || a->h != b->h || a->r != b->r || a->n != b->n || a->size != b->size ||
        a->encoding != b->encoding || a->id_crc_ok != b->id_crc_ok || a->has_data != b->has_data ||
        a->data_crc_ok != b->data_crc_ok || a->deleted != b->deleted || a->weak != b->weak)
        return false;
    uint8_t bytes[2][FDC_MAX_SECTOR_SIZE];
    uint32_t size = a->has_data ? a->size : 0, step = fdc_byte_cells(a->encoding);
    fdc_sector_read(track_a, a, bytes[0], size);
    fdc_sector_read(track_b, b, bytes[1], size);
    for (uint32_t i = 0; i < size; i++) {
        bool weak = fdc_track_is_weak(track_a, fdc_sector_payload_cell(a) + i * step, step);
        if (!weak && (bytes[0][i] != bytes[1][i] ||
                      fdc_track_is_weak(track_b, fdc_sector_payload_cell(b) + i * step, step)))
            return false;
    }
    return true;
}

static bool same_track(const fdc_track *a, const fdc_track *b, bool good_only) {
    static fdc_scan scan_a, scan_b;
    fdc_scan_track(a, &scan_a);
    fdc_scan_track(b, &scan_b);
    for (const fdc_sector *sector = scan_a.sectors; sector < scan_a.sectors + scan_a.count;
         sector++) {
        if (good_only && !(sector->id_crc_ok && sector->data_crc_ok))
            continue;
        unsigned at = 0;
        while (at < scan_b.count && !same_sector(a, sector, b, &scan_b.sectors[at]))
            at++;
        if (at == scan_b.count) {
            fprintf(stderr, "sector %u at cell %u differs", sector->r, sector->id_cell);
            return false;
        }
        scan_b.sectors[at] = scan_b.sectors[--scan_b.count];
    }
    return good_only || !scan_b.count;
}

bool sample_same_sectors(const fdc_disk *a, const fdc_disk *b, bool good_only) {
    for (unsigned i = 0; i < FDC_MAX_CYLINDERS * 2; i++) {
        if (!same_track(fdc_disk_track(a, i / 2, i % 2), fdc_disk_track(b, i / 2, i % 2),
                        good_only)) {
            fprintf(stderr, " on cylinder %u side %u\n", i / 2, i % 2);
            return false;
        }
    }
    return true;
}
