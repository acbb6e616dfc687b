#include "line_writer.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "core/base/buffer.h"

enum {
    MOST_WAITING = 2 << 20,
    PAUSE_US = 5000, /* after a write, so that a busy daemon writes many lines at once */
    STOP_PATIENCE_S = 5,
};

struct fdcd_line_writer {
    int file;
    pthread_t thread;
    fdc_buffer writing; /* the thread's own */

    pthread_mutex_t mutex;
    pthread_cond_t changed;
    fdc_buffer waiting;
    size_t dropped;
    bool stopping;
};

/* Waits for lines and moves them to `writing`. False when it is time to stop. */
static bool take_lines(fdcd_line_writer *writer) {
    pthread_mutex_lock(&writer->mutex);
    while (!writer->waiting.size && !writer->stopping)
        pthread_cond_wait(&writer->changed, &writer->mutex);
    writer->writing = writer->waiting;
    writer->waiting = (fdc_buffer){0};
    if (writer->dropped)
        fdc_buffer_printf(&writer->writing, "fdcd: %zu lines were dropped; the log is too slow\n",
                          writer->dropped);
    writer->dropped = 0;
    pthread_mutex_unlock(&writer->mutex);
    return writer->writing.size != 0;
}

/* It can be cancelled only inside a write, where it holds no lock. */
static void write_lines(fdcd_line_writer *writer) {
    pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL);
    for (size_t done = 0; done < writer->writing.size;) {
        ssize_t size =
            write(writer->file, writer->writing.data + done, writer->writing.size - done);
        if (size <= 0)
            break;
        done += (size_t)size;
    }
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    fdc_buffer_free(&writer->writing);
}

static void *run(void *writer) {
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    for (; take_lines(writer); usleep(PAUSE_US))
        write_lines(writer);
    return NULL;
}

fdcd_line_writer *line_writer_start(int file) {
    fdcd_line_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return NULL;
    writer->file = file;
    pthread_mutex_init(&writer->mutex, NULL);
    pthread_cond_init(&writer->changed, NULL);
    if (pthread_create(&writer->thread, NULL, run, writer) == 0)
        return writer;
    free(writer);
    return NULL;
}

void line_writer_stop(fdcd_line_writer *writer) {
    if (!writer)
        return;
    pthread_mutex_lock(&writer->mutex);
    writer->stopping = true;
    pthread_cond_signal(&writer->changed);
    pthread_mutex_unlock(&writer->mutex);
    struct timespec deadline = {.tv_sec = time(NULL) + STOP_PATIENCE_S};
    if (pthread_timedjoin_np(writer->thread, NULL, &deadline) != 0) {
        pthread_cancel(writer->thread);
        pthread_join(writer->thread, NULL);
    }
    fdc_buffer_free(&writer->writing);
    fdc_buffer_free(&writer->waiting);
    free(writer);
}

void line_writer_add(fdcd_line_writer *writer, const char *line, size_t size) {
    pthread_mutex_lock(&writer->mutex);
    size_t before = writer->waiting.size;
    if (before < MOST_WAITING)
        fdc_buffer_append(&writer->waiting, line, size);
    writer->waiting.failed = false;
    writer->dropped += writer->waiting.size == before;
    if (!before)
        pthread_cond_signal(&writer->changed);
    pthread_mutex_unlock(&writer->mutex);
}
