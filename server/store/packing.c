#include "packing.h"

#include <string.h>

#include "core/base/bytes.h"
#include "core/media/codec.h"

enum {
    FLAG_SPLIT = 1,
    FLAG_WEAK = 2,
    HEADER_SIZE = 5,
    EXCEPTION_SIZE = 4,
    WORDS_PER_EXCEPTION = 8, /* with more exceptions than that, splitting does not pay */
    COMPARED_WORDS = 8,      /* at a time; they stay within the track's padding */
};

static size_t word_count(const fdc_track *track) {
    return (fdc_track_size(track) + 1) / 2;
}

/* Returns the size, which is below that of the cells, or 0 if the track is no plain MFM. */
static size_t split(const fdc_track *track, uint8_t *out) {
    size_t words = word_count(track), count = 0, last = 0;
    uint8_t plain[FDC_TRACK_MAX_CELLS / 8 + FDC_TRACK_PADDING];
    plain[0] = 0;
    memset(plain + 2 * words, 0, FDC_TRACK_PADDING);
    fdc_mfm_decode(track->cells, 0, out, words);
    fdc_mfm_encode(plain, 0, out, words, false);
    uint8_t *at = out + words + 2;
    for (size_t group = 0; group < words; group += COMPARED_WORDS) {
        if (memcmp(plain + 2 * group, track->cells + 2 * group, (size_t)2 * COMPARED_WORDS) == 0)
            continue;
        for (size_t word = group; word < FDC_MIN(group + COMPARED_WORDS, words); word++) {
            uint16_t cells = fdc_get_be16(track->cells + 2 * word);
            if (cells == fdc_get_be16(plain + 2 * word))
                continue;
            if (++count > words / WORDS_PER_EXCEPTION)
                return 0;
            fdc_put_be32(at, (uint32_t)(word - last) << 16 | cells);
            at += EXCEPTION_SIZE;
            last = word;
        }
    }
    fdc_put_be16(out + words, (uint32_t)count);
    return (size_t)(at - out);
}

void track_pack(const fdc_track *track, fdc_buffer *packed) {
    size_t size = fdc_track_size(track);
    uint8_t *header = fdc_buffer_extend(packed, HEADER_SIZE + size);
    if (!header)
        return;
    bool weak = fdc_track_is_weak(track, 0, track->length);
    size_t split_size = split(track, header + HEADER_SIZE);
    header[0] = (split_size ? FLAG_SPLIT : 0) | (weak ? FLAG_WEAK : 0);
    fdc_put_be32(header + 1, track->length);
    if (split_size)
        packed->size -= size - split_size;
    else
        memcpy(header + HEADER_SIZE, track->cells, size);
    if (weak)
        fdc_buffer_append(packed, track->weak, size);
}

static bool join(fdc_track *track, const uint8_t *at, size_t size) {
    size_t words = word_count(track);
    if (size < words + 2 || size - words - 2 != (size_t)fdc_get_be16(at + words) * EXCEPTION_SIZE)
        return false;
    fdc_mfm_encode(track->cells, 0, at, words, false);
    for (size_t offset = words + 2, word = 0; offset < size; offset += EXCEPTION_SIZE) {
        word += fdc_get_be16(at + offset);
        if (word >= words)
            return false;
        memcpy(track->cells + 2 * word, at + offset + 2, 2);
    }
    return true;
}

bool track_unpack(const uint8_t *packed, size_t size, fdc_track **track) {
    *track = NULL;
    uint32_t length = size >= HEADER_SIZE ? fdc_get_be32(packed + 1) : 0;
    if (length < FDC_TRACK_MIN_CELLS || length > FDC_TRACK_MAX_CELLS)
        return false;
    size_t whole = (length + 7U) / 8, mask_size = packed[0] & FLAG_WEAK ? whole : 0;
    bool is_split = packed[0] & FLAG_SPLIT;
    if (size < HEADER_SIZE + mask_size || (!is_split && size != HEADER_SIZE + whole + mask_size))
        return false;
    fdc_track *made = fdc_track_new(length);
    if (!made || (mask_size && !fdc_track_add_weak_mask(made))) {
        fdc_track_release(made);
        return true;
    }
    if (mask_size)
        memcpy(made->weak, packed + size - mask_size, mask_size);
    if (!is_split) {
        memcpy(made->cells, packed + HEADER_SIZE, whole);
    } else if (!join(made, packed + HEADER_SIZE, size - HEADER_SIZE - mask_size)) {
        fdc_track_release(made);
        return false;
    }
    *track = made;
    return true;
}
