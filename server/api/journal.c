/* An operation's commands and its trace. */
#include <stdlib.h>
#include <string.h>

#include "api.h"
#include "core/trace/export.h"

enum {
    COMMAND_PAGE = 10000,
    LARGEST_COMMAND_PAGE = 50000
};

/* An operation that used no drive has an empty blob, and reads as a journal of nothing. */
static bool open_journal(fdcd_store *store, int64_t id, fdc_buffer *blob,
                         fdc_journal_reader *journal, fdcd_problem *problem) {
    fdc_error error;
    blob->size = 0;
    *journal = (fdc_journal_reader){
        .model = fdc_board_default(FDC_BOARD_BETA128), .cylinders = 80, .sides = 2};
    return store_load_journal(store, id, blob, problem) &&
           (!blob->size || fdc_journal_open(journal, blob->data, blob->size, &error) ||
            FAIL(problem, PROBLEM_DAMAGED, "operation %lld: %s", (long long)id, error.detail));
}

static void append_command(fdc_buffer *text, const fdc_journal_reader *journal, size_t index) {
    fdc_command_record command = fdc_journal_command_at(journal, index);
    bool wd = journal->model.kind == FDC_BOARD_BETA128;
    fdc_buffer_printf(
        text,
        "{\"time_us\":%llu,\"duration_us\":%llu,\"opcode\":%u,\"name\":\"%s\",\"unit\":%u,"
        "\"cylinder\":%u,\"side\":%u,\"sector\":%u,\"status\":%u,\"bytes\":%u,\"ignored\":%s",
        (unsigned long long)(command.time / FDC_US(1)),
        (unsigned long long)(command.duration / FDC_US(1)), command.opcode,
        wd ? fdc_wd179x_command_name(command.opcode) : fdc_upd765_command_name(command.opcode),
        command.unit, command.cylinder, command.side, command.sector, command.status[0],
        command.bytes, command.ignored ? "true" : "false");
    if (!wd)
        fdc_buffer_printf(text, ",\"st1\":%u,\"st2\":%u", command.status[1], command.status[2]);
    fdc_buffer_printf(text, "}");
}

static bool respond_commands(fdcd_request *request, const fdc_journal_reader *journal,
                             const fdcd_page *page) {
    fdc_buffer text = {0};
    size_t index = (size_t)page->after;
    fdc_buffer_printf(&text, "{\"items\":[");
    for (unsigned count = 0; index < journal->command_count && count < page->limit; count++) {
        fdc_buffer_append(&text, ",", count > 0);
        append_command(&text, journal, index++);
    }
    fdc_buffer_printf(&text, "],\"board\":\"%s\",\"truncated\":%s,\"next\":",
                      fdc_board_describe(journal->model.kind)->name,
                      journal->commands_cut ? "true" : "false");
    fdc_buffer_printf(&text, index < journal->command_count ? "%zu}" : "null}", index);
    return respond_buffer(request, 200, TYPE_JSON, &text);
}

/* Whether it ran on a drive, and that record is gone. */
static bool is_erased(const fdcd_log_entry *entry) {
    bool on_drive = entry->commands || entry->emulated_us ||
                    (!entry->error.kind && text_word_index("script replay", entry->kind) >= 0);
    return on_drive && !entry->has_journal;
}

static bool find_record(fdcd_store *store, int64_t id, fdcd_log_entry *entry,
                        fdcd_problem *problem) {
    return store_log_entry(store, id, entry, problem) &&
           (!is_erased(entry) || FAIL(problem, PROBLEM_NOT_FOUND,
                                      "the commands and the trace of operation %lld are not kept: "
                                      "its images have been deleted, or the daemon failed it",
                                      (long long)id));
}

static bool list_commands(fdcd_request *request) {
    fdcd_store *store = request->app->store;
    int64_t id;
    fdcd_page page;
    fdcd_log_entry entry;
    fdc_buffer blob = {0};
    fdc_journal_reader journal;
    bool ok = request_path_id(request, "id", &id) &&
              api_page(request, COMMAND_PAGE, LARGEST_COMMAND_PAGE, &page) &&
              find_record(store, id, &entry, &request->problem) &&
              open_journal(store, id, &blob, &journal, &request->problem) &&
              respond_commands(request, &journal, &page);
    fdc_buffer_free(&blob);
    return ok;
}

