/* Images are verified side by side, and told in order. */
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

#include "common/crew.h"
#include "core/base/bytes.h"
#include "folder.h"
#include "verdict.h"

enum {
    MOST_THREADS = 64,
    WIDEST_COLUMN = 48
};

static const cli_flag details_flag = {"details", NULL, "list every fault, as for a single image"},
                      jobs_flag = {"jobs", "N", "how many at once (one for each core)"};

typedef struct {
    cli_verdict verdict;
    bool reached; /* atomic */
} slot;

typedef struct {
    cli_call *call;
    fdcd_image_hints hints;
    path_list images;
    slot *slots;
    unsigned next; /* atomic: the first that no thread has taken */

    /* The main thread's. */
    unsigned told, failed, width;
    bool single;
    json_t *items;
} batch;

static bool verify_next(batch *work) {
    unsigned index = __atomic_fetch_add(&work->next, 1, __ATOMIC_RELAXED);
    if (index >= work->images.count)
        return false;
    verdict_reach(&work->slots[index].verdict, &work->hints);
    __atomic_store_n(&work->slots[index].reached, true, __ATOMIC_RELEASE);
    return true;
}

static void *verify_rest(void *work) {
    while (verify_next(work)) {
    }
    return NULL;
}

static void tell_reached(batch *work) {
    for (; work->told < work->images.count; work->told++) {
        cli_verdict *verdict = &work->slots[work->told].verdict;
        if (!__atomic_load_n(&work->slots[work->told].reached, __ATOMIC_ACQUIRE))
            break;
        if (work->call->json)
            append_item(&work->items, verdict_json(verdict));
        else
            verdict_print(verdict, work->width,
                          work->single || flag_text(work->call, &details_flag));
        work->failed += verdict_fails(verdict);
        verdict_free(verdict);
    }
}

static void verify_all(batch *work, unsigned jobs) {
    pthread_t threads[MOST_THREADS];
    unsigned started = 0;
    if (work->images.count > 1)
        crew_dismiss();
    while (started + 1 < FDC_MIN(jobs, work->images.count) &&
           pthread_create(&threads[started], NULL, verify_rest, work) == 0)
        started++;
    while (verify_next(work)) {
        tell_reached(work);
        progress_show("Verifying", work->told, work->images.count);
    }
    while (started)
        pthread_join(threads[--started], NULL);
    tell_reached(work);
}

static bool add_operand(batch *work, const char *path) {
    fdcd_problem *problem = &work->call->problem;
    unsigned first = work->images.count;
    bool folder = is_folder(path);
    if (!(folder ? folder_find_images(path, &work->images, problem)
                 : path_list_add(&work->images, NULL, path, problem)))
        return false;
    if (work->images.count == first)
        return FAIL(problem, PROBLEM_NOT_FOUND, "the folder %s has no files", path);
    slot *slots = reallocarray(work->slots, work->images.count, sizeof *slots);
    if (!slots)
        return FAIL_MEMORY(problem);
    work->slots = slots;
    for (unsigned i = first; i < work->images.count; i++) {
        slots[i] = (slot){.verdict = {.path = work->images.paths[i], .found = folder}};
        work->width = FDC_MAX(work->width, shown_width(work->images.paths[i]));
    }
    work->width = FDC_MIN(work->width, WIDEST_COLUMN);
    return true;
}

static unsigned count_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (unsigned)CPU_COUNT(&cores) : 1;
}

static bool run(cli_call *call) {
    batch work = {.call = call,
                  .single = call->count == 1 && !is_folder(call->operands[0]),
                  .items = json_array()};
    unsigned jobs = FDC_MIN(count_cores(), MOST_THREADS);
    bool ok =
        image_hints(call, &work.hints) && flag_number(call, &jobs_flag, 1, MOST_THREADS, &jobs);
    for (int i = 0; ok && i < call->count; i++)
        ok = add_operand(&work, call->operands[i]);
    if (ok)
        verify_all(&work, jobs);
    if (ok && call->json)
        ok = print_json(call, work.single ? json_incref(json_array_get(work.items, 0))
                                          : json_pack("{sb sO sn}", "ok", !work.failed, "items",
                                                      work.items, "next"));
    json_decref(work.items);
    free(work.slots);
    path_list_free(&work.images);
    return ok && !work.failed;
}

const cli_command verify_command = {
    .name = "verify",
    .operands = "IMAGE...",
    .summary = "their faults",
    .description =
        "Reads every sector through the controller, and checks the catalogue. It prints a line "
        "for\n"
        "each image, and for a single one all its faults. A folder stands for all that is in it.",
    .example = "fdc verify game.trd",
    .least = 1,
    .most = ANY_COUNT,
    .flags = {&details_flag, &jobs_flag, &from_flag, &entry_flag},
    .run = run,
};
