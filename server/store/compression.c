#include "compression.h"

#include <zstd.h>

/* Finds gaps and filler. On real disks it is three times as fast as level 1, and 5% larger. */
enum {
    LEVEL = -5
};

void compression_init(fdcd_compression *compression) {
    *compression = (fdcd_compression){0};
    pthread_mutex_init(&compression->mutex, NULL);
}

static void *take(fdcd_compression *compression, fdcd_spares *spares) {
    pthread_mutex_lock(&compression->mutex);
    void *context = spares->count ? spares->contexts[--spares->count] : NULL;
    pthread_mutex_unlock(&compression->mutex);
    return context;
}

static bool keep(fdcd_compression *compression, fdcd_spares *spares, void *context) {
    pthread_mutex_lock(&compression->mutex);
    bool room = context && spares->count < COMPRESSION_SPARES;
    if (room)
        spares->contexts[spares->count++] = context;
    pthread_mutex_unlock(&compression->mutex);
    return room;
}

void compression_clear(fdcd_compression *compression) {
    for (unsigned i = 0; i < COMPRESSION_SPARES; i++) {
        ZSTD_freeCCtx(take(compression, &compression->compressors));
        ZSTD_freeDCtx(take(compression, &compression->expanders));
    }
}

void compression_pack(fdcd_compression *compression, const uint8_t *bytes, size_t size,
                      bool checksum, fdc_buffer *out) {
    ZSTD_CCtx *context = take(compression, &compression->compressors);
    if (!context)
        context = ZSTD_createCCtx();
    size_t room = ZSTD_compressBound(size);
    bool ok = context && fdc_buffer_reserve(out, room);
    if (ok) {
        ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, LEVEL);
        ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, checksum);
        size_t written = ZSTD_compress2(context, out->data + out->size, room, bytes, size);
        ok = !ZSTD_isError(written);
        out->size += ok ? written : 0;
    }
    out->failed = !ok;
    if (!ok || !keep(compression, &compression->compressors, context))
        ZSTD_freeCCtx(context);
}

bool compression_expand(fdcd_compression *compression, const uint8_t *frame, size_t size,
                        size_t limit, fdc_buffer *out) {
    unsigned long long content = ZSTD_getFrameContentSize(frame, size);
    if (content > limit)
        return false;
    ZSTD_DCtx *context = take(compression, &compression->expanders);
    if (!context)
        context = ZSTD_createDCtx();
    uint8_t *bytes = context ? fdc_buffer_extend(out, (size_t)content) : NULL;
    out->failed = !bytes;
    bool ok = bytes && ZSTD_decompressDCtx(context, bytes, (size_t)content, frame, size) == content;
    if (!keep(compression, &compression->expanders, context))
        ZSTD_freeDCtx(context);
    return ok;
}
