#include "problem.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "text.h"

static const struct {
    unsigned status;
    fdc_error_code core; /* the core's error that becomes this problem */
    const char *code, *title;
} kinds[PROBLEM_KINDS] = {
    [PROBLEM_NONE] = {500, FDC_OK, "internal_error", "Internal error"},
    [PROBLEM_BAD_JSON] = {400, FDC_OK, "bad_json", "The body is not valid JSON"},
    [PROBLEM_UNKNOWN_FIELD] = {400, FDC_OK, "unknown_field", "Unknown field"},
    [PROBLEM_BAD_REQUEST] = {400, FDC_BAD_INPUT, "bad_request", "Bad request"},
    [PROBLEM_BAD_GZIP] = {400, FDC_OK, "bad_gzip", "The gzip data is damaged"},
    [PROBLEM_UNAUTHORIZED] = {401, FDC_OK, "unauthorized", "A valid token is needed"},
    [PROBLEM_READ_ONLY] = {403, FDC_OK, "read_only_token", "The token is read-only"},
    [PROBLEM_FOREIGN_ORIGIN] = {403, FDC_OK, "foreign_origin", "Origin not allowed"},
    [PROBLEM_UNKNOWN_HOST] = {403, FDC_OK, "unknown_host", "Host not allowed"},
    [PROBLEM_NOT_FOUND] = {404, FDC_OK, "not_found", "Not found"},
    [PROBLEM_NO_IMAGE] = {404, FDC_OK, "image_not_found", "No such image"},
    [PROBLEM_NO_VERSION] = {404, FDC_OK, "version_not_found", "No such version"},
    [PROBLEM_NO_SECTOR] = {404, FDC_OK, "sector_not_found", "No such sector"},
    [PROBLEM_NO_LEASE] = {404, FDC_OK, "drive_not_found", "No such drive"},
    [PROBLEM_BAD_METHOD] = {405, FDC_OK, "method_not_allowed", "Method not allowed"},
    [PROBLEM_BUSY] = {409, FDC_OK, "busy", "In use"},
    [PROBLEM_VERSION_MISMATCH] = {412, FDC_OK, "version_mismatch", "The image has changed"},
    [PROBLEM_TOO_LARGE] = {413, FDC_OK, "body_too_large", "The body is too large"},
    [PROBLEM_BAD_CODING] = {415, FDC_OK, "unsupported_encoding", "Unsupported content coding"},
    [PROBLEM_BAD_TRANSFER] = {501, FDC_OK, "not_implemented", "Unsupported transfer coding"},
    [PROBLEM_LIMIT] = {422, FDC_LIMIT, "limit_exceeded", "Past a limit"},
    [PROBLEM_KEY_REUSED] = {422, FDC_OK, "idempotency_key_reused", "The key has been used"},
    [PROBLEM_ALREADY_DONE] = {409, FDC_OK, "already_done", "The request has been carried out"},
    [PROBLEM_CANCELLED] = {499, FDC_CANCELLED, "cancelled", "The client went away"},
    [PROBLEM_INTERRUPTED] = {500, FDC_OK, "interrupted", "The daemon stopped"},
    [PROBLEM_DAMAGED] = {500, FDC_OK, "stored_data_damaged", "Stored data is damaged"},
    [PROBLEM_STORAGE] = {500, FDC_OK, "storage_error", "The storage failed"},
    [PROBLEM_STORAGE_FULL] = {507, FDC_OK, "storage_full", "The storage is full"},
    [PROBLEM_NO_MEMORY] = {503, FDC_NO_MEMORY, "out_of_memory", "Out of memory"},
    [PROBLEM_NO_DRIVE] = {503, FDC_OK, "no_free_drive", "No drive is free"},
    [PROBLEM_OVERLOADED] = {503, FDC_OK, "overloaded", "The daemon cannot take this now"},

    [PROBLEM_UNKNOWN_FORMAT] = {422, FDC_UNKNOWN_FORMAT, "unknown_format", "Not a disk image"},
    [PROBLEM_BAD_IMAGE] = {422, FDC_BAD_IMAGE, "bad_image", "The image file is damaged"},
    [PROBLEM_BAD_TRACE] = {400, FDC_BAD_TRACE, "bad_trace", "The trace cannot be read"},
    [PROBLEM_LOSSY] = {422, FDC_LOSSY, "lossy_export", "The format would lose data"},
    [PROBLEM_DOES_NOT_FIT] = {422, FDC_DOES_NOT_FIT, "does_not_fit", "It does not fit"},
    [PROBLEM_NOT_READY] = {422, FDC_NOT_READY, "not_ready", "The drive is not ready"},
    [PROBLEM_WRITE_PROTECTED] = {422, FDC_WRITE_PROTECTED, "write_protected",
                                 "The disk is write-protected"},
    [PROBLEM_WRITE_FAULT] = {422, FDC_WRITE_FAULT, "write_fault", "Write fault"},
    [PROBLEM_SECTOR_NOT_FOUND] = {422, FDC_SECTOR_NOT_FOUND, "sector_not_found", "No such sector"},
    [PROBLEM_CRC_ERROR] = {422, FDC_CRC_ERROR, "crc_error", "CRC error"},
    [PROBLEM_NO_FILESYSTEM] = {422, FDC_NO_FILESYSTEM, "no_filesystem", "No known filesystem"},
    [PROBLEM_BAD_CATALOGUE] = {422, FDC_BAD_CATALOGUE, "bad_catalogue", "The catalogue is damaged"},
    [PROBLEM_FILE_NOT_FOUND] = {404, FDC_FILE_NOT_FOUND, "file_not_found", "No such file"},
    [PROBLEM_FILE_EXISTS] = {409, FDC_FILE_EXISTS, "file_exists", "The file exists"},
    [PROBLEM_FILE_TOO_LARGE] = {422, FDC_FILE_TOO_LARGE, "file_too_large", "The file is too large"},
    [PROBLEM_DISK_FULL] = {422, FDC_DISK_FULL, "disk_full", "The disk is full"},
    [PROBLEM_CATALOGUE_FULL] = {422, FDC_CATALOGUE_FULL, "catalogue_full", "The catalogue is full"},
};