typedef struct {
    fdcd_store *store;
    fdc_buffer waiting; /* the ids of the operations still to come, the last one first */
    fdc_buffer blob;
    fdc_journal_reader journal;
    fdc_exporter out;
} trace_stream;

static void free_stream(void *context) {
    trace_stream *stream = context;
    fdc_buffer_free(&stream->waiting);
    fdc_buffer_free(&stream->blob);
    free(stream);
}

static bool open_next(trace_stream *stream, fdcd_problem *problem) {
    int64_t id;
    stream->waiting.size -= sizeof id;
    memcpy(&id, stream->waiting.data + stream->waiting.size, sizeof id);
    /* Its image may have been deleted since the download began. */
    fdcd_log_entry entry;
    return open_journal(stream->store, id, &stream->blob, &stream->journal, problem) &&
           (stream->blob.size || find_record(stream->store, id, &entry, problem));
}

static bool produce_trace(void *context, fdc_buffer *piece) {
    trace_stream *stream = context;
    fdcd_problem problem;
    if (fdc_exporter_more(&stream->out, &stream->journal, piece))
        return true;
    if (!stream->waiting.size || stream->journal.events_cut)
        return false;
    /* The status line has gone out, so a failure can only break the transfer off. */
    piece->failed |= !open_next(stream, &problem);
    return true;
}

/* A long replay's journal is cut, and the operations after it would never be reached. */
static bool leads_on(trace_stream *stream, const fdcd_log_entry *entry, fdcd_problem *problem) {
    return strcmp(entry->kind, "replay") != 0 ||
           (open_journal(stream->store, entry->id, &stream->blob, &stream->journal, problem) &&
            (!stream->journal.events_cut ||
             FAIL(problem, PROBLEM_LIMIT,
                  "the trace would start with the replay of operation %lld, which was past the "
                  "limit of what is kept; history=false gives this operation's accesses alone",
                  (long long)entry->id)));
}

/* A trace starts at power-on, so a lease's earlier operations come first. */
static bool queue_operations(trace_stream *stream, int64_t id, bool with_earlier,
                             fdcd_problem *problem) {
    fdcd_log_entry entry;
    for (int64_t each = id; each; each = with_earlier ? entry.previous : 0) {
        if (!find_record(stream->store, each, &entry, problem)) {
            if (each != id && problem->kind == PROBLEM_NOT_FOUND)
                problem_set(problem, PROBLEM_NOT_FOUND,
                            "the trace starts with operation %lld, which has been pruned, or "
                            "deleted with its image; "
                            "history=false gives this operation's accesses alone",
                            (long long)each);
            return false;
        }
        if (each != id && !leads_on(stream, &entry, problem))
            return false;
        fdc_buffer_append(&stream->waiting, &each, sizeof each);
    }
    return (stream->waiting.size && !stream->waiting.failed) || FAIL_MEMORY(problem);
}

static bool get_trace(fdcd_request *request) {
    int64_t id;
    unsigned format = FDC_EXPORT_TRACE;
    if (!request_path_id(request, "id", &id) ||
        !query_choice(request, "format", "text vcd", &format))
        return false;
    bool history = format == FDC_EXPORT_TRACE;
    if (!query_bool(request, "history", &history))
        return false;
    if (!id)
        return FAIL(&request->problem, PROBLEM_NOT_FOUND, "there is no operation 0");
    trace_stream *stream = calloc(1, sizeof *stream);
    if (!stream)
        return FAIL_MEMORY(&request->problem);
    stream->store = request->app->store;
    stream->out.format = format;
    if (!queue_operations(stream, id, history, &request->problem) ||
        !open_next(stream, &request->problem)) {
        free_stream(stream);
        return false;
    }
    respond_header(request, "Content-Disposition", "attachment; filename=\"operation-%lld.%s\"",
                   (long long)id, format == FDC_EXPORT_VCD ? "vcd" : "trace");
    return respond_stream(request, TYPE_TEXT, produce_trace, free_stream, stream);
}

const fdcd_route journal_routes[] = {
    {"GET", "/v1/operations/{id}/commands", list_commands, .query = "limit after", .memory_mb = 16},
    {"GET", "/v1/operations/{id}/trace", get_trace, .query = "format history", .memory_mb = 16},
    {0},
};
