#include <stdlib.h>
#include <string.h>

#include "dmk_private.h"

enum {
    /* Meant for 8-inch disks, but many files have it whatever their disk. */
    ROOMY_TRACK_SIZE = 0x2940,
    DOUBLE_DENSITY_BYTES = 6400,
    MOST_FM_BYTES = 5600, /* an 8-inch track has 5,208 */
    ID_BYTES = 7,         /* with the mark and the CRC */
};

typedef struct {
    uint32_t at; /* of the mark among the track's stored bytes */
    fdc_encoding encoding;
} id_mark;

typedef struct {
    const uint8_t *stored;
    uint32_t size;
    unsigned fm_step;
    id_mark ids[DMK_POINTERS];
    unsigned count, ignored;
} dmk_track;

static size_t track_count(const uint8_t *header) {
    return header[DMK_AT_CYLINDERS] * (header[DMK_AT_FLAGS] & DMK_ONE_SIDE ? 1U : 2U);
}

/* There is no signature, but a header that explains the file's size is as good as one. */
static int sniff_dmk(const uint8_t *bytes, size_t size) {
    if (size < DMK_HEADER_SIZE + DMK_TABLE_SIZE)
        return FDC_SNIFF_NO;
    size_t track_size = fdc_get_le16(bytes + DMK_AT_TRACK_SIZE);
    if ((bytes[DMK_AT_PROTECT] && bytes[DMK_AT_PROTECT] != DMK_PROTECTED) || !track_count(bytes) ||
        track_size <= DMK_TABLE_SIZE || track_size > DMK_MOST_TRACK_SIZE + 1 ||
        bytes[DMK_AT_FLAGS] & 0x0F || fdc_get_le32(bytes + DMK_AT_DRIVE))
        return FDC_SNIFF_NO;
    if (size == DMK_HEADER_SIZE + track_count(bytes) * track_size)
        return FDC_SNIFF_SIGNATURE;
    size_t first = fdc_get_le16(bytes + DMK_HEADER_SIZE) & DMK_OFFSET;
    bool points_well = first >= DMK_TABLE_SIZE && DMK_HEADER_SIZE + first < size &&
                       bytes[DMK_HEADER_SIZE + first] == FDC_MARK_ID;
    return points_well ? FDC_SNIFF_LIKELY : FDC_SNIFF_IF_NAMED;
}

static void read_pointers(const uint8_t *table, dmk_track *track) {
    for (unsigned i = 0, pointer; i < DMK_POINTERS && (pointer = fdc_get_le16(table + 2 * i));
         i++) {
        id_mark id = {(pointer & DMK_OFFSET) - DMK_TABLE_SIZE,
                      pointer & DMK_MFM ? FDC_MFM : FDC_FM};
        /* Some writers point at the zero before a doubled mark. */
        if (id.encoding == FDC_FM && id.at < track->size - 1 && !track->stored[id.at])
            id.at++;
        if (id.at < track->size && fdc_mark_is_id(track->stored[id.at]) &&
            (!track->count || id.at > track->ids[track->count - 1].at))
            track->ids[track->count++] = id;
        else
            track->ignored += pointer != DMK_TABLE_SIZE; /* others fill the table with this */
    }
}

static unsigned step_of(const dmk_track *track, fdc_encoding encoding) {
    return encoding == FDC_FM ? track->fm_step : 1;
}

/* Where an ID's density starts: at the zeros before its mark, or for the first at the index. */
static uint32_t start_of(const dmk_track *track, unsigned index) {
    id_mark id = track->ids[index];
    uint32_t step = step_of(track, id.encoding), least = index ? track->ids[index - 1].at + 1 : 0;
    uint32_t lead = fdc_mark_bytes(id.encoding) - 1 + fdc_preamble_bytes(id.encoding);
    uint32_t start = id.at;
    for (; lead && start >= least + step; lead--, start -= step)
        if (track->stored[start - step] && track->stored[start - step] != 0xA1)
            break;
    return index ? start : id.at % step;
}

