/* Runs a register script on a leased drive. The answer is written as text, since a JSON tree of
 * many thousand steps would cost more than running them. */
#include "drives.h"

enum {
    MAX_RESULT_MB = 8
};

static const char *word_of(bool value) {
    return value ? "true" : "false";
}

static void append_data(fdc_buffer *text, const fdc_buffer *bytes) {
    fdc_buffer_printf(text, ",\"data\":\"");
    text_append_hex(text, bytes->data, bytes->size);
    fdc_buffer_printf(text, "\"");
}

static void append_result(fdc_buffer *text, const fdc_step *step, const fdc_step_result *result,
                          const fdc_buffer *bytes) {
    fdc_buffer_printf(text, "{\"ok\":%s", word_of(result->ok));
    if (step->op == FDC_STEP_IN)
        fdc_buffer_printf(text, ",\"value\":%u", bytes->data[0]);
    else if (step->op == FDC_STEP_WAIT)
        fdc_buffer_printf(text, ",\"elapsed_us\":%llu,\"timed_out\":%s",
                          (unsigned long long)result->elapsed_us, word_of(result->timed_out));
    else if (step->op >= FDC_STEP_READ)
        fdc_buffer_printf(text, ",\"count\":%zu", result->count);
    if (step->op == FDC_STEP_READ || step->op == FDC_STEP_RESULT)
        append_data(text, bytes);
    fdc_buffer_printf(text, "}");
}

static bool within_limits(fdc_host *host, fdc_time start, size_t read, size_t index,
                          fdcd_problem *problem) {
    fdc_error error;
    if (read > (size_t)MAX_RESULT_MB << 20)
        return FAIL(problem, PROBLEM_LIMIT,
                    "steps[%zu] takes the result past its limit of %d MB of bytes read", index,
                    MAX_RESULT_MB);
    if (fdc_host_now(host) - start > SCRIPT_MAX_TIME + FDC_WAIT_TIMEOUT)
        return FAIL(problem, PROBLEM_LIMIT,
                    "steps[%zu] takes the script past its limit of 24 hours of emulated time",
                    index);
    return fdc_host_progress(host, 0, 0, &error) || FAIL_CORE(problem, &error);
}

static bool run_steps(fdc_host *host, const fdcd_script *script, fdc_buffer *text,
                      fdcd_problem *problem) {
    fdc_time start = fdc_host_now(host);
    fdc_buffer bytes = {0};
    size_t read = 0;
    bool ok = true, as_expected = true;
    fdc_buffer_printf(text, "{\"steps\":[");
    for (size_t i = 0; ok && i < script->count; i++) {
        bytes.size = 0;
        fdc_step_result result = fdc_step_run(host, &script->steps[i], &bytes);
        as_expected &= result.ok;
        read += bytes.size;
        ok =
            (!bytes.failed || FAIL_MEMORY(problem)) && within_limits(host, start, read, i, problem);
        fdc_buffer_append(text, ",", i > 0);
        if (ok)
            append_result(text, &script->steps[i], &result, &bytes);
    }
    fdc_buffer_free(&bytes);
    fdc_buffer_printf(text, "],\"ok\":%s", word_of(as_expected));
    /* Nothing may fail between the commit and the answer. */
    return ok && (fdc_buffer_reserve(text, 256) || FAIL_MEMORY(problem));
}

static bool run_script(fdcd_request *request, fdcd_lease *lease, const fdcd_script *script) {
    fdc_buffer text = {0};
    fdcd_operation *operation = api_operation(request, "script", NULL);
    if (!operation)
        return false;
    fdc_host *host = operation_use_lease(operation, lease);
    bool ok =
        operation_finish(operation, host && run_steps(host, script, &text, &request->problem));
    if (ok) {
        const fdcd_log_entry *entry = &operation->entry;
        fdc_buffer_printf(&text, ",\"operation\":%lld,\"emulated_us\":%lld,\"version\":",
                          (long long)entry->id, (long long)entry->emulated_us);
        fdc_buffer_printf(&text, entry->version ? "%lld}" : "null}", (long long)entry->version);
        ok = respond_buffer(request, 200, TYPE_JSON, &text);
    }
    operation_free(operation);
    fdc_buffer_free(&text);
    return ok;
}

bool post_script(fdcd_request *request) {
    fdcd_lease *lease = drive_of_path(request);
    fdcd_script script = {0};
    bool ok = lease && script_read(request, lease->board.model.kind, &script) &&
              run_script(request, lease, &script);
    script_free(&script);
    lease_release(request->app->pool, lease);
    return ok;
}
