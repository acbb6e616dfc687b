/* The trace reader and both replay modes. How the text is cut into pieces must not matter. */
#include <stdlib.h>
#include <string.h>

#include "core/replay/replay.h"
#include "harness.h"
#include "tests/core/sample_disks.h"

typedef struct {
    fdc_board board;
    fdc_host host;
    fdc_disk *disk;
} bench;

static fdc_host *set_up(void *context, const fdc_trace_header *header, fdc_error *error) {
    (void)error;
    bench *b = context;
    b->disk = sample_disk(3, 1, 2, SAMPLE_EVERYTHING);
    fdc_board_init(&b->board, header->model);
    fdc_board_connect(&b->board, 0, &(fdc_unit){.disk = b->disk, .cylinders = 40, .sides = 2});
    fdc_host_init(&b->host, &b->board, NULL);
    b->host.budget = 20000;
    return &b->host;
}

static uint64_t play(const uint8_t *bytes, size_t size, fdc_replay_mode mode, size_t piece) {
    bench b = {0};
    fdc_replay *replay = fdc_replay_new(mode, set_up, &b);
    fdc_replay_set_source_format(replay, size % 2 ? "trd" : NULL);
    fdc_replay_report report = {0};
    fdc_error error = {0};
    bool ok = true;
    for (size_t at = 0; ok && at < size; at += piece)
        ok = fdc_replay_feed(replay, bytes + at, size - at < piece ? size - at : piece, &error);
    ok = ok && fdc_replay_end(replay, &report, &error);
    bool fails = false;
    for (size_t i = 0; ok && i < report.finding_count; i++) {
        const fdc_replay_finding *each = &report.findings[i];
        fails |= each->severity <= FDC_SEVERITY_STATUS;
        if (!each->explanation[0] || !each->count || !each->excerpt_count)
            abort();
    }
    if (ok && (fails != (report.mismatches > 0) || (fails && report.ok)))
        abort();
    if (ok ? report.mismatches && !report.first.explanation[0] : !error.detail[0])
        abort();
    fdc_replay_free(replay);
    fdc_disk_free(b.disk);
    return ok ? 1 + report.accesses + 31 * report.mismatches + 977U * report.first.line : 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fdc_replay_mode mode = size % 3 ? FDC_REPLAY_PACED : FDC_REPLAY_TIMED;
    if (play(bytes, size, mode, size) != play(bytes, size, mode, 7))
        abort();
    return 0;
}

void fuzz_seeds(void) {
    static const char *const traces[] = {
        "fdc-trace 1\nboard beta128\nclock 3500000\nchip wd1797\n# start\n1000 W FF 3C\n"
        "+900 W 1F 08\n+60 R FF 3F *120 3570\n+30 R FF BF\n+25 R 1F 24 *900 70000\n+9 R 1F 26\n"
        "+40 W 1F C0\n+30 R FF 7F\n+30 R 7F 00\n+30 R FF BF\n+9 R 1F 04/FD\n+40 W 1F E0\n"
        "+30 R FF 7F\n+30 R 7F A1 *3 224\n+112 R 7F FE\n+112 R 7F 00 *9 896\n+30 R FF BF\n"
        "+40 W 1F F0\n+30 R FF 7F\n+30 W 7F 4E *900 100800\n+30 R FF BF\n+9 R 1F 00\n"
        "+10400000 R 1F 80\n+40 W 5F 01\n+40 W 1F 80\n+30 R FF BF\n+40 W 1F D8\n+9 R 3F 00\n",
        "fdc-trace 1\r\nboard plus3\r\n0 W 1FFD 08\r\n+9000 W 3FFD 08\r\n+9 R 2FFD D0\r\n"
        "+9 R 3FFD C1\r\n+9 R 3FFD 00\r\n+9 W 3FFD 0F\n+9 W 3FFD 00 *2 9\n+9 R 2FFD 80\n"
        "+9 W 3FFD 4A\n+9 W 3FFD 00\n+9 R 2FFD 30 *99 999\n+9 R 2FFD D0\n+9 R 3FFD 00 *7 99\n"
        "+9 W 3FFD 46\n+9 W 3FFD 00 *3 9\n+9 W 3FFD 01 *5 9\n+9 R 2FFD F0\n+9 R 3FFD 10 *9 99\n",
        "Time (us);\"Direction\";Port;Value;Count;Span\n0,5;out;0x00FF;$3c;;\n99;in;#1f;84h;3;9\n",
        "w ff 3c\nw 1f 1c\nr ff 3f *9\nr ff bf\nr 1f 80 # no times\n",
    };
    for (size_t i = 0; i < sizeof traces / sizeof *traces; i++)
        fuzz_seed(traces[i], strlen(traces[i]));
    fuzz_seed("\xff\xfew\0 \0f\0f\0 \0000\0\n\0", 16);
}