/* Takes each byte once, and moves the IDs to their places among those. */
static void take_bytes(dmk_track *track, udi_track *bytes) {
    bytes->length = 0;
    for (uint32_t i = 0, at = start_of(track, 0); i < track->count; i++) {
        id_mark *id = &track->ids[i];
        uint32_t end = i + 1 < track->count ? start_of(track, i + 1) : track->size;
        unsigned step = step_of(track, id->encoding);
        id->at = bytes->length + (id->at - at) / step;
        for (; at < end; at += step) {
            bytes->bytes[bytes->length] = track->stored[at];
            bytes->flags[bytes->length++] = id->encoding == FDC_FM ? UDI_FM : 0;
        }
        at = end;
    }
}

/* Gives the mark at a place its missing clocks, if the right bytes lead to it. */
static bool set_mark(udi_track *bytes, uint32_t at, fdc_encoding encoding, uint8_t sync) {
    uint32_t length = bytes->length;
    at += length;
    if (encoding == FDC_FM) {
        if (bytes->bytes[(at - 1) % length])
            return false;
        bytes->flags[at % length] |= UDI_MISSING_CLOCK;
        return true;
    }
    for (unsigned i = 1; i <= 3; i++)
        if (bytes->bytes[(at - i) % length] != sync)
            return false;
    for (unsigned i = 1; i <= 3; i++)
        bytes->flags[(at - i) % length] |= UDI_MISSING_CLOCK;
    return true;
}

/* The file says where the ID marks are. The others are found where a controller would look. */
static void set_marks(dmk_track *track, udi_track *bytes) {
    if (!bytes->length)
        return;
    for (uint32_t at = 0; at < track->ids[0].at; at++)
        if (bytes->bytes[at] == FDC_MARK_INDEX && set_mark(bytes, at, track->ids[0].encoding, 0xC2))
            break;
    for (const id_mark *id = track->ids; id < track->ids + track->count; id++) {
        if (id->encoding == FDC_FM)
            bytes->flags[id->at] |= UDI_MISSING_CLOCK;
        else if (!set_mark(bytes, id->at, FDC_MFM, 0xA1))
            track->ignored++;
        uint32_t from = id->at + ID_BYTES, end = from + fdc_data_window_bytes(id->encoding);
        if (id + 1 < track->ids + track->count)
            end = FDC_MIN(end, id[1].at);
        for (uint32_t at = from + fdc_mark_bytes(id->encoding) - 1; at < end; at++)
            if (fdc_mark_is_data(bytes->bytes[at % bytes->length]) &&
                set_mark(bytes, at, id->encoding, 0xA1))
                break;
    }
}

static bool is_uniform(const uint8_t *bytes, size_t size) {
    return memcmp(bytes, bytes + 1, size - 1) == 0;
}

/* Where FM is stored once, the count of bytes says nothing of the time that they take. The gap at
 * the track's end gives or takes the difference. */
static void fit_revolution(udi_track *bytes, uint32_t size) {
    uint32_t wanted = size * (size > MOST_FM_BYTES ? 16 : 32), cells = fdc_udi_cell_count(bytes);
    uint8_t gap = bytes->bytes[bytes->length - 1], flags = bytes->flags[bytes->length - 1] & UDI_FM;
    unsigned step = flags ? 32 : 16;
    for (; cells < wanted && bytes->length < UDI_MAX_BYTES; cells += step) {
        bytes->bytes[bytes->length] = gap;
        bytes->flags[bytes->length++] = flags;
    }
    for (; cells >= wanted + step && is_uniform(bytes->bytes + bytes->length - 8, 8); cells -= step)
        bytes->length--;
}

