#include "access.h"

#include <arpa/inet.h>
#include <nettle/memops.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "server/base/digest.h"
#include "server/base/files.h"

/* Hashes all have one length, so comparing them tells nothing of a token's. */
typedef struct {
    uint8_t hash[SHA256_DIGEST_SIZE];
    bool writes;
} token;

static bool is_read_only_word(const char *word) {
    return text_choice_index("ro read-only readonly read", word) >= 0;
}

static bool is_right_word(const char *word) {
    return is_read_only_word(word) || text_choice_index("rw read-write readwrite write", word) >= 0;
}

/* The right may stand before the token or after it. False if the line is malformed. */
static bool add_token(fdcd_access *access, char *line) {
    const char *secret = NULL, *right = NULL;
    for (char *rest, *word = strtok_r(line, " \t\r", &rest); word && *word != '#';
         word = strtok_r(NULL, " \t\r", &rest)) {
        const char **part = is_right_word(word) ? &right : &secret;
        if (*part)
            return false;
        *part = word;
    }
    if (!secret)
        return !right;
    token added = {.writes = !right || !is_read_only_word(right)};
    digest_of(secret, strlen(secret), added.hash);
    fdc_buffer_append(&access->tokens, &added, sizeof added);
    return true;
}

static bool add_tokens(fdcd_access *access, char *text, const char *path, fdcd_problem *problem) {
    for (unsigned number = 1; text; number++)
        if (!add_token(access, strsep(&text, "\n")))
            return FAIL(problem, PROBLEM_BAD_REQUEST, "%s line %u: write a token, then ro or rw",
                        path, number);
    if (access->tokens.failed)
        return FAIL_MEMORY(problem);
    return access->tokens.size || FAIL(problem, PROBLEM_BAD_REQUEST, "%s holds no token", path);
}

bool access_load_tokens(fdcd_access *access, const char *path, fdcd_problem *problem) {
    fdc_buffer text = {0};
    bool ok = file_load(path, &text, problem);
    if (ok) {
        text_to_utf8(&text);
        fdc_buffer_fill(&text, 0, 1);
        ok = text.failed ? FAIL_MEMORY(problem)
                         : add_tokens(access, (char *)text.data, path, problem);
    }
    fdc_buffer_free(&text);
    return ok;
}

bool access_check_token(const fdcd_access *access, fdcd_request *request, bool reading) {
    if (!access->tokens.size)
        return true;
    const char *header = request_header(request, "Authorization");
    if (!header || strncasecmp(header, "Bearer ", 7) != 0)
        return FAIL(&request->problem, PROBLEM_UNAUTHORIZED,
                    "this daemon needs a token: send \"Authorization: Bearer TOKEN\"");
    const char *secret = header + 7 + strspn(header + 7, " ");
    uint8_t hash[SHA256_DIGEST_SIZE];
    digest_of(secret, strcspn(secret, " \t"), hash);
    int known = 0, writes = 0;
    const token *tokens = (const token *)access->tokens.data;
    for (size_t i = 0; i < access->tokens.size / sizeof *tokens; i++) {
        int same = memeql_sec(hash, tokens[i].hash, sizeof hash);
        known |= same;
        writes |= same & tokens[i].writes;
    }
    if (!known)
        return FAIL(&request->problem, PROBLEM_UNAUTHORIZED, "the token is not valid");
    return reading || writes ||
           FAIL(&request->problem, PROBLEM_READ_ONLY, "the token is read-only: it allows only GET");
}

/* A slash at an item's end does not count. */
static bool is_listed(const char *list, const char *item) {
    for (size_t size; list && *list; list += size + strspn(list + size, ", ")) {
        size = strcspn(list, ", ");
        size_t compared = size && list[size - 1] == '/' ? size - 1 : size;
        if ((size == 1 && *list == '*') ||
            (size && compared == strlen(item) && strncasecmp(list, item, compared) == 0))
            return true;
    }
    return false;
}

/* Another site can point a name of its own at this machine, but cannot own an address. */
static bool is_known_host(const fdcd_access *access, const char *host) {
    char name[256];
    bool bracketed = *host == '[';
    snprintf(name, sizeof name, "%.*s", (int)strcspn(host + bracketed, bracketed ? "]" : ":"),
             host + bracketed);
    struct in6_addr address;
    return inet_pton(bracketed ? AF_INET6 : AF_INET, name, &address) == 1 ||
           strcasecmp(name, "localhost") == 0 || is_listed(access->hosts, name) ||
           is_listed(access->hosts, host);
}

static bool header_is(const fdcd_request *request, const char *name, const char *values) {
    const char *value = request_header(request, name);
    return value && text_choice_index(values, value) >= 0;
}

/* Behind a proxy that rewrites Host, only the browser knows that the page is ours. */
static bool is_own_origin(const fdcd_request *request, const char *origin, const char *host) {
    const char *authority = strstr(origin, "://");
    return (host && authority && strcasecmp(authority + 3, host) == 0) ||
           header_is(request, "Sec-Fetch-Site", "same-origin");
}

bool access_check_site(const fdcd_access *access, fdcd_request *request) {
    const char *host = request_header(request, "Host"), *origin = request_header(request, "Origin");
    if (host && !is_known_host(access, host))
        return FAIL(&request->problem, PROBLEM_UNKNOWN_HOST,
                    "the Host \"%.200s\" is not known; allow it with --allow-host", host);
    /* Images and scripts are fetched without an Origin. A link that the user follows is fine. */
    if (!origin)
        return !header_is(request, "Sec-Fetch-Site", "cross-site same-site") ||
               header_is(request, "Sec-Fetch-Mode", "navigate") ||
               FAIL(&request->problem, PROBLEM_FOREIGN_ORIGIN,
                    "a page of another origin may not embed this daemon's answers");
    if (is_own_origin(request, origin, host))
        return true;
    if (!is_listed(access->origins, origin))
        return FAIL(&request->problem, PROBLEM_FOREIGN_ORIGIN,
                    "the Origin \"%.200s\" is another site; allow it with --allow-origin", origin);
    respond_header(request, "Access-Control-Allow-Origin", "%s", origin);
    respond_header(request, "Access-Control-Expose-Headers", "*");
    respond_header(request, "Vary", "Origin");
    return true;
}
