/* libzip brings OpenSSL with it, and loading both takes a quarter of a conversion's time. So fdc
 * links these stand-ins, and loads the library when it first meets a ZIP. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <zip.h>

static void *find(const char *name) {
    void *library = dlopen(LIBZIP_SONAME, RTLD_LAZY);
    void *function = library ? dlsym(library, name) : NULL;
    if (!function) {
        fprintf(stderr, "fdc: reading a ZIP needs libzip: %s\n", dlerror());
        exit(EXIT_FAILURE);
    }
    return function;
}

#define REAL(name) ((__typeof__(&(name)))find(#name))

zip_source_t *zip_source_buffer_create(const void *data, zip_uint64_t size, int owns,
                                       zip_error_t *error) {
    return REAL(zip_source_buffer_create)(data, size, owns, error);
}

void zip_source_free(zip_source_t *source) {
    REAL(zip_source_free)(source);
}

zip_t *zip_open_from_source(zip_source_t *source, int flags, zip_error_t *error) {
    return REAL(zip_open_from_source)(source, flags, error);
}

void zip_discard(zip_t *zip) {
    REAL(zip_discard)(zip);
}

zip_int64_t zip_get_num_entries(zip_t *zip, zip_flags_t flags) {
    return REAL(zip_get_num_entries)(zip, flags);
}

const char *zip_get_name(zip_t *zip, zip_uint64_t index, zip_flags_t flags) {
    return REAL(zip_get_name)(zip, index, flags);
}

int zip_stat_index(zip_t *zip, zip_uint64_t index, zip_flags_t flags, zip_stat_t *stated) {
    return REAL(zip_stat_index)(zip, index, flags, stated);
}

zip_file_t *zip_fopen_index(zip_t *zip, zip_uint64_t index, zip_flags_t flags) {
    return REAL(zip_fopen_index)(zip, index, flags);
}

zip_int64_t zip_fread(zip_file_t *file, void *bytes, zip_uint64_t size) {
    return REAL(zip_fread)(file, bytes, size);
}

int zip_fclose(zip_file_t *file) {
    return REAL(zip_fclose)(file);
}

zip_error_t *zip_get_error(zip_t *zip) {
    return REAL(zip_get_error)(zip);
}

zip_error_t *zip_file_get_error(zip_file_t *file) {
    return REAL(zip_file_get_error)(file);
}

void zip_error_init(zip_error_t *error) {
    REAL(zip_error_init)(error);
}

void zip_error_fini(zip_error_t *error) {
    REAL(zip_error_fini)(error);
}

int zip_error_code_zip(const zip_error_t *error) {
    return REAL(zip_error_code_zip)(error);
}

const char *zip_error_strerror(zip_error_t *error) {
    return REAL(zip_error_strerror)(error);
}