static bool read_track(fdc_source *source, unsigned index, uint32_t size, udi_track *bytes) {
    const uint8_t *header = source->bytes;
    const uint8_t *table =
        header + DMK_HEADER_SIZE + (size_t)index * fdc_get_le16(header + DMK_AT_TRACK_SIZE);
    unsigned cylinder = index / source->disk->sides, side = index % source->disk->sides;
    dmk_track track = {.stored = table + DMK_TABLE_SIZE,
                       .size = size,
                       .fm_step = header[DMK_AT_FLAGS] & DMK_FM_ONCE ? 1 : 2};
    read_pointers(table, &track);
    if (track.count) {
        take_bytes(&track, bytes);
        set_marks(&track, bytes);
    } else {
        bytes->length = is_uniform(track.stored, size) ? 0 : size;
        memcpy(bytes->bytes, track.stored, bytes->length);
        memset(bytes->flags, track.fm_step == 1 ? UDI_FM : 0, bytes->length);
    }
    if (bytes->length && track.fm_step == 1)
        fit_revolution(bytes, size);
    if (track.ignored)
        fdc_notes_add(source->warnings,
                      "cylinder %u side %u has %u pointers that lead to no ID mark, or are out of "
                      "order: they are ignored",
                      cylinder, side, track.ignored);
    uint32_t cells = fdc_udi_cell_count(bytes);
    if (!cells || !fdc_source_check_length(source, cylinder, side, cells))
        return !cells;
    fdc_track *made = fdc_udi_encode(bytes);
    fdc_disk_put(source->disk, cylinder, side, made);
    return made || FDC_FAIL_MEMORY(source->error);
}

/* Whether no track holds anything past what one of double density can. */
static bool is_mostly_padding(const fdc_source *source, size_t tracks, size_t track_size) {
    size_t used = DMK_TABLE_SIZE + DOUBLE_DENSITY_BYTES;
    for (size_t i = 0; track_size == ROOMY_TRACK_SIZE && i < tracks; i++)
        if (!is_uniform(source->bytes + DMK_HEADER_SIZE + i * track_size + used, track_size - used))
            return false;
    return track_size == ROOMY_TRACK_SIZE;
}

static bool read_tracks(fdc_source *source, udi_track *bytes) {
    size_t track_size = fdc_get_le16(source->bytes + DMK_AT_TRACK_SIZE);
    size_t tracks = track_count(source->bytes), rest = source->size - DMK_HEADER_SIZE;
    if (!fdc_source_track_at(source, DMK_HEADER_SIZE, track_size, 0, 0))
        return false;
    if (rest < tracks * track_size)
        fdc_notes_add(source->warnings,
                      "the file ends after %zu of its %zu tracks: the rest are unformatted",
                      rest / track_size, tracks);
    else if (rest > tracks * track_size)
        fdc_notes_add(source->warnings, "%zu bytes after the last track are ignored",
                      rest - tracks * track_size);
    tracks = FDC_MIN(tracks, rest / track_size);
    uint32_t size = (uint32_t)track_size - DMK_TABLE_SIZE;
    if (is_mostly_padding(source, tracks, track_size)) {
        fdc_notes_add(source->warnings,
                      "the tracks have room for %u bytes, but use no more than %d: they are taken "
                      "as double density",
                      size, DOUBLE_DENSITY_BYTES);
        size = DOUBLE_DENSITY_BYTES;
    }
    for (unsigned i = 0; i < tracks; i++)
        if (!read_track(source, i, size, bytes))
            return false;
    return true;
}

static bool read_dmk(fdc_source *source) {
    const uint8_t *header = source->bytes;
    if (header[DMK_AT_FLAGS] & DMK_RX02)
        return FDC_FAIL(source->error, FDC_UNKNOWN_FORMAT,
                        "offset %d says that it is in DEC's RX02 coding, which is not read",
                        DMK_AT_FLAGS);
    if (fdc_get_le16(header + DMK_AT_TRACK_SIZE) <= DMK_TABLE_SIZE + FDC_TRACK_MIN_CELLS / 16 + 2)
        return FDC_SOURCE_FAIL(source, "offset %d gives the tracks too few bytes",
                               DMK_AT_TRACK_SIZE);
    if (!fdc_source_shape(source, header[DMK_AT_CYLINDERS],
                          header[DMK_AT_FLAGS] & DMK_ONE_SIDE ? 1 : 2))
        return false;
    source->disk->write_protected = header[DMK_AT_PROTECT];
    udi_track *bytes = malloc(sizeof *bytes);
    bool done = bytes ? read_tracks(source, bytes) : FDC_FAIL_MEMORY(source->error);
    free(bytes);
    return done;
}

const fdc_format fdc_format_dmk = {
    .name = "dmk",
    .title = "David Keil's DMK",
    .extensions = {"dmk"},
    .sniff = sniff_dmk,
    .read = read_dmk,
    .write = fdc_dmk_write,
};