void problem_set(fdcd_problem *problem, fdcd_problem_kind kind, const char *format, ...) {
    /* An argument may be the problem's own detail. */
    char detail[sizeof problem->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    problem->kind = kind;
    memcpy(problem->detail, detail, strlen(detail) + 1);
}

void problem_from_core(fdcd_problem *problem, const fdc_error *error) {
    fdcd_problem_kind kind = PROBLEM_NONE;
    while (kind < PROBLEM_KINDS && kinds[kind].core != error->code)
        kind++;
    problem_set(problem, kind < PROBLEM_KINDS ? kind : PROBLEM_BAD_REQUEST, "%s", error->detail);
}

void file_complain(fdcd_problem *problem, const char *action, const char *path) {
    fdcd_problem_kind kind = errno == ENOMEM ? PROBLEM_NO_MEMORY : PROBLEM_STORAGE;
    if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)
        kind = PROBLEM_STORAGE_FULL;
    problem_set(problem, kind, "cannot %s %s: %s", action, path, strerror(errno));
}

unsigned problem_status(fdcd_problem_kind kind) {
    return kinds[kind].status;
}

const char *problem_code(fdcd_problem_kind kind) {
    return kinds[kind].code;
}

const char *problem_title(fdcd_problem_kind kind) {
    return kinds[kind].title;
}

/* From the end: where two kinds share a code, the core's is the one that gets stored. */
fdcd_problem_kind problem_named(const char *code) {
    for (fdcd_problem_kind kind = PROBLEM_KINDS - 1; kind > PROBLEM_NONE; kind--)
        if (strcmp(kinds[kind].code, code) == 0)
            return kind;
    return PROBLEM_STORAGE;
}

json_t *problem_json(const fdcd_problem *problem) {
    return json_pack("{si ss ss so}", "status", (int)problem_status(problem->kind), "title",
                     problem_title(problem->kind), "code", problem_code(problem->kind), "detail",
                     text_json(problem->detail));
}

bool problem_is_transient(fdcd_problem_kind kind) {
    return kind == PROBLEM_BUSY || kind == PROBLEM_CANCELLED ||
           (kind != PROBLEM_NONE && problem_status(kind) >= 500);
}
