/* Calls three libraries in one process. The arguments name the parts to run. */

#define _GNU_SOURCE
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "broken.h"
#include "plain.h"
#include "tasks.h"

static void check(bool holds, int line) {
    if (holds) return;
    fprintf(stderr, "host.c:%d is false; the last error is %s\n", line, vec3_last_error() ? vec3_last_error() : "none");
    _Exit(1);
}

#define CHECK(condition) check(condition, __LINE__)
#define WORKS(condition) CHECK((condition) && vec3_last_error() == NULL)
#define FAILS(call, words) CHECK(!(call) && vec3_last_error() && strstr(vec3_last_error(), words))

static const int64_t ints[] = {10, 20, 30};
static const double floats[] = {1, 2, 6};

/* Each of these frees the result that it compares. */
static bool is_text(const char *result, const char *wanted) {
    bool is_equal = result && strcmp(result, wanted) == 0;
    vec3_free(result);
    return is_equal;
}

static bool is_list(void *result, const size_t *length, const void *wanted, size_t count) {
    bool is_equal = result && *length == count && memcmp(result, wanted, 8 * count) == 0;
    vec3_free(result);
    return is_equal;
}

static void in_threads(int count, void *(*work)(void *)) {
    pthread_t threads[8];
    for (int i = 0; i < count; i++) CHECK(pthread_create(&threads[i], NULL, work, (void *)(intptr_t)i) == 0);
    for (int i = 0; i < count; i++) CHECK(pthread_join(threads[i], NULL) == 0);
}

static void values(void) {
    size_t n;
    WORKS(add(INT64_MAX - 1, 1) == INT64_MAX);
    WORKS(mix(1, 0.5, true, 1, 1, 1, 1, 1, false, 0.25) == 21.5);
    WORKS(mix(0, 0.5, false, 0, 0, 0, 0, -1, true, 0.25) == 94.25);
    WORKS(positive(2) && !positive(-2));
    WORKS(mean(floats, 3) == 3);
    WORKS(is_list(changed(ints, 3, &n), &n, (int64_t[]){7, 20, 30, 8}, 4) && ints[0] == 10);
    WORKS(is_list(same(NULL, 0, &n), &n, floats, 0));
    WORKS(is_list(turn(floats, 2, &n), &n, (double[]){-2, 1}, 2));
    WORKS(is_list(awkward(0, ints, 3, 4, 5, 6, &n), &n, (int64_t[]){4, 5, 6}, 3));
    WORKS(is_text(greet("wörld"), "héllo, wörld"));
    WORKS(f1(1) == 2 && shifted(1) == 1.5 && slope(1, 2) == 12);
    WORKS(depth(1000000) == 1000000);
    say(0);
    WORKS(cube(3) == 27 && awaited(ints, 3, 1) == 20 && is_text(unawaited(ints, 3, 0), "done"));
    WORKS(is_list(doubled(ints, 3, &n), &n, (int64_t[]){20, 40, 60}, 3));
}

static void failures(void) {
    size_t n = 1;
    FAILS(add(INT64_MAX, 1), "integer overflow");
    FAILS(element(ints, 3, 3), "plain.vec3:14:45: index 3 is out of range");
    FAILS(turn(floats, 3, &n), "expected a list of length 2");
    CHECK(n == 0);
    FAILS(mean(NULL, 2), "`xs` of `mean` is NULL");
    FAILS(mean(floats, (size_t)-1), "impossible length");
    FAILS(greet(NULL), "`name` of `greet` is NULL");
    FAILS(greet("\xff"), "not valid UTF-8");
    FAILS(cut(), "NUL character");
    FAILS(leave(3), "exit code 3");
    FAILS(depth(-1), "stack overflow");
    WORKS(depth(1000) == 1000);
    FAILS(awaited(ints, 3, 5), "tasks.vec3:4:");
    FAILS(unawaited(ints, 3, 5), "index 5");
    WORKS(awaited(ints, 3, 2) == 30);
    for (int round = 0; round < 2; round++) {
        n = 1;
        FAILS(bounded(1, &n), "broken.vec3:3:");
        CHECK(n == 0);
        WORKS(add(1, 2) == 3);
    }
}

static void *one_of_eight(void *index) {
    int64_t own = (intptr_t)index;
    char words[32];
    snprintf(words, sizeof words, "index %d ", (int)own + 3);
    for (int round = 0; round < 2000; round++) {
        size_t n;
        WORKS(is_list(tail_squares(999, &n), &n, (int64_t[]){999 * 999, 999}, 2));
        WORKS(digits(own + 10) == 62 && shifted(own) == own + 0.5);
        FAILS(element(ints, 3, own + 3), words);
        if (round % 100 == 0) WORKS(cube(own) == own * own * own && awaited(ints, 3, own % 3) == ints[own % 3]);
    }
    return NULL;
}

static void threads(void) { in_threads(8, one_of_eight); }

static long peak_kilobytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

static void *short_life(void *unused) {
    WORKS(spill(1000, 0) > 0);
    return unused;
}

static void churn(int rounds) {
    for (int round = 0; round < rounds; round++) {
        size_t n;
        WORKS(is_text(greet("x"), "héllo, x"));
        WORKS(is_list(changed(ints, 1, &n), &n, (int64_t[]){7, 8}, 2));
        if (round % 10 == 0) FAILS(spill(20, 20), "index 20");
        if (round % 1000 == 0) in_threads(1, short_life);
    }
}

/* To lose one word in each of a million calls would take four times this allowance. */
static void leaks(void) {
    churn(1000);
    long before = peak_kilobytes();
    churn(500000);
    CHECK(peak_kilobytes() - before < 2000);
}

static void signals(void) {
    const int numbers[] = {SIGINT, SIGPIPE, SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) signal(numbers[i], SIG_DFL);
    WORKS(add(1, 1) == 2 && awaited(ints, 3, 0) == 10);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) CHECK(signal(numbers[i], SIG_DFL) == SIG_DFL);
}

static void last_words(void) {
    FAILS(element(ints, 3, 4), "index 4");
    WORKS(slope(1, 1) == 3 && awaited(ints, 3, 0) == 10);
    puts("at exit");
}

static void ending(void) { atexit(last_words); }

int main(int count, char **arguments) {
    const struct { const char *name; void (*run)(void); } parts[] = {
        {"values", values}, {"failures", failures}, {"threads", threads},
        {"leaks", leaks},   {"signals", signals},   {"ending", ending},
    };
    CHECK(vec3_last_error() == NULL);
    for (int i = 1; i < count; i++) {
        size_t part = 0;
        while (strcmp(parts[part].name, arguments[i]) != 0) CHECK(++part < sizeof parts / sizeof *parts);
        parts[part].run();
    }
    return 0;
}
