/* The core's messages name the API's parameters, and people at a terminal need the flags. */
#ifndef FDCD_CLI_FLAG_WORDS_H
#define FDCD_CLI_FLAG_WORDS_H

typedef struct {
    char text[2048];
} flag_words;

flag_words in_flag_words(const char *message);

#endif
