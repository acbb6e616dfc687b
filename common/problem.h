/* Why a request failed. The daemon and the command line report in this one form. */
#ifndef FDCD_COMMON_PROBLEM_H
#define FDCD_COMMON_PROBLEM_H

#include <jansson.h>

#include "core/base/error.h"

/* The table in problem.c gives each its HTTP status and its stable `code`. */
typedef enum {
    PROBLEM_NONE,
    PROBLEM_BAD_JSON,
    PROBLEM_UNKNOWN_FIELD,
    PROBLEM_BAD_REQUEST, /* 400: a field, parameter or header that is missing or wrong */
    PROBLEM_BAD_GZIP,
    PROBLEM_UNAUTHORIZED,
    PROBLEM_READ_ONLY,
    PROBLEM_FOREIGN_ORIGIN,
    PROBLEM_UNKNOWN_HOST,
    PROBLEM_NOT_FOUND, /* 404: any other thing that a URL names */
    PROBLEM_NO_IMAGE,
    PROBLEM_NO_VERSION,
    PROBLEM_NO_SECTOR,
    PROBLEM_NO_LEASE,
    PROBLEM_BAD_METHOD,
    PROBLEM_BUSY, /* 409: another writer has the image, or another call the lease */
    PROBLEM_VERSION_MISMATCH,
    PROBLEM_TOO_LARGE,    /* 413: the body */
    PROBLEM_BAD_CODING,   /* 415: Content-Encoding */
    PROBLEM_BAD_TRANSFER, /* 501: Transfer-Encoding */
    PROBLEM_LIMIT,        /* 422: any other limit */
    PROBLEM_KEY_REUSED,
    PROBLEM_ALREADY_DONE,
    PROBLEM_CANCELLED,
    PROBLEM_INTERRUPTED,
    PROBLEM_DAMAGED,
    PROBLEM_STORAGE,
    PROBLEM_STORAGE_FULL,
    PROBLEM_NO_MEMORY,
    PROBLEM_NO_DRIVE,
    PROBLEM_OVERLOADED,

    /* What the core reports; see `problem_from_core`. */
    PROBLEM_UNKNOWN_FORMAT,
    PROBLEM_BAD_IMAGE,
    PROBLEM_BAD_TRACE,
    PROBLEM_LOSSY,
    PROBLEM_DOES_NOT_FIT,
    PROBLEM_NOT_READY,
    PROBLEM_WRITE_PROTECTED,
    PROBLEM_WRITE_FAULT,
    PROBLEM_SECTOR_NOT_FOUND,
    PROBLEM_CRC_ERROR,
    PROBLEM_NO_FILESYSTEM,
    PROBLEM_BAD_CATALOGUE,
    PROBLEM_FILE_NOT_FOUND,
    PROBLEM_FILE_EXISTS,
    PROBLEM_FILE_TOO_LARGE,
    PROBLEM_DISK_FULL,
    PROBLEM_CATALOGUE_FULL,
    PROBLEM_KINDS
} fdcd_problem_kind;

typedef struct {
    fdcd_problem_kind kind;
    char detail[768]; /* any bytes; they are made valid UTF-8 on the way out */
} fdcd_problem;

void problem_set(fdcd_problem *problem, fdcd_problem_kind kind, const char *format, ...)
    FDC_PRINTF(3, 4);
void problem_from_core(fdcd_problem *problem, const fdc_error *error);

/* Each fills the problem and is false, for `return FAIL(problem, kind, format, ...)`. */
#define FAIL(...) (problem_set(__VA_ARGS__), false)
#define FAIL_CORE(problem, error) (problem_from_core(problem, error), false)
#define FAIL_MEMORY(problem) FAIL(problem, PROBLEM_NO_MEMORY, "out of memory; try again")

/* Fills the problem from `errno`, as "cannot <action> <path>: <cause>". */
void file_complain(fdcd_problem *problem, const char *action, const char *path);
#define FAIL_FILE(...) (file_complain(__VA_ARGS__), false)

unsigned problem_status(fdcd_problem_kind kind);
const char *problem_code(fdcd_problem_kind kind);
const char *problem_title(fdcd_problem_kind kind);

/* The kind with that `code`, as it was stored; PROBLEM_STORAGE if there is none. */
fdcd_problem_kind problem_named(const char *code);

/* {status, title, code, detail}. NULL if memory is short. */
json_t *problem_json(const fdcd_problem *problem);

/* Whether the same request may succeed later. */
bool problem_is_transient(fdcd_problem_kind kind);

#endif
