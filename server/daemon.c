#include "daemon.h"

#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "api/api.h"
#include "base/files.h"
#include "base/json_text.h"
#include "base/memory.h"
#include "common/crew.h"
#include "core/base/bytes.h"
#include "http/listener.h"
#include "http/server.h"

enum {
    QUIET_SECONDS = 4, /* without a request, after which memory goes back to the system */
    SPARE_FILES = 128,
    FILES_PER_CONNECTION = 2, /* its socket, and a temporary file */
};

typedef struct {
    fdcd_app app;
    fdcd_access access;
    fdc_buffer hosts, certificate, key;
    fdcd_line_writer *log;
    fdcd_server *server;
} daemon_parts;

static void rest(fdcd_store *store) {
    store_rest(store);
    memory_give_back();
}

/* Raises the limit on open files, and returns how many connections it has room for. */
static unsigned room_for_connections(unsigned wanted) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return wanted;
    limit.rlim_cur = FDC_MIN(limit.rlim_max, (rlim_t)wanted * FILES_PER_CONNECTION + SPARE_FILES);
    if (setrlimit(RLIMIT_NOFILE, &limit) != 0 ||
        limit.rlim_cur < SPARE_FILES + FILES_PER_CONNECTION)
        return wanted;
    return (unsigned)((limit.rlim_cur - SPARE_FILES) / FILES_PER_CONNECTION);
}

/* The name that it listens at is a known host too. */
static bool load_access(daemon_parts *parts, const fdcd_config *config, fdcd_problem *problem) {
    fdc_buffer_printf(&parts->hosts, "%.*s,%s", (int)strcspn(config->listen, ":"), config->listen,
                      config->allow_host ? config->allow_host : "");
    parts->access.hosts = (const char *)parts->hosts.data;
    parts->access.origins = config->allow_origin;
    return (!parts->hosts.failed || FAIL_MEMORY(problem)) &&
           (!config->token_file ||
            access_load_tokens(&parts->access, config->token_file, problem)) &&
           (!config->tls_key || (file_load(config->tls_cert, &parts->certificate, problem) &&
                                 file_load(config->tls_key, &parts->key, problem)));
}

static bool open_app(fdcd_app *app, const fdcd_config *config, fdcd_problem *problem) {
    app->store = store_open(config->db, true, problem);
    if (!app->store)
        return false;
    app->pool = pool_new(app->store, config->drives, config->lease_idle);
    app->jobs = app->pool ? jobs_start(app->pool) : NULL;
    return app->jobs || FAIL_MEMORY(problem);
}

static bool start(daemon_parts *parts, const fdcd_config *config, fdcd_problem *problem) {
    if (!load_access(parts, config, problem))
        return false;
    int listener = listener_open(config->listen, !config->token_file, problem);
    if (listener < 0 || !open_app(&parts->app, config, problem))
        return false;
    parts->log = config->quiet ? NULL : line_writer_start(STDERR_FILENO);
    if (!parts->log && !config->quiet)
        return FAIL_MEMORY(problem);
    fdcd_server_options options = {.listener = listener,
                                   .routes = api_routes,
                                   .serve = api_serve,
                                   .app = &parts->app,
                                   .access = &parts->access,
                                   .tls_certificate = (const char *)parts->certificate.data,
                                   .tls_key = (const char *)parts->key.data,
                                   .temporary_prefix = store_path(parts->app.store),
                                   .max_connections = room_for_connections(config->max_connections),
                                   .idle_timeout_s = config->idle_timeout,
                                   .log = parts->log};
    parts->server = server_start(&options, problem);
    if (!parts->server)
        return false;
    char address[ADDRESS_TEXT_SIZE];
    listener_address(listener, address);
    printf("fdcd " FDCD_VERSION " listening on http%s://%s\n", config->tls_key ? "s" : "", address);
    fflush(stdout);
    return true;
}

/* It rests twice, because the store frees some of its memory in the background. */
static void wait_for_signal(daemon_parts *parts, const sigset_t *signals) {
    const struct timespec tick = {.tv_sec = 1};
    for (uint64_t quiet = 0; sigtimedwait(signals, NULL, &tick) < 0;) {
        quiet = server_was_idle(parts->server) && !jobs_pending(parts->app.jobs) ? quiet + 1 : 0;
        if (quiet == QUIET_SECONDS || quiet == QUIET_SECONDS + 1)
            rest(parts->app.store);
    }
}

static void stop(daemon_parts *parts) {
    if (parts->server)
        server_stop(parts->server);
    line_writer_stop(parts->log);
    jobs_stop(parts->app.jobs);
    pool_free(parts->app.pool);
    store_close(parts->app.store);
    fdc_buffer_free(&parts->access.tokens);
    fdc_buffer_free(&parts->hosts);
    fdc_buffer_free(&parts->certificate);
    fdc_buffer_free(&parts->key);
}

bool daemon_run(const fdcd_config *config, fdcd_problem *problem) {
    /* Every thread inherits the mask, so only `wait_for_signal` sees them. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    memory_init();
    json_text_init();
    crew_start();
    daemon_parts parts = {0};
    bool ok = start(&parts, config, problem);
    if (ok)
        wait_for_signal(&parts, &signals);
    stop(&parts);
    return ok;
}
